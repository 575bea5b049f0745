"""Objectives and minimizers in other processes, in stored pickles, and in threads."""

import copy
import multiprocessing
import pickle
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import gmm_control as gmm
from gmm_control._design import sqp

STORED = Path(__file__).parents[1] / "stored"
X = np.array([[1.0, 2, 0], [0, 1, 1], [2, 0, 1], [1, -1, 3]])
Y = np.array([1.0, 0, 1, 0])
POINT = np.array([0.5, -1, 2])
OBJECTIVES = {
    "quadratic": gmm.Objective.from_quadratic(X.T @ X, minimizer=[1, 2, 3], minimum=4),
    "sparse": gmm.Objective.from_quadratic(scipy.sparse.csr_array(X.T @ X)),
    "cycle": gmm.problems.cycle_laplacian(3, regularization=0.5),
    "smooth": gmm.problems.smooth_nonquadratic(1, 9, dimension=3, terms=4, r=0.1, seed=2),
    "ridge": gmm.problems.ridge_regression(X, Y, 0.1),
    "logistic": gmm.problems.logistic_regression(X, Y, 0.1),
}
MINIMIZER = gmm.scipy_method(gmm.delayed(gmm.Method(0.02, 0.3, name="mine"), 1))


def dense_hessian(f):
    hessian = f.hessian(POINT)
    return hessian.eigenvalues if isinstance(hessian, gmm.Quadratic) else hessian


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    assert ours.name == theirs.name
    for read in (
        lambda f: [f.mu, f.L, f.minimum, f.value(POINT), *f.gradient(POINT), *f.minimizer],
        dense_hessian,
    ):
        np.testing.assert_allclose(read(ours), read(theirs), rtol=1e-9, atol=1e-12)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("duplicate", [pickled, copy.copy, copy.deepcopy])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_an_objective_is_duplicated_with_what_was_changed(name, duplicate):
    f = replace(OBJECTIVES[name], mu=0.01, name="changed")
    assert_same(duplicate(f), f)
    assert not duplicate(f).minimizer.flags.writeable
    assert duplicate(f.gradient)(POINT).tolist() == f.gradient(POINT).tolist()


def test_what_is_unpickled_keeps_its_special_uses():
    ridge, method = OBJECTIVES["ridge"], gmm.Method(0.1)
    assert gmm.critical_batch_size(method, pickled(ridge)) == pytest.approx(
        gmm.critical_batch_size(method, ridge)
    )
    # Two steps show divergence only if the objective is still known to be a quadratic.
    assert gmm.simulate(gmm.Method(1), pickled(OBJECTIVES["quadratic"]), POINT, 2).diverged


def test_later_changes_to_the_data_do_not_reach_the_pickle():
    features = X.copy()
    f = gmm.problems.logistic_regression(features, Y, 0.1)
    features[:] = 0
    assert_same(pickled(f), OBJECTIVES["logistic"])


def test_a_pickle_names_nothing_private():
    data = pickle.dumps([OBJECTIVES, MINIMIZER], protocol=0)
    names = set(re.findall(rb"gmm_control[\w.:]*", data))
    assert b"gmm_control:problems.ridge_regression" in names
    assert not [name for name in names if re.search(rb"[.:]_", name)]


@pytest.mark.slow
def test_spawned_workers_solve_the_same_problems():
    f = OBJECTIVES["logistic"]
    through_scipy = partial(scipy.optimize.minimize, jac=f.gradient, method=MINIMIZER)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map_async(partial(gmm.minimize, x0=POINT), OBJECTIVES.values()).get(120)
        results.append(pool.apply_async(through_scipy, (f.value, POINT)).get(120))
    for result, objective in zip(results, [*OBJECTIVES.values(), f], strict=True):
        assert result.success
        np.testing.assert_allclose(result.x, objective.minimizer, atol=1e-6)


def test_stored_objectives_open():
    stored = pickle.loads((STORED / "objectives-0.4.pickle").read_bytes())
    assert list(stored) == ["quadratic", "cycle", "smooth", "ridge", "logistic"]
    for name, f in stored.items():
        assert_same(f, OBJECTIVES[name])
        # The minimizer is stored as numbers, and the functions are built anew.
        assert np.linalg.norm(f.gradient(f.minimizer)) < 1e-9


def test_a_stored_scipy_method_opens():
    stored = pickle.loads((STORED / "scipy-method-0.4.pickle").read_bytes())
    f = OBJECTIVES["ridge"]
    solve = partial(scipy.optimize.minimize, f.value, POINT, jac=f.gradient, options={"maxiter": 9})
    assert solve(method=stored).x.tolist() == solve(method=MINIMIZER).x.tolist()


def test_threads_may_share_an_objective_and_a_minimizer():
    f = OBJECTIVES["smooth"]

    def solve(scale):
        return scipy.optimize.minimize(f.value, scale * POINT, jac=f.gradient, method=MINIMIZER).x

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(solve, range(8))), list(map(solve, range(8))))


def test_a_design_never_changes_the_warning_filters_that_all_threads_share(monkeypatch):
    before, during = list(warnings.filters), []

    def watched(*arguments, **keywords):
        during.append(list(warnings.filters))
        return scipy.optimize.minimize(*arguments, **keywords)

    monkeypatch.setattr(sqp, "minimize", watched)
    gmm.fastest_method(1, 10, noise=0.15)
    assert during
    assert all(filters == before for filters in during)

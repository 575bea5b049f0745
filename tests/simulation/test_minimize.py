import itertools
import math
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds
from sklearn import datasets, linear_model, preprocessing

import gmm_control as gmm
from referees.composite import KINDS, random_problem, seeded_run, soft_threshold
from referees.support import generators, random_loop, rotated

HESSIAN = rotated([1, 3, 10], np.random.default_rng(0))
CENTER = np.array([2.0, -1.0, 0.5])
BOWL = gmm.Objective(
    lambda x: (x - CENTER) @ HESSIAN @ (x - CENTER) / 2,
    lambda x: HESSIAN @ (x - CENTER),
    mu=1,
    L=10,
)
START = np.zeros(3)
TMM = gmm.triple_momentum(1, 10)


def standardized(name):
    X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    return preprocessing.scale(X), y


def recorded(function):
    """`function`, and the list of the points at which it is called."""
    points = []
    return lambda x: (points.append(x), function(x))[1], points


def separable(dimension, top=10.0):
    curvatures = np.linspace(1, top, dimension)
    return gmm.Objective(
        lambda x: curvatures @ (x - 1) ** 2 / 2, lambda x: curvatures * (x - 1), mu=1, L=10
    )


@pytest.mark.parametrize("name", ["diabetes", "wine"])
def test_bounded_least_squares_agrees_with_scipy(name):
    X, y = standardized(name)
    y = preprocessing.scale(y)
    expected = scipy.optimize.lsq_linear(X, y, (-0.1, 0.2), method="bvls", tol=1e-14)
    assert 0 < np.count_nonzero(expected.active_mask) < X.shape[1]
    f = gmm.problems.ridge_regression(X, y, 0)
    result = gmm.minimize(f, np.zeros(X.shape[1]), bounds=Bounds(-0.1, 0.2))
    assert result.success
    assert np.linalg.norm(result.x - expected.x) <= result.error_bound + 1e-13 <= 1.001e-8
    assert result.fun == pytest.approx(expected.cost / len(y))


@pytest.mark.parametrize(("name", "weight"), [("diabetes", 1.0), ("breast_cancer", 0.01)])
def test_the_elastic_net_agrees_with_scikit_learn(name, weight):
    X, y = standardized(name)
    model = linear_model.ElasticNet(
        weight, l1_ratio=0.9, fit_intercept=False, tol=1e-14, max_iter=100_000
    )
    expected = model.fit(X, y - y.mean()).coef_
    f = gmm.problems.ridge_regression(X, y - y.mean(), 0.1 * weight)
    result = gmm.minimize(f, np.zeros(X.shape[1]), prox=soft_threshold(0.9 * weight))
    assert result.success
    np.testing.assert_allclose(result.x, expected, rtol=0, atol=2e-8)
    np.testing.assert_array_equal(result.x == 0, expected == 0)
    assert (expected == 0).any()


@pytest.mark.parametrize("name", ["breast_cancer", "wine"])
def test_logistic_regression_agrees_with_scikit_learn(name):
    X, y = standardized(name)
    model = linear_model.LogisticRegression(
        fit_intercept=False, solver="newton-cholesky", tol=1e-12
    )
    expected = model.fit(X, y % 2).coef_[0]
    f = gmm.problems.logistic_regression(X, y % 2, 1 / len(y))
    result = gmm.minimize(f, np.zeros(X.shape[1]))
    assert result.success
    np.testing.assert_allclose(result.x, expected, rtol=0, atol=2e-8)


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_the_error_bound_holds_however_the_run_ends(seed):
    result, tolerance, distance = seeded_run(seed, decades=2)
    assert distance <= result.error_bound < math.inf
    assert result.success == (result.error_bound <= tolerance)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(generators)
def test_the_default_succeeds_with_few_gradients_besides_its_steps(kind, rng):
    f, keywords, minimizer = random_problem(kind, rng, decades=2)
    result = gmm.minimize(f, 0 * minimizer, tolerance=1e-7, **keywords)
    assert result.success
    assert np.linalg.norm(result.x - minimizer) <= result.error_bound <= 1e-7
    assert result.nit + 11 < result.njev <= result.nit + 100  # most are near a kink
    declared = gmm.minimize(f, 0 * minimizer, tolerance=1e-7, gradient_error=1e-12, **keywords)
    assert declared.nit < declared.njev <= declared.nit + 4


def test_the_bound_is_tight_along_the_flattest_direction():
    result = gmm.minimize([1, 10], [1, 0], gmm.Method(0.1), tolerance=1e-3)
    assert result.nit == math.ceil(math.log(1e-3, 0.9)) + 1  # the estimate lags by a step
    assert result.error_bound == pytest.approx(0.9**result.nit, rel=1e-5)


@settings(max_examples=10)
@given(generators)
def test_any_method_takes_the_steps_of_simulate(rng):
    method = random_loop(rng).method
    seen = []
    gmm.minimize(BOWL, START, method, steps=20, callback=seen.append)
    run = gmm.simulate(method, replace(BOWL, minimizer=CENTER), START, 21)
    np.testing.assert_array_equal(seen, run.iterates.T[1:])


def test_the_prox_follows_the_step_and_the_gradient_is_taken_outside():
    gradient, points = recorded(BOWL.gradient)
    seen = []
    f = replace(BOWL, gradient=gradient)
    gmm.minimize(f, [-5, 0, 0], bounds=[(0, 1)] * 3, steps=6, callback=seen.append)
    x = before = START
    for ours in seen:
        v = x - before
        point = x + TMM.beta * v - TMM.alpha * BOWL.gradient(x + TMM.nu * v)
        x, before = point.clip(0, 1), x
        np.testing.assert_allclose(ours, x, atol=1e-14)
    assert len(seen) == 6
    assert np.max(points) > 1


def test_evaluations_are_counted_and_the_minimizer_is_not_used():
    value, at_value = recorded(BOWL.value)
    gradient, at_gradient = recorded(BOWL.gradient)
    f = gmm.Objective(value, gradient, minimizer=[9, 9, 9], minimum=0, mu=1, L=10)
    result = gmm.minimize(f, START)
    assert (result.nfev, result.njev) == (len(at_value), len(at_gradient))
    assert result.nfev <= 3
    np.testing.assert_allclose(result.x, CENTER, atol=1e-8)
    assert result.fun == BOWL.value(result.x)
    np.testing.assert_array_equal(result.jac, BOWL.gradient(result.x))
    assert b"gmm_control" not in pickle.dumps(result)


def test_memory_does_not_grow_with_the_steps():
    f = separable(20_000)
    tracemalloc.start()
    result = gmm.minimize(f, np.zeros(20_000), gmm.Method(0.01), bounds=Bounds(0, 2), steps=300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nit == 300
    assert peak < 20 * result.x.nbytes


@pytest.mark.parametrize("steps", [47, None])
def test_a_large_problem_is_tested_less_often_and_bounded_all_the_same(steps):
    result = gmm.minimize(separable(10_000), np.zeros(10_000), prox=soft_threshold(2), steps=steps)
    expected = np.maximum(1 - 2 / np.linspace(1, 10, 10_000), 0)
    assert np.linalg.norm(result.x - expected) <= result.error_bound < 1e-3
    assert result.nit == 47 if steps else result.success
    assert gmm.minimize(separable(10_000, top=11), np.zeros(10_000)).status == 4


@pytest.mark.parametrize("bounds", [None, [(-5, 5)] * 3])
@pytest.mark.parametrize(
    ("stated", "cause"),
    [({"L": 9.9}, "L = 9.9"), ({"L": 2}, "L = 2: they need"), ({"mu": 1.1}, "mu = 1.1")],
)
def test_gradients_that_contradict_mu_or_L_end_the_run(stated, cause, bounds):
    result = gmm.minimize(replace(BOWL, **stated), START, bounds=bounds)
    assert (result.success, result.status, result.error_bound) == (False, 4, math.inf)
    assert cause in result.message
    assert np.isfinite(result.x).all()


def test_mu_is_tested_without_L():
    f = replace(BOWL, L=None)
    assert gmm.minimize(f, START, TMM).success
    assert "lower mu" in gmm.minimize(replace(f, mu=2), START, gmm.Method(0.1)).message


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
@pytest.mark.parametrize("kappa", [1, 100])
def test_a_tolerance_that_floats_cannot_reach_is_reported(scale, kappa):
    hessian = scale * rotated([1, kappa], np.random.default_rng(1))
    b = hessian @ [1e3, 1]
    f = gmm.Objective(np.sum, lambda x: hessian @ x - b, mu=scale, L=scale * kappa)
    f = replace(f, value=lambda x: x @ hessian @ x / 2 - b @ x)
    result = gmm.minimize(f, [0, 0], tolerance=1e-16)
    assert (result.success, result.status) == (False, 2)
    assert "rounding" in result.message
    assert np.linalg.norm(result.x - [1e3, 1]) <= result.error_bound < 1e-11 * kappa
    assert result.nit < 1000


def test_a_gradient_that_rounds_to_zero_proves_no_more_than_its_digits():
    f = gmm.Objective(lambda x: (x - 0.1) ** 2 / 2, lambda x: np.float32(x) - 0.1, mu=1, L=1)
    result = gmm.minimize(f, [1], tolerance=1e-12)
    assert (result.status, result.jac) == (2, 0)
    assert 0 < abs(result.x - 0.1) < result.error_bound < 1e-5


def test_squares_that_underflow_hide_no_error():
    result = gmm.minimize([1, 4], [1, 1], tolerance=1e-250)
    assert result.success
    assert 0 < math.hypot(*result.x) <= result.error_bound <= 1e-250


def test_a_large_residual_raises_no_false_alarm():
    X, y = standardized("diabetes")
    y = y + 1e8
    low, high = np.linalg.eigvalsh(X.T @ X)[[0, -1]]
    f = gmm.Objective(
        lambda x: np.sum((X @ x - y) ** 2) / 2, lambda x: (X @ x - y) @ X, mu=low, L=high
    )
    assert gmm.minimize(f, np.zeros(10), tolerance=1e-12).status == 2


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("good_calls", [0, 5])
def test_what_is_not_finite_ends_the_run(bad, good_calls):
    def failing(function):
        calls = itertools.count()
        return lambda *given: function(*given) + (0 if next(calls) < good_calls else bad)

    for cause, result in {
        "gradient": gmm.minimize(replace(BOWL, gradient=failing(BOWL.gradient)), START),
        "prox": gmm.minimize(BOWL, START, prox=failing(soft_threshold(1))),
    }.items():
        assert (result.success, result.status, result.error_bound) == (False, 3, math.inf)
        assert cause in result.message
        assert result.nit == good_calls
        assert np.isfinite(result.x).all()
    assert "value" in gmm.minimize(replace(BOWL, value=lambda x: bad), START).message


def test_divergence_is_named():
    assert "diverges" in gmm.minimize(BOWL, START, gmm.Method(1.0)).message
    f = gmm.Objective(lambda x: math.cosh(x[0]), lambda x: math.sinh(x[0]), mu=1)
    assert "diverges" in gmm.minimize(f, 4, gmm.Method(1.0)).message


def test_when_the_steps_run_out_the_bound_still_holds():
    result = gmm.minimize(BOWL, START, steps=5)
    assert (result.success, result.status, result.nit, result.njev) == (False, 1, 5, 6 + 11)
    assert "steps ran out" in result.message
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound < 10


def test_functions_may_reuse_their_arrays_or_return_other_shapes():
    expected = gmm.minimize(BOWL, START, bounds=Bounds(0, 1))
    buffers = np.empty((2, 3))
    for gradient, prox in [
        (lambda x: np.dot(HESSIAN, x - CENTER, buffers[0]), lambda v, _: v.clip(0, 1, buffers[1])),
        (lambda x: BOWL.gradient(x).tolist(), lambda v, _: v.clip(0, 1, v)),
        (lambda x: BOWL.gradient(x)[:, None], lambda v, _: v.clip(0, 1).tolist()),
    ]:
        result = gmm.minimize(replace(BOWL, gradient=gradient), START, prox=prox)
        np.testing.assert_array_equal(result.x, expected.x)
        assert result.error_bound == expected.error_bound


@pytest.mark.parametrize(
    "bounds",
    [
        [(None, 1), (0, None), (3, 3)],
        np.array([[-np.inf, 1], [0, np.inf], [3, 3]]),
        Bounds([-np.inf, 0, 3], [1, np.inf, 3]),
    ],
)
def test_bounds_in_each_form(bounds):
    x0 = np.array([5.0, 5, 5])
    f = gmm.Objective.from_quadratic([1, 2, 3], minimizer=CENTER)
    assert gmm.minimize(f, x0, bounds=bounds).x.tolist() == [1, 0, 3]
    assert x0.tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": [(0, 1), (2, 1), (0, 1)]}, "crossed: variable 1"),
        ({"bounds": Bounds(1, 0)}, "crossed: variable 0"),
        ({"bounds": (0, 1)}, r"a pair \(lower, upper\) for each of the 3"),
        ({"bounds": [[0] * 3, [1] * 3]}, "scipy.optimize.Bounds"),
        ({"bounds": Bounds([0, 0], 1)}, "each of the 3 variables"),
        ({"bounds": [(0, math.nan)] * 3}, "upper bounds must be finite"),
        ({"bounds": [(math.inf, None)] * 3}, "lower bounds must be finite"),
        ({"bounds": [("0", 1)] * 3}, "lower bounds must be a real number"),
        ({"bounds": Bounds(0, 1, keep_feasible=True)}, "nu = 0"),
        ({"bounds": Bounds(0, 1), "prox": soft_threshold(1)}, "not both"),
        ({"bounds": Bounds(0, 1), "method": gmm.delayed(TMM, 1)}, "place of the prox"),
        ({"prox": soft_threshold(1), "method": gmm.loop_tf(TMM)}, "place of the prox"),
        ({"prox": lambda v, step: v[:2]}, "result of prox must have 3 entries"),
        ({"prox": lambda v, step: None}, "result of prox must be a real number"),
        ({"objective": replace(BOWL, gradient=np.sum)}, "gradient of objective must have 3"),
        ({"objective": replace(BOWL, value=abs)}, "value of objective must have 1"),
        ({"objective": replace(BOWL, mu=None)}, "no mu"),
        ({"objective": replace(BOWL, mu=None), "method": TMM}, "no mu"),
        ({"objective": replace(BOWL, L=None)}, "no L"),
        ({"objective": [1, 2]}, "x0 must have 2 entries"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gmm.minimize(**{"objective": BOWL, "x0": START} | keywords)


@pytest.mark.parametrize("kappa", [1, 2, 30, 1e3, 1e6])
def test_the_default_method_is_certified_with_constraints(kappa):
    f = gmm.Objective.from_quadratic([0.5, 0.5 * kappa])
    method = gmm.triple_momentum(f.mu, f.L)
    np.testing.assert_array_equal(
        gmm.minimize(f, [1, 1], steps=3).x, gmm.minimize(f, [1, 1], method, steps=3).x
    )
    certificate = gmm.certify_rate(method, f.mu, f.L, constrained=True)
    assert certificate.verify()
    assert 1 - certificate.upper >= 0.99 / math.sqrt(kappa)


def test_bounds_may_be_zipped_or_one_pair_as_in_scipy():
    f = gmm.Objective.from_quadratic([1, 2, 3], minimizer=CENTER)
    for bounds in (zip([0] * 3, [1] * 3, strict=True), [(0, 1)]):
        np.testing.assert_allclose(gmm.minimize(f, START, bounds=bounds).x, [1, 0, 0.5], atol=1e-8)


@pytest.mark.parametrize("name", ["value", "gradient"])
def test_a_function_that_overwrites_its_argument_does_no_harm(name):
    def careless(x):
        result = getattr(BOWL, name)(x)
        x -= CENTER
        return result

    result = gmm.minimize(replace(BOWL, **{name: careless}), START)
    assert result.success
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound


def test_rounding_that_momentum_amplifies_ends_the_run_early():
    center = 1e6 * np.random.default_rng(0).normal(size=10)
    f = gmm.Objective.from_quadratic([1] + [1e4] * 9, minimizer=center)
    result = gmm.minimize(f, np.zeros(10))
    assert result.status == 2
    assert result.nit < 7000  # the rate gains 16 digits in 3,700 steps
    assert np.linalg.norm(result.x - center) <= result.error_bound


def test_a_slow_run_from_near_the_minimizer_has_not_stalled():
    result = gmm.minimize(BOWL, CENTER + 1e-12, gmm.Method(1e-2), tolerance=2e-12 / 3)
    assert result.success
    assert result.nit > 10


def test_mu_may_be_zero_but_not_for_minimize():
    flat = replace(BOWL, mu=0)
    assert (flat.mu, flat.L) == (0, 10)
    with pytest.raises(ValueError, match="mu = 0.*positive least curvature"):
        gmm.minimize(flat, START, TMM)
    with pytest.raises(ValueError, match="mu must be zero or positive"):
        replace(BOWL, mu=-1)

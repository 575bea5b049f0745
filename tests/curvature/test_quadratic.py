import copy
import pickle
from unittest.mock import Mock

import mpmath
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from scipy.sparse.linalg import aslinearoperator

import gmm_control as gmm
from referees.support import generators, rotated

FORMS = [
    np.array,
    scipy.sparse.csr_matrix,
    scipy.sparse.coo_array,
    lambda a: aslinearoperator(np.array(a)),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_spectrum(form):
    quadratic = gmm.Quadratic(form(rotated([5, 1, 2], np.random.default_rng(0))))
    for twin in (quadratic, copy.deepcopy(quadratic), pickle.loads(pickle.dumps(quadratic))):
        np.testing.assert_allclose(twin.eigenvalues, [1, 2, 5])
        assert (twin.mu, twin.L, twin.kappa, twin.dimension) == pytest.approx((1, 5, 5, 3))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1.0, 0, 0], [0, 1, 0]], "square"),
        ([[2, 1j], [-1j, 2]], "real"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
        ([[2, 1], [1.001, 2]], "symmetric"),
        ([[1.0, 2], [2, 1]], "positive definite, but it is indefinite"),
        ([[1.0, 1], [1, 1]], "positive definite, but it is singular"),
        ([[-1.0, 0], [0, 1]], "positive definite"),
        ([[0.0, 0], [0, 0]], "positive definite"),
    ],
)
def test_a_bad_hessian_is_refused_with_the_cause(form, matrix, cause):
    with pytest.raises(ValueError, match=cause):
        _ = gmm.Quadratic(form(matrix)).mu


def test_asymmetry_is_judged_against_the_entries_own_scale():
    with pytest.raises(ValueError, match=r"entry \[1, 2\] is 0.5"):
        gmm.Quadratic([[1e14, 0, 0], [0, 1, 0.5], [0, 0, 1]])
    single = rotated([1, 2, 3], np.random.default_rng(0)).astype(np.float32)
    single[0, 1] = np.nextafter(single[0, 1], np.float32(9))
    assert pytest.approx(3, rel=1e-6) == gmm.Quadratic(single).L


@given(generators)
def test_a_rank_deficient_matrix_is_refused(rng):
    d = rng.integers(2, 30)
    factor = rng.standard_normal((d, d - 1)) * 10 ** rng.uniform(-3, 3, (d, 1))
    with pytest.raises(ValueError, match="singular"):
        gmm.Quadratic(factor @ factor.T)


def test_small_eigenvalues_of_a_graded_matrix_keep_their_digits():
    scales = np.array([1e-5, 1e5, 1.0, 1e-3])
    matrix = rotated([1, 2, 3, 4], np.random.default_rng(0)) * np.outer(scales, scales)
    with mpmath.workdps(60):
        exact = min(mpmath.eigsy(mpmath.matrix((matrix + matrix.T) / 2), eigvals_only=True))
    assert gmm.Quadratic(matrix).mu == pytest.approx(float(exact), rel=1e-6)


def test_is_immutable():
    quadratic = gmm.Quadratic([2, 1])
    with pytest.raises(AttributeError, match="immutable"):
        quadratic.mu = 3
    with pytest.raises(ValueError, match="read-only"):
        quadratic.eigenvalues[0] = 3
    with pytest.raises(ValueError, match="WRITEABLE"):
        quadratic.eigenvalues.flags.writeable = True


def test_the_spectrum_is_computed_once_and_on_demand(monkeypatch):
    values, vectors = Mock(wraps=np.linalg.eigvalsh), Mock(wraps=np.linalg.eigh)
    monkeypatch.setattr(np.linalg, "eigvalsh", values)
    monkeypatch.setattr(np.linalg, "eigh", vectors)
    quadratic = gmm.Quadratic([[2, 1], [1, 2]])
    assert not values.called
    for norm in (gmm.hinf_norm, gmm.h2_norm, gmm.hinf_norm):
        norm(gmm.Method(0.1), quadratic)
    assert (values.call_count, vectors.call_count) == (1, 0)


def test_supplied_ends_are_used_and_later_checked():
    matrix = [[2, 1], [1, 2]]
    assert gmm.Quadratic(matrix, mu=1.00001, L=3).eigenvalues.tolist() == [1.00001, 3]
    assert pickle.loads(pickle.dumps(gmm.Quadratic(matrix, mu=1.00001))).mu == 1.00001
    wrong = gmm.Quadratic(matrix, mu=0.5, L=3)
    assert wrong.kappa == 6
    for use in (gmm.h2_norm, gmm.worst_case_input, gmm.ss):
        with pytest.raises(ValueError, match="mu = 0.5 was supplied"):
            use(gmm.Method(0.1), wrong)
    with pytest.raises(ValueError, match="enclose the diagonal"):
        gmm.Quadratic(matrix, L=1.5)
    with pytest.raises(ValueError, match="L = 4.0 was supplied"):
        gmm.Quadratic([1, 3], L=4)

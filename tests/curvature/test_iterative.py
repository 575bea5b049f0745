import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import gmm_control as gmm
from referees.support import floor, laplacian

sparse_and_operator = pytest.mark.parametrize("form", [scipy.sparse.csr_array, aslinearoperator])


def beam(d):
    """The square of the 1-D Laplacian: kappa grows like d**4. With its mu and L."""
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(d, d))
    angle = np.pi / (2 * d + 2)
    return (line @ line).tocsr(), 16 * np.sin(angle) ** 4, 16 * np.cos(angle) ** 4


def diagonal_operator(values, calls=None):
    def product(v):
        if calls is not None:
            calls.append(1)
        return values * v

    return LinearOperator((len(values),) * 2, matvec=product, dtype=float)


@pytest.mark.slow
@sparse_and_operator
@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_everything_that_needs_only_the_ends_works_without_a_dense_matrix(form, unit):
    matrix, mu, L = (unit * item for item in laplacian(75))
    tracemalloc.start()
    quadratic = gmm.Quadratic(form(matrix))
    assert (quadratic.mu, quadratic.L) == pytest.approx((mu, L), rel=1e-9)
    for method, end in ((gmm.nesterov(mu, L), mu), (gmm.heavy_ball(mu, L), L)):
        direction = gmm.worst_case_input(method, quadratic).direction
        assert np.linalg.norm(matrix @ direction - end * direction) < 2e-8 * end
        left, _ = gmm.stability_radius(method, quadratic, "real").factors
        assert abs(direction @ left[:, 0]) == pytest.approx(1 / gmm.hinf_norm(method, quadratic))
        assert gmm.compare(method, quadratic).rows[0].check.agrees
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 8 * matrix.shape[0] ** 2


@pytest.mark.parametrize(("form", "d"), [(scipy.sparse.csr_array, 1000), (aslinearoperator, 300)])
def test_ill_conditioned(form, d):
    matrix, mu, L = beam(d)
    quadratic = gmm.Quadratic(form(matrix))
    assert quadratic.kappa > 1e9
    assert (quadratic.mu, quadratic.L) == pytest.approx((mu, L), rel=1e-5)


def test_clustered_ends_far_from_zero():
    matrix, mu, L = laplacian(100)
    quadratic = gmm.Quadratic(matrix + 50 * scipy.sparse.eye_array(10_000))
    assert (quadratic.mu, quadratic.L) == pytest.approx((mu + 50, L + 50), rel=1e-10)


@sparse_and_operator
def test_indefinite_and_singular_are_detected(form):
    matrix, mu, _ = laplacian(75)
    identity = scipy.sparse.eye_array(matrix.shape[0])
    # An eigenvalue far below zero, which shift-and-invert alone would not see.
    hidden = scipy.sparse.block_diag([matrix, [[1, 9], [9, 1]]])
    graph = matrix - scipy.sparse.diags_array(matrix.sum(axis=1))
    for bad in (hidden, matrix - 1.001 * mu * identity, graph):
        with pytest.raises(ValueError, match="positive definite"):
            _ = gmm.Quadratic(form(bad)).mu


def test_a_multiple_of_the_identity():
    quadratic = gmm.Quadratic(diagonal_operator(np.full(6000, 3.0)))
    assert 1 <= quadratic.kappa < 1 + 1e-12
    assert gmm.hinf_norm(gmm.Method(0.1), quadratic) == pytest.approx(floor(3))


@pytest.mark.slow
def test_failure_to_converge_is_said_and_can_be_avoided():
    calls = []
    operator = diagonal_operator(np.geomspace(1e-9, 1, 5001), calls)
    with pytest.raises(
        np.linalg.LinAlgError, match="smallest eigenvalue.*did not converge.*mu and L"
    ):
        _ = gmm.Quadratic(operator).mu
    known = gmm.Quadratic(operator, mu=1e-9, L=1)
    calls.clear()
    assert gmm.hinf_norm(gmm.nesterov(1e-9, 1), known) == pytest.approx(floor(1e-9))
    assert not calls


def test_each_end_is_found_once():
    calls = []
    quadratic = gmm.Quadratic(diagonal_operator(np.r_[1, np.linspace(2, 3, 6000), 4], calls))
    gmm.hinf_norm(gmm.Method(0.1), quadratic)
    calls.clear()
    assert gmm.worst_case_input(gmm.Method(0.1), quadratic).direction[0] == pytest.approx(1)
    assert not calls


def test_the_whole_spectrum_has_a_limit():
    with pytest.raises(ValueError, match="limited to dimension 5,000.*eigenvalues as a list"):
        gmm.h2_norm(gmm.Method(0.1), laplacian(75)[0])
    matrix = laplacian(16)[0]
    np.testing.assert_allclose(
        gmm.Quadratic(matrix).eigenvalues, np.linalg.eigvalsh(matrix.toarray())
    )


def test_a_perturbation_fits_ss_when_the_end_eigenvalue_is_repeated():
    matrix = scipy.sparse.block_diag([laplacian(11)[0]] * 2)
    method = gmm.Method(0.24)
    sys, delta = gmm.ss(method, matrix), gmm.stability_radius(method, matrix).perturbation
    assert abs(np.linalg.eigvals(sys.A + sys.B @ delta @ sys.C)).max() == pytest.approx(1, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("ridge", "added"), [(1, 0), (0, 1e-3)])
def test_eigenvalues_that_crowd_at_a_ridge(ridge, added):
    d = 10_000
    i = np.arange(d)
    columns = np.r_[i, (2 * i + 1) % d, (3 * i + 2) % d]
    B = scipy.sparse.csr_array((np.ones(3 * d), (np.tile(i, 3), columns)))
    singular = B.T @ scipy.sparse.diags_array(i + 1.0) @ B
    quadratic = gmm.Quadratic(singular + added * scipy.sparse.eye_array(d), ridge=ridge)
    assert quadratic.mu == pytest.approx(ridge + added, rel=1e-6)
    assert pytest.approx(96579.05 + ridge, abs=0.01) == quadratic.L

"""The ways out that an error offers: a ridge, symmetrizing, and a preconditioned spectrum."""

import copy
import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import gmm_control as gmm
from referees.support import laplacian, rotated

FORMS = [np.array, scipy.sparse.csr_array, lambda a: aslinearoperator(np.array(a))]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("matrix", [[[1.0, 1], [1, 1]], [[2.0, 0], [0, 0]], [[0.0, 0], [0, 0]]])
def test_a_ridge_mends_a_singular_hessian(form, matrix):
    with pytest.raises(ValueError, match="singular.*ridge= or --ridge"):
        _ = gmm.Quadratic(form(matrix)).mu
    quadratic = gmm.Quadratic(form(matrix), ridge=0.5)
    twice = gmm.Quadratic(gmm.Quadratic(form(matrix), ridge=0.125, mu=0.125), ridge=0.375)
    for twin in (quadratic, twice, copy.copy(twice), pickle.loads(pickle.dumps(quadratic))):
        np.testing.assert_allclose(twin.eigenvalues, np.linalg.eigvalsh(matrix) + 0.5)
        held = gmm.ss(gmm.Method(0.1), twin, "gradient").C[:, :2]
        np.testing.assert_allclose(held, matrix + 0.5 * np.eye(2))


def test_a_ridge_on_eigenvalues_and_on_a_large_matrix():
    assert gmm.Quadratic([-1, 0, 3], ridge=2).eigenvalues.tolist() == [1, 2, 5]
    grid = laplacian(20)[0]
    graph = grid - scipy.sparse.diags_array(grid.sum(axis=1))
    for form in (graph, aslinearoperator(graph)):
        assert gmm.Quadratic(form, ridge=0.01).mu == pytest.approx(0.01)
    for ridge in (-1, 1e308):
        with pytest.raises(ValueError, match="ridge"):
            gmm.Quadratic([1, 1e308], ridge=ridge)


@pytest.mark.parametrize("form", FORMS)
def test_a_preconditioned_hessian_is_not_told_to_symmetrize_itself(form):
    hessian, inverse = rotated([1, 5, 30], np.random.default_rng(0)), np.diag([1, 0.1, 3])
    with pytest.raises(ValueError, match=r"pass its eigenvalues, or P\^\(1/2\)") as error:
        gmm.Quadratic(form(inverse @ hessian))
    assert "Q.T" not in str(error.value)
    root, values = scipy.linalg.sqrtm(inverse), np.linalg.eigvals(inverse @ hessian)
    np.testing.assert_allclose(
        gmm.Quadratic(root @ hessian @ root).eigenvalues, gmm.Quadratic(values).eigenvalues
    )


def test_eigenvalues_of_a_complex_type_are_taken_if_they_are_real():
    assert gmm.Quadratic(scipy.linalg.eigvals([[1, 7], [0, 3]])).eigenvalues.tolist() == [1, 3]
    with pytest.raises(ValueError, match="must hold real numbers"):
        gmm.Quadratic(scipy.linalg.eigvals([[2, 1], [-1, 2]]))


@pytest.mark.parametrize(
    ("matrix", "advice"),
    [
        ([[2, 1], [-1, 2]], r"-1.0; pass \(Q \+ Q.T\) / 2"),
        ([[2, 1], [1.001, 2]], r"otherwise pass \(Q \+ Q.T\) / 2"),
        ([[2, 1], [0, 2]], "one triangle is zero"),
    ],
)
def test_other_asymmetry_gets_other_advice(matrix, advice):
    with pytest.raises(ValueError, match=advice):
        gmm.Quadratic(matrix)


def test_a_sparse_vector_is_a_list_of_eigenvalues():
    assert gmm.Quadratic(scipy.sparse.coo_array([3.0, 1, 2])).eigenvalues.tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match=r"singular: eigenvalue \[1\]"):
        gmm.Quadratic(scipy.sparse.coo_array([3.0, 0, 2]))


@pytest.mark.parametrize("form", FORMS)
def test_symmetrize_takes_the_mean_of_the_triangles(form):
    matrix = form([[2, 1.002], [0.998, 2]])
    with pytest.raises(ValueError, match="symmetrize=True"):
        gmm.Quadratic(matrix)
    quadratic = gmm.Quadratic(matrix, symmetrize=True, ridge=1)
    for twin in (quadratic, pickle.loads(pickle.dumps(quadratic))):
        np.testing.assert_allclose(twin.eigenvalues, [2, 4], rtol=1e-14)


def test_symmetrize_needs_the_transpose_of_an_operator():
    with pytest.raises(ValueError, match="rmatvec"):
        gmm.Quadratic(LinearOperator((2, 2), lambda v: v), symmetrize=True)

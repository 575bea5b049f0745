import io
import itertools
import math
import random

import numpy as np
import pytest
import scipy.fft
import scipy.linalg
import scipy.sparse
from hypothesis import given
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import gmm_control as gmm
from referees.support import generators, laplacian, rotated


def single_product(eigenvalues, seed=0):
    """A Hessian multiplied out in float32, whose triangles differ in the last bits.

    Its bits are the same on any processor, since every sum is taken in a stated order.
    """
    draw, size = random.Random(seed).random, len(eigenvalues)
    basis = np.eye(size)
    for _ in range(30):  # reflections
        normal = np.array([draw() - 0.5 for _ in range(size)])
        along = [math.fsum(row) for row in (basis * normal).tolist()]
        basis = basis - np.outer(along, 2 * normal / math.fsum(normal * normal))
    scaled = np.float32(basis * np.float32(eigenvalues))
    matrix = sum(map(np.outer, scaled.T, np.float32(basis.T)))
    assert matrix.dtype == np.float32
    assert (matrix != matrix.T).any()
    return matrix


def single_operator(eigenvalues, dtype):
    """Computes in float32, whatever it declares."""

    def product(v):
        spectrum = scipy.fft.dct(np.float32(v), norm="ortho") * np.float32(eigenvalues)
        return scipy.fft.idct(spectrum, norm="ortho")

    return LinearOperator((len(eigenvalues),) * 2, product, dtype=dtype)


def through_text(style):
    def convert(matrix):
        text = "\n".join(" ".join(style % value for value in row) for row in matrix)
        return np.loadtxt(io.StringIO(text))

    return convert


CLOTHES = [
    np.float32,
    np.float64,
    np.ndarray.tolist,
    scipy.sparse.csr_array,
    lambda matrix: scipy.sparse.csr_array(np.float64(matrix)),
    lambda matrix: (np.float64(matrix) + matrix.T) / 2,
    lambda matrix: 1.0 * aslinearoperator(matrix),
    *map(through_text, ("%.18e", "%.9g", "%s")),
]


@pytest.mark.parametrize("clothes", CLOTHES)
def test_single_precision_is_judged_as_such_in_any_type(clothes):
    quadratic = gmm.Quadratic(clothes(single_product(np.geomspace(1e-4, 1, 30))))
    assert (quadratic.mu, quadratic.L) == pytest.approx((1e-4, 1), rel=1e-3)
    # Positive definite as it stands, but only by less than the rounding of its entries.
    barely = single_product(np.r_[1e-7, np.linspace(0.5, 1, 29)])
    assert np.linalg.eigvalsh(np.float64(barely) + barely.T)[0] > 0
    with pytest.raises(ValueError, match="singular to the precision of its data.*ridge="):
        _ = gmm.Quadratic(clothes(barely)).mu


@pytest.mark.parametrize("scale", [1.0, 0.3])
def test_the_precision_of_an_operator_does_not_rest_on_a_lucky_probe(scale):
    for seed in range(40):
        barely = single_product(np.r_[1e-7, np.linspace(0.5, 1, 29)], seed)
        with pytest.raises(ValueError, match="singular to the precision of its data"):
            _ = gmm.Quadratic(scale * aslinearoperator(barely)).mu


def test_a_large_symmetric_operator_shows_its_precision_in_a_column():
    barely = single_product(np.r_[2e-7, np.linspace(0.5, 1, 209)])
    symmetric = np.float64(np.tril(barely) + np.tril(barely, -1).T)
    with pytest.raises(ValueError, match="singular to the precision of its data"):
        _ = gmm.Quadratic(aslinearoperator(symmetric)).mu


@pytest.mark.parametrize("clothes", CLOTHES[:5])
def test_small_entries_carry_the_errors_of_large_ones(clothes):
    """As in a Hessian of softmax regression from JAX, where some classes are saturated."""
    scale = np.geomspace(0.03, 1, 6)
    exact = rotated(np.arange(1, 7), np.random.default_rng(0)) * np.outer(scale, scale)
    matrix = np.float32(exact)
    matrix[0, 1] += 1e-6
    assert gmm.Quadratic(clothes(matrix)).mu == pytest.approx(np.linalg.eigvalsh(exact)[0], 1e-3)
    matrix[0, 1] += 3e-5
    with pytest.raises(ValueError, match="symmetric"):
        gmm.Quadratic(clothes(matrix))


def test_single_precision_under_a_float64_diagonal():
    matrix = single_product([1, 2, 3, 4, 5]) + 0.1 * np.eye(5)
    assert gmm.Quadratic(matrix).mu == pytest.approx(1.1)


@given(generators)
def test_a_singular_gram_matrix_is_refused_and_the_suggested_ridge_mends_it(rng):
    d = rng.integers(2, 30)
    x = np.float32(rng.standard_normal((d - 1, d)) * 10 ** rng.uniform(-2, 2, d))
    with pytest.raises(ValueError, match="singular to the precision of its data") as error:
        gmm.Quadratic(x.T @ x)
    ridge = float(str(error.value).split()[-3])
    assert gmm.Quadratic(x.T @ x, ridge=ridge).mu == pytest.approx(ridge, rel=0.01)


@pytest.mark.parametrize(
    "matrix",
    [
        scipy.linalg.pascal(11).astype(float),
        scipy.linalg.pascal(7).astype(np.float32),
        scipy.linalg.hilbert(8),
        np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]]) + 2.0**-22 * np.eye(3),
        np.array([[1.0000001, 1], [1, 1.0000001]]),
    ],
)
def test_exact_entries_are_not_taken_for_rounded_ones(matrix):
    assert gmm.Quadratic(matrix).mu == pytest.approx(
        np.linalg.eigvalsh(np.float64(matrix))[0], 1e-4
    )


def test_double_precision_is_still_held_to_its_own_standard():
    matrix = rotated([1, 2, 3], np.random.default_rng(0))
    matrix[0, 1] += 1e-7
    with pytest.raises(ValueError, match="symmetric"):
        gmm.Quadratic(matrix)


def test_a_large_sparse_matrix_in_single_precision():
    grid, mu, _ = laplacian(20)
    assert gmm.Quadratic((0.1 * grid).astype(np.float32)).mu == pytest.approx(0.1 * mu, rel=1e-4)
    barely = 0.1 * (grid - (mu - 4e-7) * scipy.sparse.eye_array(400))
    with pytest.raises(ValueError, match="singular to the precision of its data"):
        _ = gmm.Quadratic(barely.astype(np.float32)).mu


@pytest.mark.parametrize("d", [20, 300])
def test_arithmetic_on_a_single_precision_operator(d):
    values = np.linspace(1, 50, d)
    identity = aslinearoperator(scipy.sparse.eye_array(d))
    for op in (aslinearoperator(single_product(values)), single_operator(values, np.float32)):
        for quadratic, ends in (
            (gmm.Quadratic(2.0 * op), (2, 100)),
            (gmm.Quadratic(op + 0.5 * identity), (1.5, 50.5)),
            (gmm.Quadratic(op, ridge=0.5), (1.5, 50.5)),
        ):
            assert (quadratic.mu, quadratic.L) == pytest.approx(ends, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_mu_of_a_single_precision_operator_to_one_percent(dtype):
    operator = single_operator(np.linspace(1, 3e4, 6000), dtype)
    assert gmm.Quadratic(operator).mu == pytest.approx(1, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "kappa"), [*itertools.product([4, 60, 250], [3e4, 3e5, 1e6, 1e7]), (6000, 3e5)]
)
def test_mu_is_right_to_one_percent_or_the_precision_is_blamed(d, kappa):
    """From 3e5 on, one rounding is some percent of mu, so chance decides whether it is refused."""
    try:
        mu = gmm.Quadratic(single_operator(np.linspace(1, kappa, d), np.float64)).mu
    except ValueError as error:
        assert kappa > 3e4
        assert "precision of its data" in str(error)  # noqa: PT017
    else:
        assert mu == pytest.approx(1, rel=0.01)

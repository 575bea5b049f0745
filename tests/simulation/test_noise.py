"""The error bound of `minimize` when the gradient has lost digits."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds

import gmm_control as gmm
from referees.noisy import misstated_run, noisy_problem, noisy_run

CURVATURES = np.array([1.0, 3, 10])
CENTER = np.array([2.0, -1, 0.5])


def solve(gradient, x0=(0, 0, 0), mu=1, L=10, **keywords):
    """The value serves only to scale the allowance for rounding, so zero is the hardest case."""
    return gmm.minimize(gmm.Objective(lambda x: 0.0, gradient, mu=mu, L=L), x0, **keywords)


def exact(x):
    return CURVATURES * (x - CENTER)


@pytest.mark.parametrize("x0", [0, 0.3, 1, 1e6])
@pytest.mark.parametrize(("p", "L"), [(1.7e9, 1), (101325, 1), (101325, 1.01)])
def test_the_bound_covers_an_offset_and_mu_is_not_blamed(p, L, x0):
    b = p + 0.3
    result = solve(lambda x: p + x - b, x0, L=L)
    distance = abs(Fraction(result.x[0]) - (Fraction(b) - Fraction(p)))
    assert distance <= result.error_bound <= max(1e-8, 10 * math.ulp(p))
    assert result.status == (2 if p > 1e9 else 0)
    assert result.success or "noise in the gradient" in result.message


@pytest.mark.parametrize("seed", range(30))
def test_single_precision_that_is_cast_to_double_is_not_blamed_on_mu(seed):
    rng = np.random.default_rng(seed)
    A, b = np.float32(rng.standard_normal((50, 5))), np.float32(rng.standard_normal(50))
    mu, L = np.linalg.svdvals(np.float64(A))[[-1, 0]] ** 2
    result = solve(lambda x: np.float64(A.T @ (A @ np.float32(x) - b)), np.zeros(5), mu, L)
    assert result.status == 2
    minimizer = np.linalg.lstsq(np.float64(A), np.float64(b))[0]
    assert np.linalg.norm(result.x - minimizer) <= result.error_bound < 1e-5


def check_noisy_run(seed):
    result, tolerance, distance = noisy_run(seed)
    assert result.status in (0, 2)
    assert distance <= result.error_bound < 1e-2
    assert result.success == (result.error_bound <= tolerance)


@pytest.mark.parametrize("seed", range(60))
def test_seeded_gradients_that_lose_digits(seed):
    check_noisy_run(seed)


@pytest.mark.slow
def test_more_seeded_gradients_that_lose_digits():
    for seed in range(60, 300):
        check_noisy_run(seed)


@pytest.mark.parametrize("factors", [(2, 1), (1, 0.9)])
@pytest.mark.parametrize("seed", range(3, 63, 12))  # each fault, with no constraint
def test_a_wrong_mu_or_L_is_caught_through_the_noise(seed, factors):
    result, _ = misstated_run(seed, *factors)
    assert (result.status, result.error_bound) == (4, math.inf)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(-12, -2))
def test_random_noise_is_measured(seed, decades):
    rng, size = np.random.default_rng(seed), 10**decades
    result = solve(lambda x: exact(x) + size * rng.standard_normal(3), tolerance=1e-13)
    assert result.status == 2
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound < 100 * size


def test_noise_that_breaches_neither_mu_nor_L_ends_the_run_too():
    """Among many variables the errors average out of that test."""
    curvatures = np.geomspace(1, 100, 10_000)
    center = np.random.default_rng(0).standard_normal(10_000)
    result = solve(lambda x: curvatures * (x + 1e9 - 1e9 - center), 0 * center, 0.5, 200)
    assert result.status == 2
    assert result.nit < 1500
    assert np.linalg.norm(result.x - center) <= result.error_bound < 1e-2


def test_an_error_that_shrinks_with_the_gradient_does_not_limit_the_tolerance():
    result = solve(lambda x: np.float64(np.float32(exact(x))), tolerance=1e-9)
    assert result.success
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound


@pytest.mark.parametrize("width", [1, 1e-2])
@pytest.mark.parametrize("rows", [5, 1000])
@pytest.mark.parametrize("slope", [np.tanh, lambda r: r.clip(-1, 1), lambda r: r.clip(0)])
def test_kinks_and_bends_are_not_taken_for_noise(slope, rows, width):
    rng = np.random.default_rng(0)
    A, b = rng.standard_normal((rows, 3)), rng.standard_normal(rows) / 10
    L = 1 + np.linalg.norm(A, 2) ** 2 / rows / width
    assert solve(lambda x: slope((A @ x - b) / width) @ A / rows + x, L=L, tolerance=1e-11).success


def test_a_kink_at_the_minimizer_is_not_taken_for_noise():
    assert solve(lambda x: (x - CENTER) + 9 * (x - CENTER).clip(0), tolerance=1e-12).success


def test_an_accurate_quadratic_costs_eleven_gradients_and_little_of_the_bound():
    measured, declared = solve(exact), solve(exact, gradient_error=1e-300)
    assert measured.njev == declared.njev + 11
    assert measured.error_bound == pytest.approx(declared.error_bound, abs=1e-13)


@pytest.mark.parametrize(
    "constraint", [{"bounds": Bounds(0, 1)}, {"prox": lambda v, step: v.clip(0, 1)}]
)
def test_no_noise_is_measured_outside_the_constraint(constraint):
    points = []

    def gradient(x):
        points.append(x.copy())
        return exact(x + 1e9 - 1e9)

    result = solve(gradient, method=gmm.gradient_descent(1, 10), **constraint)
    assert "noise in the gradient" in result.message
    assert 0 <= np.min(points) <= np.max(points) <= 1


def test_noise_is_found_in_a_variable_that_rests_on_its_bound():
    for side in (1, -1):  # the gradient rounds to zero at 0, but the minimizer is 1e-7 inside
        bounds = [(0, None) if side > 0 else (None, 0)]
        result = solve(lambda x, s=side: x - s * 1e-7 + 1.7e9 - 1.7e9, 0, L=1, bounds=bounds)
        assert result.x == 0
        assert 1e-7 <= result.error_bound < 1e-5


@pytest.mark.parametrize("outside", [lambda: math.nan, lambda: math.log(-1)])
def test_a_domain_that_ends_near_the_minimizer_does_no_harm(outside):
    result = solve(lambda x: x - 1 if abs(x - 1) < 1e-4 else outside(), 1 + 1e-5, L=2)
    assert result.success
    assert abs(result.x - 1) <= result.error_bound


def test_a_bias_cannot_be_measured_and_gradient_error_covers_it():
    def biased(x):
        return exact(x) + np.array([1e-3, 0, 0])

    unaware = solve(biased)
    assert unaware.error_bound < 1e-8 < np.linalg.norm(unaware.x - CENTER)
    for tolerance, status in (1.1e-3, 0), (0.9e-3, 2):
        result = solve(biased, gradient_error=1e-3, tolerance=tolerance)
        assert result.status == status
        assert np.linalg.norm(result.x - CENTER) <= result.error_bound <= 2.001e-3
    assert "gradient_error = 0.001 prevents" in result.message


def test_gradient_error_covers_the_bias_of_single_precision():
    assert noisy_problem(1529).is_biased
    result, _, distance = noisy_run(1529, gradient_error=1e-5)
    assert distance <= result.error_bound < 1e-4


def test_gradient_error_excuses_no_more_than_it_can():
    assert solve(exact, L=9, gradient_error=1e-3).status == 4


def test_noise_above_gradient_error_is_covered_once_it_shows():
    result = solve(lambda x: exact(x + 1e9 - 1e9), gradient_error=1e-12)
    assert "noise in the gradient" in result.message
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "0", None])
def test_a_bad_gradient_error_is_refused(bad):
    with pytest.raises((TypeError, ValueError), match="gradient_error must be"):
        solve(exact, gradient_error=bad)

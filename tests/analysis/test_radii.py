import math

import control as ct
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize, minimize_scalar

import gmm_control as gmm
from referees.support import generators, rotated, stable_case

BALL = gmm.Method(0.1, 0.9)


@pytest.mark.parametrize(
    ("method", "spectrum", "complex_radius", "real_radius", "upper"),
    [
        (BALL, [4], 0.4330127, 2.8284271, math.inf),
        (BALL, [1, 10], 0.3937004, 1.4142136, 3.0891237),
        (BALL, [1, 4, 10], 0.3937004, 1.4142136, 1.4823045),  # the printed bound gives 0.4330
        (BALL, [1, 2, 9, 10], 0.3937004, 0.4587908, 0.4588297),
        (BALL, [1, 1, 10, 10], 0.3937004, 0.3937004, 0.3937004),
        (gmm.Method(1 / 3, 1.08, 1.08), [0.5, 3], 0.2440401, 1.0, 2.4494897),
        (gmm.triple_momentum(0.5, 3), [0.5, 3], 0.6282386, 0.6282386, 0.6282386),
    ],
)
def test_reference_values(method, spectrum, complex_radius, real_radius, upper):
    found = [gmm.stability_radius(method, spectrum, field).radius for field in ("complex", "real")]
    assert found == pytest.approx([complex_radius, real_radius], abs=5e-7)
    assert gmm.real_radius_bounds(method, spectrum) == pytest.approx(
        (complex_radius, upper), abs=5e-7
    )


@pytest.mark.parametrize("spectrum", [[1, 10], [1, 4, 10], [1, 2, 9, 10], [1, 3, 5, 7, 10]])
def test_upper_bound_against_a_fine_grid(spectrum):
    z, x = np.exp(1j * np.linspace(0, np.pi, 400_001)), np.array(spectrum)[:, None]
    g = abs(0.1 * np.sqrt(x / 2) / (z * z + (0.1 * x - 1.9) * z + 0.9))
    second = np.minimum(g[[1, -1]].max(axis=0), g[[0, -2]].max(axis=0))
    if len(spectrum) == 3:
        second = np.median(g, axis=0)
    upper = gmm.real_radius_bounds(BALL, spectrum)[1]
    assert upper <= 1 / second.max() <= upper * (1 + 5e-5)


def resonant_case(rng, d):
    """Heavy ball with resonances as narrow as beta = 0.9999, at times on repeated eigenvalues."""
    spectrum = np.sort(rng.choice(rng.uniform(1, 3, d), d, replace=rng.random() < 0.5))
    beta = rng.choice([0.5, 0.9, 0.99, 0.9999])
    return gmm.Method(rng.uniform(0.1, 1), beta, rng.choice([0, 1e-3 * (1 - beta)])), spectrum


def check_witness(method, hessian, field):
    sys = gmm.ss(method, hessian)
    result = gmm.stability_radius(method, hessian, field)
    delta, (left, right) = result.perturbation, result.factors
    assert delta.shape == (sys.ninputs,) * 2
    assert left.shape[1] == right.shape[0] <= 2
    assert field == "complex" or np.isrealobj(delta)
    assert np.linalg.norm(delta, 2) == pytest.approx(result.radius, rel=1e-10)
    poles = np.linalg.eigvals(sys.A + sys.B @ delta @ sys.C)
    assert abs(poles - np.exp(1j * result.omega)).min() < 1e-7
    assert abs(np.linalg.eigvals(sys.A + sys.B @ (0.99 * delta) @ sys.C)).max() < 1
    return result.radius


@given(generators)
def test_every_perturbation_has_its_norm_and_reaches_the_circle(rng):
    for make in (stable_case, resonant_case):
        method, spectrum = make(rng, rng.integers(1, 7))
        for hessian in (rotated(spectrum, rng), rng.permutation(spectrum)):
            lower, upper = gmm.real_radius_bounds(method, hessian)
            assert check_witness(method, hessian, "complex") == lower
            assert (
                lower * (1 - 1e-9) <= check_witness(method, hessian, "real") <= upper * (1 + 1e-9)
            )


def worst_rate(sys, size, rng):
    """The largest spectral radius that a direct search over real Delta of norm `size` finds."""
    d = sys.ninputs

    def rate(entries):
        left, values, right = np.linalg.svd(entries.reshape(d, d))
        delta = size * left * np.minimum(values, 1) @ right
        return abs(np.linalg.eigvals(sys.A + sys.B @ delta @ sys.C)).max()

    starts = sorted(3 * rng.standard_normal((300, d * d)), key=rate)[-3:]
    options = {"maxfev": 600, "xatol": 1e-6, "fatol": 1e-13}
    return max(
        -minimize(lambda e: -rate(e), s, method="Nelder-Mead", options=options).fun for s in starts
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_brute_force_finds_no_smaller_real_perturbation(seed):
    rng = np.random.default_rng(seed)
    method, spectrum = resonant_case(rng, 1 + seed % 3)
    sys = gmm.ss(method, spectrum)
    radius = sys.stability_radius("real").radius
    assert worst_rate(sys, 0.999 * radius, rng) < 1
    assert worst_rate(sys, 1.2 * radius, rng) > 1  # so the search is able to succeed


@pytest.mark.parametrize("seed", range(6))
def test_against_the_formula_of_qiu_et_al(seed):
    rng = np.random.default_rng(seed)
    sys = gmm.ss(gmm.Method(0.1, 0.9, 0.01 * seed), rotated(rng.uniform(5, 10, 5), rng))

    def real_mu(omega):
        G = sys(np.exp(1j * omega))

        def second(log_gamma):
            gamma = math.exp(log_gamma)
            return np.linalg.svd(np.block([[G.real, -gamma * G.imag], [G.imag / gamma, G.real]]))[
                1
            ][1]

        return minimize_scalar(second, bounds=(-12, 0), options={"xatol": 1e-9}).fun

    result = sys.stability_radius("real")
    assert 0 < result.omega < math.pi
    assert real_mu(result.omega) * result.radius == pytest.approx(1, rel=1e-6)
    assert max(map(real_mu, np.linspace(0.5, 1.3, 60))) * result.radius < 1 + 1e-6


def test_real_perturbation_goes_through_feedback():
    sys = gmm.ss(BALL, rotated([1, 2, 9, 10], np.random.default_rng(0)))
    closed = ct.feedback(sys, sys.stability_radius("real").perturbation, sign=1)
    assert max(abs(closed.poles())) == pytest.approx(1, abs=1e-12)


def test_a_divergent_method_has_no_margin():
    case = gmm.Method(0.3), [1, 10]
    result = gmm.stability_radius(*case, "real")
    assert (result.radius, result.omega) == (0, math.pi)
    assert not result.perturbation.any()
    assert gmm.real_radius_bounds(*case) == (0, 0)
    assert gmm.multiplicative_noise_level(*case) == gmm.relative_noise_margin(*case) == 0


@pytest.mark.parametrize(
    ("tuning", "level", "margin"),
    [
        (gmm.gradient_descent, 1, 1),
        (gmm.rs_gradient_descent, 1, 0.1),
        (gmm.nesterov, 1, 0.379310),
        (gmm.heavy_ball, 0.1, 0.01),
        (gmm.rs_heavy_ball, 1, 0.141067),
    ],
)
def test_noise_margins(tuning, level, margin):
    case = tuning(1, 100), [1, 100]
    assert gmm.multiplicative_noise_level(*case) == pytest.approx(level, abs=1e-12)
    assert gmm.relative_noise_margin(*case) == pytest.approx(margin, abs=5e-7)


def test_relative_noise_margin_is_sharp():
    def run(p):
        return gmm.simulate(
            gmm.rs_gradient_descent(1, 100), [1, 100], [1, 1], 1000, lambda s: p * s.gradient
        )

    assert run(0.11).diverged
    assert not run(0.09).diverged
    assert run(0.09).suboptimality[-1] < 1e-10


def test_a_huge_perturbation_stays_in_factors():
    result = gmm.stability_radius(BALL, np.linspace(1, 10, 200_000))
    assert result.factors[0].shape == (200_000, 1)
    with pytest.raises(ValueError, match=r"\.factors"):
        _ = result.perturbation

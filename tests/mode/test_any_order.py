"""Rate, norms and peak of any linear method, against slycot, roots and brute force."""

import math
import warnings

import control as ct
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import brentq

import gmm_control as gmm
from referees.support import (
    OUTPUTS,
    brute_force,
    floor,
    generators,
    laplacian,
    loop,
    random_loop,
    stable_case,
)

z = ct.tf("z")
RANGE = gmm.Interval(1, 10)
BULGE = loop([0.16, -0.14, 0.09], [1, -1.2, 0.7])
WINDOW = loop([0.18, -0.11, 0.04], [1, -1.4, 0.6])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (gmm.delayed(gmm.Method(0.05), 1), (0.947214, 0.707107, 0.173205)),
        (gmm.delayed(gmm.Method(0.05), 2), (0.943877, 1.161895, 0.288675)),
        (gmm.delayed(gmm.Method(0.1), 1), (1, math.inf, math.inf)),
        (gmm.delayed(gmm.Method(0.03, 0.6, 0.6), 1), (0.908670, 0.707107, 0.197332)),
        (
            gmm.filtered(gmm.Method(0.03, 0.5), gradient=0.5 * z / (z - 0.5)),
            (0.9298, 0.707107, 0.14081),
        ),
        (gmm.midpoint_heavy_ball(RANGE), (0.519494, 0.707107, 0.281171)),
        (BULGE, (0.943474, 1.157011, 0.380036)),
        (WINDOW, (1.010998, math.inf, math.inf)),
    ],
)
def test_reference_values(method, expected):
    found = [f(method, RANGE) for f in (gmm.convergence_rate, gmm.hinf_norm, gmm.noise_gain)]
    assert found == pytest.approx(expected, abs=5e-7)


def test_two_eigenvalues_are_not_the_interval_and_a_warning_says_so():
    assert gmm.peak(BULGE, RANGE).eigenvalue == pytest.approx(4.30, abs=5e-3)
    assert gmm.convergence_rate(WINDOW, [3.96]) == pytest.approx(1.010998, abs=5e-7)
    with pytest.warns(UserWarning, match=r"pass Interval\(1, 10\)") as caught:
        ends = gmm.hinf_norm(BULGE, [1, 10]), gmm.convergence_rate(WINDOW, [10, 1])
    assert ends == pytest.approx((0.707107, 0.941830), abs=5e-7)
    assert [warning.filename for warning in caught] == [__file__] * 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert gmm.hinf_norm(BULGE, np.diag([1, 10])) == ends[0]
        assert gmm.hinf_norm(gmm.delayed(gmm.Method(0.05), 2), [1, 10]) > 1


@pytest.mark.parametrize(
    ("tuning", "at_y", "at_x"),
    [
        (gmm.nesterov, 1, 1),
        (gmm.fastest_nesterov, 2.226557, 1),
        (gmm.triple_momentum, 3.214392, 1.870901),
    ],
)
def test_the_reported_point_matters(tuning, at_y, at_x):
    method, curvatures = tuning(0.5, 30), gmm.Interval(0.5, 30)
    gains = [gmm.hinf_norm(m, curvatures) for m in (gmm.loop_tf(method), gmm.delayed(method, 0))]
    assert gains == pytest.approx([at_y, at_x], abs=5e-7)


@pytest.mark.slow
@given(generators)
def test_the_two_implementations_agree(rng):
    method, spectrum = stable_case(rng, 4, decades=6)
    twin, at_y, curvatures = (
        gmm.delayed(method, 0),
        gmm.loop_tf(method),
        gmm.Interval(*spectrum[[0, -1]]),
    )
    rate = gmm.convergence_rate(method, spectrum)
    assert gmm.convergence_rate(at_y, curvatures) == pytest.approx(rate, abs=1e-12)
    assert gmm.noise_gain(twin, curvatures) == pytest.approx(
        gmm.noise_gain(method, curvatures), rel=1e-9
    )
    for output in OUTPUTS:
        for function, given_as in (
            (gmm.hinf_norm, curvatures),
            (gmm.hinf_norm, spectrum),
            (gmm.h2_norm, spectrum),
        ):
            expected = function(method, given_as, output=output)
            assert function(twin, given_as, output=output) == pytest.approx(expected, rel=1e-9)
    # The gradient is lambda * y, so its closed form gives the gain at y.
    gains = [gmm.hinf_norm(method, [x], output="gradient") / (2 * x) ** 0.5 for x in spectrum]
    assert gmm.hinf_norm(at_y, spectrum) == pytest.approx(max(gains), rel=1e-9)


@pytest.mark.slow
@settings(max_examples=20)
@given(generators)
def test_a_spectrum_against_slycot(rng):
    case, spectrum = random_loop(rng), np.r_[1, 10, rng.uniform(1, 10, 5)]
    assert gmm.convergence_rate(case.method, spectrum) == pytest.approx(
        max(map(case.rate, spectrum)), abs=1e-11
    )
    for output in OUTPUTS:
        top = gmm.peak(case.method, spectrum, output=output)
        assert top.gain == pytest.approx(max(case.gain(x, output) for x in spectrum), rel=1e-8)
        assert top.eigenvalue in spectrum
        attained = abs(case.system(top.eigenvalue, output)(np.exp(1j * top.omega)))
        assert attained == pytest.approx(top.gain, rel=1e-8)
        squares = sum(ct.norm(case.system(x, output), 2) ** 2 for x in spectrum)
        assert gmm.h2_norm(case.method, spectrum, output=output) == pytest.approx(
            squares**0.5, rel=1e-8
        )


@pytest.mark.slow
@settings(max_examples=8)
@given(generators)
def test_an_interval_against_brute_force(rng):
    case, output = random_loop(rng), rng.choice(OUTPUTS)
    expected = brute_force(lambda x: case.gain(x, output), 1, 10, 25)
    assert gmm.hinf_norm(case.method, RANGE, output=output) == pytest.approx(expected, rel=1e-8)
    expected = brute_force(lambda x: ct.norm(case.system(x), 2), 1, 10, 25)
    assert gmm.noise_gain(case.method, RANGE) == pytest.approx(expected, rel=1e-8)


@pytest.mark.slow
@given(generators)
def test_the_rate_on_an_interval_against_brute_force(rng):
    case = random_loop(rng, stable=False)
    expected = brute_force(case.rate, 1, 10)
    assert gmm.convergence_rate(case.method, RANGE) == pytest.approx(expected, abs=1e-8)
    assert (gmm.hinf_norm(case.method, RANGE) == math.inf) == (expected >= 1)


def test_the_gradient_of_a_method_can_peak_inside():
    method = gmm.Method(0.08, 0.95, 0.3)
    top = gmm.peak(method, gmm.Interval(0.1, 10), output="gradient")
    expected = brute_force(
        lambda x: ct.linfnorm(gmm.ss(method, [x], "gradient"), 1e-12)[0], 0.1, 10
    )
    assert 0.1 < top.eigenvalue < 10
    assert top.gain == pytest.approx(expected, rel=1e-9)


def grazing(excess):
    """A blend of WINDOW and BULGE whose root locus peaks at the modulus 1 + excess."""

    def rate(blend, eigenvalue):
        N, D = (blend * np.array(a) + (1 - blend) * np.array(b) for a, b in BLEND)
        return abs(np.roots(np.polyadd(np.convolve(D, [1, -1]), eigenvalue * N))).max()

    blend = brentq(
        lambda b: brute_force(lambda x: rate(b, x), 2, 8, 9) - 1 - excess, 0, 1, xtol=1e-15
    )
    return loop(*(blend * np.array(a) + (1 - blend) * np.array(b) for a, b in BLEND))


BLEND = [([0.18, -0.11, 0.04], [0.16, -0.14, 0.09]), ([1, -1.4, 0.6], [1, -1.2, 0.7])]


def test_no_window_and_no_peak_is_too_narrow():
    """Both are about 1e-4 wide in the curvature, and the peak 1e-10 in the frequency."""
    assert gmm.convergence_rate(grazing(1e-10), RANGE) - 1 == pytest.approx(1e-10, rel=1e-3)
    assert gmm.hinf_norm(grazing(1e-10), RANGE) == math.inf
    narrow, wide = grazing(-1e-10), grazing(-1e-6)
    assert gmm.hinf_norm(narrow, RANGE) / gmm.hinf_norm(wide, RANGE) == pytest.approx(1e4, rel=1e-3)
    assert gmm.noise_gain(narrow, RANGE) / gmm.noise_gain(wide, RANGE) == pytest.approx(
        100, rel=1e-3
    )
    assert gmm.cross_check(wide, RANGE).agrees


@pytest.mark.parametrize("kappa", [1, 1.01, 3, 60, 1e4, 1e6, 1e8, 1e10])
def test_the_midpoint_heavy_ball_has_the_best_rate_and_the_least_gain(kappa):
    for mu in (1e-6, 0.7, 1e6):
        curvatures = gmm.Interval(mu, mu * kappa)
        method = gmm.midpoint_heavy_ball(curvatures)
        assert gmm.hinf_norm(method, curvatures) == pytest.approx(floor(mu), rel=1e-12)
        assert gmm.is_optimally_robust(method, curvatures)
        best = (kappa**0.5 - 1) / (kappa**0.5 + 1)
        assert gmm.convergence_rate(method, curvatures) == pytest.approx(best, abs=1e-7)


def test_slow_poles_keep_their_digits():
    """Four poles within 1e-4 of z = 1, where the coefficients of p(z) cancel to 1e-18."""
    method, slow, mu = gmm.nesterov(1, 1e10), 1 - 2.0**-14, 1.0
    lag = (1 - slow) * z / (z - slow)
    chain = gmm.filtered(gmm.filtered(method, gradient=lag), gradient=lag)
    with mpmath.workdps(60):
        alpha, beta, s = map(mpmath.mpf, (method.alpha, method.beta, slow))
        A = np.convolve(np.convolve([1, -1], [1, -beta]), [1, -2 * s, s * s])
        gain = alpha * (1 - s) ** 2
        p = list(A + gain * np.array([0, 1 + beta, -beta, 0, 0]))
        companion = mpmath.matrix([[-c for c in p[1:]], *np.eye(3, 4).tolist()])
        rate = max(map(abs, mpmath.eig(companion, right=False)))
        top = gmm.peak(chain, [mu])
        omegas = [top.omega, *np.geomspace(1e-7, 1e-3, 200)]
        gains = [gain / 2**0.5 / abs(np.polyval(p, np.array(mpmath.expj(w)))) for w in omegas]
    assert 1 - gmm.convergence_rate(chain, [mu]) == pytest.approx(float(1 - rate), rel=1e-9)
    assert top.gain == pytest.approx(float(gains[0]), rel=1e-12)
    assert top.gain == pytest.approx(float(max(gains)), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [30, 64, 99])
def test_a_long_delay(steps):
    """Delayed gradient descent converges exactly below 2 sin(pi / (4 * steps + 2))."""
    limit = 2 * math.sin(math.pi / (4 * steps + 2)) / 10
    below, above = (gmm.delayed(gmm.Method(share * limit), steps) for share in (0.999, 1.001))
    assert gmm.convergence_rate(below, RANGE) < 1 < gmm.convergence_rate(above, RANGE)
    assert gmm.cross_check(below, RANGE).relative_difference < 1e-8


def test_a_large_hessian_needs_only_its_ends_unless_the_worst_is_inside():
    matrix, mu, L = laplacian(72)
    quadratic, curvatures = gmm.Quadratic(matrix, mu=mu, L=L), gmm.Interval(mu, L)
    late = gmm.delayed(gmm.Method(0.5 / L), 2)
    for function in (gmm.convergence_rate, gmm.hinf_norm, gmm.noise_gain):
        assert function(late, quadratic) == function(late, curvatures)
    with pytest.raises(ValueError, match=r"limited to dimension 5,000.*Interval\(quadratic\)"):
        gmm.convergence_rate(WINDOW * 10 / L, quadratic)


def test_many_eigenvalues_find_the_nearest_to_the_worst():
    spectrum, top = np.linspace(1, 10, 100_000), gmm.peak(BULGE, RANGE)
    found = gmm.peak(BULGE, spectrum)
    assert found.eigenvalue == spectrum[abs(spectrum - top.eigenvalue).argmin()]
    assert top.gain * (1 - 1e-9) < found.gain <= top.gain


def test_the_papers_bounds_refuse_other_methods_by_name():
    with pytest.raises(TypeError, match="real_radius_bounds exists only for the three parameters"):
        gmm.real_radius_bounds(BULGE, [1, 4, 10])

"""Margins against the roots of the closed loop."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees.support import Loop, brute_force, generators, loop, random_loop

RANGE = gmm.Interval(0.5, 30)


@pytest.mark.parametrize(
    ("tuning", "gain", "phase", "relative", "noise"),
    [
        (gmm.gradient_descent, 2, 60.00, 1, 0.12910),
        (gmm.fastest_gradient_descent, 1.0167, 10.39, 0.0167, 1),
        (gmm.rs_gradient_descent, 1.1291, 27.67, 0.1291, 0.35930),
        (gmm.nesterov, 1.3933, 28.57, 0.3933, 0.18619),
        (gmm.fastest_nesterov, 1.0580, 13.18, 0.0580, 0.26596),
        (gmm.triple_momentum, 1.0402, 8.55, 0.0402, 0.49146),
        (gmm.heavy_ball, 1.0167, 1.91, 0.0167, 1.98432),
        (gmm.rs_heavy_ball, 2, 10.47, 0.1818, 0.30277),
        (gmm.fastest_method, 1.1719, 7.35, 0.1200, 0.53285),
    ],
)
def test_reference_values(tuning, gain, phase, relative, noise):
    method = tuning(RANGE)
    for form in (method, gmm.loop_tf(method), gmm.averaged(method, 0.9)):
        found = gmm.margins(form, RANGE)
        assert (found.gain, found.relative_noise) == pytest.approx((gain, relative), abs=5e-5)
        assert (round(found.phase, 2), found.delay) == (phase, 0)
    assert gmm.noise_gain(method, RANGE) == pytest.approx(noise, abs=5e-6)


def worst_rate(case, eigenvalues, factor=1.0, delay=0):
    changed = Loop(None, factor * case.N, np.append(case.A, [0] * delay), case.R)
    if eigenvalues is None:
        return brute_force(changed.rate, 1, 10, 40)
    return max(map(changed.rate, eigenvalues))


@pytest.mark.slow
@settings(max_examples=15)
@given(generators)
def test_each_margin_is_where_a_root_reaches_the_circle(rng):
    case = random_loop(rng)
    for eigenvalues in (None, np.r_[1, 10, rng.uniform(1, 10, 3)]):
        found = gmm.margins(
            case.method, gmm.Interval(1, 10) if eigenvalues is None else eigenvalues
        )
        for share in (0.3, 0.7, 0.999, 1.001):
            turn = np.exp(1j * math.radians(share * found.phase))
            assert (worst_rate(case, eigenvalues, found.gain**share) < 1) == (share < 1)
            assert (worst_rate(case, eigenvalues, turn) < 1) == (share < 1)
        delays = np.unique([1, found.delay // 2, found.delay, found.delay + 1])
        assert [worst_rate(case, eigenvalues, delay=k) < 1 for k in delays] == list(
            delays <= found.delay
        )


@pytest.mark.parametrize("step", [0.9, 0.3, 0.05, 0.016, 1e-3, 1e-9])
def test_the_delay_that_gradient_descent_bears(step):
    """It converges under the delay k exactly if step < 2 sin(pi / (4k + 2))."""
    expected = math.ceil((math.pi / math.asin(step / 2) - 2) / 4) - 1
    assert gmm.margins(gmm.Method(step / 30), RANGE).delay == pytest.approx(expected, rel=1e-8)


def test_a_window_between_the_eigenvalues_limits_the_gain():
    window = loop([0.18, -0.11, 0.04], [1, -1.4, 0.6])
    factor = gmm.margins(window, [0.5, 2, 10]).gain
    assert gmm.convergence_rate(window, [2 * factor]) == pytest.approx(1, abs=1e-12)
    assert gmm.convergence_rate(window, [10 * factor]) < 1
    assert gmm.margins(window, gmm.Interval(0.5, 10)).gain == 0


def test_a_divergent_method_has_no_margin():
    found = gmm.margins(gmm.delayed(gmm.fastest_method(RANGE), 1), RANGE)
    assert (found.gain, found.phase, found.delay, found.relative_noise) == (0, 0, 0, 0)
    assert "diverges" in found.plot().lines[0, 0][0].get_label()


@pytest.mark.parametrize("kappa", [1, 1e4, 1e10])
def test_heavy_ball_at_any_condition_number(kappa):
    found = gmm.margins(gmm.heavy_ball(1, kappa), gmm.Interval(1, kappa))
    assert found.gain - 1 == pytest.approx(1 / kappa, rel=1e-4)
    assert found.phase == pytest.approx(math.degrees(2 * math.asin(1 / (1 + kappa))), rel=1e-4)


def test_the_plot_is_the_loop_and_its_segment():
    method = gmm.delayed(gmm.Method(0.01, 0.5, 1), 1)
    found = gmm.margins(method, RANGE)
    curve, _, segment = found.plot().lines[0, 0]
    response = curve.get_xydata() @ [1, 1j]
    exact = gmm.loop_tf(method)(np.exp(1j * np.linspace(0.02, math.pi, 50)))
    assert (abs(response / exact[:, None] - 1).min(axis=1) < 0.02).all()
    assert segment.get_xydata().tolist() == [[-2, 0], [-1 / 30, 0]]

"""Designs for one model, closed again in python-control."""

import functools

import control as ct
import mpmath
import numpy as np
import pytest

import gmm_control as gmm
from referees.marks import some_slow
from referees.plants import (
    LAG,
    LIMITS,
    UNSTABLE,
    WITH_MARGIN,
    faults,
    integrator_rate,
    open_loop,
    pole_radius,
    random_case,
    s,
    z,
)


@functools.cache
def with_default_margin(name):
    return gmm.synthesize(1, WITH_MARGIN[name].kappa, **WITH_MARGIN[name].arguments)


@pytest.mark.parametrize("name", some_slow(WITH_MARGIN, quick=1))
def test_a_low_order_beats_long_filters(name):
    reference, design = WITH_MARGIN[name], with_default_margin(name)
    assert design.rate < reference.taps_40 < reference.taps_12
    assert design.order <= 12
    assert not faults(design, 1, reference.kappa, **reference.arguments)


@pytest.mark.parametrize(
    ("kappa", "arguments", "limits"), some_slow([row[:3] for row in LIMITS], quick=1)
)
def test_without_a_margin_it_reaches_the_limit(kappa, arguments, limits):
    design = gmm.synthesize(1, kappa, margin=0, **arguments)
    assert limits[0] - 1e-6 < design.rate < limits[0] + 1e-3
    assert design.limit == pytest.approx(limits[0], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("row", "delay"), [(0, 2), (1, 1), (2, 0)])
def test_on_the_class_it_reaches_the_limit_with_a_proof(row, delay):
    kappa, arguments, _, limits = LIMITS[row]
    design = gmm.synthesize(1, kappa, delay=delay, margin=0, objective="convex", **arguments)
    assert design.rate == design.certificate.upper == pytest.approx(limits[delay], abs=2e-3)
    assert design.certificate.method == design.method
    assert design.certificate.verify()


def test_a_margin_and_a_proof_together_hold_on_a_function_that_is_not_quadratic():
    design = gmm.synthesize(1, 20, objective="convex", order=2, **LAG)
    assert design.margins.relative_noise >= 0.5
    assert design.limit < design.rate < 0.84
    assert "certified for all functions" in repr(design)
    loop = open_loop(design.controller, **LAG)
    state, outputs = np.ones(loop.nstates), []
    for _ in range(100):
        outputs.append(y := (loop.C @ state).item())
        state = loop.A @ state - loop.B[:, 0] * (y if y < 0 else 20 * y)
    scaled = np.abs(outputs) / design.rate ** np.arange(100)
    assert scaled[70:].max() < 10 * scaled[:30].max()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_plants(seed):
    mu, L, arguments = random_case(seed)
    design = gmm.synthesize(mu, L, order=3, **arguments)
    assert not faults(design, mu, L, **arguments)
    assert design.rate < integrator_rate(mu, L, **arguments)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "rate"), [(12, 0.97), (177, 0.98)])
def test_a_plateau_of_low_orders_does_not_end_the_search(seed, rate):
    """With these resonances, raising the order of the last controller stalls above 0.994."""
    mu, L, arguments = random_case(seed)
    design = gmm.synthesize(mu, L, **arguments)
    assert design.rate < rate
    assert not faults(design, mu, L, **arguments)


@pytest.mark.slow
def test_a_margin_that_an_unstable_plant_barely_allows():
    """Here 1% of the margin costs over 30% of the speed."""
    design = gmm.synthesize(1, 20, order=8, **UNSTABLE)
    assert design.rate < 0.998
    assert not faults(design, 1, 20, **UNSTABLE)


KINDS = {
    "negative": {"plant": -2 / (s + 2), "dt": 0.1},
    "feedthrough": {"plant": (s + 3) / (s + 1), "dt": 0.1},
    "integrating": {"plant": 1 / (s * (s + 1)), "dt": 0.1},
    "double": {"plant": 1 / s**2, "dt": 0.1},
    "undamped": {"plant": 1 / (s**2 + 1), "dt": 0.1, "margin": 0.2},
    "zero at -1": {"plant": (z + 1) / (z - 1)},
    "triple": {"plant": 0.125 / (z - 0.5) ** 3},
    "fast": {"plant": ct.c2d(ct.ss((1 - s) / (s + 1) ** 4), 1e-3)},
    "none": {"dt": 0.5, "margin": 1},
}


@pytest.mark.parametrize("kind", some_slow(KINDS, quick=1))
def test_kinds_of_plant(kind):
    arguments = KINDS[kind]
    design = gmm.synthesize(2, 8, order=2, **arguments)
    assert not faults(design, 2, 8, **arguments)
    assert design.order == design.controller.nstates <= 2
    assert design.controller.dt == arguments.get("dt", getattr(arguments.get("plant"), "dt", None))


def test_a_state_must_pay():
    """Without a plant, the orders from 4 on gain about 1% together."""
    assert with_default_margin("no plant").order <= 4
    assert gmm.synthesize(1, 10, margin=0).order == 2


@pytest.mark.slow
def test_two_states_balance_a_pendulum_faster_than_a_pid_by_hand():
    arguments = {"plant": 1 / (s**2 - 9.81), "dt": 0.02}
    design = gmm.synthesize(1, 3, order=2, **arguments)
    assert design.rate < 0.97
    assert not faults(design, 1, 3, **arguments)


@pytest.mark.slow
def test_two_states_hold_a_magnet_with_a_lag():
    arguments = {"plant": 1 / ((s**2 - 900) * (0.005 * s + 1)), "dt": 1e-3, "margin": 0.3}
    assert not faults(gmm.synthesize(1, 2, order=2, **arguments), 1, 2, **arguments)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "L", "order"), [(1 / (s**2 + 0.02 * s + 1), 10, 2), (70 / (s**3 + 10 * s**2), 5, 1)]
)
def test_a_low_order_does_not_settle_for_a_loop_that_barely_converges(plant, L, order):
    """From an integrator or a gain the search stalls above 0.9997. A lead does far better."""
    arguments = {"plant": plant, "dt": 0.02}
    design = gmm.synthesize(1, L, order=order, **arguments)
    assert design.rate < 0.99
    assert not faults(design, 1, L, **arguments)


@pytest.mark.slow
def test_an_order_that_cannot_come_near_the_limit_starts_from_a_slower_loop():
    """From the loop at the limit, 0.73, or from a lead, the search ends near 0.98."""
    resonances = (z**2 - 1.8234 * z + 0.8933) * (z**2 - 1.85 * z + 1)
    arguments = {"plant": (z - 0.8312) * (z - 0.923) * (z - 1.0086) / resonances, "delay": 1}
    design = gmm.synthesize(1, 1, tracking=1, margin=0, order=4, **arguments)
    assert pole_radius(open_loop(design.controller, **arguments), 1) < 0.95


def test_an_integrating_plant_needs_no_state():
    design = gmm.synthesize(1, 10, plant=1 / (z - 1), order=0)
    assert design.controller.D.item() == pytest.approx(4 / 30, rel=1e-3)  # |T(-1)| = 2 at L


@pytest.mark.slow
@pytest.mark.parametrize("tracking", [1, 2])
def test_tracking_leaves_no_error(tracking):
    design = gmm.synthesize(1, 4, tracking=tracking, order=tracking + 1, **LAG)
    steps = np.arange(1500)
    error = ct.feedback(1, 2 * open_loop(design.controller, **LAG))
    assert abs(ct.forced_response(error, 0.1 * steps, steps**tracking).outputs[-1]) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_units_do_not_matter(scale):
    design = gmm.synthesize(scale, 20 * scale, order=2, **LAG)
    assert design.rate == pytest.approx(0.81, abs=3e-3)


def test_one_curvature_is_nearly_deadbeat():
    assert gmm.synthesize(3, 3, margin=0, **LAG).rate < 0.01


def test_progress(capsys):
    gmm.synthesize(1, 2, order=1)
    assert not capsys.readouterr().err
    gmm.synthesize(1, 2, order=1, progress=True)
    assert "synthesize" in capsys.readouterr().err


@pytest.mark.slow
def test_a_vast_range_still_gives_heavy_balls_speed():
    """Its rate is 1 - 2e-5 here. The roots of the loop come from mpmath."""
    design = gmm.synthesize(1, 1e10, margin=0, order=2)
    assert 1 - design.rate == pytest.approx(2e-5, rel=0.05)
    with mpmath.workdps(50):
        A, B, C = (mpmath.matrix(getattr(design.controller, name).tolist()) for name in "ABC")
        rates = [max(map(abs, mpmath.eig(A - c * B * C, right=False))) for c in (1, 10**5, 10**10)]
        assert float(1 - max(rates)) == pytest.approx(1 - design.rate, rel=1e-3)

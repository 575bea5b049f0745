"""The loop of any order that a design aims at, against a search over the curvatures."""

import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmm_control._synthesis.ideal import ideal_loop
from gmm_control._synthesis.specification import specify
from gmm_control._synthesis.widest import tangents
from referees.plants import LAG, UNSTABLE, WITH_MARGIN


def problem(kappa, margin, plant=None, dt=None, delay=0):
    return specify(1, kappa, plant=plant, dt=dt, delay=delay, margin=margin)


def margins(loop, kappa):
    """For each value of the loop, by a grid of curvatures."""
    gains = np.geomspace(1, kappa, 2000)[:, None] * loop
    return abs(1 + 1 / gains).min(axis=0)


def values(ideal, radius, omega):
    return np.divide(*ideal.fraction(radius, np.asarray(omega, float)))


@pytest.mark.slow
@settings(max_examples=25)
@given(st.floats(0.01, 6), st.floats(0.05, 0.99))
def test_the_tangents_enclose_the_margins_region_and_little_else(decades, margin):
    """A tangent would cut the region if it were not convex."""
    kappa = 10**decades
    sizes = np.geomspace(0.1 / kappa, 100, 40)
    loop = np.outer(sizes, np.exp(1j * np.linspace(-3.1, 3.1, 25))).ravel()
    centered = np.log((1 + kappa * loop) / (1 + loop)) - math.log(kappa) / 2
    is_inside = (tangents(problem(kappa, margin))[:, None].conj() * centered).real.max(axis=0) <= 1
    found = margins(loop, kappa)
    assert is_inside[found > 1.01 * margin].all()
    assert found[is_inside].min() > 0.7 * margin


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_MARGIN)
def test_it_has_its_rate_and_margin_and_beats_long_filters(name):
    reference = WITH_MARGIN[name]
    kappa = reference.kappa
    ideal = ideal_loop(problem(kappa, 0.5, **reference.arguments))
    assert ideal.has_margin
    assert ideal.limit < ideal.rate < reference.taps_40
    omega = np.geomspace(1e-4, np.pi, 1000)
    above, below = ideal.fraction(ideal.rate, omega)
    assert abs(np.unwrap(np.angle(above / below))).max() < 1.05 * np.pi
    F = values(ideal, 1.0, omega)
    assert 0.45 < margins((F - 1) / (kappa - F), kappa).min() < 0.52


def test_it_cancels_no_unstable_pole_and_keeps_the_delay():
    ideal = ideal_loop(problem(3, 0.3, delay=2, **UNSTABLE))
    pole = ct.c2d(UNSTABLE["plant"], 0.1).poles().real.item()
    assert [values(ideal, radius, [0]).item() for radius in (1, pole)] == pytest.approx([3, 3])
    near, far = (values(ideal, radius, [0]).item() - 1 for radius in (1e3, 2e3))
    assert near / far == pytest.approx(2**3, rel=0.02)  # a step in the plant, and two of delay


def test_a_small_margin_gives_heavy_balls_rate():
    assert ideal_loop(problem(100, 1e-4)).rate == pytest.approx(9 / 11, abs=0.01)


@pytest.mark.slow
def test_a_wider_margin_is_slower():
    rates = [ideal_loop(problem(20, margin, **LAG)).rate for margin in (0, 0.3, 0.6, 0.9)]
    assert (np.diff(rates) > 0.01).all()


def test_a_margin_that_no_loop_has():
    """With the margin 0.5 it would converge from 0.5 to 30, and no controller does."""
    assert not ideal_loop(problem(20, 0.5, delay=2, **UNSTABLE)).has_margin

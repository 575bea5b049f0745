"""The limit of any controller, against published values, closed forms and loops that attain it."""

import math
import re
from dataclasses import replace

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._synthesis.pick import best_rate
from gmm_control._synthesis.specification import specify
from referees.marks import some_slow
from referees.plants import (
    DISCRETE,
    LAG,
    LIMITS,
    RESONANT,
    UNSTABLE,
    chain,
    open_loop,
    pole_radius,
    random_case,
    s,
    z,
)


@pytest.mark.parametrize(("kappa", "arguments", "quadratic", "convex"), some_slow(LIMITS, quick=1))
def test_reference_values(kappa, arguments, quadratic, convex):
    for objective, limits in {"quadratic": quadratic, "convex": convex}.items():
        found = [
            gmm.rate_limit(1, kappa, delay=d, objective=objective, **arguments) for d in range(3)
        ]
        assert found == pytest.approx(limits, abs=1e-5)


def test_the_values_of_scherer_ebenbauer_and_holicki():
    found = [gmm.rate_limit(1, L, delay=1, objective="convex", **DISCRETE) for L in (10, 200)]
    assert found == pytest.approx([0.85957, 0.99837], abs=1e-4)


@settings(max_examples=15)
@given(st.floats(-8, 8), st.floats(0.01, 12), st.integers(0, 40))
def test_without_a_plant_it_is_a_root_of_heavy_balls_rate(scale, decades, delay):
    root = 10 ** (decades / 2)
    limit = gmm.rate_limit(10**scale, 10**scale * root**2, delay=delay)
    assert 1 - limit == pytest.approx(1 - ((root - 1) / (root + 1)) ** (1 / (delay + 1)), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("kappa", "delay"), [(1.5, 0), (1e6, 0), (1e4, 3), (30, 14)])
def test_on_the_class_it_is_a_root_of_triple_momentums_rate(kappa, delay):
    limit = gmm.rate_limit(1, kappa, delay=delay, objective="convex")
    assert 1 - limit == pytest.approx(1 - (1 - kappa**-0.5) ** (1 / (delay + 1)), rel=1e-3)


@pytest.mark.parametrize("tracking", [1, 2])
def test_tracking_costs_as_much_as_delay(tracking):
    assert gmm.rate_limit(1, 10, tracking=tracking) == pytest.approx(
        gmm.rate_limit(1, 10, delay=tracking)
    )


def test_a_pole_of_the_plant_at_one_is_an_integrator():
    assert gmm.rate_limit(1, 10, plant=1 / s, dt=0.1) == pytest.approx(gmm.rate_limit(1, 10))
    double = 1 / (z - 1) ** 2
    assert gmm.rate_limit(1, 10, plant=double) == gmm.rate_limit(1, 10, plant=double, tracking=1)


def test_what_may_be_cancelled_and_the_gain_do_not_count():
    plant = -7 * (z - 0.3) * (z + 0.1) / (z - 0.2) ** 3
    assert gmm.rate_limit(gmm.Interval(1, 10), plant=plant) == pytest.approx(gmm.rate_limit(1, 10))


@pytest.mark.parametrize("L", [1, 10])
def test_a_pole_that_the_plant_hides_is_a_floor(L):
    plant = ct.ss(np.diag([0.875, 0.25]), [[1], [1]], [[0, 1]], 0, True)
    assert gmm.rate_limit(1, L, plant=plant) == pytest.approx(0.875)


def test_one_curvature_allows_a_deadbeat_loop():
    assert gmm.rate_limit(2, 2, delay=3, **UNSTABLE) == 0
    assert gmm.rate_limit(2, 2, objective="convex", **LAG) == 0


def test_sampling_faster_tends_to_a_limit_in_continuous_time():
    """A zero at s = 1 and a pole at 0 allow the decay (1 - g) / (2 g), with heavy ball's rate g."""
    g = (math.sqrt(20) - 1) / (math.sqrt(20) + 1)
    limit = gmm.rate_limit(1, 20, plant=(1 - s) / ((s + 2) * (s + 3) * (s + 4)), dt=1e-6)
    assert -math.log(limit) / 1e-6 == pytest.approx((1 - g) / (2 * g), rel=1e-3)


def test_a_resonance_needs_a_multiplier_with_long_lags():
    """Twelve lags prove less. A loop that beats them meets the multiplier's inequality."""
    problem = specify(1, 20, objective="convex", **RESONANT)
    assert best_rate(problem, range(1, 13)) == pytest.approx(0.919215, abs=1e-5)

    rate = 0.919
    zeros = [0.2658608 + 0.818637j, 0.8182057 + 0.0983349j, 0.9161371 + 0.1014654j]
    poles = [0.2660321 + 0.8189719j, 0.8039958 + 0.0882828j]
    zeros += [*np.conj(zeros), 0.2868655]
    poles += [*np.conj(poles), -0.9216279, 0.677922, 1]
    weights = [
        0.90557,
        *[0] * 11,
        0.00352,
        0.01209,
        0.0104,
        0.0016,
        0.01606,
        0.00855,
        0.00487,
        0.03733,
    ]
    assert sum(weights) <= 1
    loop = open_loop(ct.zpk(zeros, poles, 6.170885, dt=0.1), **RESONANT)
    assert pole_radius(loop, 1) < rate
    points = rate * np.exp(1j * np.linspace(0, np.pi, 20_000))
    multiplier = 1 - np.polyval([*weights[::-1], 0], rate**2 / points)
    response = loop.to_tf()(points)
    assert (multiplier * (1 + 20 * response) / (1 + response)).real.min() > 0
    assert gmm.rate_limit(1, 20, objective="convex", **RESONANT) < rate


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_the_class_costs_a_part_of_the_speed(seed):
    mu, L, arguments = random_case(5 * seed)
    quadratic = gmm.rate_limit(mu, L, **arguments)
    convex = gmm.rate_limit(mu, L, objective="convex", **arguments)
    assert quadratic < convex < quadratic**0.3


def test_a_failure_of_the_solver_far_above_the_limit_is_not_taken_for_it():
    limit = gmm.rate_limit(0.271041, 7.43848, delay=1, objective="convex", **LAG)
    assert limit == pytest.approx(0.899507, abs=1e-5)


@pytest.mark.slow
def test_a_plant_of_high_order_is_slow():
    """Far below the limit, its Pick matrix overflows."""
    assert 0.9 < gmm.rate_limit(1, 10, plant=chain(np.arange(1.0, 26)), dt=0.1) < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "dt"),
    [(chain(1 + 0.3 * np.arange(30)), 0.3), (chain(np.ones(16)), 0.2), (1 / (s + 1) ** 20, 0.2)],
    ids=["crowded", "equal", "split by rounding"],
)
def test_the_factors_of_a_plant_with_crowded_poles_multiply_to_the_plant(plant, dt):
    factored = specify(1, 10, plant=plant, dt=dt).plant
    offsets = np.expm1([0j, 0.01j, 0.1j])
    found = np.divide(*factored.at(offsets))
    assert found == pytest.approx(ct.c2d(ct.ss(plant), dt)(1 + offsets), rel=1e-6)


@pytest.mark.slow
def test_crowded_poles_that_are_slower_than_the_limit():
    corners = 1 + 0.3 * np.arange(30)
    problem = specify(1, 10, plant=chain(corners), dt=0.01)
    known = problem.plant._replace(poles=np.expm1(-0.01 * corners) + 0j)
    models = (problem.models[0]._replace(factored=known),)
    limit = gmm.rate_limit(1, 10, plant=chain(corners), dt=0.01)
    assert limit == pytest.approx(best_rate(replace(problem, models=models)), abs=1e-7)
    assert limit == pytest.approx(0.977495, abs=1e-5)


def test_the_refusal_gives_the_largest_range_that_is_possible():
    with pytest.raises(ValueError, match="no linear controller converges") as error:
        gmm.synthesize(1, 200, delay=2, **DISCRETE)
    largest = float(re.search(r"less than ([\d.]+);", str(error.value))[1])
    assert gmm.rate_limit(1, 0.999 * largest, delay=2, **DISCRETE) < 1
    assert gmm.rate_limit(1, 1.001 * largest, delay=2, **DISCRETE) == 1

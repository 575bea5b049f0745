"""The baselines, against stored searches and closed forms."""

import math
from types import SimpleNamespace

import pytest

from gmm_control._synthesis.classical import best_pi, plain_integrator, slowed
from gmm_control._synthesis.specification import specify
from gmm_control._synthesis.tuning import tuned_pi
from referees.marks import some_slow
from referees.plants import (
    LAG,
    ROBUST,
    WITH_MARGIN,
    effort_of,
    open_loop,
    pole_radius,
    rate_and_margin,
    worst,
)


@pytest.mark.parametrize("name", some_slow(ROBUST, quick=1))
def test_the_best_pi_is_that_of_differential_evolution(name):
    mu, L, arguments, reference, _ = ROBUST[name]
    pi = best_pi(specify(mu, L, margin=0.5, **arguments))
    controller = pi.controller.state_space(True)
    rate, margin = rate_and_margin(controller, mu, L, **arguments)
    assert pi.is_feasible
    assert rate == pytest.approx(reference, abs=2e-4)
    assert margin >= 0.5
    assert effort_of(controller, mu, L, **arguments) <= arguments["effort"]


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_MARGIN)
def test_the_plain_integrator_is_that_of_a_grid(name):
    kappa, arguments, reference, *_ = WITH_MARGIN[name]
    loop = plain_integrator(specify(1, kappa, margin=0.5, **arguments))
    assert loop.rate == pytest.approx(reference, abs=1e-4)


def test_the_search_for_a_pi_takes_any_judge():
    """This one is best at the zero 0.9, and allows an integral gain up to 0.03."""

    def judge(pi):
        (distance,) = -pi.zeros.real
        gain = pi.gain * distance
        rate = math.exp(-gain / (1 + math.log(distance / 0.1) ** 2))
        shortfall = max(math.log(gain / 0.03), 0)
        return SimpleNamespace(pi=pi, rate=rate, shortfall=shortfall, is_feasible=not shortfall)

    found = tuned_pi(judge, (1e-4, 10))
    assert found.is_feasible
    assert found.rate == pytest.approx(math.exp(-0.03), abs=1e-4)
    assert 1 + found.pi.zeros.real == pytest.approx(0.9, abs=0.01)


def test_a_loop_is_slowed_to_a_rate_but_never_sped_up():
    loop = plain_integrator(specify(1, 20, margin=0.5, **LAG))
    controller = slowed(loop, 0.99).controller.state_space(0.1)
    assert worst(pole_radius, open_loop(controller, **LAG), 1, 20) == pytest.approx(0.99, abs=1e-4)
    assert slowed(loop, 0.5) is loop

"""Single convex programs, with their proposals closed in python-control."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmm_control._synthesis import program
from gmm_control._synthesis.classical import plain_integrator
from gmm_control._synthesis.closed_loop import ClosedLoop
from gmm_control._synthesis.polish import polished
from gmm_control._synthesis.program import ConeProgram
from gmm_control._synthesis.specification import specify
from referees.plants import LAG, random_case, rate_and_margin


def integrator(mu, L, plant, dt, delay=0, gain=1.0):
    """The best one with the margin 0.5, with its gain changed by this factor."""
    problem = specify(mu, L, plant=plant, dt=dt, delay=delay, margin=0.5)
    return ClosedLoop(problem, plain_integrator(problem).controller.times(gain=gain), np.zeros(0))


def judged(loop, **arguments):
    controller = loop.controller.state_space(True)
    return rate_and_margin(controller, loop.spec.mu, loop.spec.L, **arguments)


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(0, 10**6), st.sampled_from([0, 2, 3, 4]))
def test_one_program_speeds_up_a_timid_integrator_and_keeps_the_margin(seed, stable_kind):
    mu, L, arguments = random_case(5 * seed + stable_kind)
    start = integrator(mu, L, gain=0.5, **arguments)
    rate, margin = judged(ConeProgram(start, 0.1).solve(), **arguments)
    assert math.log(rate) / math.log(judged(start, **arguments)[0]) > 1.1
    assert margin > 0.49


@pytest.mark.slow
@pytest.mark.parametrize("gain", [3, 100])
def test_a_start_without_the_margin_or_that_diverges_is_mended(gain):
    start = integrator(1, 20, delay=2, gain=gain, **LAG)
    assert not start.is_feasible
    rate, margin = judged(polished([start]), delay=2, **LAG)
    assert rate < 0.98  # the best plain integrator has 0.988
    assert margin >= 0.5


def test_a_solver_that_fails_leaves_the_start(monkeypatch):
    monkeypatch.setattr(program, "solve", lambda *_, **__: None)
    start = integrator(1, 20, **LAG)
    assert polished([start]) is start

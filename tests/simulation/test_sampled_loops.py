"""A loop whose poles crowd near 1 runs as its own matrices do."""

import control as ct
import numpy as np
import pytest
import scipy.signal

import gmm_control as gmm
from referees.sampled import chain, turned

STEPS = 1500


def slope(x):
    """Of a function that is not quadratic, with its minimum at 1."""
    return 0.5 * (x - 1) + 0.5 * np.tanh(x - 1)


OBJECTIVE = gmm.Objective(
    lambda x: np.sum((x - 1) ** 2 / 4 + np.log(np.cosh(x - 1)) / 2), slope, minimizer=1, mu=0.5, L=1
)


def butterworth_loop():
    loop = ct.ss(1, 7.5e-4, 1, 0, True)
    for section in scipy.signal.butter(8, 0.005, output="sos"):
        numerator = section[:3] * section[3:].sum() / section[:3].sum()
        loop = ct.ss(ct.tf(numerator, section[3:], True)) * loop
    return loop


LOOPS = {
    "unstable": chain(10, 0.01, 0.8),
    "six lags": chain(6, 0.001, 0.3),
    "ten lags": chain(10, 0.01, 0.3),
    "five lags": chain(5, 0.001, 0.3),
    "Butterworth": butterworth_loop(),
}


@pytest.mark.slow
@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize("name", LOOPS)
def test_simulate_and_nlsys_follow_the_matrices(name, is_turned):
    rng = np.random.default_rng(0)
    loop = turned(LOOPS[name], rng) if is_turned else LOOPS[name]
    errors = rng.standard_normal(STEPS)
    time = np.arange(STEPS) * loop.dt
    # The state of these matrices is zero at the start, so their output is x - x0.
    own = ct.nlsys(
        lambda t, state, w, _: loop.A @ state - loop.B @ (slope(loop.C @ state - 2) + w),
        lambda t, state, w, _: loop.C @ state - 2,
        states=loop.nstates,
        inputs=1,
        outputs=1,
        dt=loop.dt,
    )
    expected = ct.input_output_response(own, time, errors).outputs
    assert np.ptp(expected) > 0.01

    run = gmm.simulate(loop, OBJECTIVE, -2, STEPS, errors)
    np.testing.assert_allclose(run.iterates[0], expected, rtol=0, atol=1e-8)
    assert not run.diverged
    sys = gmm.nlsys(loop, slope, 1)
    assert (sys.dt, type(sys.dt)) == (loop.dt, type(loop.dt))
    response = ct.input_output_response(sys, time[:600], errors[:600], np.full(sys.nstates, -2))
    np.testing.assert_allclose(response.outputs, expected[:600], rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", ["unstable", "six lags", "ten lags"])
def test_on_a_quadratic_the_loops_own_poles_decide(name):
    loop = LOOPS[name]
    errors = np.ones(6000)
    expected = -ct.forced_response(ct.feedback(loop, 1), inputs=errors).outputs
    run = gmm.simulate(loop, [1], [0], len(errors), errors)
    np.testing.assert_allclose(run.iterates[0], expected, rtol=0, atol=1e-8 * abs(expected).max())
    assert run.diverged == (name == "unstable")


def test_the_minimizer_is_a_fixed_point_and_minimize_finds_it():
    loop = LOOPS["ten lags"]
    assert (gmm.simulate(loop, OBJECTIVE, 1, 50).iterates == 1).all()
    result = gmm.minimize(OBJECTIVE, -2, loop, tolerance=1e-6)
    assert result.success
    assert abs(result.x - 1) <= result.error_bound <= 1e-6


def test_the_adversary_stays_below_the_gain():
    loop = chain(6, 0.02, 0.3)
    run = gmm.adversarial_response(loop, [1], 1000, h=0.003, trials=2)
    assert 0.3 < run.gain / gmm.hinf_norm(loop, [1]) <= 1

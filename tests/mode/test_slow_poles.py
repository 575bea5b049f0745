"""A loop gives the answer of its own matrices, however its poles crowd, in any coordinates."""

import pickle
import warnings

import control as ct
import numpy as np
import pytest
from scipy import signal

import gmm_control as gmm
from referees.sampled import biquads, chain, errors_of_a_random_loop, gap, structure, turned

z, s = ct.tf("z"), ct.tf("s")
BUTTERWORTH = signal.butter(8, 0.005, output="zpk")


@pytest.fixture(params=["as given", "rotated"])
def coordinates(request):
    rng = np.random.default_rng(0)
    return (lambda sys: sys) if request.param == "as given" else (lambda sys: turned(sys, rng))


@pytest.mark.parametrize(
    ("case", "rate", "gain"),
    [
        ((10, 0.01, 0.8), 1.0002966, np.inf),
        ((6, 0.001, 0.3), 0.9997876, 0.835509),
        ((10, 0.01, 0.3), 0.9985014, 1.034104),
        ((5, 0.001, 0.3), 0.9997618, 0.788781),
    ],
)
def test_a_chain_of_lags(case, rate, gain, coordinates):
    loop = coordinates(chain(*case))
    assert gmm.convergence_rate(loop, [1]) == pytest.approx(rate, abs=1e-7)
    assert gmm.hinf_norm(loop, [1]) == pytest.approx(gain, abs=1e-6)
    assert gap(gmm.ss(loop, [1])) == pytest.approx(gap(ct.feedback(loop)), rel=1e-8)


def test_margins_norms_and_the_cross_check(coordinates):
    loop = coordinates(chain(10, 0.01, 0.3))
    margins = gmm.margins(loop, [1])
    assert margins.phase == pytest.approx(43.0, abs=0.05)
    assert gap(ct.feedback(margins.gain * loop)) == pytest.approx(0, abs=1e-10)
    closed = ct.feedback(loop)
    assert 1 / margins.relative_noise == pytest.approx(ct.linfnorm(closed)[0], rel=1e-8)
    energy = (ct.impulse_response(closed, 0.01 * np.arange(12_000)).outputs ** 2).sum()
    assert gmm.h2_norm(loop, [1], output="distance") == pytest.approx(0.01 * energy**0.5, rel=1e-8)
    check = gmm.cross_check(loop, [0.5, 1])
    assert check.agrees
    assert check.conclusive
    assert check.tolerance < 1e-8


def test_a_solver_that_misses_a_slow_unstable_pole_is_caught(coordinates):
    check = gmm.cross_check(coordinates(chain(10, 0.01, 0.8)), [1], solver=ct.linfnorm)
    assert (check.agrees, check.conclusive) == (False, True)


def test_a_stable_loop_is_not_certified_to_diverge():
    certificate = gmm.certify_rate(chain(6, 0.001, 0.3), 1, 1)
    assert certificate.status != "diverges"
    assert certificate.lower == pytest.approx(0.9997876, abs=1e-7)


def test_all_that_runs_follows_the_matrices(coordinates):
    loop, steps = coordinates(chain(8, 0.01, 0.3)), 1500
    method, errors = gmm.LinearMethod(loop), np.random.default_rng(0).standard_normal(steps)
    time = 0.01 * np.arange(steps)
    # From rest at 5, the loop is as from rest at 0 with the constant error 2 * 5.
    expected = 5 - ct.forced_response(ct.feedback(loop, 2), time, 10 + errors).outputs
    rest = np.tile(5.0, method.order)
    for found in (
        gmm.simulate(method, [2], [5], steps, errors).iterates[0],
        ct.forced_response(gmm.ss(method, [2], "distance"), time, errors, rest).outputs,
        ct.input_output_response(gmm.nlsys(method, lambda x: 2 * x, 1), time, errors, rest).outputs,
    ):
        assert found == pytest.approx(expected, abs=1e-9)


def test_the_minimizer_is_a_fixed_point_to_the_last_bit(coordinates):
    method = gmm.LinearMethod(coordinates(chain(8, 0.001, 0.3)))
    rest = np.tile([0.1, 1e9 / 3], method.order)
    system = gmm.nlsys(method, lambda x: x - rest[:2], 2)
    assert np.array_equal(system.dynamics(0, rest, [0, 0]), rest)
    assert np.array_equal(system.output(0, rest, [0, 0]), rest[:2])


def test_the_states_of_a_loop_without_crowded_poles_are_past_values():
    for method in (
        gmm.filtered(gmm.Method(0.01, 0.99), gradient=0.1 * z / (z - 0.9)),
        gmm.averaged(gmm.heavy_ball(1, 1e12), 0.9),
    ):
        assert np.array_equal(gmm.ss(method, [1]).A[1:], np.eye(3)[:-1])


def test_a_butterworth_filter(coordinates):
    integrator = 7.5e-4 / (z - 1)
    for form in (coordinates(biquads(BUTTERWORTH)), signal.dlti(*BUTTERWORTH)):
        inside = gmm.filtered(integrator, gradient=form)
        assert gmm.convergence_rate(inside, [1]) == pytest.approx(0.998940, abs=1e-6)
        outside = gmm.filtered(gmm.Method(0.5), iterates=form)
        assert gmm.convergence_rate(outside, [1]) == pytest.approx(0.996940, abs=1e-6)
        assert gap(gmm.ss(outside, [1])) == pytest.approx(1 - 0.996940, abs=1e-6)
        loop = gmm.loop_tf(outside)
        assert np.r_[loop.num[0][0], loop.den[0][0]] == pytest.approx([0.5, 1, -1])
    with pytest.raises(ValueError, match=r"DC gain of 1.*it has 1\.0001"):
        gmm.filtered(integrator, iterates=1.0001 * coordinates(biquads(BUTTERWORTH)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "loop",
    [
        chain(30, 0.001, 0.2),
        structure(15, 0.01, 0.002),
        biquads(signal.butter(8, [0.4, 0.401], "bandstop", output="zpk")) * ct.ss(1e-3 / (z - 1)),
        biquads(signal.butter(8, 0.995, output="zpk")) * ct.ss(1e-3 / (z - 1)),
        ct.series(*[ct.ss(-0.999, 1e-3, 1, 0, True)] * 3, ct.ss(1, 0.1, 1, 0, True)),
    ],
    ids=["lags", "resonances", "notch", "poles near -1", "few poles near -1"],
)
def test_poles_may_crowd_anywhere(loop, coordinates):
    method, closed = gmm.LinearMethod(coordinates(loop)), ct.feedback(loop)
    assert 1 - gmm.convergence_rate(method, [1]) == pytest.approx(gap(closed), rel=1e-7)
    assert gap(gmm.ss(method, [1])) == pytest.approx(gap(closed), rel=1e-7)
    gain = gmm.hinf_norm(method, [1], output="distance")
    assert gain == pytest.approx(ct.linfnorm(closed)[0], rel=1e-7)


@pytest.mark.parametrize("dt", [1e-4, 0.1])
def test_a_double_integrator_that_rounding_has_split(dt, coordinates):
    loop = ct.c2d(ct.ss((3 * s + 1) / (s * s * (0.1 * s + 1) ** 2)), dt)
    found = 1 - gmm.convergence_rate(coordinates(loop), [1])
    assert found == pytest.approx(gap(ct.feedback(loop)), rel=1e-6)


@pytest.mark.parametrize("plant", [1 / (s + 1) ** 6, 1 / (s * s + 1e-4)])
def test_slow_poles_are_no_integrator(plant, coordinates):
    with pytest.raises(ValueError, match=r"no pole at 1 \(the nearest is"):
        gmm.LinearMethod(coordinates(ct.c2d(ct.ss(plant), 1e-4)))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 90, 195])
def test_random_plants_against_mpmath(seed):
    """benchmarks/sampled_plants.py runs 200 of them."""
    assert errors_of_a_random_loop(seed).max() < 1e-6


def test_a_transfer_function_that_cannot_hold_the_loop_is_refused_both_ways():
    loop = chain(6, 0.001, 0.3)
    rounded = ct.tf([0.3 * 720e-21], np.poly(loop.poles()).real, 0.001)
    for refused in (
        lambda: gmm.LinearMethod(rounded),
        lambda: gmm.filtered(loop, gradient=ct.zpk(*BUTTERWORTH, dt=True)),
        lambda: gmm.loop_tf(loop),
        lambda: gmm.tf(loop, [1]),
    ):
        with pytest.raises(ValueError, match=r"coefficients cannot hold.*(StateSpace|state space)"):
            refused()


def test_a_transfer_function_that_holds_a_few_digits_says_so():
    loop = chain(3, 0.002, 0.3)
    with pytest.warns(UserWarning, match="hold this loop to about [345] digits"):
        rounded = gmm.loop_tf(loop)
    assert 1 - gmm.convergence_rate(loop, [1]) == pytest.approx(gap(ct.feedback(rounded)), rel=1e-2)
    with pytest.warns(UserWarning, match="hold loop to about [345] digits.*StateSpace"):
        gmm.LinearMethod(1e-12 / (z - 1) / (z - 0.999) / (z - 0.9993) / (z - 0.9999))


@pytest.mark.filterwarnings("error")
def test_coefficients_that_were_not_rounded_hold_any_loop():
    loop = ct.tf([2.0**-45], np.poly([1] + [1 - 2.0**-5] * 7), True)
    lags = ct.series(*[ct.ss(1 - 2.0**-5, 2.0**-5, 1, 0, True)] * 7)
    closed = ct.feedback(lags * ct.ss(1, 2.0**-10, 1, 0, True))
    assert 1 - gmm.convergence_rate(loop, [1]) == pytest.approx(gap(closed), rel=1e-9)


def test_a_slow_system_survives_pickling(coordinates):
    system = gmm.ss(coordinates(chain(6, 0.001, 0.3)), [1, 1.5])
    twin = pickle.loads(pickle.dumps(system))
    assert (twin.method, twin.dt) == (system.method, 0.001)
    assert np.array_equal(twin.A, system.A)


def test_a_loop_that_no_curvature_stabilizes_keeps_its_poles():
    plant = ct.zpk([-2.3, -1.3, -0.075], [0.006 + 0.11j, 0.006 - 0.11j, -2.1, -1.1], 0.1)
    loop = ct.c2d(ct.ss(plant), 0.004) * ct.ss(1, 1e-4, 1, 0, 0.004)
    assert gap(gmm.ss(loop, [1])) == pytest.approx(gap(ct.feedback(loop)), rel=1e-7)
    with pytest.raises(ValueError, match="cannot hold this loop"):
        gmm.loop_tf(loop)


def test_a_companion_form_is_no_better_than_its_transfer_function():
    def companion(pole, error):
        below = np.poly([1, pole, pole, pole]) + np.array([0, 0, 0, 0, error])
        return ct.ss(*signal.tf2ss([1e-13], below), True)

    with pytest.warns(UserWarning, match="hold loop to about 4 digits"):
        gmm.LinearMethod(companion(1 - 2.0**-8, 2.0**-48))  # 2**-24 off, beside 2**-8
    with pytest.raises(ValueError, match=r"cannot hold loop.*never was a discrete transfer"):
        gmm.LinearMethod(companion(1 - 2.0**-10, 2.0**-48))  # 2**-18 off, beside 2**-10
    with pytest.raises(ValueError, match=r"no pole at 1.*state space from the start"):
        gmm.LinearMethod(companion(1 - 2.0**-13, 2.0**-45))


def test_a_hidden_unstable_mode_is_named():
    def with_hidden(pole, visible, gain):
        return ct.ss(np.diag([visible, pole]), [[gain], [0]], [[1, 1]], 0, True)

    with pytest.warns(UserWarning, match="unstable mode"):
        assert gmm.convergence_rate(with_hidden(1.5, 1, 0.25), [1]) == pytest.approx(0.75)
    with pytest.warns(UserWarning, match="gradient has an unstable mode"):
        gmm.filtered(gmm.Method(0.1), gradient=with_hidden(-2, 0.5, 0.5))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for pole in (0.5, 1):
            assert gmm.convergence_rate(with_hidden(pole, 1, 0.25), [1]) == pytest.approx(0.75)

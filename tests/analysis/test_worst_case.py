import control as ct
import numpy as np
import pytest
from hypothesis import given
from scipy.signal import lfilter

import gmm_control as gmm
from referees.support import generators, polynomial, rotated, stable_case


@given(generators)
def test_gain_is_what_a_long_simulation_gives(rng):
    method, spectrum = stable_case(rng, 2, decades=1)
    worst = gmm.worst_case_input(method, spectrum, h=10 ** rng.uniform(-3, -0.01))
    error = worst.direction @ worst.signal(3 * worst.duration)
    position = lfilter([0, -method.alpha], polynomial(method, worst.eigenvalue), error)
    assert error @ error == pytest.approx(1, rel=1e-10)  # at interior frequencies too
    assert worst.eigenvalue / 2 * position @ position == pytest.approx(worst.gain**2, rel=1e-7)


@given(generators)
def test_response_is_the_forced_response(rng):
    method, spectrum = stable_case(rng, rng.integers(1, 5))
    hessian = rotated(spectrum, rng)
    worst = gmm.worst_case_input(method, hessian)
    assert 0.99 <= worst.gain / gmm.hinf_norm(method, hessian) <= 1
    ours, theirs = (
        worst.response(40),
        ct.forced_response(gmm.ss(method, hessian), U=worst.signal(40)),
    )
    assert isinstance(ours, ct.TimeResponseData)
    for name in ("time", "inputs", "states", "outputs"):
        expected = getattr(theirs, name)
        assert getattr(ours, name).shape == expected.shape
        np.testing.assert_allclose(getattr(ours, name), expected, atol=1e-9 * abs(expected).max())
    assert ours.output_labels == theirs.output_labels


def test_response_through_a_plant_that_is_sampled_fast():
    s, dt = ct.tf("s"), 1e-3
    plant = ct.c2d(ct.ss(720 / np.prod([s + pole for pole in range(1, 7)])), dt)
    method = gmm.with_plant(gmm.Method(0.2 * dt), plant)
    worst = gmm.worst_case_input(method, [2], h=1e-3)
    ours, w = worst.response(3000), worst.signal(3000)
    integrator = ct.ss(1, 0.2 * dt, 1, 0, dt)
    theirs = ct.forced_response(ct.feedback(-plant * integrator, 2, sign=1), U=w).outputs
    scale = worst.direction[0]
    np.testing.assert_allclose(scale * ours.outputs, theirs, atol=1e-8 * abs(theirs).max())
    states = ct.forced_response(gmm.ss(method, [2]), U=w).states
    np.testing.assert_allclose(ours.states, states, atol=1e-8 * abs(states).max())


@pytest.mark.parametrize("kappa", [1, 1e4, 1e8, 1e14])
def test_default_reaches_99_percent_at_any_condition_number(kappa):
    for method in gmm.standard_methods(1, kappa).values():
        worst = gmm.worst_case_input(method, [1, kappa])
        assert 0.99 <= worst.gain / worst.norm <= 1


@pytest.mark.parametrize(
    ("tuning", "share", "patient_share", "highest"),
    [
        (gmm.fastest_gradient_descent, 0.0452, 0.9803, "6.998"),
        (gmm.heavy_ball, 0.3626, 0.9985, "288.97"),
        (gmm.rs_heavy_ball, 0.2818, 0.9979, "0.4385"),
    ],
)
def test_first_experiment(tuning, share, patient_share, highest):
    f = gmm.problems.cycle_laplacian()
    method, hessian = tuning(f.mu, f.L), f.hessian(f.minimizer)
    worst, patient = (gmm.worst_case_input(method, hessian, h) for h in (0.1, 1e-4))
    assert round((worst.gain / worst.norm) ** 2, 4) == share
    assert round((patient.gain / worst.norm) ** 2, 4) == patient_share
    run = gmm.simulate(method, f, f.minimizer, 200, worst.signal(200))
    assert f"{run.suboptimality.max():.{len(highest.split('.')[1])}f}" == highest


@pytest.mark.parametrize("h", [0, 1, -0.5, 1e-200])
def test_h_outside_its_range_is_refused(h):
    with pytest.raises(ValueError, match="h must"):
        gmm.worst_case_input(gmm.Method(0.1), [1, 2], h)


def test_a_signal_too_long_for_memory_is_refused():
    worst = gmm.worst_case_input(gmm.Method(0.1), [1, 2])
    for function in (worst.signal, worst.response):
        with pytest.raises(ValueError, match="too large for memory"):
            function(10**12)


def test_the_response_has_the_time_base_of_the_loop():
    loop = ct.tf([0.3, 0], [1, -1.5, 0.5], 0.25)
    ours = gmm.worst_case_input(loop, [2]).response(8)
    theirs = ct.forced_response(gmm.ss(loop, [2]), ours.time, ours.inputs)
    assert ours.time[1] == 0.25
    np.testing.assert_allclose(ours.outputs, theirs.outputs, atol=1e-12)

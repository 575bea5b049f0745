"""Six inverters hold the voltages of the 33-bus feeder of Baran and Wu."""

import control as ct
import numpy as np
import pytest

from referees.feedback import (
    Metric,
    band_optimum,
    dead_band,
    feeder,
    feeder_optimizer,
    linear_figures,
    s,
    settling,
    textbook_run,
)

H, LOAD = feeder()
R = 1e-3
BEST = band_optimum(H, LOAD, 0.02, R, -0.6, 0.6)
FACTORS = (1, 0.8, 1.2)


def lag(stretch=1.0):
    return ct.c2d(1 / (2 * stretch * s + 1), 1)


def metric(kind):
    return Metric.of(R * np.eye(6), H.T @ H + R * np.eye(6), kind)


def inputs(loop, load):
    run = ct.input_output_response(loop, np.arange(len(load)), np.outer(LOAD, load))
    return run.outputs[len(H) :]


def test_the_referee_finds_the_known_optimum():
    assert pytest.approx([0.6, 0.6, 0.04447, 0.29378, 0.6, 0.6], abs=1e-5) == BEST


@pytest.mark.slow
def test_it_reaches_the_optimum(inverters):
    assert inputs(inverters.closed_loop(), np.ones(250))[:, -1] == pytest.approx(BEST, abs=1e-5)


@pytest.mark.slow
def test_its_rate_is_proved(inverters):
    certificate = inverters.certificate
    assert certificate.constrained
    assert inverters.rate <= certificate.upper <= 0.965
    assert certificate.verify()
    _, mu, L = metric("full")
    assert certificate.mu <= 0.8 * mu < 1.2 * L <= certificate.L * (1 + 1e-12)


@pytest.mark.slow
def test_no_pole_of_its_law_makes_the_input_ring(inverters):
    assert inverters.law.poles().real.min() > -0.5


@pytest.mark.slow
def test_its_figures_are_those_of_the_loops_in_python_control(inverters):
    _, mu, L = metric("full")
    curvatures = np.geomspace(mu, L, 5)
    models = [gain * lag(stretch) / ct.tf("z") for gain in FACTORS for stretch in FACTORS]
    loops = [c * model for model in models for c in curvatures]
    rate, margin, effort = linear_figures(inverters.law, loops, np.tile(curvatures, len(models)))
    assert 0.5 <= inverters.margin <= margin * (1 + 1e-6) <= 1.02 * inverters.margin
    assert 0.98 * inverters.effort <= effort * (1 - 1e-6) <= inverters.effort <= 20
    assert inverters.rate - 1e-3 <= rate <= inverters.rate + 1e-7


@pytest.mark.slow
def test_on_another_plant_it_runs_as_the_textbook_says(inverters):
    load = np.repeat([1, 3, 0.2], 25)
    real = 1.2 * lag(0.8)
    arguments = H, dead_band(0.02).gradient, R, metric("full").M, (-0.6, 0.6)
    expected = textbook_run(inverters.law, real, lag(), 1, *arguments, np.outer(LOAD, load))
    assert inputs(inverters.closed_loop(real), load) == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
def test_the_printout_has_the_best_pi_and_what_is_proved(inverters):
    text = " ".join(str(inverters).split())
    assert "y[0], ..., y[31] -> u[0], ..., u[5], dt = 1" in text
    assert f"rate {inverters.rate:.6f} on the worst of 9 models" in text
    assert "best PI 0.98" in text
    assert f"proved rate {inverters.certificate.upper:.6f} on every model" in text
    assert "with the nominal ones, as it runs" in text
    assert "not proved" not in text


@pytest.mark.slow
def test_after_an_hour_of_overload_it_is_back_within_a_minute(inverters):
    u = inputs(inverters.closed_loop(), np.repeat([1, 3, 1], [100, 3600, 200]))
    assert abs(u).max() <= 0.6
    assert u[:, 3699] == pytest.approx(band_optimum(H, 3 * LOAD, 0.02, R, -0.6, 0.6), abs=1e-6)
    assert settling(u[:, 3700:], BEST) <= 60


@pytest.mark.slow
@pytest.mark.parametrize("stretch", FACTORS)
@pytest.mark.parametrize("gain", FACTORS)
def test_it_settles_on_every_model(inverters, gain, stretch):
    """It takes the gradient with the nominal H, which makes R count `gain` times."""
    u = inputs(inverters.closed_loop(gain / (2 * stretch * s + 1)), np.ones(250))
    expected = band_optimum(gain * H, LOAD, 0.02, gain * R, -0.6, 0.6)
    assert u[:, -1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
def test_the_diagonal_metric_only_clips_and_reaches_the_same_optimum():
    controller = feeder_optimizer(metric="diagonal")
    assert controller.certificate.verify()
    load = np.ones(500)
    u = inputs(controller.closed_loop(), load)
    arguments = H, dead_band(0.02).gradient, R, metric("diagonal").M, (-0.6, 0.6)
    expected = textbook_run(controller.law, lag(), lag(), 1, *arguments, np.outer(LOAD, load))
    assert u == pytest.approx(expected, abs=1e-10)
    assert u[:, -1] == pytest.approx(BEST, abs=1e-5)

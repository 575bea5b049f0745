"""The choice of a law for shared dynamics, its proof, and the user's own law."""

import control as ct
import numpy as np
import pytest
from scipy import sparse

import gmm_control as gmm
from referees.feedback import Metric, dead_band, linear_figures, s, z

BOX = {"bounds": (-1, 1)}
LAG = 1 / (2 * s + 1)


def between(mu):
    """A cost whose curvatures are mu inside a band and 1 outside."""
    band = dead_band(0.1, mu / (1 - mu))
    return gmm.Objective(band.value, lambda y: (1 - mu) * band.gradient(y), mu=mu, L=1)


def settles(controller, plant, disturbance, samples):
    """The spread of the input over the last tenth of a run."""
    time = (controller.dt or 1) * np.arange(samples)
    u = ct.input_output_response(controller.closed_loop(plant), time, disturbance).outputs[-1]
    return np.ptp(u[-samples // 10 :])


@pytest.mark.slow
def test_without_dynamics_the_design_is_newtons_method():
    controller = gmm.feedback_optimizer(None, H=[[2, 1], [0, 1]], uncertainty=0, order=1, **BOX)
    assert controller.rate < 1e-3
    u = ct.input_output_response(controller.closed_loop(), np.arange(3), [1, 0.5, 0, 0]).outputs[2:]
    assert u[:, 0] == pytest.approx([0.25, 0.5], abs=1e-3)


@pytest.mark.slow
def test_a_gain_that_is_off_by_a_share_leaves_that_rate():
    controller = gmm.feedback_optimizer(None, H=-3, uncertainty=0.3, order=1, **BOX)
    assert controller.rate == pytest.approx(0.3, abs=1e-3)
    assert controller.certificate.upper == pytest.approx(0.3, abs=1e-3)
    assert "this law is the best PI controller" in str(controller)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["full", "diagonal"])
def test_the_curvatures_are_those_in_the_metric(kind):
    H, R = np.array([[1, 20], [0.5, 30], [0, 5]]), np.array([0.1, 2.0])
    cost = gmm.Objective(np.sum, np.ones_like, mu=0.5, L=4)
    arguments = {"R": R, "metric": kind, "uncertainty": 0, "method": gmm.Method(0.2), **BOX}
    certificate = gmm.feedback_optimizer(None, cost, H=sparse.csr_array(H), **arguments).certificate
    _, mu, L = Metric.of(0.5 * H.T @ H + np.diag(R), 4 * H.T @ H + np.diag(R), kind)
    assert (certificate.mu, certificate.L) == pytest.approx((mu, L), 1e-9)


def test_without_a_plant_a_method_runs_as_it_does_alone():
    cost = between(0.05)
    controller = gmm.feedback_optimizer(None, cost, H=1, uncertainty=0, method=gmm.nesterov)
    method = gmm.nesterov(0.05, 1)
    assert controller.rate == pytest.approx(1 - 0.05**0.5, abs=1e-5)
    assert not controller.certificate.constrained
    y = ct.input_output_response(controller.closed_loop(), np.arange(20), 3).outputs[0]
    x = previous = 3.0
    for seen in y:
        ahead = x + method.nu * (x - previous)
        assert seen == pytest.approx(ahead)
        x, previous = x + method.beta * (x - previous) - method.alpha * cost.gradient(ahead), x


def test_with_a_plant_a_method_has_the_figures_of_with_plant():
    method, curvatures = gmm.Method(0.1, 0.4, 0.3), gmm.Interval(0.2, 1)
    arguments = {"dt": 1, "delay": 1, "uncertainty": 0, "margin": 0.9, "effort": 1, **BOX}
    controller = gmm.feedback_optimizer(LAG, between(0.2), method=method, **arguments)
    loop = gmm.delayed(gmm.with_plant(method, LAG, dt=1), 1)
    assert controller.rate == pytest.approx(gmm.convergence_rate(loop, curvatures))
    assert controller.margin == pytest.approx(gmm.relative_noise_margin(loop, curvatures))
    assert controller.certificate.verify()
    assert "BELOW the 0.9 that was asked for" in str(controller)
    assert "ABOVE the 1 that was asked for" in str(controller)


def test_a_method_that_diverges_is_said_to():
    with pytest.warns(UserWarning, match="method does not converge"):
        controller = gmm.feedback_optimizer(LAG, dt=1, uncertainty=0, method=gmm.Method(3), **BOX)
    assert controller.rate > 1
    assert controller.certificate is None
    assert "DOES NOT CONVERGE" in str(controller)
    assert np.isfinite(controller.plot().lines[0, 0][0].get_ydata()).all()


def test_a_method_that_converges_only_on_quadratics_is_said_to():
    with pytest.warns(UserWarning, match="no proof of convergence.*cycles with period 3"):
        controller = gmm.feedback_optimizer(
            None, between(0.02), H=1, uncertainty=0, method=gmm.heavy_ball, **BOX
        )
    assert controller.rate < 1
    assert controller.certificate is None
    assert "not proved" in str(controller)


def test_a_large_cost_on_the_input_passes_through_the_model():
    """The same PI controller diverges if it is fed R u itself."""
    law, plant = 8 * (z - 0.9) / (z - 1), ct.c2d(1 / (10 * s + 1), 1)
    assert abs(ct.feedback(law, (plant + 3 / z) / 4).poles()).max() > 1
    controller = gmm.feedback_optimizer(plant, R=3, uncertainty=0, method=law)
    u = ct.input_output_response(controller.closed_loop(), np.arange(150), [1, 0]).outputs[1]
    assert u[-1] == pytest.approx(1 / 4)


def test_the_rate_counts_the_loops_in_which_model_and_plant_differ():
    """There the loop has a zero between the two lags, which holds a slow pole."""
    law, plants = 5 * (z - 0.6) / (z - 1), [ct.c2d(1 / (tau * s + 1), 1) for tau in (10, 14)]
    controller = gmm.feedback_optimizer(plants, R=1, uncertainty=0, method=law)
    alone = linear_figures(law, plants, [1, 1])[0]
    mixed = linear_figures(law, [(ct.ss(plants[0]) + ct.ss(plants[1])) / 2], [1])[0]
    assert alone + 0.05 < mixed == pytest.approx(controller.rate)


@pytest.mark.slow
def test_the_certificate_is_that_of_the_slowest_model():
    plants = [ct.c2d(gain / (tau * s + 1), 1) for gain, tau in ((2, 2), (2.4, 6), (1.8, 1))]
    controller = gmm.feedback_optimizer(plants, between(0.1), delay=1, uncertainty=0.1, **BOX)
    rates = []
    for plant in plants:
        law = controller.law * plant.dcgain() / 2  # since each plant alone has its own metric
        alone = gmm.feedback_optimizer(
            plant, between(0.1), delay=1, uncertainty=0.1, method=law, **BOX
        )
        assert alone.certificate.verify()
        rates.append(alone.certificate.upper)
    assert controller.certificate.upper == pytest.approx(max(rates), abs=1e-4)
    assert max(rates) > min(rates) + 1e-3


@pytest.mark.slow
def test_around_a_resonance_the_design_is_slower_than_the_fastest_so_that_it_is_proved():
    plant = 4 / (s**2 + 0.4 * s + 4)
    bounded = gmm.feedback_optimizer(plant, between(0.05), dt=0.1, uncertainty=0, **BOX)
    fastest = gmm.synthesize(0.05, 1, plant=plant, dt=0.1, effort=20, stable=True, order=4)
    assert fastest.rate < bounded.rate <= bounded.certificate.upper < 0.998
    assert bounded.certificate.verify()
    assert settles(bounded, None, 1.3, 1500) < 1e-3


@pytest.mark.slow
def test_a_design_is_slowed_down_if_no_candidate_has_a_proof(monkeypatch):
    from gmm_control._feedback.proofs import Prover

    real = Prover.certificate
    undecided = gmm.certify_rate(gmm.Method(3), 1, 1)

    def only_slow(self, law):
        certificate = real(self, law)
        return certificate if certificate.lower > 0.9 else undecided

    monkeypatch.setattr(Prover, "certificate", only_slow)
    controller = gmm.feedback_optimizer(LAG, dt=1, delay=1, order=1, **BOX)
    assert 0.9 < controller.rate <= controller.certificate.upper < 0.99
    assert controller.certificate.verify()
    assert controller.margin >= 0.5


@pytest.mark.slow
def test_past_the_limit_of_order_nothing_is_claimed():
    controller = gmm.feedback_optimizer(1 / (10 * s + 1), between(0.05), dt=1, delay=15, **BOX)
    assert controller.certificate is None
    assert "certificates are limited to loops of order 12" in str(controller)
    assert controller.margin >= 0.5 - 1e-8
    for plant in (1.2 / (8 * s + 1), 0.8 / (12 * s + 1)):
        assert settles(controller, plant, 1.2, 2000) < 1e-3


@pytest.mark.slow
def test_two_heaters_stay_within_their_effort_and_survive_shorter_lags():
    def heaters(stretch):
        return 1 / ((140 * stretch * s + 1) * (20 * stretch * s + 1))

    arguments = {"H": [[0.45, 0.17], [0.17, 0.45]], "bounds": (0, 100), "dt": 2, "delay": 1}
    controller = gmm.feedback_optimizer(heaters(1), **arguments)
    assert controller.effort <= 20 * (1 + 1e-8)
    assert controller.certificate.verify()
    assert settles(controller, heaters(0.8), [40, 30, 0, 0], 800) < 1e-2


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 2])
def test_a_plant_with_a_feedthrough_and_a_negative_gain(delay):
    controller = gmm.feedback_optimizer(-(s + 2) / (s + 1), dt=0.5, delay=delay, order=2, **BOX)
    assert controller.law.D.any() == bool(delay)
    assert controller.certificate.verify()
    run = ct.input_output_response(controller.closed_loop(), 0.5 * np.arange(100), [1, 0.2])
    assert run.outputs[:, -1] == pytest.approx([1, -0.4], abs=1e-5)

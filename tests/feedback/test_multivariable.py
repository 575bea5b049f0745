"""The PI controller for a general plant, against loops that python-control closes."""

import control as ct
import numpy as np
import pytest
from scipy.optimize import lsq_linear

import gmm_control as gmm
from referees.feedback import column, linear_figures, tanks, z

FACTORS = (1, 0.8, 1.2)
#: The plant, its arguments, a function from a stretch to a sampled model, and the best worst rate.
#: Those rates are from differential evolution over the gain and the zero, with slycot's norms.
PUBLISHED = {
    "tanks": (tanks(), {"dt": 3, "delay": 1, "bounds": (-3, 3)},
              lambda stretch: tanks(True, stretch).sample(3), 0.9508),
    "tanks with a zero on the right": (tanks(False), {"dt": 3, "delay": 1, "bounds": (-3, 3)},
                                       lambda stretch: tanks(False, stretch).sample(3), 0.9892),
    "column": ([column(stretch) for stretch in FACTORS], {"bounds": (-0.5, 0.5)},
               lambda stretch: ct.ss(column(stretch)), 0.9671),
}  # fmt: skip


def late(system, samples):
    return system * ct.append(*[ct.ss(z**-samples)] * system.ninputs) if samples else system


def final(controller, plant, reference, samples):
    """All inputs of a run, whose reference is constant."""
    signals = np.outer([*reference, *0 * reference], np.ones(samples))
    time = controller.dt * np.arange(samples)
    return ct.input_output_response(controller.closed_loop(plant), time, signals).outputs[2:]


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=[pytest.mark.slow] * (name != "tanks")) for name in PUBLISHED],
)
def case(request):
    plant, arguments, model, rate = PUBLISHED[request.param]
    models = [gain * model(stretch) for stretch in FACTORS for gain in FACTORS]
    return gmm.feedback_optimizer(plant, **arguments), arguments, models, rate


def test_it_is_as_fast_as_the_best_pi_controller(case):
    controller, *_, rate = case
    assert controller.rate <= rate + 1e-3
    assert controller.law.nstates == 1
    assert controller.certificate is None
    assert "nothing is proved while an input is at a bound" in str(controller)


def test_its_figures_are_those_of_the_true_loops(case):
    controller, arguments, models, _ = case
    inverse = np.linalg.inv(models[0].dcgain())
    loops = [inverse * late(model, arguments.get("delay", 0)) for model in models]
    expected = linear_figures(controller.law, loops, [np.eye(2)] * len(loops))
    assert (controller.rate, controller.margin, controller.effort) == pytest.approx(expected, 1e-6)
    assert controller.margin >= 0.5 - 1e-8
    assert controller.effort <= 20


@pytest.mark.slow
def test_it_settles_under_saturation_on_every_model(case):
    """The reference needs 1.5 times the bound of the first input."""
    controller, arguments, models, _ = case
    lower, upper = arguments["bounds"]
    reference = models[0].dcgain() @ [1.5 * upper, 0.2 * upper]
    for model in models:
        u = final(controller, model, reference, int(9 / (1 - controller.rate)))
        best = lsq_linear(model.dcgain(), reference, (lower, upper), method="bvls").x
        assert lower <= u.min() <= u.max() == upper
        assert u[:, -1] == pytest.approx(best, abs=2e-3 * upper)


@pytest.mark.parametrize("R", [1e-3, pytest.param([3, 1], marks=pytest.mark.slow)])
def test_it_weighs_outputs_and_inputs(R):
    Q, reference = np.array([[2, 0.5], [0.5, 1]]), np.array([1.0, -2.0])
    controller = gmm.feedback_optimizer(tanks(), Q, R=R, dt=10, uncertainty=0, metric="diagonal")
    H = tanks().dcgain()
    best = np.linalg.solve(H.T @ Q @ H + R * np.eye(2), H.T @ Q @ reference)
    u = final(controller, None, reference, int(14 / (1 - controller.rate)))
    assert u[:, -1] == pytest.approx(best, abs=1e-4)
    loop = controller.closed_loop()
    running = ct.linearize(loop, np.zeros(loop.nstates), np.zeros(4), eps=1)  # it is linear
    assert abs(running.poles()).max() == pytest.approx(controller.rate, abs=1e-5)


def test_a_plant_with_a_feedthrough_gets_a_law_that_waits():
    plant = ct.ss(0.5 * np.eye(2), np.eye(2), [[1, 0.2], [0, 1]], [[0.3, 0], [0.1, 0.3]], dt=1)
    controller = gmm.feedback_optimizer(plant, uncertainty=0)
    assert not controller.law.D.any()
    inverse = np.linalg.inv(plant.dcgain())
    expected = linear_figures(controller.law, [inverse * plant], [np.eye(2)])
    assert (controller.rate, controller.margin, controller.effort) == pytest.approx(expected, 1e-6)
    assert final(controller, None, np.ones(2), 60)[:, -1] == pytest.approx(inverse @ [1, 1])


def test_a_law_for_shared_dynamics_is_found_out_on_the_true_loops():
    """It is tuned for one lag, and the tanks have a zero in the right half plane."""
    law = 4 * (z - 0.95) / (z - 1)
    plant = tanks(False)
    with pytest.warns(UserWarning, match="method does not converge with this plant"):
        controller = gmm.feedback_optimizer(plant, dt=3, delay=1, uncertainty=0, method=law)
    loop = np.linalg.inv(plant.dcgain()) * late(plant.sample(3), 1)
    rate = linear_figures(controller.law, [loop], [np.eye(2)])[0]
    assert 1 < controller.rate == pytest.approx(rate)
    assert (controller.margin, controller.effort) == (0, np.inf)
    assert "DOES NOT CONVERGE" in str(controller)

"""The controller in a loop: `closed_loop`, linearization, and tracking without offset."""

import pickle
from dataclasses import replace

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.plans import law_of
from referees.predictive import fiordos
from referees.published import paper_machine

TMM = gmm.triple_momentum


def test_the_loop_feeds_back_the_state_and_not_the_output():
    """With the output in its place, the input alternates between its bounds for ever."""
    sys = ct.ss(ct.tf(10, [1, 1])).sample(0.1)
    controller = gmm.mpc(sys, 10, 100, 1, (-1, 1), method=TMM)
    y, u = ct.input_output_response(controller.closed_loop(), np.arange(20) / 10, 0, 0.1).outputs
    K = ct.dlqr(sys, 100, 1)[0].item()
    x = 0.1 * (sys.A.item() - sys.B.item() * K) ** np.arange(20)
    np.testing.assert_allclose(u, -K * x, atol=1e-5)
    np.testing.assert_allclose(y, sys.C.item() * x, atol=1e-5)
    assert "needs the plant's state, not its outputs" in str(controller)


def test_a_plant_whose_outputs_are_its_states_gets_no_such_line(controller):
    assert "needs the plant's state" not in str(controller)


def test_the_loop_has_the_references_and_remembers_the_input(servo):
    setup, controller = servo
    loop = controller.closed_loop()
    assert (loop.input_labels, loop.output_labels) == (["r[0]", "r[1]"], ["y[0]", "y[1]", "u[0]"])
    *_, y, u = setup.run(law_of(controller), 12)
    run = ct.input_output_response(loop, np.arange(12) / 10, setup.target)
    np.testing.assert_allclose(run.outputs[2], u[:, 0], atol=0.5)
    np.testing.assert_allclose(run.outputs[:2, 1:], y[:-1].T, atol=0.5)
    copy = pickle.loads(pickle.dumps(controller))
    np.testing.assert_array_equal(copy.solve(np.ones(6), 3), controller.solve(np.ones(6), 3))


def test_the_loop_with_a_nonlinear_plant(controller):
    sys = fiordos().sys

    def update(time, x, u, params):
        return sys.A @ x + sys.B @ np.tanh(u)

    plant = ct.nlsys(update, None, inputs=1, states=2, outputs=2, dt=1)
    run = ct.input_output_response(controller.closed_loop(plant), np.arange(2), 0, [-3, 4])
    np.testing.assert_allclose(run.states[:, 1], update(0, [-3, 4], [-0.7], None))


@pytest.mark.parametrize(
    ("plant", "error", "message"),
    [
        (ct.tf(1, [1, 0.5], dt=1), TypeError, "StateSpace or a NonlinearIOSystem"),
        (ct.ss(0.5, 1, 1, 0, dt=1), ValueError, "must have the 2 states.*estimator"),
        (ct.ss(-np.eye(2), [[1], [1]], np.eye(2), 0), ValueError, "discrete.*sample"),
        (ct.ss(-np.eye(2), [[1], [1]], np.eye(2), 0, dt=2), ValueError, "dt of 1"),
    ],
)
def test_a_plant_that_does_not_fit(controller, plant, error, message):
    with pytest.raises(error, match=message):
        controller.closed_loop(plant)


@pytest.mark.slow
def test_each_arithmetic_linearizes_to_the_regulator():
    sys = fiordos().sys
    controller = gmm.mpc(sys, 5, 1, 1, (-0.7, 0.7), tolerance=1e-3, method=TMM)
    K, _, poles = ct.dlqr(sys, np.eye(2), 1)
    for system in controller, controller.single(10), controller.fixed_point(10):
        np.testing.assert_allclose(ct.linearize(system, [], [0, 0]).D, -K, rtol=1e-4)
    loop = ct.linearize(system.closed_loop(), [0, 0], [])
    assert np.poly(loop.poles()) == pytest.approx(np.poly(poles), abs=1e-4)


def test_create_statefbk_iosystem_passes_the_bounds_as_the_manual_warns(controller):
    """It adds ud after the clipping, while ``reference=True`` clips the sum."""
    law, _ = ct.create_statefbk_iosystem(fiordos().sys, controller)
    signals = [0, 0, 0.5, -9, -9]
    assert law(signals) == pytest.approx(1.2)
    assert gmm.mpc(fiordos().sys, 5, 1, 1, (-0.7, 0.7), reference=True, method=TMM)(signals) == 0.7


def test_the_guarantee_bounds_the_error_and_cannot_be_improved_by_hand(controller):
    guarantee = controller.guarantee
    assert guarantee.verify()
    radius = 0.7 * 5**0.5
    assert guarantee.constant * guarantee.rate**controller.steps * radius <= 1e-3
    assert guarantee.gain >= 1 / controller.quadratic.mu  # what a constant error does
    for name in "rate", "constant", "gain":
        assert not replace(guarantee, **{name: 0.99 * getattr(guarantee, name)}).verify()


@pytest.fixture(scope="module")
def tracking():
    """The headbox's level and consistency, with a disturbance state at each input."""
    plant = paper_machine().sys[[0, 2], :]
    A = np.block([[plant.A, plant.B], [np.zeros((2, 4)), np.eye(2)]])
    model = ct.ss(A, np.pad(plant.B, [(0, 2), (0, 0)]), np.pad(plant.C, [(0, 0), (0, 2)]), 0, 2)
    controller = gmm.mpc(
        model, 10, 1, 0, (-2, 2), reference="outputs", rate_weight=0.16, rate_bounds=(-1, 1),
        control_horizon=3, tolerance=1e-4, max_state=20, method=TMM,
    )  # fmt: skip
    L = ct.dlqe(A, np.eye(6)[:, 4:], model.C, np.eye(2), np.eye(2))[0]
    return plant, model, controller, L


@pytest.mark.parametrize("gain", [0.8, 1.2])
def test_a_disturbance_state_removes_the_offset_of_a_wrong_gain(tracking, gain):
    plant, model, controller, L = tracking
    x, estimate, u, inputs = np.zeros(4), np.zeros(6), np.zeros(2), []
    for _ in range(60):
        y, u = plant.C @ x, controller.solve([1, 0, *estimate], u)[:, 0]
        x = plant.A @ x + gain * plant.B @ u
        estimate = model.A @ estimate + model.B @ u + L @ (y - model.C @ estimate)
        inputs.append(u)
    assert inputs[0][1] == pytest.approx(1, abs=1e-3)  # the rate bound was met on the way
    np.testing.assert_allclose(y, [1, 0], atol=1e-4)


def test_the_plot_of_a_run_marks_a_passed_bound():
    lag = ct.ss(0.5, 1, 1, 0, dt=1, outputs="$level")
    controller = gmm.mpc(
        lag, 1, 1, 0, (-9, 9), reference="outputs", output_bounds=(None, 1), stiffness=1, method=TMM
    )
    run = ct.input_output_response(controller.closed_loop(), np.arange(6), 2)
    plot = controller.plot(response=run)
    plot.figure.canvas.draw()
    of_output, of_input = (axes.get_legend_handles_labels()[1] for axes in plot.axes.flat)
    assert "passed by 50%" in of_output
    assert of_input == ["bound"]
    with pytest.raises(ValueError, match="one run of closed_loop"):
        controller.plot(response=ct.step_response(lag))

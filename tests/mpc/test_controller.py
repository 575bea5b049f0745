"""The controller in floats, and as a system of python-control."""

import pickle
import warnings

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.predictive import (
    case,
    closed_loop,
    closed_loop_of_python_control,
    fiordos,
    random_case,
)

TMM = gmm.triple_momentum


def distances(controller, problem, states):
    answers = np.array([controller.solve(x) for x in states])
    lower, upper = problem.bounds
    assert ((lower <= answers.mT) & (answers.mT <= upper)).all()
    return np.linalg.norm(answers - problem.optima(states), axis=(1, 2))


def test_the_example_of_fiordos(controller):
    assert controller.steps <= 251
    # Nesterov's bound: |U - U*|**2 <= (1 + kappa) * (1 - kappa**-0.5)**k * radius**2.
    kappa, radius = controller.quadratic.kappa, 0.7 * 5**0.5
    usual = np.log((1e-3 / radius) ** 2 / (1 + kappa)) / np.log(1 - kappa**-0.5)
    assert usual == pytest.approx(431, abs=1)
    assert controller.method.name == "TMM"
    assert controller.certificate.verify()
    assert (controller.quadratic.mu, controller.quadratic.L) == pytest.approx(
        (3.7195085, 1672.12009)
    )
    assert controller.solve([1, -0.2]).shape == (1, 5)
    assert controller([1, -0.2]) == pytest.approx(0.010301, abs=1e-5)
    assert controller([-3, 1]) == pytest.approx(-0.283433, abs=1e-5)


def test_the_default_terminal_weight_is_that_of_the_regulator():
    sys = fiordos().sys
    controller = gmm.mpc(sys, 5, np.eye(2), 1, (-0.7, 0.7), method=TMM)
    assert (controller.quadratic.mu, controller.quadratic.L) == pytest.approx((3.658332, 279.77565))
    assert controller([1, -0.2]) == pytest.approx(0.010457, abs=2e-6)
    assert controller([-3, 1]) == pytest.approx(-0.283693, abs=2e-6)
    K = ct.dlqr(sys, np.eye(2), 1)[0]
    assert controller([0.1, 0.2]) == pytest.approx(-K @ [0.1, 0.2], abs=1e-6)


@pytest.mark.parametrize(("seed", "tolerance"), [(0, 1e-2), (1, 1e-6), (2, 1e-4), (3, 1e-8)])
def test_every_answer_is_within_the_tolerance_and_the_bounds(seed, tolerance):
    problem = random_case(seed)
    controller = problem.controller(tolerance=tolerance, method=TMM)
    states = problem.states(20, np.random.default_rng(seed))
    assert distances(controller, problem, states).max() <= tolerance


def test_the_units_of_the_cost_and_of_the_signals_do_not_matter():
    tiny = gmm.mpc(fiordos().sys, 5, 1e-60, 1e-60, (-7e-10, 7e-10), tolerance=1e-15, method=TMM)
    expected = fiordos(lyapunov=False).optima([[-3, 4]])[0]
    assert np.linalg.norm(1e9 * tiny.solve([-3e-9, 4e-9]) - expected) <= 1e-6


def test_the_regulator_of_a_plant_that_is_sampled_fast():
    """SciPy's Riccati solution alone is thousands of tolerances off here."""
    b, r = 1e-7, 1e4
    controller = gmm.mpc(ct.ss(1, b, 1, 0, dt=1), 3, 1, r, (-1e3, 1e3), method=TMM)
    P = 0.5 + np.sqrt(0.25 + r / b**2)
    assert controller(9e4) == pytest.approx(-9e4 * b * P / (r + b * b * P), abs=1e-6, rel=0)


def test_the_count_is_nearly_needed_where_the_proof_is_tight():
    """Gradient descent is at its worst along the flattest direction, from centre to corner."""
    problem = case([[0.5]], [[1, -1]], 1, 1, 1, (-1, 1), terminal=np.array([[5.0]]))
    controller = gmm.mpc(*problem[:5], terminal=5, method=gmm.gradient_descent, reference=True)
    error = np.linalg.norm(controller.solve([0, 1, 1, 0]) - 1)
    assert 0.6e-6 < error <= 1e-6


@pytest.mark.slow
def test_no_standard_method_has_fewer_steps_than_the_default():
    arguments = fiordos().sys, 2, 1, 30, (-1, 1)
    default = gmm.mpc(*arguments, tolerance=0.1)
    for tuning in gmm.gradient_descent, gmm.fastest_gradient_descent, gmm.nesterov, TMM:
        assert default.steps <= gmm.mpc(*arguments, tolerance=0.1, method=tuning).steps


def test_a_method_of_ones_own(controller):
    method = gmm.nesterov(controller.quadratic)
    slower = fiordos().controller(tolerance=1e-3, method=method)
    assert slower.method is method
    assert controller.steps < slower.steps <= 343
    assert distances(slower, fiordos(), [[1, -0.2], [-3, 4]]).max() <= 1e-3


def test_the_closed_loop_agrees_with_python_controls(controller):
    ours = closed_loop(controller, fiordos().sys, [-3, 4], 8)
    assert ours[0, 0] == -0.7
    np.testing.assert_allclose(
        ours, closed_loop_of_python_control(fiordos(), [-3, 4], 8), atol=1e-3
    )


def test_it_survives_copies_and_connections(controller):
    sys, time = fiordos().sys, np.arange(6)
    expected = closed_loop(controller, sys, [-3, 4], 6)
    copies = controller.copy(), controller.copy("other"), pickle.loads(pickle.dumps(controller))
    for copy in copies:
        assert copy.steps == controller.steps
        np.testing.assert_array_equal(closed_loop(copy, sys, [-3, 4], 6), expected)
    states = ct.forced_response(sys, time, expected, [-3, 4]).outputs
    for loop in sys.feedback(controller, sign=1), ct.feedback(sys, -controller):
        np.testing.assert_allclose(ct.input_output_response(loop, time, 0, [-3, 4]).outputs, states)
    np.testing.assert_allclose(ct.input_output_response(controller, time, states).outputs, expected)


def test_names_and_time_base():
    names = {"inputs": "force", "states": ["p", "v"], "outputs": ["p_m", "v_m"]}
    A, B, rest = fiordos().sys.A, fiordos().sys.B, (2, 1, 1, (-1, 1))
    whole = gmm.mpc(ct.ss(A, B, np.eye(2), 0, dt=0.25, **names), *rest, method=TMM)
    assert (whole.dt, whole.input_labels, whole.output_labels) == (0.25, ["p_m", "v_m"], ["force"])
    sys = ct.ss(A, B, 2 * np.eye(2), 0, dt=True, **names)
    part = gmm.mpc(sys, *rest, method=TMM, name="inner", outputs="f", reference=True)
    assert (part.dt, part.name, part.output_labels) == (True, "inner", ["f"])
    assert part.input_labels == ["xd[0]", "xd[1]", "ud[0]", "p", "v"]
    assert part.fixed_point(1).input_labels == part.input_labels


def test_a_reference_shifts_the_state_and_the_bounds():
    problem, rng = random_case(5), np.random.default_rng(0)
    controller = problem.controller(reference=True, method=TMM)
    for x in problem.states(5, rng):
        xd, ud = rng.standard_normal(len(x)), rng.standard_normal(problem.sys.ninputs)
        shifted = problem._replace(bounds=tuple(side - ud for side in problem.bounds))
        found = controller.solve([*xd, *ud, *(xd + x)])
        assert np.linalg.norm(found - ud[:, None] - shifted.optima([x])[0]) <= 1e-6


def test_equal_bounds_hold_an_input():
    sys = ct.ss(0.5, [[1, 1]], 1, 0, dt=1)
    one = gmm.mpc(sys, 1, 1, 1, ([0.3, -1], [0.3, 1]), terminal=1, method=TMM)
    np.testing.assert_allclose(one.solve(1).ravel(), [0.3, -0.4], atol=1e-6)
    assert one.solve(1)[0, 0] == 0.3
    for level in 0, 0.25:
        both = gmm.mpc(sys, 2, 1, 1, (level, level), method=TMM)
        assert (both.solve(5) == level).all()
    assert (both.fixed_point(8).solve(5) == level).all()


def test_a_cost_with_one_curvature():
    controller = gmm.mpc(ct.ss(2, 1, 1, 0, dt=1), 1, 0, 1, (-1, 1), terminal=1)
    assert controller.steps <= 5
    assert controller(0.5) == pytest.approx(-0.5, abs=1e-6)


def test_a_huge_state_is_solved_unless_rounding_leaves_an_input_in_doubt(controller):
    F = fiordos().condensed()[1]
    for x in [1e15, 1e15], [-1e90, 3e80], [1e12, -1e11]:
        np.testing.assert_array_equal(controller.solve(x)[0], -0.7 * np.sign(F @ x))
    across = np.array([F[0, 1], -F[0, 0]]) / F[0, 1]  # the first input does not feel this
    assert distances(controller, fiordos(), [1e4 * across]).max() <= 1e-3
    for x in 1e13 * across, [1e308, 1e308]:
        with pytest.raises(ValueError, match="out of range.*raise tolerance"):
            controller.solve(x)


def test_an_answer_is_the_callers_to_change(controller):
    controller.solve([1, 1])[:] = 9
    assert controller([1, 1]) == -0.7


def test_what_it_prints(controller, integers):
    products = 5 * 2 + controller.steps * 5 * 7
    for text in str(controller), repr(controller), str(integers):
        assert "5 variables, kappa = 449.6" in text
        assert f"{controller.steps} steps of TMM and {products:,} multiplications" in text
    assert f"{integers.fraction_bits} fraction bits" in repr(integers)


def test_the_plot_has_the_proof_above_every_error(controller, integers):
    for system, end in (controller, 1e-3), (integers, integers.error_bound):
        proved, *seen = (line.get_ydata() for line in system.plot().lines[0, 0])
        assert len(proved) == controller.steps + 1
        assert proved[-1] == pytest.approx(end)
        assert (np.array(seen) <= proved).all()
        assert np.max(seen, axis=0)[0] > 1  # near the radius, 1.57


def test_building_it_leaves_the_filters_of_warnings_alone(monkeypatch):
    """Two threads that save and restore them in turn can leave all warnings silenced."""
    arguments = fiordos().sys, 2, 1, 1, (-1, 1)
    gmm.mpc(*arguments, method=TMM)  # it imports libraries, which may do so once
    entered, enter = [], warnings.catch_warnings.__enter__
    monkeypatch.setattr(
        warnings.catch_warnings, "__enter__", lambda self: entered.append(self) or enter(self)
    )
    gmm.mpc(*arguments, method=TMM)
    assert not entered

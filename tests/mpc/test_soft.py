"""What soft bounds mean, and the arguments that come with them."""

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds

import gmm_control as gmm
from referees.plans import Setup, random_samples, random_setup, random_units
from referees.predictive import fiordos

TMM = gmm.triple_momentum
LAG = ct.ss(0.5, 1, 1, 0, dt=1)
TWO_INPUTS = ct.ss([[0.8, 1], [0, 0.9]], np.eye(2), np.eye(2), 0, dt=1)


@pytest.mark.parametrize("stiffness", [1, 100])
def test_a_bound_that_acts_alone_is_passed_by_the_stated_share(stiffness):
    """Without the bound the output would reach its reference, which is 4 past the bound."""
    controller = gmm.mpc(
        LAG, 1, 1, 0, None, reference="outputs", output_bounds=(None, 1), stiffness=stiffness,
        method=TMM,
    )  # fmt: skip
    assert controller([5, 0]) == pytest.approx(1 + 4 / (1 + stiffness), abs=1e-6)


@settings(max_examples=30)
@given(x=st.lists(st.floats(-100, 100), min_size=6, max_size=6), previous=st.floats(-220, 220))
def test_any_plan_is_within_the_tolerance_and_its_input_within_all_bounds(servo, x, previous):
    setup, controller = servo
    plan = controller.solve(x, [previous])
    assert np.linalg.norm(plan - setup.optimum(x, [previous])) <= setup.keywords["tolerance"]
    assert abs(plan).max() <= 220
    assert abs(plan[0, 0] - previous) <= 50
    assert (plan[0, 1:] == plan[0, 1]).all()  # the control horizon is 2


def test_the_bounds_of_the_input_win_over_those_of_its_rate(servo):
    assert servo[1].solve(np.zeros(6), [400])[0, 0] == 220


def test_a_sample_stops_once_it_is_proved(servo):
    solver = servo[1]._solver
    assert solver.run(np.array([0.1, 0, 0, 0, 0, 0, 0]))[1] == 0
    assert 0 < solver.run(np.array([np.pi, 0, 0, 0, 0, 0, 0]))[1] < solver.steps / 2


def test_without_max_state_each_sample_takes_what_it_needs(servo):
    setup, _ = servo
    controller = setup.controller(max_state=None, method=TMM)
    assert (controller.steps, controller.multiplications) == (None, None)
    x = [1e4, 0, 0, 3, -500, 0]
    assert np.linalg.norm(controller.solve(x) - setup.optimum(x)) <= controller.error_bound
    for action in controller.to_c, controller.plot:
        with pytest.raises(ValueError, match="pass max_state= to mpc"):
            action()


def test_inputs_without_bounds_give_the_regulator_in_no_steps():
    sys = fiordos().sys
    controller = gmm.mpc(sys, 5, 1, 1, (None, None), max_state=10)
    assert controller.steps == 0
    K = ct.dlqr(sys, np.eye(2), 1)[0]
    assert controller([-3, 4]) == pytest.approx(-K @ [-3, 4], abs=controller.error_bound)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(s, marks=pytest.mark.slow) for s in (4, 6))])
def test_units_change_neither_the_steps_nor_the_plan(seed):
    """The seeds that 4 divides have the exact problem."""
    plain, rng = random_setup(seed).changed(method=TMM), np.random.default_rng(seed)
    setup = random_units(plain, rng)
    controller = setup.controller()
    assert controller.steps == pytest.approx(plain.controller().steps, rel=0.2)
    for x, previous in zip(*random_samples(setup, 5, rng), strict=True):
        plan = controller.solve(x, previous if setup.remembers else None)
        errors = (plan - setup.optimum(x, previous)).T / setup.keywords["tolerance"]
        assert np.linalg.norm(errors) <= 1


def test_weights_and_bounds_in_each_of_their_forms():
    def plan(Q, R, bounds):
        return gmm.mpc(TWO_INPUTS, 2, Q, R, bounds, method=TMM).solve([3, -2])

    lower, upper = [-1, -0.5], [1, 0.2]
    plain = np.diag([1, 3]), np.diag([2, 1]), (lower, upper)
    expected = plan(*plain)
    np.testing.assert_allclose(expected, Setup(TWO_INPUTS, 2, *plain).optimum([3, -2]), atol=1e-6)
    in_range = ct.optimal.input_range_constraint(TWO_INPUTS, lower, upper)
    np.testing.assert_array_equal(plan([1, 3], [2, 1], in_range), expected)
    weights = sparse.diags([1.0, 3]), sparse.csr_array(np.diag([2, 1]))
    np.testing.assert_array_equal(plan(*weights, Bounds(lower, upper)), expected)


def test_the_printout_says_which_bounds_are_soft(servo):
    text = str(servo[1])
    assert f"at most {servo[1].steps} steps of TMM and {servo[1].multiplications:,} mult" in text
    assert "soft bounds of stiffness 100\n  the plant can pass those on y[1]\n" in text
    assert "applied meets those on u[0] and on the change of u[0]" in text

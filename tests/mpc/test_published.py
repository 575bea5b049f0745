"""Published problems with soft bounds, against values from an independent implementation."""

import numpy as np
import pytest

from referees.plans import law_of
from referees.published import PUBLISHED

#: At the stiffness 100: the steps of triple momentum without rounding, and the first input.
EXPECTED = {
    "dc_servo": (665, [71.603]),
    "afti16": (640, [-25, 25]),
    "paper_machine": (324, [-0.0082, 1.4167]),
    "upkie": (238, [-10]),
}


def passed(setup, y):
    """By what share the outputs pass their bounds, which are symmetric."""
    return (abs(y) / setup.sides[2][1]).max() - 1


@pytest.mark.parametrize("name", EXPECTED)
def test_the_steps_the_first_input_and_the_run(name):
    setup, (steps, first) = PUBLISHED[name]().changed(stiffness=100), EXPECTED[name]
    controller, tolerance = setup.controller(), setup.keywords["tolerance"]
    assert controller.steps <= 1.25 * steps
    assert controller.guarantee.verify()
    x, previous, _, u = setup.run(law_of(controller), samples=25)
    assert u[0] == pytest.approx(first, abs=tolerance + 1e-3)
    optima = [setup.optimum(*sample)[:, 0] for sample in zip(x, previous, strict=True)]
    assert np.linalg.norm(u - optima, axis=1).max() <= tolerance


def test_the_servos_torque_stays_within_its_limit_only_with_the_bound():
    setup = PUBLISHED["dc_servo"]()
    free = setup.changed(output_bounds=None)
    assert -0.05 < passed(setup, setup.run(law_of(setup.controller()), 30)[2]) < 0
    assert passed(setup, free.run(law_of(free.controller()), 30)[2]) == pytest.approx(
        0.82, abs=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize(("stiffness", "share"), [(100, 0.77), (1000, 0.088)])
def test_the_unstable_aircraft_needs_a_higher_stiffness(stiffness, share):
    setup = PUBLISHED["afti16"]().changed(stiffness=stiffness)
    y = setup.run(law_of(setup.controller()), 25)[2]
    assert passed(setup, y) == pytest.approx(share, rel=0.02)


@pytest.mark.slow
def test_soft_bounds_save_the_steps_of_an_ill_conditioned_cost():
    setup = PUBLISHED["upkie"]()
    exact, soft = setup.controller(), setup.controller(stiffness=100)
    assert 10 * soft.steps < exact.steps
    assert soft.quadratic.kappa == pytest.approx(exact.quadratic.kappa)
    assert soft.quadratic.kappa == pytest.approx(8.1e4, rel=0.01)

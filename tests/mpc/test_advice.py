"""The way on that each refusal names is followed, and leads to a controller that works."""

import re

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.plans import Setup
from referees.predictive import fiordos

SYS = fiordos().sys
GOOD = {"sys": SYS, "horizon": 3, "Q": 1, "R": 1, "bounds": (-0.7, 0.7)}
GOOD |= {"method": gmm.triple_momentum}
UNSTABLE = ct.ss(np.diag([1.5, 0.5]), SYS.B, np.eye(2), 0, dt=1)
#: Three integrators in a row.
SLOW = ct.ss(np.eye(3) + np.eye(3, k=1), [[0], [0], [1]], np.eye(3), 0, dt=1)
DIRECT = ct.ss(0.5, 1, 1, 0.2, dt=1)
#: Its input reaches its output after three samples.
LATE = ct.ss(ct.tf(1, [1, -0.5, 0, 0], dt=1))
UNREACHABLE = ct.ss(np.diag([2, 0.5]), [[0], [1]], np.eye(2), 0, dt=1)
TRACKING = {"reference": "outputs", "R": 0}
WIDE = ct.ss(0.5, 1, np.ones((50, 1)), 0, dt=1)


def refusal(action, *arguments, **keywords):
    with pytest.raises(ValueError) as raised:  # noqa: PT011
        action(*arguments, **keywords)
    return str(raised.value)


def number_after(words, message):
    return float(re.search(rf"{words}([\d.e+-]*\d)", message)[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message", "cure"),
    [
        ({"sys": LATE, **TRACKING}, "singular.*R or in rate_weight", {"R": 0.1}),
        ({"sys": LATE, **TRACKING}, "singular.*R or in rate_weight", {"rate_weight": 0.1}),
        (
            {"sys": DIRECT, "reference": "outputs"},
            "output 0 is weighed or bounded.*control.series",
            {"sys": ct.series(ct.ss(0, 1, 1, 0, dt=1), DIRECT)},
        ),
        ({"sys": DIRECT, "output_bounds": (-1, 1)}, "sys.D feeds", {"output_bounds": None}),
        (
            {"sys": LATE, "horizon": 2, "output_bounds": (-1, 1)},
            "no input can move it.*lengthen horizon",
            {"horizon": 3},
        ),
        ({"output_bounds": (1, -1)}, "output_bounds.*crossed", {"output_bounds": (-1, 1)}),
        ({"rate_bounds": (1, -1)}, "rate_bounds.*crossed", {"rate_bounds": (-1, 1)}),
        ({"rate_bounds": (0.1, 0.2)}, "-largest fall, largest rise", {"rate_bounds": (-0.1, 0.2)}),
        ({"control_horizon": 4}, "past the horizon of 3.*leave it out", {"control_horizon": None}),
        (
            {"sys": WIDE, "horizon": 81, "control_horizon": 2, "output_bounds": (-1, 1)},
            "limited to 4,000 rows.*4,052.*write None",
            {"output_bounds": ([-1, *[None] * 49], None)},
        ),
        ({"sys": UNREACHABLE}, "Riccati.*pass terminal=", {"terminal": 1}),
        ({"sys": UNSTABLE, "horizon": 28}, "pass stiffness=100", {"stiffness": 100}),
        ({"sys": UNSTABLE, "horizon": 60}, "horizon, since sys is unstable$", {"horizon": 5}),
        ({"sys": SLOW, "horizon": 40, "R": 1e-6, "terminal": 1}, "or raise R$", {"R": 1e3}),
        ({"stiffness": 1e12}, "100,000 steps.*lower stiffness", {"stiffness": 1e3}),
        ({"bounds": (-1e17, 1e17)}, "grows with the bounds.*write None", {"bounds": (None, None)}),
        ({"stiffness": 100, "max_state": 1e9}, "lower max_state", {"max_state": 10}),
        ({"method": gmm.heavy_ball}, "leave method out", {"method": None}),
    ],
)  # fmt: skip
def test_the_way_on_of_mpc(fault, message, cure):
    assert re.search(message, refusal(gmm.mpc, **GOOD | fault))
    given = GOOD | fault | cure
    controller = gmm.mpc(**given)
    sys, horizon, Q, R, bounds = map(given.pop, ("sys", "horizon", "Q", "R", "bounds"))
    sizes = {"terminal": sys.nstates, "rate_weight": 1}
    given |= {key: given[key] * np.eye(size) for key, size in sizes.items() if key in given}
    Q = Q * np.eye(sys.noutputs if "reference" in given else sys.nstates)
    x = np.linspace(1, -0.5, controller.ninputs)
    expected = Setup(sys, horizon, Q, R * np.eye(1), bounds, given).optimum(x)
    np.testing.assert_allclose(controller.solve(x)[:, 0], expected[:, 0], atol=1e-5)


@pytest.mark.parametrize("soft", [{}, {"stiffness": 100, "max_state": 1e9}])
def test_the_advised_tolerance_is_held_and_the_refused_one_is_below_the_rounding(soft):
    message = refusal(gmm.mpc, **GOOD | soft, tolerance=1e-15)
    advised = number_after("raise tolerance to ", message)
    assert 1e-15 < number_after("bound on the rounding is ", message) < advised
    assert gmm.mpc(**GOOD | soft, tolerance=advised).error_bound <= advised


def test_wide_bounds_are_not_blamed_on_max_state():
    wide = gmm.mpc(**GOOD | {"bounds": (-1e5, 1e5)}, tolerance=1e-3)
    message = refusal(wide.fixed_point, 10)
    assert "narrow bounds" in message
    assert "lower max_state" not in message
    assert gmm.mpc(**GOOD, tolerance=1e-3).fixed_point(10).error_bound <= 2e-3


def test_the_ways_on_for_a_wide_range(controller):
    message = refusal(controller.fixed_point, 1e5)
    assert "lower max_state, or give it one entry for each signal" in message
    accepted = controller.fixed_point(1e5, fraction_bits=int(number_after("bits=", message)))
    assert accepted.error_bound == pytest.approx(number_after("error bound is ", message), rel=0.1)
    assert controller.fixed_point([1e5, 1]).error_bound < accepted.error_bound / 10


def test_the_ways_on_for_signals_out_of_range(servo):
    setup, controller = servo
    x = [0, 0, 0, 0, 150, 0]
    assert re.search("entry 4 is 150.*raise max_state", refusal(controller.solve, x))
    assert "give max_state 7 entries" in refusal(controller.solve, np.zeros(6), 500)
    wider = setup.controller(max_state=[150] * 6 + [500], method=gmm.triple_momentum)
    np.testing.assert_allclose(wider.solve(x, 500), setup.optimum(x, [500]), atol=0.22)


def test_previous_is_refused_where_it_has_no_effect(controller):
    assert "leave it out" in refusal(controller.solve, [1, 1], 0.3)

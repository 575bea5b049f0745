"""Each refusal names its cause and the way on."""

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.predictive import fiordos

TMM = gmm.triple_momentum
SYS = fiordos().sys
GOOD = {"sys": SYS, "horizon": 5, "Q": np.eye(2), "R": 1, "bounds": (-0.7, 0.7)}
TWO_INPUTS = ct.ss(SYS.A, np.eye(2), np.eye(2), 0, dt=1)


def diagonal(poles, B):
    return ct.ss(np.diag(poles), B, np.eye(len(poles)), 0, dt=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sys": ct.ss(SYS.A, SYS.B, SYS.C, 0)}, r"is continuous; pass sys.sample\(dt\)"),
        ({"sys": ct.ss(SYS.A, SYS.B, SYS.C, 0, dt=None)}, "has no timebase.*in s or in z"),
        ({"sys": ct.ss([], [], [], 1, dt=1)}, "nothing to predict"),
        ({"sys": diagonal([np.nan, 1], SYS.B)}, "sys.A must be finite"),
        ({"horizon": 0}, "horizon must be at least 1"),
        ({"horizon": 10**9}, "limited to 2,000 variables.*shorten horizon"),
        ({"sys": diagonal([0.5] * 201, np.ones((201, 1)))}, "limited to 200 states"),
        ({"sys": diagonal([0.5] * 30, np.ones((30, 1))), "horizon": 700}, "20,000 predicted"),
        ({"Q": np.eye(3)}, r"Q must be a number, a vector of 2 or a matrix of shape \(2, 2\)"),
        ({"Q": [[1, 1], [0, 1]]}, "Q must be symmetric"),
        ({"Q": np.diag([1, -0.1])}, "Q must be positive semidefinite.*-0.1"),
        ({"Q": 0, "R": 0}, "cost is singular.*R or in rate_weight"),
        ({"R": np.eye(2)}, r"R must be a number.*shape \(1, 1\)"),
        ({"terminal": -1}, "terminal must be positive semidefinite"),
        ({"sys": diagonal([2, 0.5], [[0], [1]])}, "Riccati.*pass terminal="),
        ({"sys": diagonal([1, 0.5], [[1], [1]]), "Q": np.diag([0, 1])}, "Riccati"),
        ({"bounds": (1, -1)}, "crossed: input 0"),
        ({"sys": TWO_INPUTS, "bounds": [(-1, 1), (-2, 2)]}, r"crossed.*\(lower, upper\)"),
        ({"sys": TWO_INPUTS, "bounds": [(0, 5), (0, 10)]}, "a pair for each input.*transpose"),
        ({"sys": TWO_INPUTS, "bounds": [[-1, 1], [-1, 1]]}, "a pair for each input"),
        ({"sys": diagonal([1.5, 0.5], SYS.B), "horizon": 28}, "100,000 steps.*shorten"),
        ({"sys": TWO_INPUTS, "bounds": ((0, 5), (0, 10))}, "a pair for each input"),
        ({"sys": TWO_INPUTS, "bounds": np.array([[-1, 1], [-1, 1]])}, "a pair for each input"),
        ({"bounds": (-1e-9, 1e-9), "tolerance": 1e-6}, "units of the inputs.*below 2.2e-09"),
        ({"Q": [[1]]}, 'weighs the states, and with reference="outputs"'),
        ({"bounds": (np.nan, 1)}, "must be finite"),
        ({"bounds": [(-1, 1)]}, r"\(lower, upper\).*got 1 items"),
        ({"bounds": ([-1, -1], 1)}, "an entry for each of the 1 inputs"),
        ({"bounds": (-1e200, 1e200)}, "out of range; scale"),
        ({"Q": 0, "R": 1e-200}, "out of range; scale"),
        ({"tolerance": 0}, "tolerance must be positive"),
        ({"tolerance": 1e-15}, "floats cannot hold the tolerance.*raise tolerance"),
        ({"sys": diagonal([1.5, 0.5], SYS.B), "horizon": 25, "tolerance": 1e-2}, "steps.*shorten"),
        ({"sys": diagonal([1.5, 0.5], SYS.B), "horizon": 60}, "condition number.*shorten horizon"),
        ({"sys": diagonal([9, 0.5], SYS.B), "horizon": 400}, "overflows.*shorten horizon"),
        ({"method": gmm.heavy_ball}, "HB.*leave method out"),
        ({"method": gmm.Method(1)}, "leave method out"),
        ({"method": gmm.Method(1e-9)}, "100,000 steps.*leave method out"),
        ({"inputs": ["a"]}, "this system has 2 inputs"),
    ],
)
def test_bad_values(change, message):
    with pytest.raises(ValueError, match=message):
        gmm.mpc(**GOOD | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sys": ct.tf(1, [1, 0.5], dt=1)}, "StateSpace.*control.ss"),
        ({"horizon": 5.0}, "horizon must be an integer"),
        ({"bounds": 0.7}, r"bounds must be \(lower, upper\)"),
        ({"method": gmm.midpoint_heavy_ball}, "a place for the bounds"),
        ({"method": ct.tf(0.01, [1, -1], dt=1)}, "a place for the bounds"),
        ({"reference": 1}, "reference must be True or False"),
        ({"dt": 2}, "unknown keywords"),
    ],
)
def test_bad_types(change, message):
    with pytest.raises(TypeError, match=message):
        gmm.mpc(**GOOD | change)


def test_the_tolerance_that_a_refusal_advises_is_held():
    with pytest.raises(ValueError, match="raise tolerance to") as refusal:
        gmm.mpc(**GOOD, tolerance=1e-15)
    advised = float(str(refusal.value).partition("raise tolerance to ")[2].partition(",")[0])
    assert advised <= 1e-9
    assert gmm.mpc(**GOOD, tolerance=advised, method=TMM).steps < 300


@pytest.mark.parametrize(
    ("x", "message"), [([np.nan, 0], "finite"), ([0, np.inf], "finite"), ([1, 2, 3], "2 entries")]
)
def test_bad_states(controller, integers, x, message):
    for system in controller, integers:
        with pytest.raises(ValueError, match=message):
            system.solve(x)


@pytest.mark.parametrize(
    ("max_state", "bits", "message"),
    [
        (0, None, "max_state must be positive"),
        (10, -1, "fraction_bits must be at least 0"),
        (10, 28, "fraction_bits must be at most 27"),
        (1e5, None, "32 bits cannot hold the tolerance.*fraction_bits=14"),
        (1e10, None, "32 bits cannot hold max_state"),
    ],
)
def test_bad_formats(controller, max_state, bits, message):
    with pytest.raises(ValueError, match=message):
        controller.fixed_point(max_state, fraction_bits=bits)


def test_what_integers_cannot_hold():
    with pytest.raises(ValueError, match="no multiple of.*input 0; widen"):
        gmm.mpc(ct.ss(0.5, 1, 1, 0, dt=1), 1, 1, 1, (0.3, 0.3), method=TMM).fixed_point(1)
    with pytest.raises(ValueError, match="cannot hold the gain"):
        gmm.mpc(
            ct.ss(0.5, 1e-12, 1, 0, dt=1), 1, 1, 1e-24, (-1, 1), terminal=1, method=TMM
        ).fixed_point(1)


def test_an_array_of_bounds_may_hold_one_input_fixed():
    with pytest.warns(UserWarning, match="fixes input 0 at 0"):
        controller = gmm.mpc(TWO_INPUTS, 2, 1, 1, np.array([[0, 5], [0, 10]]), tolerance=1e-3)
    assert controller.solve([0, 0])[:, 0] == pytest.approx([0, 5], abs=1e-3)

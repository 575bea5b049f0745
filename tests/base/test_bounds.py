"""The one reader of bounds, in SciPy's convention and in python-control's."""

from math import inf, nan

import control as ct
import control.optimal as opt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds

import gmm_control as gmm
from gmm_control._base.bounds import read_bounds

SYS = ct.ss(np.eye(2) / 2, np.eye(2), np.eye(2), 0, dt=1)
RANGE = opt.input_range_constraint(SYS, [-1, -inf], [1, 2])


def read(bounds, form="sides", size=2, **keywords):
    return np.array(read_bounds(bounds, size, form=form, **keywords)).tolist()


@pytest.mark.parametrize(
    ("form", "bounds"),
    [
        ("pairs", [(-1, 1), (None, 2)]),
        ("pairs", np.array([[-1, 1], [-inf, 2]])),
        ("pairs", Bounds([-1, -inf], [1, 2])),
        ("sides", Bounds([-1, None], [1, 2])),
        ("sides", ([-1, None], [1, 2])),
        ("sides", np.array([[-1, -inf], [1, 2]])),
        ("sides", ([[-1], [-inf]], np.array([[1, 2]]))),
        ("sides", RANGE),
        ("sides", [RANGE]),
        ("sides", [RANGE, opt.input_range_constraint(SYS, [-3, -inf], [1, 5])]),
    ],
)
def test_each_form_gives_the_same_box(form, bounds):
    assert read(bounds, form, input_range=True) == [[-1, -inf], [1, 2]]


def test_one_number_or_none_serves_all_variables():
    assert read((0, None)) == read([(0, None)], "pairs") == [[0, 0], [inf, inf]]
    assert read((-1, [1, 2])) == [[-1, -1], [1, 2]]
    assert read(None) == [[-inf, -inf], [inf, inf]]


@given(st.lists(st.tuples(st.floats(-9, 0), st.floats(1, 9)), min_size=1, max_size=4))
def test_pairs_and_sides_are_transposes(pairs):
    sides = np.transpose(pairs)
    assert read(pairs, "pairs", len(pairs)) == read(sides, "sides", len(pairs)) == sides.tolist()


@pytest.mark.parametrize(
    ("form", "bounds", "pins", "box", "meant"),
    [
        ("pairs", ([-1, -1], [1, 1]), "0 at -1 and variable 1 at 1", [[-1, 1]] * 2, (-1, 1)),
        ("pairs", ([0, 0], [None, None]), "0 at 0", [[0, -inf], [0, inf]], (0, None)),
        ("sides", np.array([[0, 10], [0, 20]]), "0 at 0", [[0, 10], [0, 20]], (0, [10, 20])),
    ],
)
def test_a_pin_that_the_other_reading_lacks_gets_a_warning(form, bounds, pins, box, meant):
    with pytest.warns(UserWarning, match=f"fixes variable {pins}. .*numpy.transpose"):
        assert read(bounds, form) == box
    assert read(np.transpose(bounds), form) == read(meant)
    assert read(Bounds(*box), form) == box


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("form", "bounds", "box"),
    [
        ("pairs", [(3, 3), (0, 1)], [[3, 0], [3, 1]]),  # the other reading is crossed
        ("pairs", [(0, 0), (0, 1)], [[0, 0], [0, 1]]),  # it pins a variable too
        ("pairs", [(1, 1)], [[1, 1], [1, 1]]),  # there is none
        ("sides", (0, [0, 1]), [[0, 0], [0, 1]]),
    ],
)
def test_other_pins_get_none(form, bounds, box):
    assert read(bounds, form) == box


def test_minimize_warns_at_the_line_of_its_caller():
    with pytest.warns(UserWarning, match="fixes variable 0 at -1") as caught:
        result = gmm.minimize([1, 2], [0, 0], bounds=([-1, -1], [1, 1]))
    assert result.x.tolist() == [-1, 1]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("bounds", "error", "message"),
    [
        (0.7, TypeError, r"rate_bounds must be \(lower, upper\)"),
        ([(-1, 1)] * 3, ValueError, "got 3 items.*transpose"),
        ([], ValueError, "got 0 items"),
        ([(-1, 1), (-2, 2)], ValueError, "rate_bounds are crossed: input 0.*transpose"),
        ([(0, 5), (1, 10)], ValueError, "looks like a pair for each input"),
        ([(0, None), (0, None)], ValueError, "looks like a pair for each input"),
        (np.array([[-1, 1], [-1, 1]]), ValueError, "looks like a pair for each input"),
        (([0] * 3, 1), ValueError, "lower rate_bounds .* each of the 2 inputs, got 3"),
        ((0, nan), ValueError, "upper rate_bounds must be finite"),
        ((inf, inf), ValueError, "lower rate_bounds must be finite"),
        ((False, 1), TypeError, "real number"),
        ((np.array(["0", "0"]), 1), TypeError, "got text"),
        (([0, [0, 1]], 1), TypeError, "real number"),
        ((np.ma.array([0, 0], mask=[1, 0]), 1), ValueError, "masked"),
        (RANGE, TypeError, r"does not take a constraint.*Bounds\(lower, upper\)"),
    ],
)
def test_refusals_name_the_argument(bounds, error, message):
    with pytest.raises(error, match=message):
        read(bounds, name="rate_bounds", item="input")


@pytest.mark.parametrize(
    "constraint",
    [
        opt.state_range_constraint(SYS, [0, 0], [1, 1]),
        opt.output_range_constraint(SYS, [0, 0], [1, 1]),
        opt.input_poly_constraint(SYS, [[1, 1], [1, -1]], [1, 1]),
        opt.input_range_constraint(SYS[:, 0], 0, 1),
    ],
)
def test_no_other_constraint_passes_for_a_range_of_the_inputs(constraint):
    with pytest.raises(ValueError, match=r"only control\.optimal\.input_range_constraint"):
        read([RANGE, constraint], input_range=True)

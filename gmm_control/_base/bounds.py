"""The one reader of lower and upper bounds.

There are two conventions. SciPy's is a pair (lower, upper) for each variable, and python-control's
is two sides, all the lower bounds and then all the upper ones. With two variables the same 2 by 2
table can be read in both ways, so each caller says which convention is its own.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from . import checks
from .checks import Array

#: A `scipy.optimize.Bounds`, pairs, two sides, or a range constraint of python-control.
BoundsLike: TypeAlias = Bounds | Iterable[Any]
#: The lower and the upper bound of each variable.
Box: TypeAlias = tuple[Array, Array]

_AS_SIDES = "if you have a pair for each {item}, pass numpy.transpose(pairs)"


def read_bounds(
    bounds: BoundsLike | None,
    size: int,
    *,
    form: Literal["pairs", "sides"],
    name: str = "bounds",
    item: str = "variable",
    input_range: bool = False,
) -> Box:
    """The lower and the upper bound of each of `size` variables, infinite where there is none.

    A `scipy.optimize.Bounds` is always taken, and any other table is read in the given `form`.
    None stands for no bound, as an entry, as a side or as the whole. With `input_range`, the result
    of `control.optimal.input_range_constraint` is taken too, alone or in a list. The messages call
    the argument `name`, and each variable an `item`.
    """
    if isinstance(bounds, Iterator):
        bounds = list(bounds)
    if bounds is None:
        bounds = Bounds()
    advice = "are they swapped?"
    table = None
    if isinstance(bounds, Bounds):
        box = _box(name, item, size, bounds.lb, bounds.ub)
    elif constraints := _constraints(bounds):
        boxes = [_input_range(name, item, size, one, input_range) for one in constraints]
        box = np.max(boxes, axis=0)[0], np.min(boxes, axis=0)[1]
    elif form == "pairs":
        table = _pairs(name, item, size, bounds)
        box = _box(name, item, size, *table)
    else:
        table = _sides(name, item, size, bounds)
        box = _box(name, item, size, *table)
        if size == 2:
            advice = f"{name} is read as (lower, upper); {_AS_SIDES.format(item=item)}"

    lower, upper = box
    if (lower > upper).any():
        i = np.argmax(lower > upper)
        raise ValueError(
            f"{name} are crossed: {item} {i} has the lower bound {lower[i]} and the upper bound "
            f"{upper[i]}; {advice}"
        )
    if table is not None and size == 2 and _has_other_reading(table):
        if form == "sides":
            _refuse_likely_pairs(name, item, bounds, box)
        _warn_of_pins(name, item, form, box)
    return box


def _pairs(name: str, item: str, size: int, bounds: Any) -> list[Any]:
    """The two sides of a pair for each variable, or, as in SciPy, of one pair for all."""
    pairs = np.asarray(bounds, dtype=None if isinstance(bounds, np.ndarray) else object)
    if pairs.shape not in ((size, 2), (1, 2)):
        raise ValueError(
            f"{name} must hold a pair (lower, upper) for each of the {size} {item}s, got "
            f"{checks.describe(bounds)}; for two numbers or two vectors, pass "
            "scipy.optimize.Bounds(lower, upper)"
        )
    return list(pairs.T)


def _sides(name: str, item: str, size: int, bounds: Any) -> list[Any]:
    demand = f"{name} must be (lower, upper), each a number or a vector of {size}"
    if not isinstance(bounds, tuple | list) and not np.ndim(bounds):
        raise TypeError(f"{demand}, got {checks.describe(bounds)}")
    if len(bounds) != 2:
        raise ValueError(f"{demand}, got {len(bounds)} items; {_AS_SIDES.format(item=item)}")
    return list(bounds)


def _constraints(bounds: Any) -> list[Any]:
    """The constraints in python-control's form, (kind, matrix or function, lower, upper)."""

    def is_one(value: Any) -> bool:
        if not isinstance(value, tuple | list) or len(value) != 4:
            return False
        return value[0] is LinearConstraint or value[0] is NonlinearConstraint

    if is_one(bounds):
        return [bounds]
    return list(bounds) if isinstance(bounds, tuple | list) and all(map(is_one, bounds)) else []


def _input_range(name: str, item: str, size: int, constraint: Any, is_taken: bool) -> Box:
    """The box of a constraint ``lower <= matrix @ (x, u) <= upper`` whose matrix picks out u."""
    kind, matrix, lower, upper = constraint
    if not is_taken:
        raise TypeError(
            f"{name} does not take a constraint of python-control; pass its limits as "
            "scipy.optimize.Bounds(lower, upper)"
        )
    columns = np.shape(matrix)[-1] if kind is LinearConstraint and np.ndim(matrix) == 2 else 0
    if columns < size or not np.array_equal(matrix, np.eye(size, columns, columns - size)):
        raise ValueError(
            f"{name} is a constraint of python-control, but not a range for each of the {size} "
            f"{item}s; only control.optimal.input_range_constraint(sys, lower, upper) is taken here"
        )
    return _box(name, item, size, lower, upper)


def _box(name: str, item: str, size: int, lower: Any, upper: Any) -> Box:
    return (
        _side(f"the lower {name}", item, size, lower, -math.inf),
        _side(f"the upper {name}", item, size, upper, math.inf),
    )


def _side(name: str, item: str, size: int, value: Any, unbounded: float) -> Array:
    """`size` numbers, each finite or `unbounded`, for which None may stand."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} have masked entries; write None or an infinity for no bound")
    side = np.array(value, dtype=None if isinstance(value, np.ndarray) else object)
    is_open = np.zeros(side.shape, dtype=bool)
    if side.dtype.kind == "f":
        is_open[...] = side == unbounded
    elif side.dtype == object:
        is_open.flat[:] = [v is None or (np.ndim(v) == 0 and v == unbounded) for v in side.flat]
    side[is_open] = 0
    numbers = np.where(is_open.ravel(), unbounded, checks.vector(name, side))
    if numbers.size not in (1, size):
        raise ValueError(
            f"{name} must be a number or have an entry for each of the {size} {item}s, "
            f"got {numbers.size}"
        )
    return np.broadcast_to(numbers, size).copy()


def _has_other_reading(table: list[Any]) -> bool:
    """Whether the other convention reads this table of two variables too, and pins neither."""
    rows = [np.ravel(np.asarray(side, dtype=object)) for side in table]
    return all(
        len(row) == 2
        and (-math.inf if row[0] is None else row[0]) < (math.inf if row[1] is None else row[1])
        for row in rows
    )


def _refuse_likely_pairs(name: str, item: str, bounds: Any, box: Box) -> None:
    """Refuse two sides that were almost surely meant as pairs. An array may pin one variable."""
    pinned = box[0] == box[1]
    is_like_scipys = isinstance(bounds, list) and all(isinstance(row, tuple) for row in bounds)
    if pinned.all() or ((is_like_scipys or pinned.any()) and not isinstance(bounds, np.ndarray)):
        raise ValueError(
            f"{name} looks like a pair for each {item}, but must be (lower, upper), as in "
            f"([-1, -2], [1, 2]); {_AS_SIDES.format(item=item)}; if it is (lower, upper) already, "
            "pass scipy.optimize.Bounds(lower, upper)"
        )


def _warn_of_pins(name: str, item: str, form: str, box: Box) -> None:
    pins = [f"{item} {i} at {box[0][i]:g}" for i in np.flatnonzero(box[0] == box[1])]
    if not pins:
        return
    readings = [f"a pair (lower, upper) for each {item}", "(all lower bounds, all upper bounds)"]
    own, other = readings if form == "pairs" else readings[::-1]
    checks.warn(
        f"{name} is read as {own}, which fixes {' and '.join(pins)}. If you meant {other}, pass "
        f"numpy.transpose({name}). scipy.optimize.Bounds(lower, upper) has only one reading, and "
        "gives no warning."
    )

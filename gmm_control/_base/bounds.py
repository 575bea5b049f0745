"""Bounds on the variables, in SciPy's two forms."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from scipy.optimize import Bounds

from . import checks
from .checks import Array

#: A `scipy.optimize.Bounds`, or a pair (lower, upper) for each variable, with None for no bound.
BoundsLike: TypeAlias = Bounds | Iterable[Sequence[float | None]] | Array


def read_bounds(bounds: BoundsLike, dimension: int) -> tuple[Array, Array]:
    """The lower and the upper bound of each variable."""
    if isinstance(bounds, Bounds):
        if any(np.shape(side) not in ((), (1,), (dimension,)) for side in (bounds.lb, bounds.ub)):
            raise ValueError(
                f"bounds has the shape {np.shape(bounds.lb)}, and x0 has {dimension} entries; "
                "give Bounds two numbers, or two vectors of that length"
            )
        sides = [np.broadcast_to(side, dimension) for side in (bounds.lb, bounds.ub)]
    else:
        bounds = list(bounds) if isinstance(bounds, Iterator) else bounds
        pairs = bounds if isinstance(bounds, np.ndarray) else np.array(bounds, dtype=object)
        if pairs.shape not in ((dimension, 2), (1, 2)):  # SciPy takes one pair for all
            raise ValueError(
                f"bounds must hold a pair (lower, upper) for each of the {dimension} entries of "
                f"x0, got {checks.describe(bounds)}; for two numbers or two vectors, pass "
                "scipy.optimize.Bounds(lower, upper)"
            )
        sides = list(np.broadcast_to(pairs, (dimension, 2)).T)
    lower = _side("the lower bounds", sides[0], -math.inf)
    upper = _side("the upper bounds", sides[1], math.inf)
    if (lower > upper).any():
        i = np.argmax(lower > upper)
        raise ValueError(
            f"bounds are crossed at index {i}: the lower is {lower[i]} and the upper {upper[i]}; "
            "are they swapped?"
        )
    return lower, upper


def _side(name: str, side: Array, unbounded: float) -> Array:
    """Finite numbers, or `unbounded`, for which None may stand."""
    is_open = side == unbounded
    if side.dtype == object:
        is_open |= np.array([entry is None for entry in side])
    numbers = np.zeros_like(side)
    numbers[~is_open] = side[~is_open]
    return np.where(is_open, unbounded, checks.real_array(name, numbers))

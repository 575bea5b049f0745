"""The penalties of a whitened program, and how large its optimum can be."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .rounding import ROUNDOFF, SAFETY, Enclosure, largest_image, norm


class Extent(NamedTuple):
    """Bounds on two 2-norms at the optimum: of the variables, and of the rows' excess."""

    variables: float
    excess: float


@dataclass(frozen=True, eq=False)
class Penalties:
    """Half the squared distance of ``rows @ v + offsets @ p`` from its bounds, which may be open.

    In the exact problem, each square has a weight within `weight_error` of 1. The answer is
    ``from_parameters @ p + from_variables @ v``.
    """

    rows: Enclosure
    offsets: Enclosure
    lower: Array
    upper: Array
    weight_error: float
    from_parameters: Array
    from_variables: Array

    def extent(self, centre: Array, radii: Array) -> Extent:
        """For all p that are within `radii` of `centre`, entry by entry.

        Take any v, whose rows pass their bounds by r. The optimum is no longer than
        ``|v| + |r| / 2``, and its excess no longer than ``hypot(|v|, |r|)``. We try v = 0, and the
        v that would be best if each row were tied to its nearest admissible value at the centre.
        """
        rows, offsets = self.rows.value, self.offsets.value
        middle = offsets @ centre
        tied = middle.clip(self.lower, self.upper)
        sizes = abs(offsets) @ (abs(centre) + radii) + abs(tied)
        rounding = (sum(self._tie.shape) + len(centre) + 4) * ROUNDOFF

        spread = abs(offsets) @ radii
        past = np.maximum(middle + spread - self.upper, self.lower - middle + spread).clip(0)
        at_zero = norm(past) + rounding * norm(sizes)

        fixed, varying = self._tie @ (middle - tied), self._tie @ offsets
        length = norm(fixed) + _image(varying, radii)
        excess = norm(rows @ fixed + middle - tied) + _image(rows @ varying + offsets, radii)
        excess += rounding * norm(sizes + abs(rows) @ (abs(fixed) + abs(varying) @ radii))
        variables = min(at_zero / 2, length + excess / 2)
        return Extent(variables * SAFETY, min(at_zero, float(np.hypot(length, excess))) * SAFETY)

    @cached_property
    def _tie(self) -> Array:
        rows = self.rows.value
        return -np.linalg.solve(np.eye(rows.shape[1]) + rows.T @ rows, rows.T).astype(float)


def _image(matrix: Array, radii: Array) -> float:
    """A bound on ``|matrix @ x|`` for ``abs(x) <= radii``, which uses that columns can cancel."""
    size = norm(abs(matrix) @ radii)
    if not size:
        return 0.0
    scaled = matrix * (radii / size)
    by_columns = size * math.sqrt(abs(scaled.T @ scaled).sum() + len(matrix) * ROUNDOFF)
    return min(by_columns, largest_image(matrix, radii))

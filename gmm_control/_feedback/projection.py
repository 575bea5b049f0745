"""The point of the box of inputs that is nearest to a point v, in the metric M.

If M is diagonal, that is the clipped point c. Otherwise it is the solution of a small quadratic
program, which `_embedded` solves in a proved number of steps. The answer is no farther from c than
v is, in the metric. So the program is posed about c, and scaled by the largest entry of the excess
``v - c``. Then one number of steps holds for every v and every box, open sides included, and the
error is in proportion to the excess.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._base.checks import Array
from .._embedded.floats import double_solver, single_solver
from .._embedded.program import Answer, box_program
from .._embedded.rounding import Enclosure
from .._embedded.solver import Solver
from .._method.tunings import triple_momentum

#: The errors that are tried, as shares of the excess. Only a large or badly conditioned M needs
#: more than the first.
_TOLERANCES = (1e-9, 1e-7, 1e-5)
_SINGLE_TOLERANCE = 1e-5  # more steps would only stir the rounding of floats
_ROOM = 1.001  # for the rounding of the bound on the answer, and of the scaled excess


@dataclass(frozen=True, eq=False)
class Projection:
    """The `solver` works on the inputs times their `weights`. It is None if clipping suffices."""

    lower: Array
    upper: Array
    weights: Array
    solver: Solver | None

    def __call__(self, v: Array) -> Array:
        clipped = self.clipped(v)
        if self.solver is None or np.array_equal(clipped, v):
            return clipped
        return _solved(self, v.tobytes()).copy()

    def clipped(self, v: Array) -> Array:
        """The nearest point in any diagonal metric."""
        return np.minimum(np.maximum(v, self.lower), self.upper)

    @property
    def error(self) -> float:
        """The proved 2-norm of the weighted error, over the largest weighted excess."""
        solver = self.solver
        return float(solver.error * solver.program.answer.tolerance) if solver else 0.0

    def in_single_precision(self) -> "Projection":
        """With the steps and the proved error for C's float."""
        if self.solver is None:
            return self
        double = _solver(self.solver.program.hessian.value, _SINGLE_TOLERANCE)
        single = single_solver(double, double.limits)
        return Projection(self.lower, self.upper, self.weights, single)


def projection(metric: Array, lower: Array, upper: Array) -> Projection:
    """For a positive definite `metric`. The bounds may be infinite."""
    weights = np.sqrt(metric.diagonal())
    scaled = metric / np.outer(weights, weights)
    is_coupled = np.count_nonzero(scaled) > len(scaled)
    if not is_coupled or not np.isfinite([lower, upper]).any():
        return Projection(lower, upper, weights, None)
    for tolerance in _TOLERANCES:
        try:
            return Projection(lower, upper, weights, _solver(scaled, tolerance))
        except ValueError:  # too fine for floats, or too many steps
            continue
    raise ValueError(
        f"the full metric has the condition number {np.linalg.cond(scaled):.3g}, for which no "
        "number of steps is proved to project on the bounds; raise R, or use metric='diagonal', "
        "which only clips"
    )


def _solver(metric: Array, tolerance: float) -> Solver:
    """For an excess e with entries up to 1, the answer w has ``w' M w <= e' M e <= sum(|M|)``."""
    reach = _ROOM * np.sqrt(np.linalg.inv(metric).diagonal() * abs(metric).sum())
    hessian, linear = Enclosure.exact(metric), Enclosure.exact(-metric)
    program = box_program(hessian, linear, Answer(-reach, reach, tolerance), advice="raise R")
    return double_solver(program, triple_momentum, np.full(len(metric), _ROOM))


@lru_cache(maxsize=4)  # python-control asks several times in each sample
def _solved(projection: Projection, point: bytes) -> Array:
    assert projection.solver is not None
    v = np.frombuffer(point)
    clipped = projection.clipped(v)
    excess = projection.weights * (v - clipped)
    size = abs(excess).max()
    if size < np.finfo(float).tiny:
        return clipped
    with np.errstate(over="ignore"):
        least, most = (
            projection.weights * (side - clipped) / size
            for side in (projection.lower, projection.upper)
        )
    move = projection.solver.solve(excess / size, box=(least, most))
    return projection.clipped(clipped + size * move / projection.weights)

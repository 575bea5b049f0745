"""The evaluations of an objective during `minimize`: counted, and checked against mu and L.

If f is mu-strongly convex and L-smooth, the change dg of its gradient over any step dx obeys
``(dg - mu*dx) . (L*dx - dg) >= 0``: Theorem 2.1.12 of Nesterov (2004), "Introductory Lectures on
Convex Optimization". Testing this on the gradients that a run takes needs no evaluation.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import EPS, Array
from .objective import Objective

#: mu and L may be off by this share, as they are when an eigensolver has supplied them.
_CURVATURE_TOLERANCE = 1e-6
#: The allowance for rounding in a gradient and a prox, in units of eps times the size of their
#: terms. Sums of many terms lose more than one; benchmarks/error_bound.py shows how much is used.
_ROUNDING_UNITS = 4.0
#: A breach of mu or L by up to so many units is taken for rounding, and widens that allowance, so
#: that a gradient that has lost two more digits raises no false alarm.
_MOST_ROUNDING_UNITS = 400.0
#: Squares below this are near enough to underflow to have lost digits.
_UNDERFLOW = 1e-280


class Status(IntEnum):
    """Why a run has ended. SciPy uses 99 for the same."""

    SUCCESS = 0
    OUT_OF_STEPS = 1
    ROUNDING = 2
    NOT_FINITE = 3
    CONTRADICTION = 4
    CALLBACK = 99


class Failure(Exception):
    """The run cannot go on, and nothing is known of its error. Holds a `Status` and the cause."""


class Oracle:
    """Evaluates `objective` in `dimension` variables, for a method with the given `stepsize`.

    Attributes
    ----------
    values, gradients : int
        The evaluations so far.
    mu, L : float
        Those of `objective`, widened by their tolerance; 0 and inf where it has none.
    """

    def __init__(self, objective: Objective, dimension: int, stepsize: float) -> None:
        self.values = 0
        self.gradients = 0
        self.mu = (objective.mu or 0.0) * (1 - _CURVATURE_TOLERANCE)
        self.L = (objective.L or math.inf) * (1 + _CURVATURE_TOLERANCE)
        self._objective = objective
        # How far a change of x moves the gradient, and the subgradient that a prox implies.
        self._sensitivity = (objective.L or 1 / stepsize) + 1 / stepsize
        self._eps = EPS
        self._units = _ROUNDING_UNITS
        self._value = 0.0
        self._point = np.empty(dimension)
        self._gradient = np.empty(dimension)
        self._gradient_norm = 0.0

    def value(self, point: Array) -> float:
        """The value at `point`, finite or not."""
        self.values += 1
        value = self.call("the value of objective", 1, self._objective.value, point.copy()).item()
        self._value = value if math.isfinite(value) else 0.0
        return value

    def gradient(self, point: Array) -> Array:
        """The finite gradient at `point`. This call may overwrite `point`, and the next that."""
        self.gradients += 1
        name = "the gradient of objective"
        gradient = self.call(name, point.size, self._objective.gradient, point)
        self._gradient_norm = math.sqrt(gradient.dot(gradient))
        if not math.isfinite(self._gradient_norm):
            raise Failure(
                Status.NOT_FINITE,
                f"{name} is not finite, or overflows, at a point with entries up to "
                f"{abs(point).max():.3g}; the method diverges, or has left the domain of objective",
            )
        return gradient

    def tested_gradient(self, point: Array) -> Array:
        """The same, tested against the last that was tested. `point` is kept, and stays intact."""
        gradient = self.gradient(point.copy())
        last, self._point = self._point, point
        if self.gradients > 1:
            self._test_curvature(point - last, gradient - self._gradient)
        self._gradient[:] = gradient
        return self._gradient

    def call(self, name: str, size: int, function: Any, *arguments: Any) -> Array:
        """What a user's `function` returns, as a vector of `size` floats that may not be finite."""
        try:
            result = np.asarray(function(*arguments))
        except OverflowError:  # how `math` and Python's floats say inf
            return np.full(size, math.inf)
        if result.dtype.kind != "f" or result.size != size or size not in (1, *result.shape):
            return checks.vector(name, result, size)
        if result.itemsize < 8 and function is not self._objective.value:
            self._eps = max(self._eps, float(np.finfo(result.dtype).eps))
        return result.astype(float, copy=False).reshape(size)

    def rounding(self) -> float:
        """The allowance for rounding in the gradient last tested, and in a subgradient there.

        A gradient near zero is a sum of large terms. They are as large as ``L * |x|``, and in a
        sum of losses, such as least squares, also as large as ``sqrt(2 * L * f)``.
        """
        terms = self._sensitivity * math.sqrt(self._point.dot(self._point)) + self._gradient_norm
        terms += math.sqrt(2 * self._sensitivity) * math.sqrt(abs(self._value))
        return self._units * self._eps * terms

    def _test_curvature(self, move: Array, change: Array) -> None:
        """Fail unless some function with mu and L has nearly this `change` over this `move`."""
        low = -self.L if self._objective.mu is None else self.mu  # without mu, f may be concave
        if math.isinf(low):
            return
        ratio = low / self.L
        move_squared = float(move.dot(move))
        change_squared = float(change.dot(change))
        product = float(move.dot(change))
        excess = low * move_squared + change_squared / self.L - (1 + ratio) * product
        if excess <= 0 or move_squared < _UNDERFLOW:
            return
        length = math.sqrt(move_squared)
        # The least error in `change` that explains the excess is the root of a quadratic.
        half = (1 - ratio) * length / 2
        error = excess / (half + math.sqrt(half * half + excess / self.L))
        self._units *= max(error / (self.rounding() or math.ulp(0)), 1)
        if self._units > _MOST_ROUNDING_UNITS:
            cause = self._contradiction(product / move_squared, math.sqrt(change_squared) / length)
            raise Failure(Status.CONTRADICTION, f"{cause}; or check the gradient")

    def _contradiction(self, curvature: float, slope: float) -> str:
        mu, L = self._objective.mu, self._objective.L
        if slope > self.L:
            return f"the gradients contradict L = {L:.7g}: they need at least {slope:.7g}; raise L"
        if curvature < 0 and mu is not None:
            return f"objective is not convex: along one step the curvature is {curvature:.7g}"
        if curvature < self.mu:
            return (
                f"the gradients contradict mu = {mu:.7g}: along one step the curvature is "
                f"{curvature:.7g}; lower mu"
            )
        return (
            f"the gradients contradict mu = {mu:.7g} and L = {L:.7g}: no function with both has "
            "the last two; lower mu, raise L"
        )

"""The evaluations of an objective during `minimize`: counted, and checked against mu and L.

If f is mu-strongly convex and L-smooth, the change dg of its gradient over any step dx obeys
``(dg - mu*dx) . (L*dx - dg) >= 0``: Theorem 2.1.12 of Nesterov (2004), "Introductory Lectures on
Convex Optimization". Testing this on the gradients that a run takes needs no evaluation.
A breach may also come from errors in the gradient, so their size is measured before mu or L is
blamed.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import EPS, Array
from .noise import Line
from .objective import Objective

#: mu and L may be off by this share, as they are when an eigensolver has supplied them.
_CURVATURE_TOLERANCE = 1e-6
#: The allowance for rounding in a gradient and a prox, in units of eps times the size of their
#: terms. Sums of many terms lose more than one; benchmarks/error_bound.py shows how much is used.
_ROUNDING_UNITS = 4.0
#: A breach of mu or L by up to so many units is taken for rounding, and widens that allowance, at
#: no cost. A larger breach must be explained by measured noise.
_MOST_ROUNDING_UNITS = 400.0
#: Squares below this are near enough to underflow to have lost digits.
_UNDERFLOW = 1e-280
#: Noise is measured within this share of max(1, |x[i]|) from each x[i]. Before mu or L is blamed,
#: a longer line looks for coarser rounding.
_REACH = 0.02
_LONG_REACH = 1.0


class Status(IntEnum):
    """Why a run has ended. SciPy uses 99 for the same."""

    SUCCESS = 0
    OUT_OF_STEPS = 1
    ROUNDING = 2
    NOT_FINITE = 3
    CONTRADICTION = 4
    CALLBACK = 99


class Failure(Exception):
    """The run cannot go on, and nothing is known of its error.

    `points` are those at which the gradients that show this were taken.
    """

    def __init__(self, status: Status, cause: str, remedy: str, *points: Array) -> None:
        self.status = status
        self.cause = cause
        self.remedy = remedy
        self.points = points


class Oracle:
    """Evaluates `objective` in `dimension` variables, for a method with the given `stepsize`.

    `error` is the user's bound on the gradient's error. `project` gives the nearest point at which
    the constraint holds, so that no noise is measured outside it.

    Attributes
    ----------
    values, gradients : int
        The evaluations so far.
    mu, L : float
        Those of `objective`, widened by their tolerance; 0 and inf where it has none.
    noise : float
        The gradient's error as it was last measured; 0 before that.
    """

    def __init__(
        self,
        objective: Objective,
        dimension: int,
        stepsize: float,
        error: float,
        project: Callable[[Array], Array],
    ) -> None:
        self.values = 0
        self.gradients = 0
        self.mu = (objective.mu or 0.0) * (1 - _CURVATURE_TOLERANCE)
        self.L = (objective.L or math.inf) * (1 + _CURVATURE_TOLERANCE)
        self.noise = 0.0
        self._objective = objective
        self._error = error
        self._project = project
        self._reach = _REACH
        # How far a change of x moves the gradient, and the subgradient that a prox implies.
        self._sensitivity = (objective.L or 1 / stepsize) + 1 / stepsize
        self._eps = EPS
        self._units = _ROUNDING_UNITS
        self._value = 0.0
        self._point = np.empty(dimension)
        self._gradient = np.zeros(dimension)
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
                f"{abs(point).max():.3g}",
                "if the method diverges, raise L or lower the stepsize; if objective is not "
                "defined there, pass bounds within which its gradient is finite",
                point,
            )
        return gradient

    def tested_gradient(self, point: Array) -> Array:
        """The same, tested against the last that was tested. `point` is kept, and stays intact."""
        gradient = self.gradient(point.copy())
        last, self._point = self._point, point
        change = gradient - self._gradient
        self._gradient[:] = gradient
        if self.gradients > 1:
            self._test_curvature(last, change)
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

    def allowance(self) -> float:
        """How far the gradient last tested, with a subgradient there, may be from the true one."""
        return self._rounding() + max(self._error, self.noise)

    def measure_noise(self, negligible: float) -> None:
        """Measure `noise` at the point last tested, unless the user's bound has held so far."""
        if self.noise or (self.mu and not self._error):
            self.noise = self._noise_at(self._point, self._reach, negligible)

    def _rounding(self) -> float:
        """The rounding that the sizes of x, of the gradient and of the value lead one to expect.

        A gradient near zero is a sum of large terms. They are as large as ``L * |x|``, and in a
        sum of losses, such as least squares, also as large as ``sqrt(2 * L * f)``.
        """
        terms = self._sensitivity * math.sqrt(self._point.dot(self._point)) + self._gradient_norm
        terms += math.sqrt(2 * self._sensitivity) * math.sqrt(abs(self._value))
        return self._units * self._eps * terms

    def _noise_at(self, point: Array, reach: float, negligible: float) -> float:
        direction = self._direction(point, reach)

        def gradient(place: float) -> Array:
            self.gradients += 1
            try:
                nearby = point + place * direction
                return self.call("the gradient", point.size, self._objective.gradient, nearby)
            except Exception:  # the run does not need this point, which may be outside the domain
                return np.full(point.size, math.nan)

        slope = self._sensitivity * math.sqrt(direction.dot(direction))
        if not 0 < slope < math.inf:
            return 0.0
        return Line(gradient, slope, self._rounding(), self._units * self._eps).noise(negligible)

    def _direction(self, point: Array, reach: float) -> Array:
        """A move within the constraint that changes every variable that is free to change."""
        rng = np.random.default_rng(0)
        move = rng.uniform(-0.5, 0.5, point.size)
        move += np.copysign(0.5, move)
        move *= reach * np.maximum(abs(point), 1)
        # If a bound stops one of these two, the other leads away from it.
        forward = self._project(point + 4 * move) - point
        return (forward + (self._project(point - 2 * move) - point)) / 2

    def _test_curvature(self, last: Array, change: Array) -> None:
        """Fail unless some function with mu and L has nearly this `change` since `last`."""
        low = -self.L if self._objective.mu is None else self.mu  # without mu, f may be concave
        if math.isinf(low):
            return
        move = self._point - last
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
        if not self._explains(error, last):
            slope = math.sqrt(change_squared) / length
            cause, remedy = self._contradiction(product / move_squared, slope)
            remedy += ", or check the gradient; if it is inexact, pass a larger gradient_error"
            raise Failure(Status.CONTRADICTION, cause, remedy, last, self._point)

    def _explains(self, error: float, last: Array) -> bool:
        """Whether two gradients can be off by `error` between them. The allowance grows to fit."""
        rest = error - 2 * max(self._error, self.noise)
        units = self._units * max(rest / (self._rounding() or math.ulp(0)), 1)
        if units <= _MOST_ROUNDING_UNITS:
            self._units = units
            return True
        for point, reach in (self._point, _REACH), (last, _LONG_REACH):
            noise = self._noise_at(point, reach, error / 4)
            if error <= 2 * noise:
                self.noise, self._reach = noise, reach
                return True
        return False

    def _contradiction(self, curvature: float, slope: float) -> tuple[str, str]:
        """The cause and its remedy."""
        mu, L = self._objective.mu, self._objective.L
        # One step seldom shows the extreme curvature, so the advice leaves room.
        if slope > self.L:
            cause = f"the gradients contradict L = {L:.7g}: they need at least {slope:.7g}"
            return cause, f"raise L to {2 * slope:.2g} or more"
        if curvature < self.mu:
            cause = f"the gradients contradict mu = {mu:.7g}: one step shows {curvature:.7g}"
            if curvature <= 0:
                return cause, "make objective convex, or add a multiple of |x|**2 to it"
            return cause, f"lower mu to {curvature / 2:.2g} or less"
        cause = f"the gradients contradict mu = {mu:.7g} and L = {L:.7g}, taken together"
        return cause, f"lower mu to {self.mu / 2:.2g} and raise L to {2 * self.L:.2g}"

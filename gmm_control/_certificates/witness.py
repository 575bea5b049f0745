"""A function of the class, and errors on it, that reach a gain."""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import control as ct
import numpy as np

from .. import _checks, _limits
from .._checks import Array
from .._display import Result
from .._interval import Interval
from .._linear import AnyMethod, label, recursion_of
from .._plots.orbits import plot_orbit
from .._simulation.objective import Objective
from .._simulation.simulate import Trajectory, simulate_from
from .hull import Hull
from .orbits import forced_gain, implied, in_planes, level_grid
from .quadratics import Feedback, diverges
from .setting import Setting

_ROUNDED = Fraction(1, 10**9)  # `hinf_norm` is in floats, and may be this share above the truth
# Steps on a quadratic in a plot: enough to show a pattern, and as many as one slow turn may take.
_SHOWN, _MOST_SHOWN = 12, 2000


@dataclass(frozen=True, repr=False, eq=False)
class Witness(Result, ABC):
    """An orbit that errors of constant size force on a function of the class.

    Attributes
    ----------
    gain : float
        ``sqrt(f(x[k]) - f*) / |w[k]|`` at every step of the orbit.
    period : int or None
        None on a quadratic, where the orbit is a circle at the frequency of `peak`.
    objective : Objective
        The function. Its minimizer is 0.
    method : Method or LinearMethod
    mu, L : float
        The class.
    """

    gain: float
    period: int | None
    method: AnyMethod = field(repr=False)
    mu: float = field(repr=False)
    L: float = field(repr=False)

    @property
    @abstractmethod
    def objective(self) -> Objective:
        """The function."""

    @abstractmethod
    def verify(self) -> bool:
        """Check in exact arithmetic that the function is in the class, and has this gain."""

    def simulate(self, steps: int, *, from_rest: bool = False) -> Trajectory:
        """`simulate` under the errors, from a point of the orbit and with the orbit as its past.

        With `from_rest` the run starts at the minimizer, as the gain's definition has it, and its
        first errors throw it on the orbit. They cost energy, so its ``.gain`` only tends to `gain`.
        """
        steps, recursion = _checks.count("steps", steps), recursion_of(self.method).rounded()
        objective, order = self.objective, recursion.order
        shape = objective.minimizer.size, steps
        _limits.require_room("a trajectory", shape, "ask for fewer steps")
        forced = steps if self.gain < math.inf else min(order, steps) * from_rest
        moments = np.arange(1 - order, forced + 1)
        s = self._inner(moments) * ((moments > 0) | (not _checks.flag("from_rest", from_rest)))
        y, _, total = implied(recursion, lambda k: s[:, order - 1 + k :][:, :forced])
        errors = np.zeros(shape)
        for k in range(forced):
            errors[:, k] = total[:, k] - objective.gradient(y[:, k])
        return simulate_from(self.method, objective, s.T[order - 1 :: -1], steps, errors)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The orbit and its errors in the plane where it is widest, over the level curves there."""
        run = self.simulate(self._steps_shown())
        where = "a function of the class" if self.period else "a quadratic"
        title = f"These errors reach the gain {self.gain:.4g} on {where}"
        if self.gain == math.inf:
            title = "Without any error, the method diverges on a quadratic"
        name = label(self.method) + (f", period {self.period}" if self.period else "")
        levels = level_grid(run.iterates, self.objective)
        return plot_orbit(run.iterates, run.errors, levels, name, title, ax, kwargs)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "objective"}

    @abstractmethod
    def _inner(self, moments: Any) -> Array:
        """The inner sequence, with a column for each of these steps."""

    @abstractmethod
    def _steps_shown(self) -> int:
        """Enough for one turn."""


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicWitness(Witness):
    """A `Witness` that is worse than any quadratic."""

    _orbit: Array = field(repr=False)
    _hull: Hull = field(repr=False)

    @cached_property
    def objective(self) -> Objective:
        return self._hull.objective(self.mu, self.L, f"witness of period {self.period}")

    def verify(self) -> bool:
        claim = Setting("gain", self.method, self.mu, self.L).exact
        reached = forced_gain(claim, self._orbit, self._hull)
        if reached is None or not self.gain < math.inf:
            return False
        return Fraction(self.gain) ** 2 * Fraction(self.L) <= reached

    def _inner(self, moments: Any) -> Array:
        return self._orbit.take(moments, axis=1, mode="wrap")

    def _steps_shown(self) -> int:
        return self._orbit.shape[1] + 1


@dataclass(frozen=True, repr=False, eq=False)
class QuadraticWitness(Witness):
    """A `Witness` on ``curvature/2 * |x|**2`` in the plane."""

    curvature: float
    _root: complex = field(repr=False)  #: each step multiplies by it

    @cached_property
    def objective(self) -> Objective:
        return Objective.from_quadratic([self.curvature] * 2)

    def verify(self) -> bool:
        if not self.mu <= self.curvature <= self.L:
            return False
        if self.gain == math.inf:
            alone = Interval(self.curvature, self.curvature)
            return diverges(self.method, alone, 0.0, Feedback(self.curvature))
        # A rational tangent of half the angle makes an exact rotation.
        t, curvature = Fraction(math.tan(cmath.phase(self._root) / 2)), Fraction(self.curvature)
        turn = np.array([[1 - t * t, -2 * t], [2 * t, 1 - t * t]]) / (1 + t * t)
        y, x, total = implied(
            recursion_of(self.method),
            lambda k: np.linalg.matrix_power(turn if k > 0 else turn.T, abs(k))[:, 0],
        )
        w = total - curvature * y
        return (Fraction(self.gain) * (1 - _ROUNDED)) ** 2 * (w @ w) <= curvature / 2 * (x @ x)

    def _inner(self, moments: Any) -> Array:
        return in_planes(self._root**moments)

    def _steps_shown(self) -> int:
        angle = abs(cmath.phase(self._root))
        if self.gain == math.inf or not angle:
            return _SHOWN
        return min(max(math.ceil(math.tau / angle) + 1, _SHOWN), _MOST_SHOWN)

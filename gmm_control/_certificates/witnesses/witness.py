"""A function of the class, and errors on it, that reach a gain."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import control as ct
import numpy as np

from ..._base import checks, limits
from ..._base.display import Result
from ..._method.linear import AnyMethod, label, recursion_of
from ..._mode.realization import realization_of
from ..._plots.orbits import plot_orbit
from ..._simulation.objective import Objective
from ..._simulation.simulate import Trajectory, simulate_from
from .forced import Circle, Periodic
from .orbits import implied, in_planes, level_grid


@dataclass(frozen=True, repr=False, eq=False)
class Witness(Result):
    """A cost and a sequence of gradient errors on which a method reaches a certain l2 gain.

    The errors have a constant size, and drive the method around an orbit. No certificate can prove
    an l2 gain below the one that they reach. You get a witness from the ``witness`` of a
    `GainCertificate`.

    Attributes
    ----------
    gain : float
        The l2 gain that is reached. It equals ``sqrt(f(x[k]) - f*) / |w[k]|`` at every step of the
        orbit. It is ``inf`` if the method diverges on a quadratic.
    period : int or None
        The number of steps after which the orbit repeats. It is None if the cost is a quadratic,
        where the orbit is a circle that is traversed at the frequency of `peak`.
    method : Method or LinearMethod
        The method that the errors act on.
    mu, L : float
        The curvatures of the cost lie between these two values.
    """

    gain: float
    period: int | None
    method: AnyMethod = field(repr=False)
    mu: float = field(repr=False)
    L: float = field(repr=False)
    _orbit: Periodic | Circle = field(repr=False)

    @cached_property
    def objective(self) -> Objective:
        """The cost, as an `Objective`. Its minimizer is 0."""
        return self._orbit.objective(self.mu, self.L)

    def verify(self) -> bool:
        """Check in exact arithmetic that the cost has the stated curvatures and reaches `gain`.

        Returns
        -------
        bool
            Whether the check passes.

        Examples
        --------
        >>> gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10).witness.verify()
        True
        """
        return self._orbit.reaches(self.method, self.mu, self.L, self.gain)

    def simulate(self, steps: int, *, from_rest: bool = False) -> Trajectory:
        """Run the method on the cost, under the errors of the witness.

        By default the run starts on the orbit, as if it had already been there before.

        Parameters
        ----------
        steps : int
            The length of the run.
        from_rest : bool
            Start at the minimizer, as the definition of the l2 gain does. Reaching the orbit takes
            extra error energy, so the ``gain`` of such a run approaches that of the witness only
            as the run gets longer.

        Returns
        -------
        Trajectory
            The run, as `gmm_control.simulate` returns it.

        Examples
        --------
        >>> witness = gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10).witness
        >>> round(witness.gain, 3), round(witness.simulate(30).gain, 3)
        (2.635, 2.635)
        """
        steps = checks.count("steps", steps)
        recursion = recursion_of(self.method).rounded()
        order = recursion.order
        shape = self.objective.minimizer.size, steps
        limits.require_room("a trajectory", shape, "ask for fewer steps")
        from_rest = checks.flag("from_rest", from_rest)
        forced = steps if self.gain < math.inf else min(order, steps) * from_rest
        errors = np.zeros(shape)
        if isinstance(self._orbit, Circle) and len(realization_of(self.method).step) > 1:
            # No error of any sensible size throws slow poles on an orbit; they get there in time.
            state, error = self._orbit.steady_state(self.method)
            errors[:, :forced] = in_planes(error * self._orbit.root ** np.arange(forced))
            return simulate_from(
                self.method, self.objective, state * (not from_rest), steps, errors
            )
        moments = np.arange(1 - order, forced + 1)
        s = self._orbit.inner(moments) * ((moments > 0) | (not from_rest))
        y, _, total = implied(recursion, lambda k: s[:, order - 1 + k :][:, :forced])
        for k in range(forced):
            errors[:, k] = total[:, k] - self.objective.gradient(y[:, k])
        return simulate_from(self.method, self.objective, s.T[order - 1 :: -1], steps, errors)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the orbit and its errors over the level curves of the cost.

        If the cost has more than two variables, the plot shows the plane in which the orbit is
        widest.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        **kwargs
            The keywords of every plot, such as `label`, `title` and the properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10).witness.plot()
        """
        run = self.simulate(self._orbit.steps_shown())
        where = "a non-quadratic cost" if self.period else "a quadratic"
        title = f"These errors reach an \u2113\u2082 gain of {self.gain:.4g} on {where}"
        if self.gain == math.inf:
            title = "Without any error, the method diverges on a quadratic"
        levels = level_grid(run.iterates, self.objective)
        name = label(self.method)
        return plot_orbit(run.iterates, run.errors, levels, name, self.period, title, ax, kwargs)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "objective"}

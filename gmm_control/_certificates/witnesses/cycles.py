"""Smooth strongly convex functions on which a method cycles for ever.

Put the iterates on a regular polygon in the plane. The recursion then fixes the points y and the
gradients there, and the question is whether a function of the class has those gradients. The
construction is that of Goujaud, Taylor and Dieuleveut (2023) for heavy ball.
"""

import math
import sys
from dataclasses import dataclass, field
from functools import cache
from typing import Any, cast

import control as ct
import numpy as np

from ..._base import checks
from ..._base.checks import Array
from ..._base.display import Result
from ..._curvature.interval import takes_curvatures
from ..._method.linear import AnyMethod, MethodLike, as_method, label, recursion_of
from ..._plots.orbits import plot_orbit
from ..._simulation.objective import Objective
from ..._simulation.simulate import Trajectory, simulate_from
from ..model import Model
from .hull import Hull
from .orbits import implied, in_planes, is_cycle, level_grid

_INSIDE = 1 - 1e-6  # the share of a cone that is used, so that rounding stays inside it
_HIDDEN = 1e-6  # a reported point this small, beside the inner sequence, is at the minimizer


@dataclass(frozen=True, repr=False, eq=False)
class Cycle(Result):
    """A limit cycle of a method on a smooth, strongly convex cost of two variables.

    It shows that the method does not converge on every cost with these curvatures, even with exact
    gradients. `find_cycle` returns one, and so does the ``cycle`` of a `Certificate`.

    Attributes
    ----------
    period : int
        The number of steps after which the iterates repeat.
    points : ndarray of shape (2, period)
        The iterates of one period, in order. They lie on the unit circle.
    objective : Objective
        The cost. Its curvatures lie between mu and L, and its minimizer is 0.
    method : Method or LinearMethod
        The method that cycles.
    """

    period: int
    points: Array
    objective: Objective
    method: AnyMethod = field(repr=False)
    _inner: Array = field(repr=False)

    def simulate(self, steps: int) -> Trajectory:
        """Run the method on the cycle, without gradient errors.

        The run starts at the first of `points`, as if it had already been on the cycle before.

        Parameters
        ----------
        steps : int
            The length of the run.

        Returns
        -------
        Trajectory
            The run, as `gmm_control.simulate` returns it.

        Examples
        --------
        >>> run = gmm.find_cycle(gmm.heavy_ball(1, 25), 1, 25).simulate(31)
        >>> np.allclose(run.iterates[:, 30], run.iterates[:, 0])
        True
        """
        past = -np.arange(recursion_of(self.method).order) % self.period
        return simulate_from(self.method, self.objective, self._inner.T[past], steps)

    def verify(self) -> bool:
        """Check in exact arithmetic that a cost with curvatures between mu and L has this cycle.

        Returns
        -------
        bool
            Whether the check passes.

        Examples
        --------
        >>> gmm.find_cycle(gmm.heavy_ball(1, 25), 1, 25).verify()
        True
        """
        mu, L = cast(float, self.objective.mu), cast(float, self.objective.L)
        return self.refutes(Model.of(self.method, mu, L))

    def refutes(self, model: Model) -> bool:
        """Whether this is a cycle of `model`, exactly."""
        return is_cycle(model, self._inner)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the cycle over the level curves of its cost.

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
        >>> plot = gmm.find_cycle(gmm.heavy_ball(1, 25), 1, 25).plot()
        """
        path = np.column_stack([self.points, self.points[:, 0]])
        title = "A cycle on a smooth strongly convex function"
        levels = level_grid(path, self.objective)
        return plot_orbit(path, None, levels, label(self.method), self.period, title, ax, kwargs)


@takes_curvatures
def find_cycle(method: MethodLike, mu: float, L: float, *, max_period: int = 64) -> Cycle | None:
    """Search for a smooth, strongly convex cost on which a method cycles for ever.

    The search tries cycles in the plane whose iterates are the corners of a regular polygon or a
    star polygon. Cycles of other shapes can exist, so finding none does not prove that the method
    converges. Use `certify_rate` for that.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to examine.
    mu, L : float
        The smallest and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    max_period : int
        The longest period to try, from 3 to 500.

    Returns
    -------
    Cycle or None
        The shortest cycle that was found, with its cost, or None if there is none.

    References
    ----------
    Goujaud, Taylor and Dieuleveut (2023), "Provable non-accelerations of the heavy-ball method".

    Examples
    --------
    >>> cycle = gmm.find_cycle(gmm.rs_heavy_ball(1, 100), 1, 100)
    >>> cycle.period
    5
    >>> np.allclose(cycle.simulate(505).iterates[:, -5:], cycle.points)
    True
    >>> gmm.find_cycle(gmm.nesterov(1, 100), 1, 100) is None
    True
    """
    method = as_method(method)
    mu, L = checks.curvatures(mu, L)
    return shortest_cycle(method, mu, L, checks.count("max_period", max_period, 3, 500))


def shortest_cycle(method: AnyMethod, mu: float, L: float, max_period: int = 64) -> Cycle | None:
    """The shortest cycle that passes `is_cycle`."""
    exact = Model.of(method, mu, L)
    if exact.m == 1 or abs(exact.recursion.alpha) > sys.float_info.max:
        return None
    model = exact.rounded()
    periods, turns = _polygons(max_period)
    root = np.exp(2j * math.pi * turns / periods)
    with np.errstate(all="ignore"):
        # With s[k] = root**k, `corner` is the gradient of phi at y[0]; see `window`.
        ahead, reported, gradient = implied(model.recursion, lambda k: root**k)
        corner = (gradient - model.m * ahead) / (1 - model.m)
        # phi's gradient can be the projection onto a polygon, if y is in the corner's normal cone.
        inside = abs(np.angle((ahead - corner) / corner)) < math.pi / periods * _INSIDE
    for i in np.flatnonzero(inside):
        period = int(periods[i])
        orbit = np.exp(2j * math.pi * (turns[i] * np.arange(period) % period) / period)
        # A filter may hide the cycle from the reported point, which then stays at the minimizer.
        scale = 1 / reported[i] if abs(reported[i]) > _HIDDEN else 1
        inner, points = in_planes(scale * orbit), in_planes(scale * reported[i] * orbit)
        if is_cycle(exact, inner):
            hull = Hull(in_planes(scale * corner[i] * orbit), 0.0)
            name = f"cycle of period {period}"
            objective = hull.objective(mu, L, name, mirrored=True)
            return Cycle(period, checks.frozen(points), objective, method, inner)
    return None


@cache
def _polygons(max_period: int) -> tuple[Any, Any]:
    """Each period with each number of turns that visits all its corners."""
    pairs = [
        (period, turns)
        for period in range(3, max_period + 1)
        for turns in range(1, (period + 1) // 2)
        if math.gcd(period, turns) == 1
    ]
    return tuple(np.array(pairs).T)

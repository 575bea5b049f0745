"""How much gain, phase, delay and relative error a loop bears, at the worst of its curvatures.

The loop at a curvature c is c times `loop_tf`. So one Nyquist curve serves all curvatures, and its
critical point -1 becomes the segment from -1/mu to -1/L. The gain margin lies at a crossing of the
real axis, and the phase and delay margins at a frequency where some curvature has a loop gain of 1.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np

from .._base import limits
from .._base.checks import Array, Complex
from .._base.display import Result, curvature_text
from .._curvature.interval import Curvatures
from .._curvature.quadratic import CurvaturesLike, as_curvatures
from .._method.linear import AnyMethod, MethodLike, as_method, label
from .._method.modifiers import delayed
from .._mode import mode_of, mode_type
from .._mode.interface import Worst
from .._mode.offsets import offset
from .._mode.open_loop import OpenLoop, open_loop
from .._mode.sampling import maximize, on_circle, samples
from .._plots.nyquist import plot_nyquist
from .radii import relative_noise_margin
from .worst_mode import Search, converges, worst_mode

# A value inside the interval must beat those at its ends by more than the search's own error.
_TIE = 1e-9


@dataclass(frozen=True, repr=False, eq=False)
class Margins(Result):
    """The stability margins of a method, each at its worst curvature.

    All four are 0 if the method diverges.

    Attributes
    ----------
    gain : float
        The gain margin: the factor by which all curvatures, or the stepsize, may grow before the
        method diverges.
    phase : float
        The phase margin, in degrees.
    delay : int
        The delay margin. The method converges under every delay of up to this many steps.
    relative_noise : float
        The `relative_noise_margin`.
    method : Method or LinearMethod
        The method that was analyzed.
    mu, L : float
        The smallest and the largest curvature.
    """

    gain: float
    phase: float
    delay: int
    relative_noise: float
    method: AnyMethod = field(repr=False)
    mu: float = field(repr=False)
    L: float = field(repr=False)
    #: The curvatures that have the least gain margin and the least phase margin.
    _worst: tuple[float, float] = field(repr=False)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the Nyquist curve of `loop_tf`, and the segment that it must avoid.

        The segment runs from -1/mu to -1/L, and holds the critical point of every curvature. Dotted
        lines from the segment to the curve mark the gain margin and the phase margin. Beyond about
        1/L the axes are logarithmic, so that both ends of the segment are visible.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.margins(gmm.nesterov(1, 10), gmm.Interval(1, 10)).plot()
        """
        loop = open_loop(self.method)
        landmarks = _landmarks(loop, self.mu, self.L)
        points = samples(landmarks, 4 * loop.order)
        omega = math.pi * np.linspace(points[:-1], points[1:], 9)[1:].T.ravel()
        with np.errstate(all="ignore"):
            response = loop.alpha * _loop_response(loop, omega)
        segment = -1 / self.mu, -1 / self.L
        name = label(self.method) + ("" if self.gain else ": diverges")
        problem = curvature_text(self.mu, self.L)
        return plot_nyquist(response, segment, name, problem, ax, kwargs, self._paths())

    def _paths(self) -> dict[str, Complex]:
        """From the worst curvature's critical point to the curve: along the axis, and an arc."""
        if not self.gain:
            return {}
        along = np.array([1, 1 / self.gain], complex)
        arc = np.exp(1j * np.radians(np.linspace(0, self.phase, 90)))
        return {
            f"gain margin {factor_text(self.gain)}": -along / self._worst[0],
            f"phase margin {self.phase:.3g}\u00b0": -arc / self._worst[1],
        }


def margins(method: MethodLike, quadratic: CurvaturesLike) -> Margins:
    """The gain, phase, delay and relative noise margins of a method, each at its worst curvature.

    Use this rather than `control.margin`. The loop of a method has a pole at 1 and crosses the real
    axis at the frequency pi, and `control.margin` gives wrong results on such loops.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    Margins
        The gain margin ``.gain`` is a factor, ``.phase`` is in degrees, ``.delay`` is in whole
        steps, and ``.relative_noise`` is a share of the gradient. All are 0 if the method diverges.

    See Also
    --------
    loop_tf, relative_noise_margin, stability_radius

    Examples
    --------
    >>> gmm.margins(gmm.Method(0.05), gmm.Interval(1, 10))
    Margins(gain=4, phase=75.52249, delay=2, relative_noise=1)
    """
    method = as_method(method)
    curvatures = as_curvatures(quadratic)
    mu, L = curvatures.mu, curvatures.L
    if not converges(method, curvatures):
        return Margins(0.0, 0.0, 0, 0.0, method, mu, L, (L, L))
    gain, gain_at = _least(_inverse_gain_margin, method, curvatures)
    phase, phase_at = _least(_worst_crossover, method, curvatures, _per_angle)
    delay = _delay_margin(method, curvatures)
    noise = relative_noise_margin(method, curvatures)
    return Margins(gain, math.degrees(phase), delay, noise, method, mu, L, (gain_at, phase_at))


def factor_text(factor: float) -> str:
    """A gain margin with enough digits to tell it from 1."""
    digits = 2 - math.floor(math.log10(factor - 1)) if 1 < factor < 1.01 else 4
    return f"{factor:.{min(digits, 12)}g}"


def _least(inverse: Search, method: AnyMethod, curvatures: Curvatures, *more: Any) -> Worst:
    """A margin and its curvature, from a search for its reciprocal on a stable interval."""

    def search(method: AnyMethod, mu: float, L: float) -> Worst:
        unstable, where = mode_type(method).unstable(method, mu, L)  # between two eigenvalues
        return (math.inf, where) if unstable else inverse(method, mu, L, *more)

    largest, curvature = worst_mode(search, method, curvatures)
    return 1 / largest, curvature


def _inverse_gain_margin(method: AnyMethod, mu: float, L: float) -> Worst:
    """Stability changes only at the loop's crossings, so test between them, upwards from L."""
    loop = open_loop(method)
    steps = loop.crossings()[1].real
    with np.errstate(all="ignore"):
        factors = steps[np.isfinite(steps)] / (loop.alpha * L)
        factors = np.unique(factors[factors > 1])
        for factor, following in itertools.pairwise([*factors, *2 * factors[-1:]]):
            if not mode_of(method, L * np.array([factor, (factor + following) / 2])).stable().all():
                return 1 / float(factor), L
    return 1.0, L  # L is within rounding of the last crossing


def _worst_crossover(
    method: AnyMethod, mu: float, L: float, inverse_margin: Callable[[Complex, Array], Array]
) -> Worst:
    """The largest `inverse_margin` at a frequency where some curvature has a loop gain of 1."""
    loop = open_loop(method)

    def value(omega: Array) -> Array:
        return inverse_margin(_loop_response(loop, omega), omega)

    def curvature(omega: Any) -> Any:
        return 1 / abs(_loop_response(loop, omega)) / loop.alpha

    with np.errstate(all="ignore"):
        crossovers = [_crossovers(loop, loop.alpha * end) for end in (mu, L)]
        at_mu, at_L = (float(value(omega).max(initial=0)) for omega in crossovers)
        worst = (at_mu, mu) if at_L <= at_mu else (at_L, L)
        landmarks = math.pi * _landmarks(loop, mu, L)
        for low, high in itertools.pairwise(np.unique([0, *np.hstack(crossovers), math.pi])):
            if mu < curvature((low + high) / 2) < L:
                points = samples((landmarks - low) / (high - low), 4 * loop.order)
                (found,), (omega,) = _maximize_between(value, low, high, points)
                if found > worst[0] * (1 + _TIE):
                    worst = float(found), float(np.clip(curvature(omega), mu, L))
    return worst


def _per_angle(response: Complex, omega: Array) -> Array:
    """The reciprocal of the turn, either way, that takes the response to the negative axis."""
    return 1 / abs(np.angle(-response))


def _per_step(response: Complex, omega: Array) -> Array:
    """The reciprocal of the delay that does."""
    return omega / (np.angle(-response) % math.tau)


def _delay_margin(method: AnyMethod, curvatures: Curvatures) -> int:
    """Nothing changes before the delay margin. Whole steps can skip over it, so test from there."""
    room = limits.ORDER - method.order
    if room and not converges(delayed(method, 1), curvatures):
        return 0  # this also covers a loop gain above 1 at pi, where there is no crossover
    margin, _ = _least(_worst_crossover, method, curvatures, _per_step)
    steps = math.ceil(margin * (1 - _TIE)) - 1
    while steps < room and converges(delayed(method, steps + 1), curvatures):
        steps += 1
    return steps


def _maximize_between(function: Any, low: float, high: float, points: Array) -> tuple[Array, Array]:
    values, x = maximize(lambda x, _: function(low + x * (high - low)), points)
    return values, low + x * (high - low)


def _crossovers(loop: OpenLoop, step: float) -> Array:
    """The frequencies at which the loop gain passes 1: the roots that it changes sides at."""
    omega = np.unique(abs(np.angle(1 + loop.crossovers(step))))
    between = np.concatenate([[0], (omega[:-1] + omega[1:]) / 2, [math.pi]])
    A, N, _ = loop.at(offset(between))
    return omega[np.diff(abs(A) < step * abs(N))[: len(omega)]]


def _loop_response(loop: OpenLoop, omega: Any) -> Complex:
    """Without the factor alpha."""
    A, N, _ = loop.at(offset(omega))
    return N / A


def _landmarks(loop: OpenLoop, mu: float, L: float) -> Complex:
    poles = loop.poles([loop.alpha * mu, loop.alpha * L])[0]
    return on_circle(np.append(poles, loop.crossings()[0]))

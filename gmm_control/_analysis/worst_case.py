"""The gradient errors that a method amplifies most.

A sinusoid at the peak of the frequency response, along the peak's eigenvector, attains the
H-infinity norm but has infinite energy. Damped by a factor (1 - h) in each step it has finite
energy, and comes as near to the norm as one likes: Gürbüzbalaban (2023), arXiv:2309.11481.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np
from scipy.linalg import schur
from scipy.signal import lfilter

from .._base import checks, limits
from .._base.checks import EPS, Array
from .._base.display import Result
from .._base.signals import INPUT, OUTPUT, numbered
from .._curvature.quadratic import QuadraticLike, as_quadratic, eigenvector
from .._method.linear import AnyMethod, MethodLike, as_method, label, timebase_of
from .._mode import mode_of
from .._mode.damped import damped_cosine
from .._mode.realization import realization_of
from .._plots.signals import plot_worst_case
from .norms import peak
from .worst_mode import rank_of

# A little over the 99% that is promised, so that a simulation of `duration` steps keeps it too.
_DEFAULT_SHARE = 0.991
_DECAY = 7  # time constants, after which a signal is down to a thousandth
_PERIODS = 30  # as many as a plot can tell apart
_LONGEST_PLOT = 200_000  # steps; more take seconds to draw


@dataclass(frozen=True, repr=False, eq=False)
class WorstCaseInput(Result):
    """Gradient errors of unit energy that nearly reach the H-infinity norm.

    They are ``w[k] = a * (1 - h)**k * cos(omega * k) * direction``, where the factor a makes the
    sum of ``|w[k]|**2`` equal to 1.

    Attributes
    ----------
    gain : float
        The factor by which the method amplifies these errors. It is the exact ratio of the l2 norms
        of output and input, over an infinite horizon.
    norm : float
        The H-infinity norm, which `gain` approaches as `h` goes to zero.
    omega, eigenvalue : float
        The frequency and the curvature at which the norm is reached, as in `peak`.
    h : float
        The share by which the errors decay in each step.
    direction : ndarray
        A unit eigenvector of the Hessian for `eigenvalue`.
    method : Method or LinearMethod
        The method that was analyzed.
    """

    gain: float
    norm: float
    omega: float
    eigenvalue: float
    h: float
    direction: Array
    method: AnyMethod = field(repr=False)
    _channel: int = field(repr=False)

    @property
    def duration(self) -> int:
        """A number of steps after which both the input and the response have died out."""
        slowest = min(self.h, 1 - mode_of(self.method, self.eigenvalue).rate())
        return math.ceil(_DECAY / slowest) + self.method.order

    def signal(self, steps: int) -> Array:
        """The errors as an array, ready for `simulate` and `control.forced_response`.

        Parameters
        ----------
        steps : int
            The number of steps. `duration` steps hold nearly all of the energy.

        Returns
        -------
        ndarray of shape (d, steps)
            Column k is the error in step k.

        Examples
        --------
        >>> gmm.worst_case_input(gmm.heavy_ball(1, 9), [1, 9], h=0.4).signal(3)[1].round(3).tolist()
        [0.8, -0.48, 0.288]
        """
        return np.outer(self.direction, self._error(steps, rows=self.direction.size))

    def response(self, steps: int) -> ct.TimeResponseData:
        """The response of `ss` to these errors, in a run that starts at the minimizer.

        Only the one mode that they excite is simulated.

        Parameters
        ----------
        steps : int
            The number of steps.

        Returns
        -------
        control.TimeResponseData
            It has the inputs, states, outputs and time base of `ss`.

        Examples
        --------
        >>> worst = gmm.worst_case_input(gmm.heavy_ball(1, 9), [1, 9])
        >>> print(f"{np.linalg.norm(worst.response(worst.duration).outputs):.2f} {worst.gain:.2f}")
        2.10 2.10
        """
        d = self.direction.size
        realization = realization_of(self.method)
        error = self._error(steps, rows=(2 + realization.order) * d)
        outputs = np.zeros((d, steps))
        outputs[self._channel], states = mode_response(self.method, self.eigenvalue, error)
        return ct.TimeResponseData(
            np.arange(steps, dtype=float) * timebase_of(self.method),
            outputs,
            np.kron(states, self.direction[:, None]),
            np.outer(self.direction, error),
            issiso=d == 1,
            output_labels=numbered(OUTPUT["suboptimality"], d),
            state_labels=realization.state_names(d),
            input_labels=numbered(INPUT, d),
            sysname=label(self.method),
            title="Response to the worst-case gradient errors",
        )

    def plot(self, ax: Any = None, *, steps: int | None = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the error along `direction`, above the suboptimality that it causes.

        Parameters
        ----------
        ax : two matplotlib.axes.Axes, optional
            The axes to draw on.
        steps : int, optional
            The number of steps to draw. The default is most of `duration`. If that holds too many
            periods to tell apart, the plot ends once the resonance has built up.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.worst_case_input(gmm.heavy_ball(1, 9), [1, 9]).plot(steps=40)
        """
        if steps is None:
            steps = min(max(self.duration * 2 // 3, 20), _LONGEST_PLOT)
            if self.omega:
                built_up = _DECAY / (1 - mode_of(self.method, self.eigenvalue).rate())
                steps = min(steps, math.ceil(max(built_up, _PERIODS * math.tau / self.omega)))
        error = self._error(steps, rows=self.method.order)
        output, _ = mode_response(self.method, self.eigenvalue, error)
        return plot_worst_case(error, output**2, label(self.method), ax, kwargs)

    def _error(self, steps: int, rows: int) -> Array:
        """The error along `direction`, if memory has room for so many `rows` of that length."""
        steps = checks.count("steps", steps)
        advice = "ask for fewer steps; .gain is exact without any"
        limits.require_room("a signal", (rows, steps), advice)
        return damped_cosine(self.h, self.omega, np.arange(steps))


def mode_response(method: AnyMethod, curvature: float, error: Array) -> tuple[Array, Array]:
    """The signed root of the suboptimality, and the state, along one eigenvector from rest.

    In the Schur form of the closed loop each state is a first-order filter of those after it, so
    there is no loop over the steps, and no polynomial whose rounding would move slow poles.
    """
    A, B, (ahead, report) = realization_of(method).matrices()
    triangle, basis = schur(A + curvature * np.outer(B, ahead), output="complex")
    rotated = np.outer(basis.conj().T @ B, error)
    for i in reversed(range(len(B))):
        forcing = rotated[i] + triangle[i, i + 1 :] @ rotated[i + 1 :]
        rotated[i] = lfilter([0, 1], [1, -triangle[i, i]], forcing)
    states = (basis @ rotated).real
    return math.sqrt(curvature / 2) * report @ states, states


def worst_case_input(
    method: MethodLike, quadratic: QuadraticLike, h: float | None = None
) -> WorstCaseInput:
    """Gradient errors of unit energy that nearly reach the H-infinity norm.

    They oscillate at the frequency of the `peak`, point along the eigenvector of its curvature, and
    decay slowly. No other eigenvector is computed.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues.
    h : float, optional
        The share by which the errors decay in each step, between 0 and 1. The default is the
        largest power of 1/2 at which they reach more than 99% of the norm.

    Returns
    -------
    WorstCaseInput
        Its method ``.signal(steps)`` gives the errors as an array, and ``.response(steps)`` gives
        their effect.

    Raises
    ------
    ValueError
        If the method diverges.

    See Also
    --------
    peak, adversarial_response

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> method = gmm.heavy_ball(0.5, 32)
    >>> worst = gmm.worst_case_input(method, [0.5, 32])
    >>> response = ct.forced_response(gmm.ss(method, [0.5, 32]), U=worst.signal(worst.duration))
    >>> print(f"{np.linalg.norm(response.outputs):.3f} {worst.gain:.3f} {worst.norm:.3f}")
    7.954 7.954 8.000
    """
    method = as_method(method)
    quadratic = as_quadratic(quadratic)
    if h is not None:
        h = checks.proper_fraction("h", h)
    top = peak(method, quadratic)
    mode = mode_of(method, top.eigenvalue)
    # A decay slower than the last bit of the frequency cannot be told from a slip in it.
    least = max(4 * EPS * top.omega * (top.omega < math.pi), limits.STEP * 1e-10)
    if h is not None and h < least:
        raise ValueError(f"h must be at least {least:.2g} at this peak, got {h}; raise it")
    if h is None:
        h = 0.5
        while mode.energy_gain(h, top.omega) < _DEFAULT_SHARE * top.gain and h > 2 * least:
            h /= 2
    rank = rank_of(quadratic, top.eigenvalue)
    gain = min(mode.energy_gain(h, top.omega), top.gain)
    direction = checks.frozen(eigenvector(quadratic, rank))
    return WorstCaseInput(gain, top.gain, top.omega, top.eigenvalue, h, direction, method, rank)

"""What `synthesize` returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import control as ct
import numpy as np

from .._analysis.margins import Margins
from .._base.checks import Array, Complex
from .._base.display import Result, curvature_text, rate_text
from .._certificates.questions.rate import RateCertificate
from .._method.linear import LinearMethod
from .._plots.responses import Responses, plot_responses
from .classical import plain_integrator
from .factored import Factored
from .specification import Specification

_DECAY = 1e-6  # the plot lasts until the design's slowest mode has decayed to this
_UNSTABLE = " (unstable: it runs away if the loop opens or the input saturates)"
_LEAST_STEPS = 20
_MOST_POINTS = 2000  # of a curve; a longer response is shown at every few steps


@dataclass(frozen=True, repr=False, eq=False)
class Synthesis(Result):
    """A controller for a plant, with the figures that the analysis finds for it.

    Attributes
    ----------
    rate : float
        On the worst quadratic; or with ``objective="convex"`` that of the certificate.
    limit : float
        The `rate_limit`: the best rate of any controller, with no demand on its margin.
    order : int
        The number of the controller's states.
    margins : Margins
        Of `method`, at the worst curvature.
    certificate : RateCertificate or None
        With ``objective="convex"``, the verified proof of the rate.
    controller : control.StateSpace
        What to run, without plant and delay, as ``u = -controller * gradient``. Its input is named
        "g" and its output "minus_u". It can be unstable by itself; printing the result says so.
    method : LinearMethod
        The whole loop, for every other function of the package.
    """

    rate: float
    limit: float
    order: int
    margins: Margins
    effort: float
    certificate: RateCertificate | None = field(repr=False)
    controller: ct.StateSpace = field(repr=False)
    method: LinearMethod = field(repr=False)
    methods: tuple[LinearMethod, ...] = field(repr=False)
    _spec: Specification = field(repr=False)
    _factored: Factored = field(repr=False)

    def __repr__(self) -> str:
        return "\n".join(f"{name:<12}{text}" for name, text in self._shown())

    def _shown(self) -> list[tuple[str, str]]:
        dt = self.controller.dt
        margins = self.margins
        curvatures = f"curvatures from {margins.mu:.6g} to {margins.L:.6g}"
        scope = "certified for all functions" if self.certificate else "on quadratics"
        return [
            ("controller", f"order {self.order}" + ("" if dt is True else f", dt = {dt:g}")),
            ("  gain", f"{self._factored.gain:.6g}"),
            ("  zeros", _roots_text(self._factored.zeros)),
            ("  poles", _roots_text(self._factored.poles) + _UNSTABLE * self._factored.is_unstable),
            ("rate", f"{rate_text(self.rate)} {scope} with {curvatures}"),
            ("limit", f"{rate_text(self.limit)} for any controller, whatever its margin"),
            (
                "margins",
                f"relative noise {margins.relative_noise:.3g}, gain {margins.gain:.3g}, "
                f"phase {margins.phase:.3g} degrees, delay {margins.delay} "
                f"step{'s' * (margins.delay != 1)}",
            ),
        ]

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The plant's output and input after the minimizer steps by 1, and the Nyquist curve.

        The responses are those at the curvatures mu and L. Beside them, in grey, are those of the
        fastest plain integrator with the same margin, if there is one.

        Parameters
        ----------
        ax : three matplotlib.axes.Axes, optional
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.synthesize(1, 20, plant=ct.tf(2, [1, 2]), dt=0.1, order=1).plot()
        """
        spec = replace(self._spec, convex=False)
        duration = max(math.log(_DECAY) / math.log(max(self.rate, _DECAY)), _LEAST_STEPS)
        duration += spec.plant.order
        steps = np.arange(0, duration, math.ceil(duration / _MOST_POINTS))
        plain = plain_integrator(spec)
        beside = self._responses(plain.controller, steps) if plain.is_feasible else None
        ours = self._responses(self._factored, steps)
        subject = curvature_text(spec.mu, spec.L)
        dt = self.controller.dt
        return plot_responses(steps, dt, ours, beside, self.margins.plot, subject, ax, kwargs)

    def _responses(self, controller: Factored, steps: Array) -> Responses:
        model = self._spec.models[0]
        plant = Factored.of_plant(model.plant).state_space(True)
        outputs = []
        inputs = []
        for curvature in (self._spec.mu, self._spec.L):
            drive = controller.times(gain=curvature).delayed(model.delay).state_space(True)
            outputs.append(_step_response(ct.feedback(plant * drive), steps))
            inputs.append(_step_response(ct.feedback(drive, plant), steps))
        return Responses(np.array(outputs), np.array(inputs))


@dataclass(frozen=True, repr=False, eq=False)
class _WorstMargins(Margins):
    """Each margin is the least of any model. `method` has the least relative noise margin."""

    _each: Sequence[Margins] = field(repr=False)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """That of the model with the least relative noise margin, with its own margins."""
        return min(self._each, key=lambda each: each.relative_noise).plot(ax, **kwargs)

    def __repr__(self) -> str:
        return super().__repr__().removeprefix("_Worst")


def worst_margins(each: Sequence[Margins]) -> Margins:
    """The least of each margin over the models."""
    weakest = min(each, key=lambda margins: margins.relative_noise)
    if len(each) == 1:
        return weakest
    least = {name: min(getattr(m, name) for m in each) for name in ("gain", "phase", "delay")}
    return _WorstMargins(**vars(weakest) | least, _each=each)


def _step_response(system: ct.StateSpace, steps: Array) -> Array:
    """At evenly spaced steps. The input is held in one more state."""
    held = np.block([[system.A, system.B], [np.zeros((1, system.nstates)), np.ones((1, 1))]])
    stride = np.linalg.matrix_power(held, int(steps[1]))
    states = [np.eye(len(held))[-1]]
    for _ in steps[1:]:
        states.append(stride @ states[-1])
    return np.array(states) @ np.append(system.C, system.D)


def _roots_text(offsets: Complex) -> str:
    """From the right to the left, and with four digits of the distance from 1."""
    texts = []
    for offset in sorted(offsets[offsets.imag >= 0], key=lambda offset: -offset.real):
        digits = min(4 - math.floor(math.log10(min(abs(offset) or 1, 1))), 16)
        pair = f" +/- {offset.imag:.4g}j" if offset.imag else ""
        texts.append(f"{1 + offset.real:.{digits}g}{pair}")
    return ", ".join(texts) or "none"

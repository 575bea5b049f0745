"""What `synthesize` returns."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np

from .._analysis.margins import Margins
from .._base.checks import Array, Complex
from .._base.display import Result, curvature_text, rate_text
from .._certificates.questions.rate import RateCertificate
from .._method.linear import LinearMethod
from .._plots.responses import Responses, plot_responses
from .classical import best_pi
from .factored import Factored
from .models import PlantModel
from .specification import Specification

_DECAY = 1e-6  # the plot lasts until the design's slowest mode has decayed to this
_LARGE_EFFORT = 100  # times the steady input; from here the printout warns
_NOTE_WIDTH = 80
_LEAST_STEPS = 20
_MOST_POINTS = 2000  # of a curve; a longer response is shown at every few steps


@dataclass(frozen=True, repr=False, eq=False)
class Synthesis(Result):
    """A controller for a plant, with the figures that the analysis finds for it.

    With several models, each figure is that of the model on which it is worst.

    Attributes
    ----------
    rate : float
        The factor by which the error shrinks in each step, on the worst quadratic cost. With
        ``objective="convex"`` it is the rate that the certificate proves.
    limit : float
        The `rate_limit`, which is the best rate of any controller if nothing else is demanded.
        With several models it is the largest of their limits, and so only a lower bound.
    order : int
        The number of the controller's states.
    margins : Margins
        The stability margins, each at its worst curvature and model. Their ``.method`` is the loop
        with the least relative noise margin.
    effort : float
        The largest amplitude of the plant's input when the minimizer, or the noise on the measured
        output, oscillates with the amplitude 1. It is the worst over frequency and curvature.
    certificate : RateCertificate or None
        With ``objective="convex"``, the verified proof of the rate, for the slowest model.
    controller : control.StateSpace
        What to run, without plant and delay, as ``u = -controller * gradient``. Its input is named
        "g" and its output "minus_u". Unless ``stable=True`` was asked for, it can be unstable by
        itself, and the printout then says so.
    method : LinearMethod
        The whole loop with the first model, for every other function of the package.
    methods : tuple of LinearMethod
        The loops with all models: the first plant with each delay, then the second, and so on.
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
    #: The margins of the one model with the least relative noise margin.
    _weakest: Margins = field(repr=False)
    _factored: Factored = field(repr=False)

    def __repr__(self) -> str:
        lines = []
        for name, text in self._shown():
            first, *rest = textwrap.wrap(text, _NOTE_WIDTH) if name == "note" else [text]
            lines += [f"{name:<12}{first}", *(" " * 12 + line for line in rest)]
        return "\n".join(lines)

    def _shown(self) -> list[tuple[str, str]]:
        dt = self.controller.dt
        margins = self.margins
        curvatures = f"curvatures from {margins.mu:.6g} to {margins.L:.6g}"
        scope = "certified for all functions" if self.certificate else "on quadratics"
        models = ("models", f"{len(self.methods)}, and each figure below is that of the worst one")
        return [
            ("controller", f"order {self.order}" + ("" if dt is True else f", dt = {dt:g}")),
            ("  gain", f"{self._factored.gain:.6g}"),
            ("  zeros", roots_text(self._factored.zeros)),
            ("  poles", roots_text(self._factored.poles)),
            *[models] * (len(self.methods) > 1),
            ("rate", f"{rate_text(self.rate)} {scope} with {curvatures}"),
            ("limit", f"{rate_text(self.limit)} for any controller, with no other demand"),
            (
                "margins",
                f"relative noise {margins.relative_noise:.3g}, gain {margins.gain:.3g}, "
                f"phase {margins.phase:.3g} degrees, delay {margins.delay} "
                f"step{'s' * (margins.delay != 1)}",
            ),
            ("effort", f"{_amount(self.effort)} units of input for a unit of noise on the output"),
            *(("note", note) for note in self._notes()),
        ]

    def _notes(self) -> Iterator[str]:
        """What would surprise someone who puts the controller to work."""
        spec = self._spec
        if 0 < _LARGE_EFFORT * spec.steady_input < self.effort:
            advice = f"To limit it, pass for example effort={spec.usual_effort:g}."
            if any(model.factored.is_unstable for model in spec.models):
                advice = "Pass effort to limit it, as far as the unstable plant allows."
            yield (
                f"The effort is {_amount(self.effort / spec.steady_input)} times the steady input, "
                f"so noise or a step will saturate a real actuator. {advice}"
            )
        if self._factored.is_unstable:
            yield (
                "The controller is unstable by itself, so it runs away if the loop opens or the "
                "input saturates. Pass stable=True to ask for one that is not."
            )
        if not spec.integrators:
            tracking = min(model.integrators for model in spec.models)
            yield (
                "The controller has no integrator, because the plant has one. So a constant load "
                f"at the plant's input leaves an offset. Pass tracking={tracking} to remove it."
            )

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The plant's output and input after the minimizer steps by 1, and the Nyquist curve.

        The responses are those at the curvatures mu and L, on the first model. Those on any other
        models are faint. In grey are those of the best PI controller that meets the same demands,
        if there is one. The Nyquist curve is that of the model with the least relative noise
        margin.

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
        spec = self._spec
        duration = max(math.log(_DECAY) / math.log(max(self.rate, _DECAY)), _LEAST_STEPS)
        duration += spec.plant_order
        steps = np.arange(0, duration, math.ceil(duration / _MOST_POINTS))
        pi = best_pi(spec)
        beside = self._responses(pi.controller, spec.models[0], steps) if pi.is_feasible else None
        ours = [self._responses(self._factored, model, steps) for model in spec.models]
        subject = curvature_text(spec.mu, spec.L)
        dt = self.controller.dt
        return plot_responses(steps, dt, ours, beside, self._weakest.plot, subject, ax, kwargs)

    def _responses(self, controller: Factored, model: PlantModel, steps: Array) -> Responses:
        plant = Factored.of_plant(model.plant).state_space(True)
        outputs = []
        inputs = []
        for curvature in (self._spec.mu, self._spec.L):
            drive = controller.times(gain=curvature).delayed(model.delay).state_space(True)
            outputs.append(_step_response(ct.feedback(plant * drive), steps))
            inputs.append(_step_response(ct.feedback(drive, plant), steps))
        return Responses(np.array(outputs), np.array(inputs))


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def _step_response(system: ct.StateSpace, steps: Array) -> Array:
    """At evenly spaced steps. The input is held in one more state."""
    held = np.block([[system.A, system.B], [np.zeros((1, system.nstates)), np.ones((1, 1))]])
    stride = np.linalg.matrix_power(held, int(steps[1]))
    states = [np.eye(len(held))[-1]]
    for _ in steps[1:]:
        states.append(stride @ states[-1])
    return np.array(states) @ np.append(system.C, system.D)


def roots_text(offsets: Complex) -> str:
    """From the right to the left, and with four digits of the distance from 1."""
    texts = []
    for offset in sorted(offsets[offsets.imag >= 0], key=lambda offset: -offset.real):
        digits = min(4 - math.floor(math.log10(min(abs(offset) or 1, 1))), 16)
        pair = f" +/- {offset.imag:.4g}j" if offset.imag else ""
        texts.append(f"{1 + offset.real:.{digits}g}{pair}")
    return ", ".join(texts) or "none"

"""The arrays for a controller's two plots."""

from itertools import compress
from typing import Any

import control as ct
import numpy as np

from .._base import checks
from .._embedded.seen import errors_seen
from .._embedded.solver import Solver
from .._method.linear import label
from .._plots.bounded_signals import BoundedSignal, plot_bounded_signals
from .._plots.step_count import plot_step_count
from .specification import Specification, is_bounded


def plot_errors(solver: Solver, ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """In the units of the inputs, or in tolerances if each input has its own."""
    if not solver.is_counted:
        raise ValueError(
            "with soft bounds, the proved error depends on the range of the controller's inputs; "
            "pass max_state= to mpc, or plot a run with response="
        )
    asked = solver.program.answer.tolerance
    tolerance = None if np.ndim(asked) else float(asked)
    unit = tolerance or 1.0
    is_double = solver.routine.arithmetic.word == "double"
    promise = ("tolerance", unit) if is_double else ("error bound", unit * solver.error)
    proved, seen = unit * solver.errors, unit * errors_seen(solver)
    return plot_step_count(
        proved, seen, promise, label(solver.routine.method), tolerance, ax, options
    )


def plot_response(
    asked: Specification, response: Any, ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """The outputs, the inputs, and the changes of those inputs that have rate bounds."""
    plant, answer = asked.plant, asked.answer
    checks.instance("response", response, ct.TimeResponseData)
    p, m = len(plant.outputs), len(plant.inputs)
    if response.noutputs != p + m or response.ntraces > 1:
        raise ValueError(
            f"response must be one run of closed_loop(), with the plant's {p} outputs and then its "
            f"{m} inputs, and has {response.noutputs} outputs"
        )
    y, u = np.split(np.reshape(response.y, (p + m, -1)), [p])
    outputs = zip(plant.outputs, y, *asked.output_bounds, strict=True)
    inputs = zip(plant.inputs, u, answer.lower, answer.upper, strict=True)
    names = [f"change of {name}" for name in plant.inputs]
    changes = zip(names, np.diff(u, prepend=np.nan), *asked.rate_bounds, strict=True)
    signals = [BoundedSignal(*row) for row in outputs]
    held = [*inputs, *compress(changes, is_bounded(asked.rate_bounds))]
    signals += [BoundedSignal(*row)._replace(is_held=True) for row in held]
    return plot_bounded_signals(response.t, signals, ax, options)

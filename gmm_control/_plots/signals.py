"""Errors and suboptimality, step by step."""

from typing import TYPE_CHECKING, Any

import control as ct
import numpy as np
from matplotlib.ticker import MaxNLocator

from .._checks import Array
from .._method import label
from .canvas import Canvas, canvas

if TYPE_CHECKING:
    from .._analysis.worst_case import WorstCaseInput
    from .._simulation.simulate import Trajectory


def plot_worst_case(
    worst: "WorstCaseInput", error: Array, position: Array, ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """The error along its direction, above the suboptimality that it causes."""
    title, name = "Worst-case gradient errors of unit energy", label(worst.method)
    with canvas(ax, "worst case", options, label=name, title=title, panels=2, stacked=True) as c:
        style: dict[str, Any] = {"linewidth": 1.2} | c.next_style()
        steps = np.arange(len(error))
        c.line(0, steps, error, **style)
        c.line(1, steps, worst.eigenvalue / 2 * position**2, c.label, **style)
        c.name_axes(0, "", r"error $w_k$ along its direction")
        _name_suboptimality(c, 1)
    return c.result


def plot_trajectory(
    run: "Trajectory", log: bool | None, ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """The suboptimality of a run."""
    name = label(run.method) + (" (diverges)" if run.diverged else "")
    with canvas(ax, "trajectory", options, label=name, title="Suboptimality") as c:
        values = np.ma.masked_where(abs(run.suboptimality) > 1e150, run.suboptimality)
        c.line(0, np.arange(len(values)), values, c.label, **c.next_style())
        _name_suboptimality(c, 0)
        _choose_scale(c, run, log)
    return c.result


def _name_suboptimality(drawing: Canvas, panel: int) -> None:
    drawing.name_axes(panel, "step $k$", r"$f(x_k) - f_*$")
    drawing.axes[panel].xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5]))


def _choose_scale(drawing: Canvas, run: "Trajectory", log: bool | None) -> None:
    # Convergence reads best on a log scale, and a transient from x* on a linear one.
    if log is None:
        log = bool(run.suboptimality[0] > 0 or run.diverged)
    if log and (run.suboptimality > 0).any():
        drawing.axes[0].set_yscale("log", nonpositive="mask")

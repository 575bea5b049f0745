"""The proved error of a predictive controller, beside the errors seen."""

from typing import Any

import control as ct
import numpy as np
from matplotlib.ticker import MaxNLocator

from .._base.checks import Array
from .canvas import canvas

#: The axis ends this far below the tolerance. An error can be zero, once all inputs are at bounds.
_DEPTH = 1e-4


def plot_step_count(
    proved: Array,
    seen: Array,
    promise: tuple[str, float],
    name: str,
    tolerance: float | None,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """The bound at each step, and the errors `seen`, which have a row for each state.

    `promise` is the name and the level of the error that is promised at the end. Without a
    `tolerance`, the errors are multiples of it.
    """
    promised, level = promise
    title = "Error of the inputs: proved for every state, and seen"
    with canvas(ax, "step count", options, label=name, title=title) as c:
        axes = c.axes[0]
        style = c.next_style()
        steps = np.arange(len(proved))
        bottom = (tolerance or 1) * _DEPTH
        proved, seen = (np.maximum(errors, bottom / 10) for errors in (proved, seen))
        c.line(0, steps, proved, f"{c.label}: proved, to step {steps[-1]:,}", **style)
        faint: dict[str, Any] = style | {"linewidth": 0.6, "alpha": 0.4}
        lines = [c.line(0, steps, errors, **faint) for errors in seen]
        c.explain(0, lines[0], f"{c.label}: seen at {len(seen)} states")
        if c.once(0, promise):
            line = axes.axhline(level, color="0.4", linewidth=0.8, linestyle="--")
            c.explain(0, line, f"{promised} {level:.3g}")
        axes.set_yscale("log")
        axes.set_ylim(bottom, 10 * axes.dataLim.ymax)
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5]))
        distance = r"$\Vert U_k - U_* \Vert$" + ", in tolerances" * (tolerance is None)
        c.name_axes(0, "step $k$", distance)
    return c.result

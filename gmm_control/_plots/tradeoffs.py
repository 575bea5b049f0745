"""Methods in the plane of rate and gain."""

import math
from typing import Any

import control as ct

from .._checks import Array
from .canvas import Canvas, canvas
from .ticks import plain_log_ticks

#: The name, the rate and the gain of each method.
Marks = list[tuple[str, float, float]]


def plot_tradeoffs(
    front: tuple[str, Array, Array] | None,
    marks: Marks,
    floor: float,
    problem: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """A named front of rates and gains, if any, and one marker for each method.

    The user's label names the front, or else goes before the name of each method.
    """
    label, title = front[0] if front else "", f"Rate against gain for {problem}"
    with canvas(
        ax, "trade-off", options, label=label, title=title, size=(7.6, 4.4), legend="right"
    ) as c:
        if front:
            _, rate, gain = front
            dot = {"marker": "o", "markersize": 4} if len(rate) < 10 else {}
            c.line(0, rate, gain, c.label, **dot | c.next_style())
        elif c.label:
            marks = [(f"{c.label}: {name}", rate, gain) for name, rate, gain in marks]
        _mark(c, marks, floor)
    return c.result


def _mark(drawing: Canvas, marks: Marks, floor: float) -> None:
    for name, rate, gain in marks:
        if not drawing.once(0, (name, rate, gain)):
            continue
        if gain == math.inf:
            drawing.line(0, [], [], f"{name} (diverges)", linestyle="none")
        else:
            drawing.line(0, [rate], [gain], name, **drawing.next_marker())
    axes = drawing.axes[0]
    if drawing.once(0, ("floor", floor)):
        line = axes.axhline(floor, color="0.5", linewidth=0.8, zorder=1)
        drawing.explain(0, line, "floor")
    axes.set_yscale("log")
    plain_log_ticks(axes.yaxis)
    drawing.name_axes(0, r"rate $\rho$ (smaller is faster)", "gain (smaller is more robust)")

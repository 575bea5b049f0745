"""Methods in the plane of rate and robustness."""

import math
from typing import Any

import control as ct

from .._base.checks import Array
from .canvas import canvas
from .ticks import log_scale

#: The name, the rate and the H∞ norm, or another measure, of each method.
Marks = list[tuple[str, float, float]]


def plot_tradeoffs(
    front: tuple[str, Array, Array] | None,
    marks: Marks,
    lowest: float | None,
    problem: str,
    ax: Any,
    options: dict[str, Any],
    measure: tuple[str, int] = ("H∞ norm", 1),
) -> ct.ControlPlot:
    """A named front of rates and H∞ norms, if any, and one marker for each method.

    The user's label names the front, or else goes before the name of each method. `measure` is the
    name of what stands in for the norm, and -1 if more of it is better. `lowest` is the lowest
    possible H∞ norm, which is drawn as a line.
    """
    quantity, sign = measure
    label = front[0] if front else ""
    title = f"Rate against {quantity} for {problem}"
    with canvas(ax, "trade-off", options, label=label, title=title, legend="right") as c:
        if front:
            _, rates, gains = front
            dot = {"marker": "o", "markersize": 4} if len(rates) < 10 else {}
            c.line(0, rates, gains, c.label, **dot | c.next_style())
        elif c.label:
            marks = [(f"{c.label}: {name}", rate, gain) for name, rate, gain in marks]
        for name, rate, gain in (mark for mark in marks if c.once(0, mark)):
            if 0 < gain < math.inf:
                look = c.next_marker(name)
                if not c.once(0, f"{rate:.4f} {gain:.3g}"):  # go round the method that is there
                    look["markersize"] *= 2.2
                c.line(0, [rate], [gain], name, **look)
            else:
                c.line(0, [], [], f"{name} (diverges)", linestyle="none")
        if lowest and c.once(0, ("lowest", lowest)):
            line = c.axes[0].axhline(lowest, color="0.5", linewidth=0.8, zorder=1)
            c.explain(0, line, "lowest possible H∞ norm")
        log_scale(c.axes[0])
        better = "smaller" if sign > 0 else "larger"
        c.name_axes(0, r"rate $\rho$ (smaller is faster)", f"{quantity} ({better} is more robust)")
    return c.result

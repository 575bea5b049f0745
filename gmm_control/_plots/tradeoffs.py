"""Methods in the plane of rate and gain."""

import math
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import control as ct

from .._analysis.norms import gain_floor
from .canvas import Canvas, canvas
from .ticks import plain_log_ticks

if TYPE_CHECKING:
    from .._compare import Comparison
    from .._design.choose import ParetoFront


def plot_front(
    front: "ParetoFront", named: dict[str, tuple[float, float]], ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """A front, and the rate and gain of some named methods."""
    label = f"{front.family.upper()} front" + (", certified" if front.objective == "convex" else "")
    with _plane(ax, options, label, front.mu, front.L) as c:
        dot = {"marker": "o", "markersize": 4} if len(front.rate) < 10 else {}
        c.line(0, front.rate, front.gain, c.label, **dot | c.next_style())
        _mark(c, list(named.items()), front.mu)
    return c.result


def plot_comparison(table: "Comparison", ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """One marker for each method."""
    with _plane(ax, options, "", table.mu, table.L) as c:
        prefix = f"{c.label}: " if c.label else ""
        _mark(c, [(prefix + row.name, (row.rate, row.gain)) for row in table], table.mu)
    return c.result


def _plane(
    ax: Any, options: dict[str, Any], label: str, mu: float, L: float
) -> AbstractContextManager[Canvas]:
    """The canvas that fronts and comparisons share, so that they overlay."""
    title = f"Rate against gain for mu = {mu:.4g}, L = {L:.4g}"
    return canvas(
        ax, "trade-off", options, label=label, title=title, size=(7.6, 4.4), legend="right"
    )


def _mark(drawing: Canvas, points: list[tuple[str, tuple[float, float]]], mu: float) -> None:
    for name, (rate, gain) in points:
        if not drawing.once(0, (name, rate, gain)):
            continue
        if gain == math.inf:
            drawing.line(0, [], [], f"{name} (diverges)", linestyle="none")
        else:
            drawing.line(0, [rate], [gain], name, **drawing.next_marker())
    axes = drawing.axes[0]
    if drawing.once(0, ("floor", mu)):
        floor = axes.axhline(gain_floor(mu), color="0.5", linewidth=0.8, zorder=1)
        drawing.explain(0, floor, "floor")
    axes.set_yscale("log")
    plain_log_ticks(axes.yaxis)
    drawing.name_axes(0, r"rate $\rho$ (smaller is faster)", "gain (smaller is more robust)")

"""A solver's errors against the difficulty of the systems."""

from typing import Any

import control as ct

from .._base.checks import EPS, Array
from .canvas import canvas

_LOOKS: dict[str, dict[str, Any]] = {
    "passed": {"marker": ".", "fillstyle": "full", "markersize": 4},
    "rounding": {"marker": "o"},
    "failed": {"marker": "x"},
}
_BOTTOM, _GROSS, _TOP = EPS / 4, 10.0, 1e3  # where errors of 0, of 10 or more, and of inf are drawn


def plot_errors(
    points: dict[str, tuple[Array, Array]],
    tolerance: float,
    name: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """The difficulties and errors of the systems that "passed", are "rounding" or "failed"."""
    title = "Error of the H∞ norm against difficulty"
    with canvas(ax, "validation", options, label=name, title=title, legend="right") as c:
        style = c.next_marker() | {"markersize": 5, "markeredgewidth": 1}
        for group, (difficulty, error) in points.items():
            heights = error.clip(_BOTTOM, _GROSS)
            heights[error == float("inf")] = _TOP
            text = f"{c.label}: {len(error)} {group}"
            c.line(0, difficulty, heights, text, **style | _LOOKS[group])
        axes = c.axes[0]
        axes.set(xscale="log", yscale="log", ylim=(_BOTTOM / 10, _TOP * 10))
        guide: dict[str, Any] = {"color": "0.4", "linewidth": 0.8, "zorder": 1}
        if c.once(0, ("tolerance", tolerance)):
            c.explain(0, axes.axhline(tolerance, ls="--", **guide), f"tolerance {tolerance:g}")
        if c.once(0, "last place"):
            line = axes.axline((1, EPS), (10, 10 * EPS), **guide)
            c.explain(0, line, "one unit in the last place")
        powers = range(-15, 1, 3)
        labels = [f"$10^{{{power}}}$" for power in powers]
        axes.set_yticks([*(10.0**power for power in powers), _TOP], [*labels, r"$\infty$"])
        axes.minorticks_off()
        c.name_axes(0, "difficulty (condition number of the peak)", "relative error")
    return c.result

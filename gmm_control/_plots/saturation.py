"""The outputs and the bounded inputs of a plant after a step, on each of its models."""

from typing import Any, NamedTuple

import control as ct
import numpy as np
from matplotlib.lines import Line2D

from .._base.checks import Array
from .canvas import Canvas, canvas
from .figures import WIDEST

_MOST_SIGNALS = 4  # in one panel; more could not be told apart
_FAINT: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.45, "linestyle": "-"}


class Signals(NamedTuple):
    """The `values` have the shape (models, signals, samples), and the nominal model is first."""

    names: list[str]
    values: Array
    #: For each signal, the levels to mark: its reference, or its two bounds. Some may be infinite.
    levels: Array


def plot_saturation(
    dt: float | bool,
    outputs: Signals,
    inputs: Signals,
    cause: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """One panel above the other. `cause` names what steps."""
    models, _, samples = outputs.values.shape
    time = float(dt) * np.arange(samples, dtype=np.float64)
    title = f"After a step of the {cause}" + f", on all {models} models" * (models > 1)
    size = (WIDEST, 5.4)
    with canvas(
        ax, "saturation", options, label="", title=title, panels=2, stacked=True, size=size,
        legend="right",
    ) as c:  # fmt: skip
        count = min(_MOST_SIGNALS, max(len(outputs.names), len(inputs.names)))
        styles = [c.next_style() for _ in range(count)]
        held = [{"drawstyle": "steps-post"} | style for style in styles]
        c.name_axes(0, "", _draw(c, 0, time, outputs, styles, "output", "reference"))
        unit = "sample" if dt is True else "time"
        c.name_axes(1, unit, _draw(c, 1, time, inputs, held, "input", "bound"))
    return c.result


def _draw(
    c: Canvas,
    panel: int,
    time: Array,
    signals: Signals,
    styles: list[dict[str, Any]],
    kind: str,
    marked: str,
) -> str:
    """The signals that move most, and their levels. It returns the label of the axis."""
    moved = np.ptp(signals.values[0], axis=1)
    shown = np.sort(np.argsort(-moved, kind="stable")[:_MOST_SIGNALS])
    for index, style in zip(shown, styles, strict=False):
        nominal, *others = signals.values[:, index]
        name = signals.names[index]
        c.line(panel, time, nominal, f"{c.label}: {name}" if c.label else name, **style)
        for values in others:
            c.line(panel, time, values, **style | _FAINT)
    if len(signals.values) > 1 and c.once(panel, "models"):
        c.explain(panel, Line2D([], [], color="0.3", **_FAINT), "other models")
    levels = signals.levels[shown]
    for level in np.unique(levels[np.isfinite(levels)]):
        line = c.axes[panel].axhline(level, color="0.3", linewidth=0.8, linestyle=(0, (1, 2)))
        if c.once(panel, marked):
            c.explain(panel, line, marked)
    total = len(signals.names)
    return f"the {len(shown)} of {total} {kind}s\nthat move most" if total > len(shown) else kind

"""The signals of a closed loop against their bounds, with each passed bound marked."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import control as ct
import numpy as np

from .._base.checks import Array
from .._base.display import printable
from .canvas import Canvas, canvas

#: More panels than this are not legible in a notebook.
_MOST_PANELS = 5
_ALARM = "#D55E00"
_NAME_WIDTH = 11  # characters that fit beside the lowest panel


class BoundedSignal(NamedTuple):
    """A signal with its bounds, which may be infinite. One that `is_held` is drawn in steps."""

    name: str
    values: Array
    lower: float
    upper: float
    is_held: bool = False

    @property
    def excess(self) -> Array:
        """How far each value is past its nearer bound; negative within the bounds."""
        return np.nan_to_num(
            np.maximum(self.lower - self.values, self.values - self.upper),
            nan=-math.inf,
            neginf=-math.inf,
        )

    @property
    def nearness(self) -> float:
        """The largest excess, over how far the signal moves."""
        return float(self.excess.max()) / (float(np.ptp(np.nan_to_num(self.values))) or 1e-300)


def plot_bounded_signals(
    time: Array, signals: Sequence[BoundedSignal], ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """A panel for each signal, or for those that come nearest to their bounds."""
    nearest = sorted(range(len(signals)), key=lambda i: -signals[i].nearness)[:_MOST_PANELS]
    shown = [signals[i] for i in sorted(nearest)]
    title = "The closed loop against its bounds"
    if len(shown) < len(signals):
        title += f": the {len(shown)} of {len(signals)} signals that come nearest"
    kind = f"bounded signals {[signal.name for signal in shown]}"
    size = 8.0, min(1.6 + 1.1 * len(shown), 5.6)
    with canvas(
        ax, kind, options, label="closed loop", title=title, panels=len(shown), stacked=True,
        size=size, legend="right",
    ) as c:  # fmt: skip
        style = c.next_style()
        for panel, signal in enumerate(shown):
            steps = {"drawstyle": "steps-post"} if signal.is_held else {}
            line = c.line(panel, time, signal.values, None if panel else c.label, **steps | style)
            _draw_bounds(c, panel, time, signal, line.get_color())
            c.name_axes(panel, "time" if panel == len(shown) - 1 else "", "")
            name = textwrap.fill(printable(signal.name), _NAME_WIDTH)
            c.axes[panel].set_ylabel(name, parse_math=False)
    return c.result


def _draw_bounds(c: Canvas, panel: int, time: Array, signal: BoundedSignal, color: Any) -> None:
    """The marks are filled with the `color` of their run."""
    axes = c.axes[panel]
    for bound in filter(math.isfinite, (signal.lower, signal.upper)):
        line = axes.axhline(bound, color="0.3", linewidth=0.9, linestyle="--")
        if c.once(panel, "bound"):
            c.explain(panel, line, "bound")
    passed = signal.excess > 0
    if not passed.any():
        return
    inside = signal.values.clip(signal.lower, signal.upper)
    axes.fill_between(time, inside, signal.values, color=_ALARM, alpha=0.35, linewidth=0)
    look = {"color": _ALARM, "markerfacecolor": color, "markersize": 5}
    (marks,) = axes.plot(time[passed], signal.values[passed], "o", **look)
    worst = np.argmax(signal.excess)
    excess, bound = signal.excess[worst], abs(inside[worst])
    amount = f"{100 * excess / bound:.3g}%" if bound else f"{excess:.3g}"
    c.explain(panel, marks, f"passed by {amount}")

"""Step responses of a loop with a plant, beside its Nyquist curve."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import control as ct
import numpy as np

from .._base.checks import Array
from .canvas import Canvas, canvas
from .figures import WIDEST


class Responses(NamedTuple):
    """The plant's output and input, with one row for the curvature mu and one for L."""

    outputs: Array
    inputs: Array


def plot_responses(
    steps: Array,
    dt: float | bool,
    design: Sequence[Responses],
    pi: Responses | None,
    plot_nyquist: Callable[..., ct.ControlPlot],
    problem: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """The output, the input, and a panel that `plot_nyquist` fills.

    The `design` has the responses on each model, and `pi` those of a PI controller on the first.
    """
    title = f"The minimizer steps from 0 to 1, for {problem}"
    layout: dict[str, Any] = {"panels": 3, "mosaic": "02;12", "size": (WIDEST, 5.2)}
    with canvas(ax, "responses", options, label="design", title=title, **layout) as c:
        style = c.next_style()
        _draw(c, dt * steps, design[0], c.label, style)
        if pi:
            _draw(c, dt * steps, pi, "best PI", {"color": "0.55", "zorder": 1.5})
        if design[1:]:
            faint = style | {"linewidth": 0.7, "alpha": 0.35, "zorder": 1.7}
            for panel, curves in enumerate(map(np.vstack, zip(*design[1:], strict=True))):
                held = {"drawstyle": "steps-post"} if panel else {}
                for curve in curves:
                    c.line(panel, dt * steps, curve, None, **held | faint)
            c.explain(0, c.lines[0][-1], f"{c.label}, other models")
        time = "step $k$" if dt is True else "time"
        c.name_axes(0, time, "output $y$ of the plant")
        c.name_axes(1, time, "input $u$ of the plant")
        label = f"{c.label}, least robust model" if design[1:] else c.label
        nyquist = plot_nyquist(c.axes[2], label=label, show_legend=False, **style)
        c.lines[2] += nyquist.lines[0, 0]
    return c.result


def _draw(c: Canvas, time: Array, responses: Responses, name: str, style: dict[str, Any]) -> None:
    """Thick at mu, where a loop is slow, and thin at L, where it rings."""
    labels = (f"{name} at \u03bc", f"{name} at L")
    for output, held, label, width in zip(*responses, labels, (2.2, 1.0), strict=True):
        look = {"linewidth": width} | style
        c.line(0, time, output, label, **look)
        c.line(1, time, held, None, **{"drawstyle": "steps-post"} | look)

"""The singular values behind a cross-check."""

import math
from typing import Any

import control as ct
import numpy as np

from .._checks import Array
from .canvas import canvas
from .ticks import plain_log_ticks

_FAINT_CURVES = 12


def plot_singular_values(
    omega: Array,
    singular_values: Array,
    peaks: list[tuple[str, float | None, float]],
    name: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """Rows of singular values, largest first, and up to two `peaks` (source, frequency, value).

    A value without a frequency is a level line. One that the axis cannot hold is only named.
    """
    title = f"Singular values, {' and '.join(source for source, *_ in peaks)}"
    with canvas(
        ax, "cross-check", options, label=name, title=title, size=(7.6, 4.4), legend="right"
    ) as c:
        style = c.next_style()
        c.line(0, omega, singular_values[0], c.label, **style)
        for values in singular_values[1:][:: math.ceil(len(singular_values) / _FAINT_CURVES)]:
            c.line(0, omega, values, None, **style | {"linewidth": 0.6, "alpha": 0.45})
        mark = {"color": style["color"], "linestyle": "none", "clip_on": False, "markersize": 9}
        for marker, (source, at, value) in zip("ox", peaks, strict=False):
            text = f"{source} {value:.7g}"
            if not 0 < value < math.inf:
                c.line(0, [], [], text, linestyle="none")
            elif at is None:
                level = {"color": style["color"], "linestyle": (0, (1, 2)), "linewidth": 1.2}
                c.line(0, [0, math.pi], [value, value], text, **level)
            else:
                c.line(0, [at], [value], text, marker=marker, fillstyle="none", **mark)
        axes = c.axes[0]
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
        axes.set_xticks(
            np.linspace(0, math.pi, 5), ["0", r"$\pi/4$", r"$\pi/2$", r"$3\pi/4$", r"$\pi$"]
        )
        c.name_axes(0, r"frequency $\omega$ (rad per step)", "singular values")
    return c.result

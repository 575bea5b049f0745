"""The singular values behind a cross-check."""

import math
from typing import TYPE_CHECKING, Any

import control as ct
import numpy as np

from .._checks import Array
from .._method import label
from .._mode import Mode
from .canvas import canvas
from .ticks import plain_log_ticks

if TYPE_CHECKING:
    from .._systems.cross_check import CrossCheck

_FAINT_CURVES = 12


def plot_cross_check(check: "CrossCheck", ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """The singular values from 0 to pi, with both sides' peaks marked."""
    if check.omega is None:
        raise ValueError(
            "method diverges on this quadratic, so it has no frequency response to plot; "
            "control.pole_zero_plot shows why"
        )
    omega = _grid(check)
    modes = Mode.of(check.method, check.modes[:, None])
    singular_values = np.sort(modes.magnitude(omega, check.output), axis=0)[::-1]
    name, title = label(check.method), "Singular values, closed form and slycot"
    with canvas(
        ax, "cross-check", options, label=name, title=title, size=(7.6, 4.4), legend="right"
    ) as c:
        style = c.next_style()
        c.line(0, omega, singular_values[0], c.label, **style)
        for values in singular_values[1:][:: math.ceil(len(singular_values) / _FAINT_CURVES)]:
            c.line(0, omega, values, None, **style | {"linewidth": 0.6, "alpha": 0.45})
        mark = {"color": style["color"], "linestyle": "none", "clip_on": False, "markersize": 9}
        text = f"closed form {check.closed_form:.7g}"
        c.line(0, [check.omega], [check.closed_form], text, marker="o", fillstyle="none", **mark)
        if check.slycot_omega is not None:
            text = f"slycot {check.slycot:.7g}"
            c.line(0, [check.slycot_omega], [check.slycot], text, marker="x", **mark)
        axes = c.axes[0]
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
        axes.set_xticks(
            np.linspace(0, math.pi, 5), ["0", r"$\pi/4$", r"$\pi/2$", r"$3\pi/4$", r"$\pi$"]
        )
        c.name_axes(0, r"frequency $\omega$ (rad per step)", "singular values")
    return c.result


def _grid(check: "CrossCheck") -> Array:
    """An even grid, plus points that close in on both ends and on every resonance."""
    modes = Mode.of(check.method, check.modes)
    marked = [0.0, math.pi, check.omega or 0.0, check.slycot_omega or 0.0]
    centers = np.unique(np.append(modes.peak_omega(check.output), marked))
    offsets = np.geomspace(min(1 - modes.rate().max(), 0.01) / 4, 0.1, 25)
    near = centers[:, None] + np.concatenate([-offsets, [0], offsets])
    return np.unique(np.clip(np.append(near, np.linspace(0, math.pi, 400)), 0, math.pi))

"""Pictures in a plane: spectral value sets and cycles."""

from collections.abc import Mapping, Sequence
from typing import Any

import control as ct
import numpy as np

from .._checks import Array, Complex
from .canvas import canvas


def plot_spectral_sets(
    boundaries: Mapping[float, Sequence[Complex]],
    poles: Complex,
    critical: tuple[float, float] | None,
    name: str,
    ax: Any,
    options: dict[str, Any],
) -> ct.ControlPlot:
    """The arcs that bound the set for each epsilon, with the poles and the unit circle.

    `critical` is the epsilon at which the set reaches the circle, and the angle at which it does.
    """
    title = f"Spectral value sets of {name}"
    with canvas(
        ax, "spectral sets", options, label="", title=title, size=(7.6, 4.8), legend="right"
    ) as c:
        prefix = f"{c.label}, " if c.label else ""
        for epsilon, arcs in boundaries.items():
            # One line for all the arcs, with masked gaps between them.
            pieces = [piece for arc in arcs for piece in (arc, np.ma.masked_all(1))]
            z = np.ma.concatenate(pieces)
            c.line(0, z.real, z.imag, f"{prefix}\u03b5 = {epsilon:.4g}", **c.next_style())
        if critical and c.once(0, critical):
            z = np.exp(1j * critical[1] * np.array([1, -1]))
            look = {"marker": "*", "ms": 13, "mfc": "gold", "color": "k", "ls": "none", "zorder": 3}
            c.line(0, z.real, z.imag, f"{prefix}critical \u03b5 = {critical[0]:.4g}", **look)
        if c.once(0, poles.tobytes()):
            entry = "poles" if c.once(0, "poles") else None
            c.line(0, poles.real, poles.imag, entry, color="k", linestyle="none", marker="x")
        c.unit_circle(0)
        c.name_axes(0, "real part", "imaginary part")
    return c.result


def plot_cycle(
    points: Array, side: Array, values: Array, name: str, ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """The orbit, over the level curves of a function with `values` on the square of `side`."""
    title = "A cycle on a smooth strongly convex function"
    with canvas(
        ax, "cycle", options, label=name, title=title, size=(7.6, 4.8), legend="right"
    ) as c:
        axes, orbit = c.axes[0], np.column_stack([points, points[:, 0]])
        style = {"marker": "o"} | c.next_style()
        c.line(0, orbit[0], orbit[1], c.label, **style)
        for start, end in zip(orbit.T, orbit.T[1:], strict=False):
            arrow = {"arrowstyle": "-|>", "color": style["color"], "linewidth": 0}
            axes.annotate(
                "", 0.4 * start + 0.6 * end, start, arrowprops=arrow | {"mutation_scale": 18}
            )
        if c.once(0, "levels"):
            axes.contour(side, side, np.sqrt(values), 12, colors="0.7", linewidths=0.6, zorder=0)
            c.line(0, [0], [0], "minimizer", color="k", linestyle="none", marker="*", markersize=9)
        axes.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    return c.result

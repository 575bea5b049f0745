"""Pictures in a plane: spectral value sets and cycles."""

from typing import TYPE_CHECKING, Any

import control as ct
import numpy as np

from .._method import label
from .canvas import canvas

if TYPE_CHECKING:
    from .._analysis.spectral_sets import SpectralValueSet
    from .._certificates.cycles import Cycle


def plot_spectral_sets(
    sets: "list[SpectralValueSet]", ax: Any, options: dict[str, Any]
) -> ct.ControlPlot:
    """The boundaries of sets that differ in epsilon only, with the poles and the unit circle."""
    method, poles = sets[0].method, sets[0].poles
    title = f"Spectral value sets of {label(method)}"
    with canvas(
        ax, "spectral sets", options, label="", title=title, size=(7.6, 4.8), legend="right"
    ) as c:
        prefix = f"{c.label}, " if c.label else ""
        for region in sets:
            # One line for all the arcs, with masked gaps between them.
            pieces = [piece for arc in region.boundary for piece in (arc, np.ma.masked_all(1))]
            z = np.ma.concatenate(pieces)
            c.line(0, z.real, z.imag, f"{prefix}\u03b5 = {region.epsilon:.4g}", **c.next_style())
        if c.once(0, poles.tobytes()):
            name = "poles" if c.once(0, "poles") else None
            c.line(0, poles.real, poles.imag, name, color="k", linestyle="none", marker="x")
        c.unit_circle(0)
        c.name_axes(0, "real part", "imaginary part")
    return c.result


def plot_cycle(cycle: "Cycle", ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """The orbit, over the level curves of the function."""
    name = f"{label(cycle.method)}, period {cycle.period}"
    title = "A cycle on a smooth strongly convex function"
    with canvas(
        ax, "cycle", options, label=name, title=title, size=(7.6, 4.8), legend="right"
    ) as c:
        axes, orbit = c.axes[0], cycle.points[:, [*range(cycle.period), 0]]
        style = {"marker": "o"} | c.next_style()
        c.line(0, orbit[0], orbit[1], c.label, **style)
        for start, end in zip(orbit.T, orbit.T[1:], strict=False):
            arrow = {"arrowstyle": "-|>", "color": style["color"], "linewidth": 0}
            axes.annotate(
                "", 0.4 * start + 0.6 * end, start, arrowprops=arrow | {"mutation_scale": 18}
            )
        if c.once(0, "levels"):
            side = np.linspace(-1.3, 1.3, 71)
            values = np.array(
                [[cycle.objective.value(np.array([x, y])) for x in side] for y in side]
            )
            axes.contour(side, side, np.sqrt(values), 12, colors="0.7", linewidths=0.6, zorder=0)
            c.line(0, [0], [0], "minimizer", color="k", linestyle="none", marker="*", markersize=9)
        axes.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    return c.result

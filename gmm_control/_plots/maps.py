"""The H∞ norm and the rate over one or two parameters."""

from typing import Any, NamedTuple

import control as ct
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator

from .._base.checks import Array
from .canvas import Canvas, canvas
from .ticks import log_scale

_SYMBOLS = {"alpha": r"stepsize $\alpha$", "beta": r"momentum $\beta$", "nu": r"look-ahead $\nu$"}
_GAIN, _RATE = "H∞ norm", r"rate $\rho$"
_DIVERGENT: dict[str, Any] = {"facecolor": "0.92", "edgecolor": "0.65", "hatch": "//", "lw": 0}
_ROBUST = "#D55E00"
_GAIN_RANGE = 100  # the norm grows without bound near divergence, so its scale ends this far up


class Map(NamedTuple):
    """One or two varying parameters by name, and what they lead to. All arrays have one shape."""

    parameters: dict[str, Array]
    gain: Array
    rate: Array
    robust: Any


def plot_parameter_map(data: Map, problem: str, ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """Curves for one varying parameter, and images for two."""
    kind = f"map of {list(data.parameters)}"
    title = f"H∞ norm and rate for {problem}"
    with canvas(ax, kind, options, label="", title=title, panels=2, legend="below") as c:
        (_curves if len(data.parameters) == 1 else _images)(c, data)
    return c.result


def _curves(c: Canvas, data: Map) -> None:
    ((parameter, x),) = data.parameters.items()
    x, gain, rate, robust = (array[np.argsort(x)] for array in (x, *data[1:]))
    diverges = np.isinf(gain)
    style = c.next_style()
    # A band covers its points, and reaches halfway to their neighbors.
    edges = np.repeat(np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]]), 2)[1:-1]
    bands = {
        "optimally robust": (robust, {"facecolor": _ROBUST, "alpha": 0.15, "linewidth": 0}),
        "diverges": (diverges, _DIVERGENT),
    }
    for panel, (values, name) in enumerate(((gain, _GAIN), (rate, _RATE))):
        c.line(panel, x, np.ma.masked_where(diverges, values), c.label or None, **style)
        c.name_axes(panel, _SYMBOLS[parameter], name)
        first = c.once(panel, "bands")  # those of an overlay would hide the first map's
        for text, (where, look) in bands.items():
            if first and where.any():
                full_height: Any = look | {"transform": c.axes[panel].get_xaxis_transform()}
                band = c.axes[panel].fill_between(edges, 0, 1, np.repeat(where, 2), **full_height)
                c.explain(panel, band, f"{c.label}: {text}" if c.label else text)
    if not diverges.all():
        _scale_gain(c.axes[0])


def _scale_gain(axes: Axes) -> None:
    """A log scale for all the curves so far, which one almost divergent point cannot flatten."""
    log_scale(axes)
    least, most = axes.dataLim.minposy, axes.dataLim.ymax
    if most > _GAIN_RANGE * least:
        axes.set_ylim(least / 1.25, _GAIN_RANGE * least, auto=None)


def _images(c: Canvas, data: Map) -> None:
    parameters, gain, rate, robust = data
    grid = list(parameters.values())
    across, up = (_SYMBOLS[name] for name in parameters)
    stable = np.isfinite(gain)
    least = gain.min() if stable.any() else 1.0
    most = np.clip(gain[stable].max(initial=0), 2 * least, _GAIN_RANGE * least)
    scales = ({"norm": LogNorm(least, most)}, {"vmax": 1.0} if stable.any() else {})
    for panel, (values, name) in enumerate(((gain, _GAIN), (rate, _RATE))):
        axes = c.axes[panel]
        shown = np.ma.masked_where(~stable, values)
        image = axes.pcolormesh(*grid, shown, cmap="cividis_r", rasterized=True, **scales[panel])
        bar = axes.figure.colorbar(image, ax=axes, label=name, extend="neither" if panel else "max")
        if not panel:
            log_scale(bar.ax)
        _contours(axes, grid, shown, logarithmic=not panel)
        axes.set(xlabel=across, ylabel=up)
        if not stable.all():
            backdrop = Rectangle((0, 0), 1, 1, transform=axes.transAxes, zorder=0, **_DIVERGENT)
            c.explain(panel, axes.add_patch(backdrop), "diverges")
        if robust.any():
            axes.contourf(*grid, robust, [0.5, 1.5], colors="none", hatches=[".."])
            if not robust.all():
                axes.contour(*grid, robust, [0.5], colors=_ROBUST, linewidths=1.5)
            key = Patch(facecolor="none", edgecolor=_ROBUST, hatch="..", linewidth=1.5)
            c.explain(panel, key, "optimally robust")


def _contours(axes: Axes, grid: list[Array], values: Any, logarithmic: bool) -> None:
    """Labelled level curves at a few round values. Past ten times the least norm they crowd."""
    if not values.count():
        return
    low, high = values.min(), values.max()
    rounder = MaxNLocator(5, steps=[1, 2, 5]).tick_values
    if logarithmic:
        low, high = 1.01 * low, min(high, 10 * low)
        rounder = LogLocator(subs=(1, 2, 5)).tick_values
    if inside := [level for level in rounder(low, high) if low < level < high]:
        lines = axes.contour(*grid, values, inside, colors="k", linewidths=0.6)
        halo = [withStroke(linewidth=2, foreground="white")]
        for text in axes.clabel(lines, fmt="%g", fontsize="x-small"):
            text.set(path_effects=halo, in_layout=False)

"""Gain and rate over one or two parameters."""

from typing import TYPE_CHECKING, Any

import control as ct
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import LogFormatter

from .._checks import Array
from .canvas import Canvas, canvas

if TYPE_CHECKING:
    from .._analysis.parameter_map import ParameterMap

_SYMBOLS = {"alpha": r"stepsize $\alpha$", "beta": r"momentum $\beta$", "nu": r"look-ahead $\nu$"}
_GAIN, _RATE = r"gain $H_\infty$", r"rate $\rho$"
_DIVERGENT: dict[str, Any] = {
    "facecolor": "0.92",
    "edgecolor": "0.65",
    "hatch": "//",
    "linewidth": 0,
}
_ROBUST = "#D55E00"


def plot_parameter_map(result: "ParameterMap", ax: Any, options: dict[str, Any]) -> ct.ControlPlot:
    """Curves for one varying parameter, and images for two."""
    names, grid = _coordinates(result)
    arrays = [np.squeeze(array) for array in (result.gain, result.rate, result.optimally_robust)]
    title = f"Gain and rate for mu = {result.mu:.4g}, L = {result.L:.4g}"
    with canvas(
        ax, f"map of {names}", options, label="", title=title, panels=2, size=(9.6, 4.2)
    ) as drawing:
        (_curves if len(names) == 1 else _images)(drawing, names, grid, *arrays)
    return drawing.result


def _coordinates(result: "ParameterMap") -> tuple[list[str], list[Array]]:
    """The first parameter that varies along each axis of the map, in the order alpha, beta, nu."""
    parameters = {name: np.squeeze(getattr(result, name)) for name in _SYMBOLS}
    ndim = parameters["alpha"].ndim
    found: dict[int, str] = {}
    for name, values in parameters.items():
        varying = [axis for axis in range(ndim) if np.diff(values, axis=axis).any()]
        if len(varying) == 1:
            found.setdefault(varying[0], name)
    if ndim not in (1, 2) or len(found) != ndim:
        raise ValueError(
            f"a map can be plotted if it has one or two axes, each with a parameter of its own; "
            f"this one has shape {result.gain.shape}; pass, say, alpha[None, :] and beta[:, None]"
        )
    names = list(found.values())
    return names, [parameters[name] for name in names]


def _curves(
    drawing: Canvas, names: list[str], grid: list[Array], gain: Array, rate: Array, robust: Any
) -> None:
    order = np.argsort(grid[0])
    x, gain, rate, robust = (array[order] for array in (grid[0], gain, rate, robust))
    style, stable = drawing.next_style(), np.isfinite(gain)
    for panel, (values, name) in enumerate(((gain, _GAIN), (rate, _RATE))):
        axes, label = drawing.axes[panel], drawing.label or None
        drawing.line(panel, x, np.ma.masked_where(~stable, values), label, **style)
        drawing.name_axes(panel, _SYMBOLS[names[0]], name)
        for where, text, look in (
            (robust, "optimally robust", {"facecolor": _ROBUST, "alpha": 0.15, "linewidth": 0}),
            (~stable, "diverges", _DIVERGENT),
        ):
            if where.any() and drawing.once(panel, text):
                band = axes.fill_between(
                    x, 0, 1, where, transform=axes.get_xaxis_transform(), **look
                )
                drawing.explain(panel, band, text)
    if stable.any():
        drawing.axes[0].set_yscale("log")


def _images(
    drawing: Canvas, names: list[str], grid: list[Array], gain: Array, rate: Array, robust: Any
) -> None:
    stable = np.isfinite(gain)
    least = gain.min() if stable.any() else 1.0
    most = np.clip(gain[stable].max(initial=0), 2 * least, 100 * least)
    scales = ({"norm": LogNorm(least, most)}, {"vmax": 1.0} if stable.any() else {})
    for panel, (values, name) in enumerate(((gain, _GAIN), (rate, _RATE))):
        axes = drawing.axes[panel]
        shown = np.ma.masked_where(~stable, values)
        image = axes.pcolormesh(*grid, shown, cmap="cividis_r", rasterized=True, **scales[panel])
        bar = axes.figure.colorbar(image, ax=axes, label=name, extend="neither" if panel else "max")
        if not panel:
            bar.ax.yaxis.set_major_formatter("{x:g}")
            bar.ax.yaxis.set_minor_formatter(LogFormatter())
        axes.set(xlabel=_SYMBOLS[names[0]], ylabel=_SYMBOLS[names[1]])
        if not stable.all():
            axes.add_patch(_backdrop(axes))
            drawing.explain(panel, Patch(**_DIVERGENT), "diverges")
        if robust.any():
            axes.contourf(*grid, robust, [0.5, 1.5], colors="none", hatches=[".."])
            if not robust.all():
                axes.contour(*grid, robust, [0.5], colors=_ROBUST, linewidths=1.5)
            key = Patch(facecolor="none", edgecolor=_ROBUST, hatch="..", linewidth=1.5)
            drawing.explain(panel, key, "optimally robust")


def _backdrop(axes: Any) -> Patch:
    """Hatching behind the image, which shows through where the method diverges."""
    return Rectangle((0, 0), 1, 1, transform=axes.transAxes, zorder=0, **_DIVERGENT)

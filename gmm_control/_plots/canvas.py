"""What every plot shares: python-control's conventions, styles that survive grey, and legends."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from .._base import checks
from .._base.display import printable
from .colors import CYCLE, method_color
from .figures import WIDEST, current_figure, new_figure, prepare_pyplot

# Each color comes with its own dashes and marker, for print in grey.
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_MARKERS = "os^vD<>PX*"

# Without `ax`, python-control draws into the current figure if that has as many axes as it needs.
# A prime number fits only one row or column of panels, and so many would not be legible.
_AXES_IN_A_FIGURE = 11

_Side = Literal["inside", "right", "below"]
#: The usual size of a figure in inches, by the place of its legends.
_SIZES = {"inside": (6.4, 4.4), "right": (8.0, 4.8), "below": (WIDEST, 4.6)}


@dataclass
class _History:
    """What has been drawn on an Axes, so that an overlay neither repeats nor resembles it."""

    kind: str | None = None  #: of the plot that made the axes
    panel: int = 0  #: their index in that plot
    entries: list[Artist] = field(default_factory=list)  #: of the legend
    requests: Counter[object] = field(default_factory=Counter)


class Canvas:
    """One call of ``plot``: its axes, the style of its lines, and what it drew."""

    def __init__(self, axes: list[Axes], name: str, label: str, overrides: dict[str, Any]) -> None:
        self.axes = axes
        self.label = label
        self.lines: list[list[Line2D]] = [[] for _ in axes]
        self.result: Any = None
        self._name = name
        self._overrides = overrides

    def next_style(self) -> dict[str, Any]:
        """A color and dashes that the first panel has not seen, under the user's own."""
        dashes = _DASHES[self._count(0, "dashes") % len(_DASHES)]
        return {"color": self._color(self._name, "lines"), "linestyle": dashes} | self._overrides

    def next_marker(self, name: str = "") -> dict[str, Any]:
        """The next hollow marker, so that points which coincide all stay visible."""
        marker = _MARKERS[self._count(0, "markers") % len(_MARKERS)]
        look = {"marker": marker, "fillstyle": "none", "markersize": 8, "markeredgewidth": 1.4}
        look["color"] = self._color(name, "markers")
        return look | self._overrides | {"linestyle": "none"}

    def line(self, panel: int, x: Any, y: Any, label: str | None = None, **style: Any) -> Line2D:
        """Draw data. The line is returned to the user."""
        (line,) = self.axes[panel].plot(x, y, **style)
        self.lines[panel].append(line)
        if label is not None:
            self.explain(panel, line, label)
        return line

    def explain(self, panel: int, artist: Artist, label: str) -> None:
        """Give an artist an entry in the legend."""
        artist.set_label(label)
        _history(self.axes[panel]).entries.append(artist)

    def once(self, panel: int, key: object) -> bool:
        """Whether this is the first request for `key` on a panel; for what overlays share."""
        return self._count(panel, key) == 0

    def name_axes(self, panel: int, x: str, y: str) -> None:
        """Label both axes, and draw a faint grid."""
        self.axes[panel].set(xlabel=x, ylabel=y)
        self.axes[panel].grid(True, alpha=0.25)

    def _color(self, name: str, among: str) -> str:
        """That of the method called `name`; if it has none, or is there already, the next free."""
        choices = (method_color(name), *CYCLE)
        free = (color for color in choices if color and self.once(0, (among, color)))
        return next(free, None) or CYCLE[self._count(0, "repeats") % len(CYCLE)]

    def _count(self, panel: int, key: object) -> int:
        """The number of earlier requests for `key` on a panel."""
        requests = _history(self.axes[panel]).requests
        requests[key] += 1
        return requests[key] - 1


@contextmanager
def canvas(
    ax: Any, kind: str, options: dict[str, Any], *, label: str, title: str, panels: int = 1,
    stacked: bool = False, size: tuple[float, float] | None = None, legend: _Side = "inside",
    mosaic: str | None = None,
) -> Iterator[Canvas]:  # fmt: skip
    """Set up the axes, let the caller draw, then add legends and the title.

    Without `ax`, a plot is added to the current figure if that holds one of the same kind, as in
    python-control; otherwise it gets a new figure. In a notebook, each run of a cell starts a new
    figure. `size` is in inches, and is cut to the width that a notebook can show, `WIDEST`.
    `legend` is where legends go by default. The panels stand in a row, or `stacked`, or as in a
    `mosaic` of their indices: "02;12" puts the third beside the other two.
    """
    options = dict(options)
    entry = checks.instance("label", _given(options.pop("label", None), label), str)
    title = _given(options.pop("title", None), title)
    place = options.pop("legend_loc", None)
    hidden = options.pop("show_legend", None) is False or place is False
    params = _given(options.pop("rcParams", None), ct.config.defaults["ctrlplot.rcParams"])
    try:
        overrides = normalize_kwargs(options, Line2D)
        Line2D([], [], **overrides)
    except AttributeError as error:
        raise TypeError(f"unknown keyword for plot: {error}") from None

    width, height = size or _SIZES[legend]
    size = min(width, WIDEST), height
    shape = (panels, 1) if stacked else (1, panels)
    if ax is None:
        prepare_pyplot()
    with plt.rc_context(params):
        axes = _own_axes(kind, shape, size, mosaic) if ax is None else _given_axes(ax, panels)
        drawing = Canvas(axes, label, entry, overrides)
        yield drawing
        figure = axes[0].figure
        legends = [None if hidden else _legend(panel, place, legend) for panel in axes]
        for panel in figure.axes if ax is None else axes:
            _make_ticks(panel)
        if ax is None:
            _add_hidden_axes(axes[-1])
            if title is not False:
                figure.suptitle(printable(str(title)), parse_math=False)

    def grid(items: list[Any]) -> Any:
        return np.fromiter(items, object).reshape(shape)

    drawing.result = ct.ControlPlot(grid(drawing.lines), grid(axes), figure, grid(legends))


def _given(value: Any, default: Any) -> Any:
    return default if value is None else value


def _history(axes: Axes) -> _History:
    """It is kept on the background of the axes, which `Axes.clear` replaces."""
    return vars(axes.patch).setdefault("gmm_control", _History())


def _own_axes(
    kind: str, shape: tuple[int, int], size: tuple[float, float], mosaic: str | None
) -> list[Axes]:
    current = current_figure()
    if current and (same := [axes for axes in current.axes if _history(axes).kind == kind]):
        return sorted(same, key=lambda axes: _history(axes).panel)
    figure = current if current and not current.axes else new_figure(figsize=size)
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("tight")  # python-control's own, which `set_plot_title` needs
    if mosaic:
        named = figure.subplot_mosaic(mosaic)
        made = [named[index] for index in sorted(named)]
    else:
        made = list(figure.subplots(*shape, sharex="col", squeeze=False).flat)
    for index, axes in enumerate(made):
        _history(axes).kind, _history(axes).panel = kind, index
    return made


def _add_hidden_axes(current: Axes) -> None:
    """So that python-control's next plot opens a figure, while ours stays for ``plt.savefig``."""
    figure = current.figure
    place: Any = current.get_subplotspec()
    for _ in range(_AXES_IN_A_FIGURE - len(figure.axes)):
        figure.add_subplot(place, visible=False, navigate=False)
    figure.sca(current)


def _given_axes(ax: Any, panels: int) -> list[Axes]:
    axes = [checks.instance("ax", item, Axes) for item in np.ravel(np.array(ax, dtype=object))]
    if len(axes) != panels:
        raise ValueError(f"ax must hold {panels} Axes for this plot, got {len(axes)}")
    return axes


def _make_ticks(axes: Axes) -> None:
    """Matplotlib would make them when it draws, by which time our `rcParams` no longer hold."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_major_ticks(1)
        axis.get_minor_ticks(1)


def _legend(axes: Axes, place: Any, side: _Side) -> Any:
    ours = _history(axes).entries
    # python-control gives every curve of a system the same label.
    others = {h.get_label(): h for h in axes.get_legend_handles_labels()[0] if h not in ours}
    handles = [*ours, *others.values()]
    if not handles:
        return None
    where: dict[str, Any]
    if place or side == "inside":
        where = {"loc": place or "best"}
    elif side == "right":
        where = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
    else:
        drop = 3.2 * plt.rcParams["font.size"]
        under_label = offset_copy(axes.transAxes, axes.figure.figure, y=-drop, units="points")
        where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 2}
        where["bbox_transform"] = under_label
    # Matplotlib hides a label that begins with "_" and typesets one with "$", so set them after.
    legend = axes.legend(handles, ["label"] * len(handles), **where)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=printable(str(handle.get_label())), parse_math=handle not in ours)
    return legend

"""The dashboard's four panels. Each makes its artists once, and `show` gives them new arrays.

The axes stay put while a slider moves, but for a rare jump of their `Extent`.
"""

# ruff: noqa: RUF001

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import offset_copy

from .._base.checks import Array, Complex
from .colors import method_color
from .layered import LayeredFigure
from .ticks import FREQUENCY_TICKS, power_of_ten_text, powers_of_ten

#: The color of divergence. No method has it.
ALARM = "#C00000"
_LOWEST = "lowest possible H∞ norm, 1/√(2μ)"
_TURN = np.exp(1j * np.linspace(0, math.tau, 181))
_TIGHT_ROW: dict[str, Any] = {
    "ncols": 2, "borderaxespad": 0, "columnspacing": 0.8, "handlelength": 1.2, "handletextpad": 0.4,
}  # fmt: skip
_Box = tuple[float, float, float, float]


class Extent(NamedTuple):
    """How far the axes must go."""

    least_magnitude: float  #: of a frequency response
    least_norm: float
    largest_norm: float
    steps: int
    modulus: float  #: of a pole

    def norms(self, below: float, above: float) -> tuple[float, float]:
        """The range of H∞ norms, widened by these shares of its length on a logarithmic axis."""
        span = self.largest_norm / self.least_norm
        return self.least_norm / span**below, self.largest_norm * span**above

    @property
    def edge_of_run(self) -> float:
        """A response of this size has left its panel."""
        return self.norms(0, 0.7)[1]


class Locus(NamedTuple):
    """The closed loop's poles, a row for each branch from mu to L; and what attracts them."""

    title: str
    branches: Complex
    rate: float
    loop_poles: Complex
    loop_zeros: Complex
    output_zeros: Complex


class Response(NamedTuple):
    """Magnitudes over `omega`: at mu, at L, and the largest between. Empty under divergence."""

    title: str
    omega: Array
    curves: tuple[Array, Array, Array]
    peak: tuple[Array, Array]
    lowest_norm: float


class Run(NamedTuple):
    """An error, and the signed root of the suboptimality that it causes."""

    title: str
    error: Array
    output: Array


class Tradeoff(NamedTuple):
    """Pairs of speed and H∞ norm: the method's, the front's, and those of named methods."""

    title: str
    own: tuple[float, float]
    front: tuple[Array, Array]
    marks: Sequence[tuple[str, float, float]]
    lowest_norm: float


class _Panel:
    def __init__(self, figure: LayeredFigure, box: _Box, name: str, x: str, y: str) -> None:
        self._figure = figure
        self.axes = figure.add_axes(box, label=name, xlabel=x, ylabel=y)
        self.axes.grid(True, alpha=0.25)
        self.axes.yaxis.labelpad = 1
        self._title = figure.live(figure.text(box[0], box[1] + box[3] + 0.012, "", weight="bold"))
        self._colored: list[Line2D] = []

    def _line(self, label: str, style: str = "-", color: str | None = None, **look: Any) -> Line2D:
        """A live line. Without a color of its own it takes the method's."""
        (line,) = self.axes.plot([], [], style, label=label, color=color or "0.2", **look)
        if color is None:
            self._colored.append(line)
        return self._figure.live(line)

    def _legend(self, handles: list[Any], **where: Any) -> Legend:
        return self.axes.legend(handles=handles, frameon=False, **where)

    def _y_axis(self, bottom: float, top: float, ticks: Sequence[float]) -> None:
        self.axes.set_yticks(ticks, [power_of_ten_text(tick) for tick in ticks])
        self.axes.yaxis.set_minor_locator(NullLocator())
        self.axes.set_ylim(bottom, top)

    def _paint(self, title: str, color: str) -> None:
        self._title.set(text=title, color=ALARM if color == ALARM else "black")
        for line in self._colored:
            line.set_color(color)


class LocusPanel(_Panel):
    """The root locus, with the unit circle and the circle of the rate."""

    def __init__(self, figure: LayeredFigure, box: _Box) -> None:
        super().__init__(figure, box, "root locus", "real part", "imaginary part")
        self.axes.set_aspect("equal", anchor="W")
        (circle,) = self.axes.plot(_TURN.real, _TURN.imag, "k", linewidth=1, label="unit circle")
        self._lines = [
            self._line("rate", ":", color="0.5", linewidth=1),
            self._line("μ to L", linewidth=2.2),
            self._line("at μ", "o", markersize=7),
            self._line("at L", "s", markersize=7),
            self._line("loop pole", "x", color="0.2", markersize=7),
            self._line("loop zero", "o", color="0.2", fillstyle="none"),
            self._line("output zero", "D", color="0.2", fillstyle="none", markersize=8),
        ]
        where = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "borderaxespad": 0.1}
        self._legend([circle, *self._lines], handlelength=1.2, handletextpad=0.4, **where)

    def scale(self, extent: Extent) -> None:
        """With more room to the left, where most loci leave the circle."""
        r = extent.modulus
        self.axes.set(xticks=[-r, 0, r], yticks=[-r, 0, r])
        self.axes.set(xlim=(-1.5 * r, 1.2 * r), ylim=(-1.3 * r, 1.3 * r))

    def show(self, locus: Locus, color: str) -> None:
        """Move the poles."""
        _, branches, rate, *roots = locus
        apart = np.column_stack([branches, np.full(len(branches), np.nan)]).ravel()
        points = (rate * _TURN, apart, branches[:, 0], branches[:, -1], *roots)
        for line, z in zip(self._lines, points, strict=True):
            line.set_data(np.real(z), np.imag(z))
        self._paint(locus.title, color)


class ResponsePanel(_Panel):
    """The frequency response, with the lowest possible H∞ norm."""

    def __init__(self, figure: LayeredFigure, box: _Box) -> None:
        super().__init__(figure, box, "response", "frequency ω, rad per step", "magnitude")
        self.axes.set(xlim=(0, math.pi), yscale="log")
        self.axes.set_xticks(*FREQUENCY_TICKS)
        self._lowest = self._line(_LOWEST, ":", color="k", linewidth=1.3)
        self._curves = [
            self._line("at μ", "--", linewidth=1.2),
            self._line("at L", linewidth=1.2),
            self._line("worst λ", linewidth=4.5, alpha=0.35),
        ]
        self._peak = self._line("peak", "o", clip_on=False)
        second_row = {"loc": "upper left", "borderaxespad": 0, "bbox_to_anchor": (0, 0.9)}
        self.axes.add_artist(self._legend([self._lowest], **second_row))  # so that both rows stay
        self._legend(self._curves, loc="upper left", ncols=3, columnspacing=1, borderaxespad=0)

    def scale(self, extent: Extent) -> None:
        """With room above for the legend."""
        bottom = extent.least_magnitude
        top = extent.largest_norm * (extent.largest_norm / bottom) ** 0.32
        self._y_axis(bottom, top, powers_of_ten(bottom, top, 5))

    def show(self, response: Response, color: str) -> None:
        """Move the curves. A peak beyond the axes stays on their edge."""
        self._lowest.set_data([0, math.pi], [response.lowest_norm] * 2)
        for line, curve in zip(self._curves, response.curves, strict=True):
            line.set_data(response.omega, curve)
        omega, norm = response.peak
        self._peak.set_data(omega, np.fmin(norm, self.axes.get_ylim()[1]))
        self._paint(response.title, color)


class RunPanel(_Panel):
    """A run from the minimizer, on an axis that is linear near zero and logarithmic beyond."""

    def __init__(self, figure: LayeredFigure, box: _Box) -> None:
        super().__init__(figure, box, "run", "step k", "±√(f − f*)")
        self._linear = 1.0
        self._output = self._line("response", linewidth=1.3)
        self._error = self._line("error w, not to scale", ".", color="0.45", markersize=3.5)
        self._legend([self._error, self._output], loc="lower left", **_TIGHT_ROW)

    def scale(self, extent: Extent) -> None:
        """With room below for the legend."""
        linear, top = extent.least_norm, extent.norms(0, 0.15)[1]
        self.axes.set_yscale("symlog", linthresh=linear, linscale=0.7)
        self._linear = linear
        ticks = powers_of_ten(linear, top, 3)
        self._y_axis(-extent.edge_of_run, top, [*np.negative(ticks), 0, *ticks])
        self.axes.set(xlim=(0, extent.steps), xticks=np.linspace(0, extent.steps, 6))

    def show(self, run: Run, color: str) -> None:
        """Move both signals. The error has units of its own, and fills the axis's linear part."""
        error = run.error * self._linear
        for line, signal in ((self._error, error), (self._output, run.output)):
            line.set_data(np.arange(len(signal)), signal)
        self._paint(run.title, color)


class TradeoffPanel(_Panel):
    """The method among the named ones, and against the Pareto front."""

    _ROWS = 3  # of labels under the lowest possible norm, where most methods crowd
    _CROWDED = 1.2  # times that norm, below which a label beside its mark would cover the others
    _LETTER = 0.03  # the width of one, as a speed

    def __init__(self, figure: LayeredFigure, box: _Box, names: Sequence[str]) -> None:
        speed = "speed 1 − ρ, as a share of the best"
        super().__init__(figure, box, "front", speed, "H∞ norm")
        self.axes.set(xlim=(-0.08, 1.14), yscale="log")
        self.axes.set_xticks(np.linspace(0, 1, 5), ["0", "25%", "50%", "75%", "100%"])
        self._lowest = self._line(_LOWEST, ":", color="k", linewidth=1.3)
        self._front = self._line("Pareto front", color=method_color("GMM"), linewidth=2.2)
        self._own = self._line("this method", "*", markersize=16, mec="k", mew=0.6, clip_on=False)
        self._marks = {}
        for name in names:
            color = method_color(name)
            # Hollow, and small for the robust tunings, which can coincide with another.
            size = 3 if name.startswith("RS-") else 8
            mark = self._line(name, "o", color, fillstyle="none", markersize=size, mew=1.6)
            self._marks[name] = mark, figure.live(self.axes.text(0, 1, "", c=color, size="small"))
        self._legend([self._own, self._front], loc="upper right", markerscale=0.7, **_TIGHT_ROW)

    def scale(self, extent: Extent) -> None:
        """With room below for the labels, and above for the legend."""
        bottom, top = extent.norms(0.55, 0.45)
        self._y_axis(bottom, top, powers_of_ten(bottom, top, 5))

    def show(self, tradeoff: Tradeoff, color: str) -> None:
        """Move the marks. A method beyond the axes stays on their edge."""
        lowest = tradeoff.lowest_norm
        self._lowest.set_data(self.axes.get_xlim(), [lowest] * 2)
        self._front.set_data(*tradeoff.front)
        taken = [-math.inf] * self._ROWS  # the speed up to which each row is full
        for name, speed, norm in sorted(tradeoff.marks, key=lambda mark: mark[1]):
            mark, text = self._marks[name]
            mark.set_data([speed], [norm])
            half = self._LETTER * (len(name) + 1) / 2
            row = next((i for i, end in enumerate(taken) if end < speed - half), None)
            if norm >= self._CROWDED * lowest:
                to_the_left = 0.45 < speed < 0.99  # where the front would cross it
                text.set(text=name, position=(speed, norm), ha="right" if to_the_left else "left")
                self._shift(text, -6 if to_the_left else 8, 2)
            elif row is None:  # near kappa = 1, where all methods are alike
                text.set_text("")
            else:
                taken[row] = speed + half
                text.set(text=name, position=(speed, lowest), ha="center")
                self._shift(text, 0, -15 - 9.5 * row)
        speed, norm = tradeoff.own
        self._own.set_data([max(speed, 0)], [min(norm, self.axes.get_ylim()[1])])
        self._own.set_visible(norm < math.inf)
        self._paint(tradeoff.title, color)

    def _shift(self, text: Text, right: float, up: float) -> None:
        text.set_transform(offset_copy(self.axes.transData, self._figure, right, up, "points"))

"""The dashboard's layout: a headline, a row of numbers, and the four panels."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.patches import Rectangle

from .._base.display import printable
from . import panels
from .layered import LayeredFigure
from .panels import ALARM

#: The layout is in fixed shares of the figure, so the user's type sizes and engine must not apply.
#: The figure opens with 918 by 544 pixels, which JupyterLab shows whole on a screen of 1366 by 768.
STYLE: Any = {
    "figure.figsize": (10.8, 6.4),
    "figure.dpi": 85,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}

# In shares of the figure's width and height.
_LEFT, _RIGHT, _WIDTH = 0.385, 0.725, 0.26
_UPPER, _LOWER, _HEIGHT = 0.505, 0.08, 0.295
_BANNER = 0.94


class Readings(NamedTuple):
    """All that the display shows of one method."""

    name: str
    verdict: str
    diverges: bool
    numbers: Mapping[str, str]
    locus: panels.Locus
    response: panels.Response
    run: panels.Run
    tradeoff: panels.Tradeoff
    extent: panels.Extent


class Display:
    """Made for the headings and the named methods of `first`, which all later readings share."""

    def __init__(self, figure: LayeredFigure, first: Readings) -> None:
        self._banner = figure.live(Rectangle((0, _BANNER), 1, 1 - _BANNER))
        figure.add_artist(self._banner)
        y = (1 + _BANNER) / 2
        look: dict[str, Any] = {"va": "center", "color": "white", "size": 13, "parse_math": False}
        self._name = figure.live(figure.text(0.015, y, "", weight="bold", **look))
        self._verdict = figure.live(figure.text(0.985, y, "", ha="right", **look))
        self._numbers = {}
        for i, heading in enumerate(first.numbers):
            x = 0.99 * (i + 0.5) / len(first.numbers)
            figure.text(x, 0.91, heading, ha="center", color="0.35", fontsize=9)
            self._numbers[heading] = figure.live(figure.text(x, 0.872, "", ha="center", size=14))

        names = [name for name, *_ in first.tradeoff.marks]
        self._locus = panels.LocusPanel(figure, (_LEFT, _UPPER, _WIDTH, _HEIGHT))
        self._response = panels.ResponsePanel(figure, (_RIGHT, _UPPER, _WIDTH, _HEIGHT))
        self._run = panels.RunPanel(figure, (_LEFT, _LOWER, _WIDTH, _HEIGHT))
        self._tradeoff = panels.TradeoffPanel(figure, (_RIGHT, _LOWER, _WIDTH, _HEIGHT), names)
        self._extent: panels.Extent | None = None

    def show(self, readings: Readings, color: str) -> None:
        """Update the artists. The axes are touched only if their extent has changed."""
        if self._extent != readings.extent:
            self._extent = readings.extent
            for panel in (self._locus, self._response, self._run, self._tradeoff):
                panel.scale(readings.extent)
        color = ALARM if readings.diverges else color
        self._banner.set_color(ALARM if readings.diverges else "0.25")
        self._name.set_text(printable(readings.name))
        self._verdict.set_text(readings.verdict)
        for heading, text in self._numbers.items():
            text.set(text=readings.numbers[heading], color=ALARM if readings.diverges else "black")
        self._locus.show(readings.locus, color)
        self._response.show(readings.response, color)
        self._run.show(readings.run, color)
        self._tradeoff.show(readings.tradeoff, color)

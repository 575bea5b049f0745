"""The dashboard: the controls move the settings, and the figure shows their readings."""

from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .._base import checks
from .._base.display import rate_text
from .._certificates.questions.gain import certify_gain
from .._certificates.questions.rate import certify_rate
from .._curvature.interval import Curvatures, Interval, as_interval, takes_curvatures
from .._method.linear import AnyMethod, MethodLike, as_method
from .._plots.colors import method_color
from .._plots.controls import Controls
from .._plots.dashboard import STYLE, Display
from .._plots.figures import new_figure, prepare_pyplot
from .._plots.layered import LayeredFigure
from .._plots.panels import ALARM
from .readings import readings
from .settings import CERTIFIED, GIVEN, Settings, preset_names

#: The curvatures of the paper's experiments.
DEFAULT = Interval(0.5, 30)

_UNNAMED = "#4A6785"  # a slate that no named method has
_QUIET = "0.35"
_NOTE = "All else here holds on quadratics only.", _QUIET


class Dashboard:
    """A live figure, and what its controls are set to. `explore` makes one.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
    method : Method or LinearMethod
        The method on show now, with its delay and its midpoint.
    curvatures : Interval
        Those on show now.
    """

    def __init__(self, curvatures: Interval, method: AnyMethod | None, window: bool = True) -> None:
        self._first = self._settings = Settings.of(method, curvatures)
        self._shown: Settings | None = None
        first = readings(self._first)  # bad input fails here, before there is a window
        presets = preset_names() + [GIVEN] * (self._first.preset == GIVEN)
        if window:
            prepare_pyplot()
        with plt.style.context(["default", STYLE]):
            figure: Any = new_figure(FigureClass=LayeredFigure) if window else LayeredFigure()
            self._display = Display(figure, first)
            self._controls = Controls(figure, presets, self._first.dials(), self._on)
            figure.refresh = self._refresh  # this also keeps the widgets alive with their figure
            self._refresh()
        self._set_controls(*_NOTE)
        self.figure: Figure = figure
        if figure.canvas.manager:
            figure.canvas.manager.set_window_title("gmm-control explore")
        if hasattr(canvas := figure.canvas, "toolbar_position"):
            # That of ipympl would cover the method's name whenever the pointer is on the figure.
            canvas.toolbar_position = "bottom"
            canvas.toolbar_visible = True
            canvas.header_visible = False

    @property
    def method(self) -> AnyMethod:
        return self._settings.method

    @property
    def curvatures(self) -> Interval:
        return self._settings.curvatures

    def __repr__(self) -> str:
        return f"Dashboard(method={self.method!r}, curvatures={self.curvatures!r})"

    def _on(self, control: str, value: Any) -> None:
        if control == "certify" or value == CERTIFIED:
            self._controls.answer("The solver is at work…", _QUIET)
            self.figure.canvas.draw()
            self.figure.canvas.flush_events()
        try:
            self._set_controls(*self._apply(control, value))
        except ValueError as error:  # past a limit; in a notebook nobody would see it raised
            self._set_controls(str(error), ALARM)
        self.figure.canvas.draw_idle()

    def _apply(self, control: str, value: Any) -> tuple[str, str]:
        """Act on a control, and return the text to show below the last button, and its color."""
        if control == "certify":
            return _certificate(self.method, self.curvatures)
        if value == GIVEN:
            self._settings = replace(self._first, curvatures=self.curvatures)
        else:
            self._settings = self._settings.changed(control, value)
        return _NOTE

    def _set_controls(self, answer: str, color: str) -> None:
        now = self._settings
        self._controls.show(now.values(), now.midpoint, now.preset, _color(now))
        self._controls.answer(answer, color)

    def _refresh(self) -> None:
        if (now := self._settings) is not self._shown:
            self._display.show(readings(now), _color(now))
            self._shown = now


@takes_curvatures
def explore(
    mu: float | Curvatures = DEFAULT.mu, L: float = DEFAULT.L, *, method: MethodLike | None = None
) -> Dashboard:
    """Open the live dashboard, in a window or in a notebook after ``%matplotlib widget``.

    Sliders set alpha, beta, nu, kappa and the delay. The root locus, the frequency response, a run
    under the worst error and the method's place against the Pareto front follow them. Like
    `matplotlib.pyplot.show`, in a script it returns once the window is closed.

    Parameters
    ----------
    mu, L : float
        Smallest and largest curvature. The slider of kappa moves mu.
    method : Method, LinearMethod or loop, optional
        Where to start; by default `heavy_ball`. The sliders take over a `Method` with its delay
        and its midpoint. Of any other loop, up to order 20, alpha scales the gain, and beta and nu
        are switched off.

    Returns
    -------
    Dashboard
        With ``.figure``, and the ``.method`` and ``.curvatures`` that it shows at any time.

    Warns
    -----
    UserWarning
        If Matplotlib's backend takes no mouse events, so that the figure is a still picture.

    See Also
    --------
    margins, pareto_front, worst_case_input : The same quantities as numbers.

    Examples
    --------
    >>> board = gmm.explore(1, 100, method=gmm.nesterov(1, 100))  # doctest: +SKIP
    >>> gmm.margins(board.method, board.curvatures).plot()  # doctest: +SKIP
    """
    board = Dashboard(as_interval(mu, L), None if method is None else as_method(method))
    if is_live(board.figure):
        plt.show()
    else:
        checks.warn(
            f"the dashboard is a still picture, since the backend {plt.get_backend()!r} takes no "
            "mouse events; in a notebook, install ipympl and run %matplotlib widget first; without "
            "a screen, save it with .figure.savefig(FILE)"
        )
    return board


def is_live(figure: Figure) -> bool:
    """Whether the figure is in a desktop window, or in a browser by way of WebAgg as in ipympl."""
    canvas = figure.canvas
    return bool(canvas.required_interactive_framework) or hasattr(canvas, "handle_event")


def _color(settings: Settings) -> str:
    return method_color(settings.name) or method_color(settings.base.name) or _UNNAMED


def _certificate(method: AnyMethod, curvatures: Interval) -> tuple[str, str]:
    """What holds beyond quadratics, in a few short lines, and their color."""
    rate = certify_rate(method, curvatures)
    where = "smooth strongly convex function with these μ and L"
    if rate.cycle is not None:
        return f"Not safe: it cycles with period {rate.cycle.period} on a {where}.", ALARM
    if rate.status == "diverges":
        return "Not safe: it diverges even on a quadratic.", ALARM
    gain = certify_gain(method, curvatures)
    lines = [f"On every {where}:"]
    for name, found, digits in (("rate", rate, rate_text), ("gain", gain, "{:#.5g}".format)):
        if found.status == "certified":  # a bound may only be rounded up
            bound = Decimal(found.upper).quantize(Decimal(digits(found.upper)), ROUND_CEILING)
            lines.append(f"{name} ≤ {bound:g}, proved")
        else:
            lines.append(f"{name}: no proof found, and no cycle")
    return "\n".join(lines), "black"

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
_L2_GAIN = "\u2113\u2082 gain"  # what the H∞ norm is called beyond quadratics
_QUIET = "0.35"
_NOTE = "The panels and the top row hold for quadratic functions only.", _QUIET


class Dashboard:
    """An interactive figure of one method, as `explore` returns it.

    The attributes follow the sliders and buttons, so you can tune a method by hand and then go on
    with it in code.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure. ``figure.savefig`` saves it as it looks now.
    method : Method or LinearMethod
        The method that the dashboard shows now. It includes the delay and the reporting of the
        midpoint, if those are switched on.
    curvatures : Interval
        The range of curvatures, from mu to L, that the dashboard shows now.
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
        """The method that the dashboard shows now."""
        return self._settings.method

    @property
    def curvatures(self) -> Interval:
        """The range of curvatures that the dashboard shows now."""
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
    """Open an interactive dashboard on which you tune a momentum method with sliders.

    The sliders set the stepsize alpha, the momentum beta, the look-ahead nu, the condition number
    ``kappa = L / mu`` and the delay of the gradient. The top row gives the method's rate, its H∞
    norm from the gradient's error to ``sqrt(f - min f)``, and its stability margins. Four panels
    show the root locus, the frequency response, the response to the worst error, and the trade-off
    between speed and H∞ norm. All of these hold for every quadratic whose curvatures (the
    eigenvalues of its Hessian) lie between `mu` and `L`.

    In a notebook, run ``%matplotlib widget`` first, which needs the package ipympl. In a script,
    the dashboard opens in a window, and the call returns when you close that window.

    Parameters
    ----------
    mu, L : float, optional
        The smallest and the largest curvature, by default 0.5 and 30. An `Interval` or a
        `Quadratic` may stand in place of both. The slider of kappa changes mu and keeps L.
    method : Method, LinearMethod or loop, optional
        The method to start from, by default `heavy_ball`. For a `Method`, also one that was passed
        through `delayed` or `averaged`, the controls start at its settings. Any other loop may
        have an order of up to 20. The slider of alpha then scales the whole loop, and those of beta
        and nu are switched off.

    Returns
    -------
    Dashboard
        It holds the ``figure``, and the ``method`` and ``curvatures`` that are shown at any time.

    Warns
    -----
    UserWarning
        If Matplotlib's backend takes no mouse events. The figure is then a still picture.

    See Also
    --------
    hinf_norm, margins, pareto_front, worst_case_input : The same quantities as numbers.

    Examples
    --------
    Start from Nesterov's method, move the sliders, and then plot the Nyquist curve of the result:

    >>> board = gmm.explore(1, 100, method=gmm.nesterov(1, 100))  # doctest: +SKIP
    >>> gmm.margins(board.method, board.curvatures).plot()  # doctest: +SKIP
    """
    board = Dashboard(as_interval(mu, L), None if method is None else as_method(method))
    if is_live(board.figure):
        plt.show()
    else:
        checks.warn(
            f"the dashboard is a still picture, since the backend {plt.get_backend()!r} takes no "
            "mouse events. In a notebook, install ipympl and run %matplotlib widget first. Without "
            "a screen, save the picture with .figure.savefig(FILE)."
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
    for name, found, digits in (("rate", rate, rate_text), (_L2_GAIN, gain, "{:#.5g}".format)):
        if found.status == "certified":  # a bound may only be rounded up
            bound = Decimal(found.upper).quantize(Decimal(digits(found.upper)), ROUND_CEILING)
            lines.append(f"{name} ≤ {bound:g}, proved")
        else:
            lines.append(f"{name}: no proof found, and no cycle")
    return "\n".join(lines), "black"

"""The result of `pareto_front`."""

from dataclasses import dataclass, field
from typing import Any

import control as ct

from .._base import checks
from .._base.checks import Array
from .._base.display import Result, curvature_text, data_frame, html_table, rate_text, text_table
from .._method.momentum import Method
from .._method.tunings import standard_methods
from .._plots.tradeoffs import plot_tradeoffs
from .measures import MEASURES
from .optimum import open_analysis
from .setting import Setting

_SHOWN = 12  # rows of a printed front, which then fits on a screen beside its code


@dataclass(frozen=True, repr=False, eq=False)
class ParetoFront(Result):
    """The best trade-offs of a family, from its most robust method to its fastest.

    Attributes
    ----------
    rate : ndarray
        The rate of each method. It falls from the first to the last.
    values : ndarray
        The value of the `measure` for each method. It gets worse from the first to the last.
    gain : ndarray
        The H-infinity norm of each method, whichever measure was chosen. On a certified front it is
        the proved bound on the l2 gain.
    methods : tuple of Method
        The methods as you would run them, without the delay.
    family, objective, measure : str
        The arguments of `pareto_front` with these names.
    mu, L : float
        The smallest and the largest curvature.
    delay : int
        The number of steps by which the gradient arrives late.
    batch : int or None
        The size of the minibatches, if one was given.
    """

    rate: Array
    gain: Array
    values: Array
    methods: tuple[Method, ...] = field(repr=False)
    measure: str
    family: str
    objective: str
    mu: float
    L: float
    delay: int
    batch: int | None
    _setting: Setting = field(repr=False)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with the figures and the parameters of each method.

        The column ``"gain"`` holds the H-infinity norm.
        """
        return data_frame(self._columns())

    def plot(self, ax: Any = None, *, named: bool = True, **kwargs: Any) -> ct.ControlPlot:
        """Draw the measure against the rate.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        named : bool
            Whether to mark the standard tunings too. On a certified front, their marks show
            certified values.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot
        """
        methods = standard_methods(self.mu, self.L).values() if checks.flag("named", named) else ()
        with open_analysis(self._setting, False) as analysis:
            value = analysis.value
            marks = [(str(m.name), value("rate", m), value(self.measure, m)) for m in methods]
        name = f"{self.family.upper()} front{', certified' if self.objective == 'convex' else ''}"
        lowest = analysis.ideals["gain"] if self.measure == "gain" else None
        axis = MEASURES[self.measure].words, MEASURES[self.measure].sign
        front = name, self.rate, self.values
        return plot_tradeoffs(front, marks, lowest, self._where(), ax, kwargs, axis)

    def __repr__(self) -> str:
        return f"{self._caption()}\n{text_table(*self._table())}"

    def _repr_html_(self) -> str:
        return html_table(*self._table(), self._caption())

    def _columns(self) -> dict[str, Any]:
        figures = {"rate": self.rate, self.measure: self.values, "gain": self.gain}
        return figures | {p: [getattr(m, p) for m in self.methods] for p in ("alpha", "beta", "nu")}

    def _table(self) -> tuple[list[str], list[list[str]]]:
        columns = self._columns()
        rows = [
            [str(i), rate_text(rate), *(f"{value:.6g}" for value in rest)]
            for i, (rate, *rest) in enumerate(zip(*columns.values(), strict=True))
        ]
        if len(rows) > _SHOWN:  # both ends, and evenly between
            rows = [rows[i * (len(rows) - 1) // (_SHOWN - 1)] for i in range(_SHOWN)]
        return ["", *(MEASURES[key].words if key in MEASURES else key for key in columns)], rows

    def _caption(self) -> str:
        title = f"{self.family.upper()} front of rate and {MEASURES[self.measure].words}"
        count = len(self.methods)
        shown = f"{_SHOWN} of its {count}" if count > _SHOWN else count
        return f"{title} for {self._where()}: {shown} method{'s' * (count > 1)}"

    def _where(self) -> str:
        where = "certified" if self.objective == "convex" else "on quadratics"
        more = [f"{name} {n}" for name, n in (("delay", self.delay), ("batch", self.batch)) if n]
        return ", ".join([curvature_text(self.mu, self.L), *more, where])

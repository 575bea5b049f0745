"""Several methods on one quadratic, as a table."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import control as ct

from ._algebra.rational import SYSTEMS
from ._analysis.norms import convergence_rate, gain_floor, peak
from ._base import checks, display
from ._base.display import Result
from ._curvature.quadratic import CurvaturesLike, Quadratic, as_curvatures
from ._method.linear import AnyMethod, LinearMethod, MethodLike, as_method, label, parameters
from ._method.momentum import Method
from ._plots.tradeoffs import plot_tradeoffs
from ._systems.cross_check import CrossCheck, cross_check

_RESULTS = ("rate", "H-inf norm", "slycot", "rel. diff.", "agree", "peak omega", "peak lambda")
_OF_THE_CHECK = ("slycot", "relative_difference", "agrees", "conclusive", "verdict")
_LEGEND = (
    "The rate is the factor by which the distance to the minimizer shrinks in each step.",
    "The H-infinity norm, from the gradient error to sqrt(f - min f), comes from the closed form.",
    "It is reached at the frequency omega, in rad per step, and at the curvature lambda.",
)


@dataclass(frozen=True, repr=False, eq=False)
class ComparisonRow(Result):
    """One method in a `Comparison`.

    Attributes
    ----------
    name : str
        The name of the row.
    method : Method or LinearMethod
        The method itself.
    rate : float
        Its `convergence_rate`.
    gain : float
        Its H-infinity norm, from the closed form.
    omega, eigenvalue : float or None
        The frequency and the curvature at which the norm is reached. Both are None if the method
        diverges.
    check : CrossCheck
        The comparison of the norm with slycot's.
    """

    name: str
    method: AnyMethod
    rate: float
    gain: float
    omega: float | None
    eigenvalue: float | None
    check: CrossCheck


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """A table of methods, which prints in a terminal and in a notebook.

    Iterating over it gives its rows.

    Attributes
    ----------
    rows : tuple of ComparisonRow
        One row for each method.
    mu, L : float
        The smallest and the largest curvature.
    dimension : int or None
        The number of variables, or None if the curvatures were an `Interval`.
    """

    rows: tuple[ComparisonRow, ...]
    mu: float
    L: float
    dimension: int | None

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw each method's H-infinity norm against its rate.

        A `ParetoFront` can be drawn on the same axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.compare(gmm.standard_methods(1, 10), [1, 10]).plot()
        """
        marks = [(row.name, row.rate, row.gain) for row in self]
        problem = display.curvature_text(self.mu, self.L)
        return plot_tradeoffs(None, marks, gain_floor(self.mu), problem, ax, kwargs)

    def to_pandas(self) -> Any:
        """The table as a `pandas.DataFrame` of numbers, with the verdict of each cross-check."""
        records = [
            {"name": row.name}
            | self._parameters(row)
            | {name: getattr(row, name) for name in ("rate", "gain", "omega", "eigenvalue")}
            | {name: getattr(row.check, name) for name in _OF_THE_CHECK}
            for row in self
        ]
        return display.data_frame(
            {name: [record[name] for record in records] for name in records[0]}
        )

    def __iter__(self) -> Iterator[ComparisonRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        table = display.text_table(*self._table())
        return "\n".join([self._title(), "", table, "", *map(display.printable, self._notes())])

    def _repr_html_(self) -> str:
        caption = " ".join([self._title() + ".", *self._notes()])
        return display.html_table(*self._table(), caption)

    def _parameters(self, row: ComparisonRow) -> dict[str, float | None]:
        """alpha, beta and nu, unless no method of the table has them."""
        return parameters(row.method) if any(isinstance(r.method, Method) for r in self) else {}

    def _table(self) -> tuple[list[str], list[list[str]]]:
        header = ["method", *self._parameters(self.rows[0]), *_RESULTS]
        return header, [_cells(row, self._parameters(row).values()) for row in self]

    def _title(self) -> str:
        size = f"d = {self.dimension}, " if self.dimension else ""
        return size + problem_text(self.mu, self.L)

    def _notes(self) -> list[str]:
        doubts = [f"{r.name}: {r.check.verdict}." for r in self if _agreement(r.check) != "yes"]
        systems = ", or ".join(dict.fromkeys(row.check.system for row in self))
        return [*_LEGEND, f"slycot was given {systems}.", *doubts]


def compare(
    methods: Mapping[str, MethodLike] | Iterable[MethodLike] | MethodLike, quadratic: CurvaturesLike
) -> Comparison:
    """A table of the parameters, rates and H-infinity norms of several methods.

    Each norm is checked against slycot by `cross_check`.

    Parameters
    ----------
    methods : mapping, iterable, or one method
        The methods to compare. The keys of a mapping name the rows. Otherwise each row has the name
        of its method.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    Comparison
        It prints as a table, and can be plotted or turned into a data frame.

    See Also
    --------
    standard_methods, margins

    Examples
    --------
    >>> table = gmm.compare([gmm.nesterov(0.5, 32), gmm.heavy_ball(0.5, 32)], [0.5, 32])
    >>> [(row.name, round(row.gain, 6), row.check.agrees) for row in table]
    [('NAG', 1.0, True), ('HB', 8.0, True)]
    """
    quadratic = as_curvatures(quadratic)
    rows = []
    for name, method in _named(methods):
        check = cross_check(method, quadratic)
        gain = check.closed_form
        peak_at = peak(method, quadratic).eigenvalue if gain < math.inf else None
        rate = convergence_rate(method, quadratic)
        rows.append(ComparisonRow(name, method, rate, gain, check.omega, peak_at, check))
    dimension = quadratic.dimension if isinstance(quadratic, Quadratic) else None
    return Comparison(tuple(rows), quadratic.mu, quadratic.L, dimension)


def problem_text(mu: float, L: float) -> str:
    """The line above a table."""
    curvatures = f"mu = {mu:.9g}, L = {L:.9g}, kappa = {L / mu:.6g}"
    return f"{curvatures}, lowest possible H-infinity norm = {gain_floor(mu):.8g}"


def _named(methods: object) -> list[tuple[str, AnyMethod]]:
    if isinstance(methods, (Method, LinearMethod, *SYSTEMS)):
        methods = [methods]
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        raise TypeError(f"methods must be a list or a dict of them, got {checks.describe(methods)}")
    keyed = methods.items() if isinstance(methods, Mapping) else ((None, m) for m in methods)
    checked = [(key, as_method(m, "each of methods")) for key, m in keyed]
    if not checked:
        raise ValueError("methods is empty; standard_methods(mu, L) gives eight to start from")
    return [(label(method) if key is None else str(key), method) for key, method in checked]


def _agreement(check: CrossCheck) -> str:
    return "unclear" if not check.conclusive else "yes" if check.agrees else "NO"


def _cells(row: ComparisonRow, numbers: Iterable[float | None]) -> list[str]:
    check = row.check
    return [
        row.name,
        *("-" if value is None else f"{value:.6g}" for value in numbers),
        display.rate_text(row.rate),
        f"{row.gain:.8g}",
        f"{check.slycot:.8g}",
        f"{check.relative_difference:.1e}",
        _agreement(check),
        "diverges" if row.omega is None else "pi" if row.omega == math.pi else f"{row.omega:.6g}",
        "-" if row.eigenvalue is None else f"{row.eigenvalue:.6g}",
    ]

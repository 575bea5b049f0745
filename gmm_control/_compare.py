"""Several methods on one quadratic, as a table."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import control as ct

from . import _checks
from ._analysis.norms import convergence_rate, gain_floor, peak
from ._display import Result, curvature_text, html_table, printable, rate_text, text_table
from ._linear import AnyMethod, LinearMethod, MethodLike, as_method, label, parameters
from ._loops import SYSTEMS
from ._method import Method
from ._plots.tradeoffs import plot_tradeoffs
from ._quadratic.quadratic import Quadratic, QuadraticLike, as_curvatures
from ._systems.cross_check import CrossCheck, cross_check

_HEADER = (
    *("method", "alpha", "beta", "nu", "rate"),
    *("closed form", "slycot", "rel. diff.", "agree", "peak omega", "peak lambda"),
)


@dataclass(frozen=True, repr=False, eq=False)
class ComparisonRow(Result):
    """One method in a `Comparison`. The peak's `omega` and `eigenvalue` are None if it diverges."""

    name: str
    method: AnyMethod
    rate: float
    gain: float
    omega: float | None
    eigenvalue: float | None
    check: CrossCheck


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """A table that prints in a terminal and in a notebook, and iterates over its rows.

    Attributes
    ----------
    rows : tuple
        One for each method, with ``.name .method .rate .gain .omega .eigenvalue .check``.
    mu, L : float
    dimension : int or None
        None for an `Interval`.
    """

    rows: tuple[ComparisonRow, ...]
    mu: float
    L: float
    dimension: int | None

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The methods in the plane of rate and gain; it overlays with a Pareto front."""
        marks = [(row.name, row.rate, row.gain) for row in self]
        problem = curvature_text(self.mu, self.L)
        return plot_tradeoffs(None, marks, gain_floor(self.mu), problem, ax, kwargs)

    def __iter__(self) -> Iterator[ComparisonRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        table = text_table(_HEADER, [_cells(row) for row in self])
        return "\n".join([self._title(), "", table, "", *map(printable, self._notes())])

    def _repr_html_(self) -> str:
        caption = " ".join([self._title() + ".", *self._notes()])
        return html_table(_HEADER, [_cells(row) for row in self], caption)

    def _title(self) -> str:
        size = f"d = {self.dimension}, " if self.dimension else ""
        return size + problem_text(self.mu, self.L)

    def _notes(self) -> list[str]:
        disputes = [f"{row.name}: {row.check.verdict}." for row in self if not row.check.agrees]
        systems = dict.fromkeys(row.check.system for row in self)
        return [f"slycot was given {', or '.join(systems)}.", *disputes]


def compare(
    methods: Mapping[str, MethodLike] | Iterable[MethodLike] | MethodLike, quadratic: QuadraticLike
) -> Comparison:
    """Parameters, rate, H-infinity norm, `cross_check` and peak of several methods.

    Parameters
    ----------
    methods : mapping, iterable, or one method
        The keys of a mapping name the rows; otherwise the methods' own names do.
    quadratic : Interval, Quadratic, or what makes one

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
        top = peak(method, quadratic).eigenvalue if check.closed_form < math.inf else None
        rate = convergence_rate(method, quadratic)
        rows.append(ComparisonRow(name, method, rate, check.closed_form, check.omega, top, check))
    dimension = quadratic.dimension if isinstance(quadratic, Quadratic) else None
    return Comparison(tuple(rows), quadratic.mu, quadratic.L, dimension)


def problem_text(mu: float, L: float) -> str:
    """The line above a table."""
    return f"mu = {mu:.9g}, L = {L:.9g}, kappa = {L / mu:.6g}, gain floor = {gain_floor(mu):.8g}"


def _named(methods: object) -> list[tuple[str, AnyMethod]]:
    if isinstance(methods, (Method, LinearMethod, *SYSTEMS)):
        methods = [methods]
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        raise TypeError(
            f"methods must be a list or a dict of them, got {_checks.describe(methods)}"
        )
    keyed = methods.items() if isinstance(methods, Mapping) else ((None, m) for m in methods)
    checked = [(key, as_method(m, "each of methods")) for key, m in keyed]
    if not checked:
        raise ValueError("methods is empty; standard_methods(mu, L) gives eight to start from")
    return [(label(method) if key is None else str(key), method) for key, method in checked]


def _cells(row: ComparisonRow) -> list[str]:
    check = row.check
    return [
        row.name,
        *("-" if value is None else f"{value:.6g}" for value in parameters(row.method).values()),
        rate_text(row.rate),
        f"{check.closed_form:.8g}",
        f"{check.slycot:.8g}",
        f"{check.relative_difference:.1e}",
        "yes" if check.agrees else "NO",
        "diverges" if row.omega is None else "pi" if row.omega == math.pi else f"{row.omega:.6g}",
        "-" if row.eigenvalue is None else f"{row.eigenvalue:.6g}",
    ]

"""A solver's answers on a battery, by kind, with what its failures suggest."""

import html
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes

from .._base.display import data_frame, html_table, printable, text_table
from .._plots.errors import plot_errors
from .grading import FAILURES, ValidationRow
from .kinds import KINDS

_HEADER = ("kind", "systems", "passed", "rounding", "failed", "largest error", "seconds")
_GROUPS = ("passed", "rounding", "failed")
_ROUNDING = "a change of one unit in the last place of the matrices explains the error"
_MESSAGE_LENGTH = 160  # in the report; a row keeps all of it
#: A fault that shows in more of the kinds than this is not explained by any one of them.
_WIDESPREAD = len(KINDS) * 2 // 3
#: What a row holds, besides its system.
COLUMNS = tuple(field.name for field in fields(ValidationRow) if field.name != "reference")


@dataclass(frozen=True, repr=False, eq=False)
class Validation:
    """A report on a solver, which prints in a terminal and in a notebook.

    Iterating over it gives its rows.

    Attributes
    ----------
    rows : tuple of ValidationRow
        One row for each system.
    solver : str
        The name of the solver.
    tolerance : float
        The largest relative error that passes.
    """

    rows: tuple[ValidationRow, ...]
    solver: str
    tolerance: float

    @property
    def failures(self) -> tuple[ValidationRow, ...]:
        """The rows that failed. An error that rounding explains is no failure."""
        return tuple(row for row in self if row.failed)

    @property
    def worst(self) -> ValidationRow:
        """The failure with the largest error or, if none failed, the row with the largest error."""
        return _worst(self.rows)

    @property
    def passed(self) -> bool:
        """Whether nothing failed."""
        return not self.failures

    def plot(self, ax: Axes | None = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw each system's error against its difficulty. Infinite errors lie along the top.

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
        >>> plot = gmm.validate_solver(ct.linfnorm, gmm.reference_systems(count=5)).plot()
        """
        points = {
            group: (np.array([r.difficulty for r in rows]), np.array([r.error for r in rows]))
            for group, rows in _by_group(self.rows).items()
            if rows
        }
        return plot_errors(points, self.tolerance, self.solver, ax, kwargs)

    def to_pandas(self) -> Any:
        """The rows as a `pandas.DataFrame`."""
        return data_frame({name: [getattr(row, name) for row in self] for name in COLUMNS})

    def __iter__(self) -> Iterator[ValidationRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        table = text_table(_HEADER, self._cells())
        return "\n".join([printable(self._title()), "", table, *map(printable, self._notes())])

    def _repr_html_(self) -> str:
        notes = html.escape("\n".join(self._notes()))
        table = html_table(_HEADER, self._cells(), self._title())
        return f'{table}<pre class="tex2jax_ignore mathjax_ignore">{notes}</pre>'

    def _title(self) -> str:
        count = f"{len(self.failures)} of {len(self)} systems"
        return f"{self.solver} failed on {count}, at the tolerance {self.tolerance:g}"

    def _cells(self) -> list[list[str]]:
        kinds = [*_split(self, lambda row: row.kind).items(), ("all", list(self.rows))]
        return [[kind, *_summary(rows)] for kind, rows in kinds]

    def _notes(self) -> Iterator[str]:
        outcomes = _split(self, lambda row: row.outcome)
        for outcome, suggestion in FAILURES.items():
            if rows := outcomes.get(outcome):
                yield from ("", f"{outcome} ({len(rows)}): {suggestion}.", *_details(rows))
        if rows := outcomes.get("rounding"):
            yield from ("", f"rounding ({len(rows)}): no failure, since {_ROUNDING}.")


def _split(
    rows: Iterable[ValidationRow], key: Callable[[ValidationRow], str]
) -> dict[str, list[ValidationRow]]:
    parts = defaultdict(list)
    for row in rows:
        parts[key(row)].append(row)
    return parts


def _by_group(rows: Iterable[ValidationRow]) -> dict[str, list[ValidationRow]]:
    groups = _split(rows, lambda row: "failed" if row.failed else row.outcome)
    return {group: groups.get(group, []) for group in _GROUPS}


def _worst(rows: Iterable[ValidationRow]) -> ValidationRow:
    return max(rows, key=lambda row: (row.failed, row.error))


def _summary(rows: list[ValidationRow]) -> list[str]:
    errors = [row.error for row in rows if max(row.error, row.norm) < math.inf]
    times = [row.seconds for row in rows if row.seconds is not None]
    return [
        *(str(len(part)) for part in (rows, *_by_group(rows).values())),
        f"{max(errors):.1e}" if errors else "-",
        f"{sum(times):.3f}" if times else "-",
    ]


def _details(rows: list[ValidationRow]) -> Iterator[str]:
    """The failures of one outcome: a line for each exception, or else for each kind."""
    outcome = rows[0].outcome
    kinds = _split(rows, lambda row: row.kind)
    if outcome == "exception":
        for same in _split(rows, lambda row: re.sub(r"\d+", "0", row.message)).values():
            yield f"  {_example(same)}: {textwrap.shorten(same[0].message, _MESSAGE_LENGTH)}"
    elif len(kinds) > _WIDESPREAD:
        yield f"  {_example(rows)}: in {len(kinds)} kinds, so the cause is general"
    else:
        for kind, same in kinds.items():
            # A file from another release may hold other kinds.
            explained = kind in KINDS and outcome in ("too low", "missed instability")
            yield f"  {_example(same)}" + (f": {KINDS[kind].suggests}" if explained else "")


def _example(rows: list[ValidationRow]) -> str:
    row = _worst(rows)
    error = f" (off by {row.error:.1e})" if row.error < math.inf else ""
    return row.name + error + (f" and {len(rows) - 1} more" if rows[1:] else "")

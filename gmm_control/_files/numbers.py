"""Numbers as people write them: decimal marks, thousands, and rounding."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._base.checks import Array

_EXPONENT = r"(?:[eEdD][+-]?\d{1,4})?"
PLAIN_NUMBER = rf"[+-]?(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}"

_SPACERS = "'\u2019\u00a0\u202f\u2009"  # group thousands in some countries, and never mean more
#: For each decimal mark, the numbers that it can read. The other mark may group thousands.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_SPACERS}]\d{{3}})+|\d+)(?:{tail})?|[{mark}]\d+)"
        + _EXPONENT,
        re.ASCII,
    )
    for mark, other, tail in ((".", ",", r"\.\d*"), (",", ".", r",\d+"))
}
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", "," + _SPACERS),
    ",": str.maketrans("dD,", "ee.", "." + _SPACERS),
}
_PLAIN_CHARACTERS = re.compile(r"[0-9eE+.-]*")
_BATCH = 64  # rows converted in one call, whose overhead would exceed the work on a short row
_SINGLE_DIGITS = 9  # tell any two float32 numbers apart
_SINGLE_GAP = 32 * float(np.finfo(np.float32).eps)  # between triangles computed in float32


class Row(NamedTuple):
    """The cells of one line, without quotes, padding or trailing empty ones."""

    line: int
    cells: list[str]
    quoted: int = 0  #: how many cells were in quotes, if the first was

    @property
    def text(self) -> str:
        """The cells as one line of words."""
        return " ".join(self.cells).strip()


class Label(str):
    """A cell whose place shows that it is a label, whatever it looks like."""


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    found = NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell)
    return found is not None and not isinstance(cell, Label)


def plain(cell: str, mark: str) -> str:
    """A number with the decimal mark `mark`, as `float` reads it."""
    return cell.translate(_TO_PLAIN[mark])


def parsed(rows: Sequence[Row], mark: str, width: int) -> Array:
    """The numbers in rows of `width` cells. The error names the first line that has others."""
    good = next((k for k, row in enumerate(rows) if len(row.cells) != width), len(rows))
    numbers = parsed_cells(rows[: good + 1], mark)
    if good < len(rows):
        row = rows[good]
        raise ValueError(f"line {row.line} has {len(row.cells)} numbers, and needs {width}")
    return numbers.reshape(len(rows), width)


def parsed_cells(rows: Sequence[Row], mark: str) -> Array:
    """The numbers of all rows, one after another."""
    batches = (_parsed_batch(rows[at : at + _BATCH], mark) for at in range(0, len(rows), _BATCH))
    return np.concatenate([np.empty(0), *batches])


def _parsed_batch(rows: Sequence[Row], mark: str) -> Array:
    cells = [cell for row in rows for cell in row.cells]
    if mark == "." and _PLAIN_CHARACTERS.fullmatch("".join(cells)):
        with suppress(ValueError):  # the usual case, at a third of the cost
            return np.asarray_chkfinite(cells, dtype=float)
    return np.array([_parsed_cell(cell, row.line, mark) for row in rows for cell in row.cells])


def _parsed_cell(cell: str, line: int, mark: str) -> float:
    if not NUMBER[mark].fullmatch(cell):
        raise not_a_number(line, cell, f" with the decimal mark {mark!r}" * is_number(cell))
    if math.isinf(value := float(plain(cell, mark))):
        raise not_a_number(line, cell)
    return value


def not_a_number(line: int, cell: str, more: str = "") -> ValueError:
    """The error for a cell that stands where a number must."""
    found = repr(cell[:40]) if cell else "an empty cell"
    if not {"...", "\u2026", "\u22ee", "\u22ef"}.isdisjoint(cell.split()):
        more = "; the print is cut short, so save the array itself, as with numpy.savetxt"
    return ValueError(f"line {line} holds {found}, which is not a finite number{more}")


def decimal_mark(rows: Sequence[Row], customary: str) -> str:
    """The mark of the first number that has only one reading, or else the `customary` one."""
    doubt = None
    marked = ((row.line, cell) for row in rows for cell in row.cells if "," in cell or "." in cell)
    for line, cell in marked:
        marks = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            return marks[0]
        if marks and not doubt:
            doubt = Row(line, [cell])
    if doubt and customary not in doubt.cells[0]:
        raise ValueError(
            f"line {doubt.line} is ambiguous: the mark in {doubt.cells[0]!r} may set off decimals "
            "or thousands; set decimal to '.' or ','"
        )
    return customary if doubt else "."


def symmetrized(matrix: Any, written: Iterable[str], notes: list[str]) -> Any:
    """The symmetric part of a matrix whose two triangles differ only by rounding.

    That is a unit in the last written digit, or float32's rounding if no more digits are written.
    Any other matrix comes back as it is, to be judged by the caller. Whole numbers, and fewer than
    three digits, are taken as exact: between those, a difference is more likely a slip.
    """
    if matrix.shape[0] != matrix.shape[1] or not np.isfinite(abs(matrix).max()):
        return matrix
    held = scipy.sparse.csr_array(matrix) if scipy.sparse.issparse(matrix) else matrix
    rows, columns = (held != held.T).nonzero()
    if not rows.size:
        return matrix
    numbers = [Decimal(word).as_tuple() for word in itertools.islice(written, 100_000)]
    digits = max(len(number.digits) for number in numbers)
    exponents = [int(number.exponent) for number in numbers if any(number.digits)]
    if digits < 3 or not any(exponents):
        return matrix
    upper, lower = held[rows, columns], held[columns, rows]
    # One unit in the last place, whether the file has a fixed count of digits or of decimals.
    leading = np.floor(np.log10(np.maximum(abs(upper), abs(lower))))
    unit = 10.0 ** np.maximum(leading + 1 - digits, min(exponents))
    root = np.sqrt(abs(held.diagonal()))
    scale = root[rows] * root[columns]
    allowed = np.clip(1.001 * unit, _SINGLE_GAP * (digits <= _SINGLE_DIGITS) * scale, 0.01 * scale)
    if (abs(upper / 2 - lower / 2) > allowed / 2).any():
        return matrix
    notes.append("averaged the triangles, which differ by rounding")
    return held / 2 + held.T / 2

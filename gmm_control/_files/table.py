"""A matrix from the cells of a text or a sheet: first what is not data, then the shape."""

import re
from dataclasses import dataclass
from typing import Any

import scipy.linalg
import scipy.sparse

from . import labels
from .columns import column_names, named_column, without_words
from .lists import Parts, require_list
from .names import with_labels_marked
from .notes import Notes, counted, listed
from .numbers import NUMBER, Row, decimal_mark, parsed
from .shapes import full_matrix, triangle_matrix, triplet_matrix
from .triangles import find_triangle

# Digits that no one writes as a number of their own: "05", "250000e+01", or all those of a double.
_FRACTION = re.compile(r"0\d.*|\d{4,}[eE].*|\d{13,}[1-9]")
#: For text that has no shape of a Hessian.
NOT_READ = (
    "the native output of programs such as Abaqus, DFTB+, Gaussian or ORCA is not read: save the "
    "matrix as delimited text, JSON, Matrix Market, Harwell-Boeing, .npy, .npz, .mat, HDF5 or .xlsx"
)


@dataclass(frozen=True)
class Layout:
    """What the user, or the form of a print, has settled about a table."""

    decimal: str | None
    header: bool | None
    index: bool | None
    triplets: bool = False
    column: str | None = None  #: the header of the eigenvalues


class DecimalCommas(Exception):
    """The commas at which the lines were split are decimal marks."""


def read_table(rows: list[Row], delimiter: str | None, layout: Layout, notes: Notes) -> Any:
    """A dense or sparse matrix, or one row or column."""
    if not rows:
        raise ValueError("the file is empty")
    if layout.column is not None:
        rows = named_column(rows, layout.column, delimiter, layout.header)
        notes.append(f"column {layout.column!r}")
        return parsed(rows, _mark(rows, delimiter, layout, notes), 1)
    if not layout.triplets:
        rows = with_labels_marked(rows, layout.header, layout.index)
    one_column = len(rows[-1].cells) == 2 and labels.is_label(rows[-1].cells[0])
    if not one_column and (names := column_names(rows)):
        notes.way_out = f"if a column holds the eigenvalues, set variable to one of {listed(names)}"
    matrix = _whole_table(rows, delimiter, layout, notes)
    if scipy.sparse.issparse(matrix) or 1 in matrix.shape or scipy.linalg.issymmetric(matrix):
        notes.way_out = ""
    return matrix


def _whole_table(rows: list[Row], delimiter: str | None, layout: Layout, notes: Notes) -> Any:
    triangle = None if layout.triplets else find_triangle(rows, layout.header, layout.index)
    if triangle:
        _note_skipped(triangle.titles, triangle.indexed, notes)
        return triangle_matrix(triangle.rows, _mark(triangle.rows, delimiter, layout, notes), notes)

    if not layout.triplets and layout.index is None:
        rows = without_words(rows, notes)
    last = rows[-1]
    count = labels.count_titles(rows, len(last.cells), layout.header)
    if count == len(rows):
        raise ValueError(
            f"the file holds no table of numbers; line {last.line} is {last.cells[0][:40]!r}"
        )
    titles, rows = rows[:count], rows[count:]
    if (sized := labels.without_size_line(rows, delimiter, layout.header)) is not rows:
        notes.append("skipped the size line")
        return full_matrix(sized, _mark(sized, delimiter, layout, notes), notes)
    head = titles[-1] if titles else None
    if delimiter == "," and not (layout.decimal or layout.index) and _decimal_commas(head, rows):
        raise DecimalCommas
    parts = _parts(titles, rows, layout)
    _note_skipped(titles + parts.numbering, bool(parts.labels), notes)

    rows = parts.rows
    mark = _mark(rows, delimiter, layout, notes)
    if layout.triplets or len(rows) > 3 or (layout.index is None and not parts.labels):
        matrix = triplet_matrix(rows, mark, layout.triplets, notes)
        if matrix is not None:
            return matrix
    if len(rows) > max(len(row.cells) for row in rows) > 2:
        notes.way_out = notes.way_out or NOT_READ
    matrix = full_matrix(rows, mark, notes)
    if 1 in matrix.shape:
        require_list(parts, delimiter, layout.header, layout.index)
    elif head and parts.labels and not scipy.linalg.issymmetric(matrix):
        labels.require_same_order(head, parts.labels)
    return matrix


def _parts(titles: list[Row], rows: list[Row], layout: Layout) -> Parts:
    """Set the labels apart from the data."""
    if layout.triplets:
        return Parts(titles, [], [], rows)
    head = titles[-1] if titles else None
    if margin := min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows):
        rows = [row._replace(cells=row.cells[margin:]) for row in rows]
        if head and not any(head.cells[:margin]):
            head = head._replace(cells=head.cells[margin:])
    numbering = []
    if layout.header is not False and labels.counts_columns(rows, layout.header, titled=bool(head)):
        head, *rows = rows
        numbering = [head]
    if not (labels.has_index(head, rows) if layout.index is None else layout.index):
        return Parts(titles, numbering, [], rows)
    data = [row._replace(cells=row.cells[1:]) for row in rows]
    return Parts(titles, numbering, [row.cells[0] for row in rows], data)


def _note_skipped(above: list[Row], indexed: bool, notes: list[str]) -> None:
    if above:
        lines = [" ".join(cell for cell in row.cells[:20] if cell) for row in above]
        words = next((line for line in lines if any(map(str.isdigit, line))), lines[0])
        shown = repr(words if len(words) <= 40 else words[:37] + "...")
        more = ", ..." if above[1:] else ""
        notes.append(f"skipped {counted(len(above), 'heading')} ({shown}{more})")
    if indexed:
        notes.append("skipped a column of labels")


def _mark(rows: list[Row], delimiter: str | None, layout: Layout, notes: list[str]) -> str:
    mark = layout.decimal or decimal_mark(rows, "," if delimiter == ";" else ".")
    if mark == ",":
        notes.append("decimal commas")
    return mark


def _decimal_commas(head: Row | None, rows: list[Row]) -> bool:
    """Whether lines like ``12,5`` are single numbers; an error if they may or may not be."""
    if rows[1:] and labels.is_quoted_header(rows):
        head = rows[0] if rows[0].cells[1:] else None
        rows = rows[1:]
    if not all(NUMBER[","].fullmatch(",".join(row.cells)) for row in rows):
        return False
    if len(rows) == 1:
        return len(rows[0].cells) == 2 and bool(_FRACTION.fullmatch(rows[0].cells[1]))
    if rows[0].quoted == 1 or any("." in cell for row in rows for cell in row.cells):
        return False
    if rows[0].cells in (["", "0"], ["", "1"]) and labels.counts([r.cells[0] for r in rows[1:]]):
        return False  # ",0" is a corner and a label, above numbered rows
    if all(len(row.cells) == 1 for row in rows):  # the commas are inside quotes
        return False
    if head and len(head.cells) > 1:
        return False
    top, *rest = (row.cells for row in rows[len(rows) == 3 and rows[0].cells == ["0", "1"] :])
    square = len(rest) == 1 and len(rest[0]) == 2 and top[1:] == rest[0][:1]
    if square != bool(head):  # one word may head a list, or be the title of a 2 x 2 matrix
        return not square
    row = next(row for row in rows if len(row.cells) == 2)
    as_two = (
        "a symmetric matrix; set decimal to ',' or '.'"
        if square
        else "no square symmetric matrix; set decimal to ',' for decimal commas, "
        "or index to true if the first column numbers the rows"
    )
    raise ValueError(
        f"line {row.line} is ambiguous: {','.join(row.cells)!r} may be one number or two, and as "
        f"two the lines make {as_two}"
    )

"""A matrix from delimited text, without its title, header row and index column.

Labels are dropped only on evidence. Where two readings would give two different Hessians, the
error names the line and the option that decides.
"""

import re

import numpy as np

from .._checks import Array
from .cells import Row, split_rows
from .numbers import NUMBER, is_number, plain, symmetrized

# What stands where a number failed: a missing value, or digits with a slip among them.
_BROKEN = re.compile(
    r"[+-]?(?:nan?|n/a|inf(?:inity)?|null|none|true|false|#.*|[-?.]{1,2})"
    r"|[(+\-.,]*\d[^a-z]*(?:[a-z][^a-z]*){0,2}|[oil][.,]\d+",
    re.IGNORECASE,
)


def read_delimited(
    text: str, decimal: str | None, header: bool | None, index: bool | None
) -> Array:
    """A square matrix, or one row or column."""
    rows, delimiter = split_rows(text, decimal)
    titles, rows = _split_off_titles(rows, header)
    head = titles[-1] if titles else None
    if delimiter == "," and decimal is None and not index and _decimal_commas(head, rows):
        return read_delimited(text, ",", header, index)

    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    if head and not any(head.cells[:margin]):
        head = head._replace(cells=head.cells[margin:])
    if header is not False and not (header and head) and _counts_columns(rows, header):
        head, rows = rows[0], rows[1:]
    if index or (index is None and _has_index(head, rows)):
        rows = [row._replace(cells=row.cells[1:]) for row in rows]

    _require_table(rows)
    mark = decimal or _decimal_mark(rows, delimiter)
    _require_cells(rows, NUMBER[mark], f"a number with the decimal mark {mark!r}")
    written = [[plain(cell, mark) for cell in row.cells] for row in rows]
    return symmetrized(np.array(written, dtype=float), (cell for row in written for cell in row))


def _split_off_titles(rows: list[Row], header: bool | None) -> tuple[list[Row], list[Row]]:
    """The lines of words at the top, and the rest."""
    if not rows:
        raise ValueError("the file is empty")
    width = len(rows[-1].cells)
    for place, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        numbers = sum(map(is_number, filled))
        if numbers == len(filled) or (numbers and len(row.cells) == width):
            return rows[:place], rows[place:]
        broken = [cell for cell in filled if _BROKEN.fullmatch(cell) and not is_number(cell)]
        if width == 1 and _is_annotated_number(row, rows[place + 1 : place + 2], place > 0):
            broken = filled
        if not header and broken and len(broken) + numbers == len(filled):
            raise ValueError(
                f"line {row.line} holds {broken[0]!r}, which is not a finite number; "
                "correct it, or set header to true if that line is a heading"
            )
        if not header and numbers > max(len(filled) / 2, width - 2):
            return rows[:place], rows[place:]  # data of the wrong length, not a title
    raise ValueError(
        f"the file holds no table of numbers; line {row.line} is {row.cells[0][:40]!r}"
    )


def _is_annotated_number(row: Row, following: list[Row], below_a_title: bool) -> bool:
    """Whether the line above a column, such as ``about 2.5``, may be its first entry."""
    words = row.cells[0].split()
    numbers = [word for word in words if is_number(word) and (below_a_title or not word.isdigit())]
    return len(words) == 2 and bool(numbers) and any(is_number(r.cells[0]) for r in following)


def _counts(cells: list[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _decimal_commas(head: Row | None, rows: list[Row]) -> bool:
    """Whether lines like ``12,5`` are single numbers; an error if they may or may not be."""
    if len(rows) < 2 or not all(NUMBER[","].fullmatch(",".join(row.cells)) for row in rows):
        return False
    if any("." in cell for row in rows for cell in row.cells) or rows[0].first_is_quoted:
        return False
    if all(len(row.cells) == 1 for row in rows):  # the commas are inside quotes
        return False
    if head:
        return len(head.cells) == 1
    if len(rows) == 2 and rows[0].cells[1:] == rows[1].cells[:1] and len(rows[1].cells) == 2:
        return False  # a symmetric 2 x 2 matrix
    if len(rows) == 3 and rows[0].cells == ["0", "1"] and rows[1].cells[1:] == rows[2].cells[:1]:
        return False  # the same under pandas' column numbers
    row = next(row for row in rows if len(row.cells) == 2)
    raise ValueError(
        f"line {row.line} is ambiguous: {','.join(row.cells)!r} may be one number or two, and as "
        "two the lines make no square symmetric matrix; set decimal to ',' for decimal commas, "
        "or index to true if the first column numbers the rows"
    )


def _counts_columns(rows: list[Row], header: bool | None) -> bool:
    """Whether the first row, though numeric, only labels the columns."""
    if len(rows) < 2:
        return False
    first, height, width = rows[0].cells, len(rows) - 1, len(rows[-1].cells)
    if header:
        return True
    if not is_number(first[0]):  # a corner cell, empty or named
        numbered = _counts(first[1:]) and len(first) == width
        return numbered and (not first[0] or (height > 1 and height != width - 2))
    if first == ["0"] and width == 1:
        raise ValueError(
            f"line {rows[0].line} is ambiguous: '0' may be pandas' column label or an eigenvalue, "
            "which would make the Hessian singular, not positive definite; set header to true "
            "if it is a label"
        )
    if not _counts(first) or len(first) < 2:
        return False
    if len(first) == width and height == 1:  # pandas' labels above one row of eigenvalues
        return first[0] == "0" and rows[1].cells[0] != "1" and not "".join(rows[1].cells).isdigit()
    if len(first) == width:
        return height == width
    return len(first) == width - 1 == height  # R leaves the corner out


def _has_index(head: Row | None, rows: list[Row]) -> bool:
    """Whether the first column labels the rows."""
    firsts, height, width = [row.cells[0] for row in rows], len(rows), len(rows[0].cells)
    if width == 1:
        return False
    if not any(is_number(cell) or _BROKEN.fullmatch(cell) for cell in firsts):
        return True
    if all(row.first_is_quoted for row in rows):
        return True
    if head and not head.cells[0] and len(head.cells) == width:
        return True
    if height == width == 2:  # a matrix, unless its first entry rules that out
        return firsts == ["0", "1"] and head is not None
    return height > 1 and _counts(firsts) and width in (2, height + 1)


def _require_table(rows: list[Row]) -> None:
    width = len(rows[0].cells)
    _require_cells(
        rows, re.compile("|".join(p.pattern for p in NUMBER.values())), "a finite number"
    )
    for row in rows:
        if len(row.cells) != width or not width:
            raise ValueError(
                f"line {row.line} has {len(row.cells)} numbers, and line {rows[0].line} has "
                f"{width}; write the whole matrix, with both triangles"
            )
    if width > 1 and len(rows) not in (1, width):
        raise ValueError(
            f"lines {rows[0].line} to {rows[-1].line} hold {len(rows)} x {width} numbers, neither "
            "a square matrix nor one row or column; set header or index to true if the first row "
            "or column holds labels"
        )


def _require_cells(rows: list[Row], pattern: re.Pattern[str], wanted: str) -> None:
    for row in rows:
        if not all(map(pattern.fullmatch, row.cells)):
            cell = next(cell for cell in row.cells if not pattern.fullmatch(cell))
            found = repr(cell[:40]) if cell else "an empty cell"
            raise ValueError(f"line {row.line} holds {found}, which is not {wanted}")


def _decimal_mark(rows: list[Row], delimiter: str | None) -> str:
    """The mark of the first number that has only one reading, or else the delimiter's custom."""
    open_to_both = None
    for row in rows:
        for cell in row.cells:
            marks = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
            if not open_to_both and ("," in cell or "." in cell):
                open_to_both = row.line, cell
    if not open_to_both:
        return "."
    line, cell = open_to_both
    customary = "," if delimiter == ";" else "."
    if customary not in cell:
        raise ValueError(
            f"line {line} is ambiguous: the mark in {cell!r} may set off decimals or thousands; "
            "set decimal to '.' or ','"
        )
    return customary

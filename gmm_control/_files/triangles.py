"""Recognise one triangle of a symmetric matrix in a table, padded or ragged."""

from itertools import pairwise

from . import labels
from .numbers import Row, is_number

_BLANK = {"", "NA", "NaN", "nan", "."}  # what programs write in the other triangle


def find_triangle(
    rows: list[Row], header: bool | None, index: bool | None
) -> tuple[list[Row], list[Row], bool] | None:
    """The rows above a triangle at the end of `rows`, its numbers, and whether it has labels."""
    if len(rows) < 2 or abs(len(_filled(rows[-1])) - len(_filled(rows[-2]))) != 1:
        return None
    places = [_filled(row) for row in rows]
    for indexed in (False, True) if index is None else (index,):
        sizes = [len(filled) - indexed for filled in places]
        start = _start(rows, places, sizes)
        body, filled = rows[start:], places[start:]
        if len(body) < 2 or not _is_aligned([columns[indexed:] for columns in filled]):
            continue
        names = [row.cells[columns[0]] for row, columns in zip(body, filled, strict=True)]
        worded = all(map(labels.is_label, names))
        if index is None and indexed != (worded or (indexed and labels.counts(names))):
            continue
        padded = any(
            len(row.cells) > len(columns) for row, columns in zip(body, filled, strict=True)
        )
        above = rows[start - 1].cells if start else []
        named = indexed and (names[0], names[1]) in set(pairwise(above))
        if len(body) == 2 and not (named or padded):
            continue  # as likely a list of three, or a matrix that has lost an entry
        data = [
            Row(row.line, [row.cells[column] for column in columns[indexed:]])
            for row, columns in zip(body, filled, strict=True)
        ]
        _require_whole(rows[:start], data, names[0] if indexed else None, header)
        return rows[:start], data, indexed
    return None


def _filled(row: Row) -> range | list[int]:
    """The columns in which a row holds something."""
    if _BLANK.isdisjoint(row.cells):
        return range(len(row.cells))
    return [column for column, cell in enumerate(row.cells) if cell not in _BLANK]


def _start(rows: list[Row], places: list[range | list[int]], sizes: list[int]) -> int:
    """Where the rows begin that grow from one number or shrink to one; past the end if nowhere."""
    step, start = (1 if sizes[-1] == 1 else -1), len(rows) - 1
    while (
        start
        and sizes[start - 1] == sizes[start] + step > 0
        and is_number(rows[start - 1].cells[places[start - 1][-1]])
    ):
        start -= 1
    return start if 1 in (sizes[start], sizes[-1]) and sizes[-1] > 0 else len(rows)


def _is_aligned(places: list[range | list[int]]) -> bool:
    """Whether no row has a hole, and all begin together, or else shrink and end together."""
    if any(columns[-1] - columns[0] != len(columns) - 1 for columns in places):
        return False
    left, right = ({columns[end] for columns in places} for end in (0, -1))
    return len(left) == 1 or (len(right) == 1 and len(places[-1]) == 1)


def _require_whole(
    above: list[Row], data: list[Row], name: str | None, header: bool | None
) -> None:
    """A triangle that has lost its longest row is still a triangle, so the lines above must fit."""
    size, upper = len(data), len(data[-1].cells) == 1
    if not above:
        return
    head, cells = above[-1], [cell for cell in above[-1].cells if cell]
    numbers = [cell for cell in cells if is_number(cell)]
    numbered = len(numbers) == size and labels.counts(numbers)
    if header or numbered or cells in ([str(size)], [str(size)] * 2):
        above = above[:-1]
    elif upper and numbers and len(cells) - len(numbers) <= 2:
        raise ValueError(
            f"line {head.line} does not fit the triangle below it, whose next row would have "
            f"{size + 1} numbers; correct it, or set header to true if that line is a heading"
        )
    if (count := labels.count_titles(above, 0, header)) < len(above):
        raise ValueError(f"line {above[count].line} does not fit the triangle of {size} rows below")
    # Over an index column the first cell may be a corner. A title stands apart, or is one cell.
    corner = name is not None and bool(head.cells[0]) and name not in (cells[0], *cells[2:3])
    if len(cells) - corner == size + 1 and head.line + 1 == data[0].line:
        raise ValueError(
            f"line {head.line} names {size + 1} columns, and the triangle below it has {size} "
            "rows; complete it, or if that line is a title, leave a blank line under it"
        )

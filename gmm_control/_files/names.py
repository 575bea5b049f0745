"""Labels that begin with a number, such as "3M" or "5 m", told by their place in a table.

On its own, such a cell may as well be a number with a slip in it, and is refused. It is a label if
it stands both above a column and before the same row, or if it is one of a whole line of different
names that borders a square block of numbers.
"""

from itertools import chain, takewhile

from .labels import MISSING, is_label
from .numbers import Label, Row, is_number

_TITLES = 50  # lines in which a header is sought


def with_labels_marked(rows: list[Row], header: bool | None, index: bool | None) -> list[Row]:
    """The same rows, in which such cells are `Label`s. The two options can forbid that."""
    if header is not False and index is not False:
        for place in range(min(_TITLES, len(rows) - 2)):
            if len(rows[place].cells) >= len(rows) - place - 1 and (
                marked := _named_on_both_sides(rows[place], rows[place + 1 :])
            ):
                return rows[:place] + marked
    size = len(list(takewhile(is_number, reversed(rows[-1].cells))))
    if not 1 < size <= len(rows):
        return rows
    above, body = rows[:-size], rows[-size:]
    if any(len(row.cells) != len(body[-1].cells) for row in body):
        return rows
    start = len(body[-1].cells) - size
    if index is not False and start and _are_unusual([row.cells[start - 1] for row in body]):
        body = [_marked(row, start - 1, [row.cells[start - 1 : start]]) for row in body]
    if header is not False and above and _are_unusual(names := above[-1].cells[-size:]):
        corner = above[-1].cells[:-size]
        if len(names) == size and len(corner) <= start and all(map(is_label, corner)):
            above[-1] = _marked(above[-1], len(corner), [[name] for name in names])
    return above + body


def _named_on_both_sides(head: Row, body: list[Row]) -> list[Row] | None:
    """The marked rows, if `head` repeats the labels of `body`, which may be a triangle."""
    margin = next(place for place, cell in enumerate(body[0].cells) if cell)
    # Where spaces part the cells, a label such as "5 m" is all that stands before the square.
    for end in (margin + 1, -len(body)):
        labels = [row.cells[margin:end] for row in body]
        words = list(chain.from_iterable(labels))
        if not words or words[0] not in head.cells:
            continue
        start = head.cells.index(words[0])
        stop = start + len(words)
        # The first row and column of a symmetric matrix agree too, but meet in a number.
        others = head.cells[:start] + head.cells[stop:]
        if head.cells[start:stop] != words or not all(map(is_label, others)):
            continue
        names = [" ".join(label) for label in labels]
        plain = len(words) == len(names) and all(map(is_label, names))
        if _are_names(names) and not plain and not all(map(is_number, words)):
            rows = zip(body, labels, strict=True)
            marked = [_marked(row, margin, [label]) for row, label in rows]
            return [_marked(head, start, labels), *marked]
    return None


def _are_names(cells: list[str]) -> bool:
    """Whether the cells all differ, and none stands for a missing value."""
    return all(cells) and len(set(cells)) == len(cells) and not any(map(MISSING.fullmatch, cells))


def _are_unusual(cells: list[str]) -> bool:
    """Whether the cells are names and no numbers, and some would not pass for labels alone."""
    return _are_names(cells) and not any(map(is_number, cells)) and not all(map(is_label, cells))


def _marked(row: Row, start: int, labels: list[list[str]]) -> Row:
    """The row with one cell for each of the `labels`, whose words stand in it from `start` on."""
    end = start + sum(map(len, labels))
    cells = [Label(" ".join(words)) for words in labels]
    return row._replace(cells=[*row.cells[:start], *cells, *row.cells[end:]])

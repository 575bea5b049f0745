"""What stands around the numbers of a table: titles, a size line, a header row, an index column.

Each is dropped only on evidence. Where two readings would give two different Hessians, the error
names the line and the option that decides.
"""

import re

from .numbers import PLAIN_NUMBER, Label, Row, is_number, not_a_number
from .words import CAPTION, CORNER

#: What programs write where they have no number.
MISSING = re.compile(
    r"[+-]?(?:nan?|n/a|inf(?:inity)?|null|none|true|false|#.*|[-?.]{1,2})", re.IGNORECASE
)
# What stands where a number failed: a missing value, or digits with a slip among them.
_BROKEN = re.compile(
    MISSING.pattern
    + r"|(?!\[,?\d+,?\]$)[(\[{<>~=$+\-.,]*\d[^a-z]*(?:[a-z][^a-z]*){0,2}|[oil][.,]\d+",
    re.IGNORECASE,
)
#: The first entry of a list, stuck to its label, as in "eigenvalues: 0.5".
STUCK = re.compile(rf"[=:\[(]\s*{PLAIN_NUMBER}$|\s[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?$")
_POWER = r"(?:1(?:\.0*)?e[+-]?\d|10\s*(?:\^|\*\*)|10{2,}\b|0\.0*1\b)"
# A title such as "all values x 1000" or "scale factor: 2.5".
_FACTOR = re.compile(
    rf"(?<!\w)(?<!\d )(?:[\u00d7*] ?|x |x(?=1e|10\^)|(?<=\()x|times ){_POWER}"
    r"|(?:\b(?:scal\w+|multipl\w+|divided?|units? of)|^factor|common factor)\W+"
    r"(?:(?:by|a|factor|of|is)\W+)*"
    rf"(?:{_POWER}|(?!1\.0+\b)\d+\.\d)",
    re.IGNORECASE,
)
# Only a fixed format writes 1.5 as 1.500000e+00, and it would not write 1 as 1.
_FIXED = re.compile(r"\d[.,]\d{4,}[eEdD][+-]0+[0-3]")
#: The way out for a first line that is refused as a number.
HEADING = "; correct it, or set header to true if that line is a heading"


def is_label(cell: str) -> bool:
    """Whether a cell is neither a number nor a failed one."""
    return isinstance(cell, Label) or not (is_number(cell) or _BROKEN.fullmatch(cell))


def counts(cells: list[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def count_titles(rows: list[Row], width: int, header: bool | None) -> int:
    """How many of the first rows are lines of words, above a table of this `width`."""
    for place, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        # Lines that all look like captions, as "run 1" and "run 2", are labelled entries.
        if CAPTION.fullmatch(row.text) and not CAPTION.fullmatch(rows[-1].text):
            continue
        numbers = sum(map(is_number, filled))
        if numbers == len(filled) or (numbers and len(row.cells) == width):
            return place
        if header:
            continue
        if factor := _FACTOR.search(" ".join(filled)):
            raise ValueError(
                f"line {row.line} seems to give a factor, {factor[0]!r}; multiply the numbers by "
                "it and remove the line, or set header to true to read them as they stand"
            )
        words = [cell for cell in filled if is_label(cell)]
        if numbers:  # beside a number, a sign such as * is no word
            words = [word for word in words if any(map(str.isalpha, word))]
        if not words:
            raise not_a_number(row.line, next(c for c in filled if not is_number(c)), HEADING)
        if numbers > max(len(filled) / 2, width - 2) or _is_annotated(filled, width):
            return place  # data of the wrong length, not a title
    return len(rows)


def _is_annotated(cells: list[str], width: int) -> bool:
    """Whether a line is a row of numbers with a remark after it, like ``4 1 # first row``."""
    words = " ".join(cells).split()
    count = next((k for k, word in enumerate(words) if not is_number(word)), 0)
    return count == width > 0 and (width > 2 or words[count].startswith(("#", "%", "//", "!")))


def without_size_line(rows: list[Row], delimiter: str | None, header: bool | None) -> list[Row]:
    """The rows under a line such as ``3`` or ``3 3`` that gives their shape; else all of them."""
    first = rows[0].cells
    rest = rows[1:]
    if header is not None or len(first) > 2 or not re.fullmatch(r"[0-9]{1,18}", "".join(first)):
        return rows
    height, width = len(rest), len(rows[-1].cells)
    if not rest or not all(first) or any(len(row.cells) != width for row in rest):
        return rows
    size = sorted(map(int, first))
    if height == width > 1 and set(size) == {height}:
        return rest
    if height == 1 and width > 2 and size in ([width], [1, width]):
        return rest
    if width > 1 or height < 3 or delimiter == ",":  # the comma may be a decimal mark
        return rows
    if size == [height] and not any(row.cells[0].isdigit() for row in rest):
        raise ValueError(
            f"line {rows[0].line} is ambiguous: {first[0]!r} may count the lines below it or be an "
            "eigenvalue; set header to true or false"
        )
    if size == [size[0]] * 2 and size[0] ** 2 == height:  # a Matrix Market array without banner
        parts = (rest[at : at + size[0]] for at in range(0, height, size[0]))
        return [Row(part[0].line, [row.cells[0] for row in part]) for part in parts]
    return rest if size == [1, height] else rows


def begins_in_another_style(rows: list[Row]) -> bool:
    """Whether the first number is whole, and the others are in a format that never is."""
    first, *rest = (cell for row in rows for cell in row.cells)
    return first.isdigit() and any(map(_FIXED.fullmatch, rest)) and not any(map(str.isdigit, rest))


def is_quoted_header(rows: list[Row]) -> bool:
    """Whether the first row counts in quotes, as R writes labels, above numbers that have none."""
    first, *rest = rows
    in_quotes = first.quoted == len(first.cells) and counts(first.cells)
    return in_quotes and all(row.quoted < len(row.cells) for row in rest)


def counts_columns(rows: list[Row], header: bool | None, titled: bool) -> bool:
    """Whether the first row, though numeric, only labels the columns."""
    if len(rows) < 2:
        return False
    first = rows[0].cells
    height, width = len(rows) - 1, len(rows[-1].cells)
    numbered = counts(first[1:]) and len(first) == width > 1
    if (numbered and CORNER.fullmatch(first[0])) or is_quoted_header(rows):
        return True
    if header:  # a title may be the header that was meant
        return not titled or (width == 1 and begins_in_another_style(rows))
    if not is_number(first[0]):  # a corner cell
        if numbered and first[1:] == ["1"] and height > 1 and is_label(rows[1].cells[0]):
            raise ValueError(
                f"line {rows[0].line} is ambiguous: '1' may label the column or be an eigenvalue; "
                "set header to true or false"
            )
        return numbered and height > 1 and height != width - 2
    if first == ["0"] and width == 1:
        raise ValueError(
            f"line {rows[0].line} is ambiguous: '0' may be pandas' column label or an eigenvalue, "
            "which would make the Hessian singular, not positive definite; set header to true "
            "if it is a label"
        )
    if not counts(first) or len(first) < 2 or rows[0].quoted == 1:
        return False
    if len(first) == width and height == 1:  # pandas' labels above one row of eigenvalues
        return first[0] == "0" and rows[1].cells[0] != "1" and not "".join(rows[1].cells).isdigit()
    if len(first) == width:
        return height == width
    return len(first) == width - 1 == height  # R leaves the corner out


def has_index(head: Row | None, rows: list[Row]) -> bool:
    """Whether the first column labels the rows."""
    firsts = [row.cells[0] for row in rows]
    height, width = len(rows), len(rows[0].cells)
    if width == 1:
        return False
    if all(map(is_label, firsts)):
        if height == 1 and STUCK.search(firsts[0]):
            raise not_a_number(rows[0].line, firsts[0], "; set index to true if it is a label")
        return True
    if all(row.quoted == 1 for row in rows):
        return True
    if head and not head.cells[0] and len(head.cells) == width:
        return True
    if head and height == 1 and counts(firsts) and _names_columns(head.cells, width - 1):
        return True
    if height == width == 2:  # a matrix, unless its first entry rules that out
        return firsts == ["0", "1"] and head is not None
    if height == 2 and not head and all(row.cells[:1] == row.cells[1:2] for row in rows):
        return False  # they may be the triplets of a diagonal matrix
    return height > 1 and counts(firsts) and width in (2, height + 1)


def require_same_order(head: Row, names: list[str]) -> None:
    """Refuse a table whose rows were sorted without its columns, which `symmetrize` would hide."""
    columns = head.cells[-len(names) :]
    if columns != names and sorted(columns) == sorted(names):
        raise ValueError(
            f"line {head.line} names the columns in another order than the rows have, so the table "
            "is not symmetric; sort the rows and the columns alike"
        )


def _names_columns(cells: list[str], count: int) -> bool:
    """Whether the cells are `count` names, after a corner or in a series like a, b or x1, x2."""
    if len(cells) == count + 1:
        return bool(CORNER.fullmatch(cells[0]))
    stems = {re.sub(r"\d+|^[a-zA-Z]$", "", cell) for cell in cells}
    return len(cells) == count and len(stems) == 1 and (count > 1 or counts(cells))

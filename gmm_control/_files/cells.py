"""Split delimited text into rows of cells."""

import csv
import re
from typing import NamedTuple

from .numbers import is_number

WHITESPACE = " "
_DELIMITERS = (";", "\t", "|", WHITESPACE, ",")  # a comma comes last: it may be a decimal mark


class Row(NamedTuple):
    """The cells of one line, without quotes, padding or trailing empty ones."""

    line: int
    cells: list[str]
    first_is_quoted: bool


def split_rows(text: str, decimal: str | None) -> tuple[list[Row], str | None]:
    """The rows that hold anything, and the delimiter; None if the text is one column."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip(' \t;,|"') and (not line.lstrip().startswith(("#", "%")) or _is_gap(line))
    ]
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.IGNORECASE)):
        delimiter, lines = hint[1], lines[1:]  # Excel's own way of saying it
    else:
        delimiter = _detect(lines, [d for d in _DELIMITERS if d != decimal])
    rows = [
        Row(number, _split(line, delimiter), line.lstrip().startswith('"') and line.count('"') == 2)
        for number, line in lines
    ]
    return [row for row in rows if row.cells], delimiter


def _is_gap(line: str) -> bool:
    """A spreadsheet's error value, such as #N/A or #DIV/0!, is a hole in the data, no comment."""
    return bool(re.match(r'\s*#(N/A|NV|[A-Z/0]+[!?]|#+\s*$)', line)) and line.count("#") < 20


def _detect(lines: list[tuple[int, str]], candidates: list[str]) -> str | None:
    """The delimiter that makes numbers of the last line that has any."""
    for number, line in reversed(lines):
        readings = {d: [c for c in _split(line, d) if c] for d in candidates if d in line.strip()}
        for delimiter, cells in readings.items():
            if all(map(is_number, cells)):
                return delimiter
        if is_number(_split(line, None)[0]):
            return None
        labelled = [d for d, cells in readings.items() if cells[1:] and all(map(is_number, cells[1:]))]
        if labelled == [WHITESPACE, ","]:
            raise ValueError(
                f"line {number} is ambiguous: the comma in {line.strip()[:40]!r} may separate cells "
                "or be a decimal mark; set decimal to ',' for a decimal mark, or quote the labels"
            )
        if labelled:
            return labelled[0]
    return next((d for d in candidates if lines and d != WHITESPACE and d in lines[-1][1]), None)


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        cells = [line.strip().strip('"')]
    elif delimiter == WHITESPACE:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # an unclosed quote that swallows a long line
            cells = [line]
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells

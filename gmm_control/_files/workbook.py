"""Workbooks of Excel and LibreOffice, through python-calamine. A sheet is read as a table."""

import inspect
import re
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import IO, Any

from .cells import is_comment, trimmed
from .libraries import optional, reading
from .notes import Notes, counted
from .numbers import Row, is_number, not_a_number
from .sheets import survey
from .table import Layout, read_table
from .variables import NUMBERS, Variable, load_chosen


def read_workbook(file: IO[bytes], variable: str | None, layout: Layout, notes: Notes) -> Any:
    """The table on the sheet that is named, or on the only one with numbers.

    `variable` is a sheet, the header of a column, or both as ``sheet.column``.
    """
    calamine = optional("python_calamine", "a workbook")
    failed = survey(file)
    file.seek(0)
    with reading("workbook"):
        book = calamine.CalamineWorkbook.from_filelike(file)
    if variable is not None and variable not in book.sheet_names:
        sheets = [name for name in book.sheet_names if variable.startswith(f"{name}.")]
        sheet = max(sheets, key=len, default=None)
        layout = replace(layout, column=variable[len(sheet) + 1 :] if sheet else variable)
        variable = sheet
    found: dict[str, Variable] = {}
    for name in [name for name in book.sheet_names if name == variable] or book.sheet_names:
        with reading("workbook"):
            values = _sheet(book, name).to_python(skip_empty_area=False)
        rows = [
            [_text(value, layout.decimal) for value in row] if row.count("") < len(row) else []
            for row in values
        ]
        if any(is_number(cell) for row in rows for cell in row) or name in failed:
            load = partial(_read_sheet, rows, failed.get(name), layout, notes)
            found[name] = Variable(NUMBERS, (max(len(rows), 2),), load)
        else:
            found[name] = Variable("no numbers")
    try:
        return load_chosen(found, variable, notes, "sheet")
    finally:
        if notes.way_out.startswith("if a column") and len(book.sheet_names) > 1:
            notes.way_out += ", after the name of its sheet and a dot"


def _sheet(book: Any, name: str) -> Any:
    """Newer versions of the library warn unless they are told whether to load merged cells."""
    if "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters:
        return book.get_sheet_by_name(name, load_merged_cells=False)
    return book.get_sheet_by_name(name)


def _text(value: object, decimal: str | None) -> str:
    """A cell as delimited text would have it. Numbers may have been typed as text, too."""
    if type(value) is not float:
        return str(value).strip().replace("\u2212", "-")
    text = repr(value).removesuffix(".0")
    if text[-4:-3] == ".":  # so that the point cannot be read as setting off thousands
        text += "0"
    return text.replace(".", ",") if decimal == "," else text


def _is_comment(row: Row) -> bool:
    return is_comment(row.cells[0]) and not any(map(is_number, row.cells))


def _read_sheet(cells: list[list[str]], failed: int | None, layout: Layout, notes: Notes) -> Any:
    way_out = "; let the spreadsheet compute its formulas, and mend those that fail"
    if failed is not None:
        raise ValueError(f"row {failed} holds a formula without a value, or an error{way_out}")
    rows = [Row(line, trimmed(row)) for line, row in enumerate(cells, start=1) if any(row)]
    if comments := len(list(takewhile(_is_comment, rows))):
        notes.append(f"skipped {counted(comments, 'comment')}")
        rows = rows[comments:]
    try:
        matrix = read_table(rows, None, layout, notes)
        # An error in an .xls file comes as an empty cell, which a column would simply lack.
        if matrix.shape[1] == 1:
            lines = {row.line for row in rows[-len(matrix) :]}
            if holes := set(range(min(lines), len(cells) + 1)) - lines:
                raise not_a_number(min(holes), "")
    except ValueError as error:
        raise ValueError(re.sub(r"\bline(?=s? \d)", "row", str(error))) from None
    return matrix

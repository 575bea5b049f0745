"""Rows that hold only data, as a square matrix, a list, a triangle or triplets."""

import numpy as np

from .._checks import Array
from .numbers import Row, parsed, parsed_cells, plain, symmetrized


def full_matrix(rows: list[Row], mark: str, notes: list[str]) -> Array:
    """A square matrix, or one row or column."""
    if not rows:
        raise ValueError("the array is empty")
    table, width = parsed_cells(rows, mark), len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width or not width:
            raise ValueError(
                f"line {row.line} has {len(row.cells)} numbers, and line {rows[0].line} has "
                f"{width}; write the whole matrix, or one whole triangle of three rows or more"
            )
    if width > 1 and len(rows) not in (1, width):
        raise ValueError(
            f"lines {rows[0].line} to {rows[-1].line} hold {len(rows)} x {width} numbers, neither "
            "a square matrix nor one row or column; set header or index to true if the first row "
            "or column holds labels"
        )
    written = (plain(cell, mark) for row in rows for cell in row.cells)
    return symmetrized(table.reshape(-1, width), written, notes)


def triangle_matrix(rows: list[Row], mark: str, notes: list[str]) -> Array:
    """The symmetric matrix of rows that grow from one entry, or shrink to one."""
    size, lower = len(rows), len(rows[0].cells) == 1
    matrix = np.empty((size, size))
    for i, row in enumerate(rows):
        span = slice(i + 1) if lower else slice(i, size)
        matrix[i, span] = matrix[span, i] = parsed([row], mark, len(matrix[i, span]))[0]
    notes.append(f"mirrored the {'lower' if lower else 'upper'} triangle")
    return matrix

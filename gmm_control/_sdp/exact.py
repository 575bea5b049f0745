"""The exact check of a point. Every proof rests on this module, and on no solver."""

import math
from fractions import Fraction

from .program import ONE, Linear, Point, Program, total

# Exact entries have thousands of bits, and a point in floats has a margin that far fewer can show.
_BITS = 80


def holds(program: Program, point: Point) -> bool:
    """Whether `point` meets a program of fractions."""
    exact = {unknown: Fraction(value) for unknown, value in point.items()} | {ONE: Fraction(1)}
    if not program.admissible or any(exact.get(unknown, 0) < 0 for unknown in program.signed):
        return False
    return all(
        _nonnegative(total(condition, exact), definite=place == program.definite)
        for place, condition in enumerate(program.conditions)
    )


def _nonnegative(form: Linear, definite: bool) -> bool:
    if any(value < 0 for symbol, value in form.items() if len(symbol) == 1):
        return False
    names = sorted({name for symbol in form if len(symbol) == 2 for name in symbol})
    # Twice the symmetric matrix, over a common denominator.
    scale = math.lcm(*(value.denominator for value in form.values()))
    rows = [
        [int(form.get((min(a, b), max(a, b)), 0) * scale) * (1 + (a == b)) for b in names]
        for a in names
    ]
    return _semidefinite(_shortened(rows), True) or _semidefinite(rows, definite)


def _shortened(rows: list[list[int]]) -> list[list[int]]:
    """A matrix of shorter integers that is definite only if `rows` is.

    Scaling by a diagonal matrix keeps definiteness. Rounding then moves each entry by less than 1,
    and so each eigenvalue by less than the size, which is taken off the diagonal.
    """
    cuts = [max(row[i].bit_length() - _BITS, 0) // 2 for i, row in enumerate(rows)]
    return [
        [(entry >> (cuts[i] + cuts[j])) - len(rows) * (i == j) for j, entry in enumerate(row)]
        for i, row in enumerate(rows)
    ]


def _semidefinite(rows: list[list[int]], definite: bool) -> bool:
    """Bareiss's elimination, whose divisions are exact and whose pivots are principal minors."""
    divisor = 1
    while rows:
        (pivot, *top), *rest = rows
        if pivot < 0 or (pivot == 0 and (definite or any(top))):
            return False
        if pivot == 0:
            rows = [row[1:] for row in rest]
            continue
        rows = [
            [
                (pivot * entry - first * above) // divisor
                for entry, above in zip(row, top, strict=True)
            ]
            for first, *row in rest
        ]
        divisor = pivot
    return True

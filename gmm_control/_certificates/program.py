"""Inequalities between inner products and function values, and their exact check."""

import itertools
import math
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

#: A float or a Fraction.
Number: TypeAlias = Any
#: A value for each unknown of a program; those left out are zero.
Point: TypeAlias = Mapping[Hashable, Number]

#: The key of a condition's constant term.
ONE = "one"
#: The unknown that stands for the squared gain when that is to be minimized.
GAIN = "gain"


class Linear(dict[Any, Number]):
    """A linear combination of symbols, which are tuples of names.

    It is a vector if its symbols name vectors. ``a @ b`` is the inner product of two vectors: a
    form, whose symbols are pairs of names. A form may also hold function values, with one name.
    """

    def __add__(self, other: "Linear") -> "Linear":
        result = Linear(self)
        for symbol, coefficient in other.items():
            result[symbol] = result[symbol] + coefficient if symbol in result else coefficient
        return result

    def __sub__(self, other: "Linear") -> "Linear":
        return self + -other

    def __neg__(self) -> "Linear":
        return Linear({symbol: -coefficient for symbol, coefficient in self.items()})

    def __rmul__(self, factor: Number) -> "Linear":
        return Linear({symbol: factor * value for symbol, value in self.items()} if factor else {})

    def __matmul__(self, other: "Linear") -> "Linear":
        result = Linear()
        for left, a in self.items():
            for right, b in other.items():
                pair = left + right if left <= right else right + left
                result[pair] = result[pair] + a * b if pair in result else a * b
        return result


def quadratic_form(vectors: list[Linear]) -> "Condition":
    """Any quadratic form in `vectors`: the unknown ``("P", i, j)`` multiplies a product of two."""
    pairs = itertools.combinations_with_replacement(enumerate(vectors), 2)
    return {("P", i, j): a @ b for (i, a), (j, b) in pairs}


def symbols(names: str) -> list[Linear]:
    """One symbol for each word of `names`."""
    return [Linear({(name,): 1}) for name in names.split()]


#: The form that each unknown multiplies. The sum must be non-negative: its inner products a
#: positive semidefinite matrix, and each function value, itself non-negative, with a coefficient
#: of zero or more.
Condition: TypeAlias = dict[Hashable, Linear]


class Program(NamedTuple):
    """Conditions on some unknowns."""

    conditions: list[Condition]
    signed: frozenset[Hashable]  #: the unknowns that must be zero or positive
    definite: int | None = None  #: the condition, if any, whose matrix must not be singular
    admissible: bool = True  #: whether the program's own parameters are in their range


def holds(program: Program, point: Point) -> bool:
    """Whether `point` meets a program of fractions."""
    exact = {unknown: Fraction(value) for unknown, value in point.items()} | {ONE: Fraction(1)}
    if not program.admissible or any(exact.get(unknown, 0) < 0 for unknown in program.signed):
        return False
    return all(
        _nonnegative(total(condition, exact), definite=place == program.definite)
        for place, condition in enumerate(program.conditions)
    )


def total(condition: Condition, point: Point) -> Linear:
    """The form of a condition at a point."""
    result = Linear()
    for unknown, form in condition.items():
        value = point.get(unknown, 0)
        for symbol, coefficient in form.items():
            result[symbol] = result.get(symbol, 0) + value * coefficient
    return result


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
    return _semidefinite(rows, definite)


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

"""The three arithmetics behind one interface: double, single, and 32-bit integers.

A signal is held in *words*, and stands for the words times its *unit*. Products of words are added
up in *sums*, which are then rounded back to words. Floats have the unit 1, and their sums are
words. Integers have a power of two as their unit, and their sums of 64 bits are exact.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .rounding import SAFETY

Words: TypeAlias = NDArray[Any]
#: A matrix or a number, and a bound on each word that it multiplies.
Term: TypeAlias = tuple[Any, Array]


class Table(NamedTuple):
    """A matrix or a number, held as ``values / 2**shift``.

    Its product with words x is off by at most ``error @ abs(x)`` and the arithmetic's resolution.
    """

    values: Words
    shift: int
    error: Array


class Arithmetic(ABC):
    """How numbers are held and rounded, in Python as in C.

    Attributes
    ----------
    name : str
        For messages.
    word, sum : str
        The types in C.
    word_bytes, sum_bytes : int
    is_integer : bool
    roundoff : float
        The relative error of one operation.
    resolution : float
        The absolute error of one result, in words.
    largest_word, largest_sum : float
    """

    name: str
    word: str
    sum: str
    word_bytes: int
    sum_bytes: int
    is_integer: bool
    roundoff: float
    resolution: float
    largest_word: float
    largest_sum: float

    @abstractmethod
    def unit(self, magnitude: Any) -> Any:
        """The finest unit in which a word holds this magnitude."""

    @abstractmethod
    def nearest(self, values: Any) -> Words:
        """The nearest words."""

    @abstractmethod
    def above(self, values: Array) -> Words:
        """The least words that are not below."""

    def below(self, values: Array) -> Words:
        """The largest words that are not above."""
        return 0 - self.above(-values)

    @abstractmethod
    def shift(self, *terms: Term) -> int:
        """The largest at which the matrices fit words, and their products together fit a sum."""

    @abstractmethod
    def table(self, matrix: Any, shift: int) -> Table:
        """For a matrix or a number from words to words, which took a few roundings to compute."""

    @abstractmethod
    def rounded(self, sums: Words, shift: int) -> Words:
        """``sums / 2**shift`` to the nearest word."""

    def times(self, table: Table, words: Words) -> Words:
        """The product, rounded once."""
        return self.rounded(table.values.dot(words), table.shift)

    def require(self, bounds: Sequence[Any], most: Array | float) -> None:
        """Refuse numbers that could overflow."""
        if not all(np.all(SAFETY * bound <= most) for bound in bounds):
            raise self._out_of_range()

    def _out_of_range(self) -> ValueError:
        return ValueError(
            f"{self.name} cannot hold the gain from the states to the inputs over this range; "
            "give max_state one entry for each signal, no larger than that signal needs"
        )


class _Floats(Arithmetic):
    """IEEE floats. The bounds also hold with fused products, and if tiny results become zero."""

    is_integer = False
    #: Beside one rounding for each product of a sum: for the table itself, and for later sums.
    _MORE_ROUNDINGS = 8
    #: No result takes so many operations, each of which may lose the least normal number.
    _OPERATIONS = 2**15

    def __init__(self, name: str, word: str, dtype: type) -> None:
        facts: Any = np.finfo(dtype)
        self._dtype = dtype
        self._least = float(facts.smallest_normal)
        self.name = name
        self.word = self.sum = word
        self.word_bytes = self.sum_bytes = facts.bits // 8
        self.roundoff = 1.01 * float(facts.eps) / 2
        self.resolution = self._OPERATIONS * self._least
        self.largest_word = self.largest_sum = float(facts.max) / 8

    def unit(self, magnitude: Any) -> Any:
        return np.ones(np.shape(magnitude))

    def nearest(self, values: Any) -> Words:
        return np.asarray(values, self._dtype)

    def above(self, values: Array) -> Words:
        self.require([abs(values)], self.largest_word)
        words = self.nearest(values)
        return np.where(words < values, np.nextafter(words, self.nearest(np.inf)), words)

    def shift(self, *terms: Term) -> int:
        total = sum(np.dot(abs(matrix), operand) for matrix, operand in terms)
        self.require([total, *(abs(matrix) for matrix, _ in terms)], self.largest_sum)
        return 0

    def table(self, matrix: Any, shift: int) -> Table:
        is_tiny = abs(matrix) < self._least
        products = np.count_nonzero(matrix, axis=1, keepdims=True) if np.ndim(matrix) else 1
        share = np.where(is_tiny, 1, (products + self._MORE_ROUNDINGS) * self.roundoff)
        return Table(self.nearest(np.where(is_tiny, 0, matrix)), 0, share * abs(matrix))

    def rounded(self, sums: Words, shift: int) -> Words:
        return sums


class _Integers(Arithmetic):
    """Words of 32 bits and sums of 64 (Jerez and others, 2014). Python holds both in 64 bits."""

    name = "32 bits"
    word, sum = "int32_t", "int64_t"
    word_bytes, sum_bytes = 4, 8
    is_integer = True
    roundoff = 0.0
    resolution = 0.5
    largest_word = 2.0**31 - 1
    #: A sum keeps one bit free, for the terms that are added after it.
    largest_sum = 2.0**62
    #: A word has room for so many units more than its signal, since bounds are rounded up.
    _ROOM = 8
    #: The relative error of a matrix before it is rounded to integers.
    _OF_DOUBLES = 4 * np.finfo(float).eps

    def unit(self, magnitude: Any) -> Any:
        return np.ldexp(1.0, np.frexp(magnitude / (self.largest_word - self._ROOM))[1])

    def nearest(self, values: Any) -> Words:
        return np.asarray(np.rint(values), np.int64)

    def above(self, values: Array) -> Words:
        self.require([abs(values)], self.largest_sum)
        return self.nearest(np.ceil(values))

    def shift(self, *terms: Term) -> int:
        coefficient = max(np.max(abs(matrix), initial=0) for matrix, _ in terms)
        total = np.max(sum(np.dot(abs(matrix), operand) for matrix, operand in terms), initial=0)
        by_rounding = sum(operand.sum() for _, operand in terms) / 2
        for shift in range(int(math.log2(self.largest_sum)), 0, -1):
            fits_sum = (total * 2.0**shift + by_rounding) * SAFETY < self.largest_sum
            if fits_sum and coefficient * 2.0**shift <= self.largest_word:
                return shift
        raise self._out_of_range()

    def table(self, matrix: Any, shift: int) -> Table:
        values = self.nearest(matrix * 2.0**shift)
        error = abs(values / 2.0**shift - matrix) + self._OF_DOUBLES * abs(matrix)
        return Table(values, shift, error)

    def rounded(self, sums: Words, shift: int) -> Words:
        """Halves go upwards."""
        return (sums + (1 << (shift - 1))) >> shift


DOUBLE: Arithmetic = _Floats("double precision", "double", np.float64)
SINGLE: Arithmetic = _Floats("single precision", "float", np.float32)
INTEGERS: Arithmetic = _Integers()

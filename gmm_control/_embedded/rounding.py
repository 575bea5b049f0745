"""Matrices with a bound on the error of each entry, and norms that are rounded to the safe side.

Rounding is bounded entry by entry, so the units of the signals do not matter. A sum of n products
is off by at most n roundings of the sum of their moduli, in any order (Higham, 2002, "Accuracy and
stability of numerical algorithms").
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import Any

import numpy as np

from .._base.checks import EPS, Array

#: The relative error of one operation. The 1% covers products of errors, and the bounds' own.
ROUNDOFF = 1.01 * EPS / 2
#: Decimals of so many digits round off less than the share `FINER` of what floats do.
DECIMALS = Context(38)
FINER = 1e-20
#: About so many products of decimals take a second. Larger problems are computed in floats.
FEW_PRODUCTS = 5_000_000
#: Covers the rounding of the error bounds themselves, which is far less.
SAFETY = 1 + 1e-9
_POWER_STEPS = 4  # they bring the bound on a norm within some percent


def norm(vector: Any) -> float:
    """The 2-norm, rounded up."""
    moduli = abs(np.ravel(vector))
    return float(np.hypot.reduce(moduli, initial=0.0)) * (1 + 2 * moduli.size * EPS)


def modulus_norm(matrix: Array) -> float:
    """A bound on the 2-norm of every matrix whose entries are no larger in modulus.

    For M without negative entries and any positive x, no eigenvalue of M'M is above the largest
    ratio of an entry of M'Mx to that of x (Collatz and Wielandt).
    """
    largest = float(abs(matrix).max(initial=0.0))
    if not largest:
        return 0.0
    moduli = abs(np.atleast_2d(matrix)) / largest
    image = np.ones(moduli.shape[1])
    for _ in range(_POWER_STEPS):
        x = image / image.max() + EPS
        image = moduli.T @ (moduli @ x)
    return largest * float(np.sqrt((image / x).max())) * SAFETY


def largest_image(matrix: Array, radii: Array) -> float:
    """A bound on ``|matrix @ x|`` for all x with ``abs(x) <= radii``, from the 2-norm."""
    if not matrix.size or not radii.any():
        return 0.0
    return float(np.linalg.norm(matrix * radii, 2) * np.sqrt(np.count_nonzero(radii))) * SAFETY


def decimals(matrix: Array) -> Array:
    """The same numbers, exactly, as an array of `Decimal`."""
    return matrix if matrix.dtype == object else np.vectorize(Decimal.from_float, [object])(matrix)


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A matrix whose exact entries are within `error` of `value`.

    `value` holds floats, or decimals where sums would cancel too many digits. An operation is done
    in decimals if either side holds them, and adds its own rounding to the error.
    """

    value: Array
    error: Array

    @staticmethod
    def exact(value: Any) -> "Enclosure":
        """A matrix without error."""
        return Enclosure(value, np.zeros(value.shape))

    @staticmethod
    def joined(blocks: Sequence["Enclosure"], axis: int) -> "Enclosure":
        """The blocks one below the other for the axis 0, and side by side for the axis 1."""
        values = [block.value for block in blocks]
        if any(block.is_decimal for block in blocks):
            values = list(map(decimals, values))
        errors = [block.error for block in blocks]
        return Enclosure(np.concatenate(values, axis), np.concatenate(errors, axis))

    @property
    def is_decimal(self) -> bool:
        """Whether `value` holds decimals."""
        return self.value.dtype == object

    @property
    def moduli(self) -> Array:
        """Of `value`, as floats."""
        return abs(self.value.astype(float))

    @property
    def T(self) -> "Enclosure":
        """The transpose."""
        return Enclosure(self.value.T, self.error.T)

    def in_decimals(self) -> "Enclosure":
        """The same, so that operations on it are done in decimals."""
        return Enclosure(decimals(self.value), self.error)

    def in_floats(self) -> "Enclosure":
        """With `value` rounded to floats."""
        if not self.is_decimal:
            return self
        return Enclosure(self.value.astype(float), self.error + ROUNDOFF * self.moduli)

    def __getitem__(self, index: Any) -> "Enclosure":
        return Enclosure(self.value[index], self.error[index])

    def __neg__(self) -> "Enclosure":
        return self * -1.0

    def __add__(self, other: "Enclosure") -> "Enclosure":
        carried = self.error + other.error
        return self._rounded(operator.add, other, carried, self.moduli + other.moduli)

    def __mul__(self, factors: Array | float) -> "Enclosure":
        """Entry by entry, with exact factors."""
        other = Enclosure.exact(np.array(factors, float, ndmin=1))
        sizes = self.moduli * other.moduli
        return self._rounded(operator.mul, other, self.error * other.moduli, sizes)

    def __matmul__(self, other: "Enclosure") -> "Enclosure":
        left, right = self.moduli, other.moduli
        carried = self.error @ (right + other.error) + left @ other.error
        return self._rounded(operator.matmul, other, carried, right.shape[-2] * (left @ right))

    def _rounded(
        self, operation: Callable[..., Array], other: "Enclosure", carried: Array, sizes: Array
    ) -> "Enclosure":
        """The result, whose error is what is `carried` along and one rounding of `sizes`."""
        if not (self.is_decimal or other.is_decimal):
            return Enclosure(operation(self.value, other.value), carried + ROUNDOFF * sizes)
        with localcontext(DECIMALS):
            value = operation(decimals(self.value), decimals(other.value))
        return Enclosure(value, carried + FINER * ROUNDOFF * sizes)


def spectrum_margin(dimension: int, largest: float) -> float:
    """Twice what rounding can hide from a Cholesky factorization, at this largest eigenvalue.

    If Cholesky's method ends on a matrix, no eigenvalue is below ``-(d + 1)`` roundings of the
    trace (Higham, 2002). The other half covers a few roundings of each entry.
    """
    return 2 * (dimension + 4) * ROUNDOFF * dimension * largest


def eigenvalues_above(matrix: Array, least: float, margin: float) -> float:
    """A checked lower bound on the eigenvalues, from an eigensolver's proposal of the `least`."""
    np.linalg.cholesky(matrix - (least - margin) * np.eye(len(matrix)))
    return least - 2 * margin

"""The polynomials of a state-space system, with all that its matrices hold.

Rounding the coefficients of a polynomial moves a cluster of n roots by about ``eps**(1/n)``, though
the matrices fix them well. So the system is brought to Hessenberg form by elimination, and expanded
by Hyman's recurrence, in far more digits than a float has (Wilkinson, The Algebraic Eigenvalue
Problem, 1965, chapters 6 and 7).
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .polynomial import DIGITS, Polynomial, exact

# The elimination is backward stable: it changes the matrices in this digit, far below their own.
_ELIMINATION_DIGITS = 80
# What is kept of a coefficient: a float's bits and some more for each state, which is all of them
# unless the entries differ vastly in size. The limits on a loop leave no use for more than the cap.
_BITS_PER_STATE = 64
_MOST_BITS = 1200


def transfer_polynomials(system: Array) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator of ``[[D, C], [B, A]]``, of one length. Nothing cancels."""
    with localcontext() as context:
        context.prec = _ELIMINATION_DIGITS
        H = _hessenberg(np.array([[Decimal(entry) for entry in row] for row in system]))
        context.prec = DIGITS
        n = len(H) - 1
        # Row k is the characteristic polynomial of H[k + 1:, k + 1:].
        minors = np.full((n + 1, n + 1), Decimal(0))
        minors[n, n] = Decimal(1)
        for k in range(n, 0, -1):
            minors[k - 1] = np.roll(minors[k], -1) - _expanded_along_row(H, minors, k)
        return _rounded(_expanded_along_row(H, minors, 0)), _rounded(minors[0])


def _hessenberg(H: NDArray[Any]) -> NDArray[Any]:
    """The same system in coordinates that leave nothing below the first subdiagonal."""
    for k in range(1, len(H) - 1):
        pivot = k + int(abs(H[k:, k - 1]).argmax())
        H[[k, pivot]] = H[[pivot, k]]
        H[:, [k, pivot]] = H[:, [pivot, k]]
        rows = k + 1 + np.flatnonzero(H[k + 1 :, k - 1])
        if len(rows):
            multipliers = H[rows, k - 1] / H[k, k - 1]
            H[rows, k:] -= np.outer(multipliers, H[k, k:])
            H[rows, k - 1] = Decimal(0)
            H[:, k] += H[:, rows] @ multipliers
    return H


def _expanded_along_row(H: NDArray[Any], minors: NDArray[Any], k: int) -> NDArray[Any]:
    """The sum over row k of each entry, times the subdiagonal up to it and the minor after it."""
    weights = H[k, k:] * np.cumprod([Decimal(1), *np.diagonal(H, -1)[k:]])
    return weights @ minors[k:]


def _rounded(coefficients: NDArray[Any]) -> Polynomial:
    """In binary fractions, which are short, and which undo the rounding of floats to decimals."""
    largest = Fraction(abs(coefficients).max())
    exponent = largest.numerator.bit_length() - largest.denominator.bit_length()
    unit = Fraction(2) ** (exponent - min(_BITS_PER_STATE * len(coefficients), _MOST_BITS))
    return exact(round(Fraction(value) / unit) * unit for value in coefficients)

"""Polynomials with exact coefficients, from the highest power down.

Every float is a fraction, so products of a user's polynomials lose nothing. That matters because
the poles of a good method, and those of a plant that is sampled fast, crowd towards z = 1, where
rounded coefficients cancel.
"""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.checks import EPS, Complex
from .roots import integer_roots

#: An array of fractions, or of integers.
Polynomial: TypeAlias = NDArray[Any]

#: The decimal digits for work that fractions would make too slow. Within the limits on a loop, its
#: values on the unit circle span 150 digits, and an elimination can lose them twice.
DIGITS = 500


def exact(coefficients: Iterable[Any]) -> Polynomial:
    """The polynomial with exactly these coefficients."""
    return np.array([Fraction(value) for value in coefficients], dtype=object)


def decimals(polynomial: Iterable[Fraction]) -> NDArray[Any]:
    """The coefficients in the precision of the current decimal context."""
    return np.array([Decimal(value.numerator) / value.denominator for value in polynomial])


def integers(*polynomials: Polynomial) -> list[Polynomial]:
    """The polynomials times their common denominator."""
    scale = math.lcm(*(value.denominator for p in polynomials for value in p))
    return [
        np.array([value.numerator * (scale // value.denominator) for value in p], dtype=object)
        for p in polynomials
    ]


def size(polynomial: Polynomial) -> Fraction:
    """The sum of the magnitudes of the coefficients: a bound on the unit circle."""
    return abs(polynomial).sum()


def normalized(polynomial: Polynomial) -> NDArray[np.float64]:
    """The coefficients over their `size`, in floats."""
    (whole,) = integers(polynomial)
    return (whole / size(whole)).astype(float)


def padded(polynomial: Polynomial, length: int) -> Polynomial:
    """The same polynomial with leading zeros."""
    return np.concatenate([exact([0] * (length - len(polynomial))), polynomial])


def offsets(polynomial: Polynomial, everywhere: bool = False) -> Complex:
    """The roots less 1, which keeps the digits of those near 1. Vast roots are left out.

    If they are to be multiplied out again, they must be accurate `everywhere`, which takes longer.
    """
    count, rest = split_at_one(*integers(np.trim_zeros(polynomial, "f")))
    found = integer_roots(rest, everywhere)
    return np.concatenate([np.zeros(count), found.offsets, -np.ones(found.tiny)])


def roots(polynomial: Polynomial) -> Complex:
    """The roots, accurate also where they crowd together. Vast ones are left out."""
    return 1 + offsets(polynomial)


def rough_roots(polynomial: Polynomial) -> NDArray[Any]:
    """The roots of the rounded coefficients, less those beyond the reach of rounding."""
    coefficients = normalized(polynomial)
    return np.roots(coefficients[np.argmax(abs(coefficients) > EPS**2) :])


def relative_clearance(polynomial: Polynomial) -> float:
    """Roughly the least modulus on the unit circle over the `size`, apart from the roots at 1.

    It says which share of the coefficients can change unnoticed. A lone root on the circle is no
    trouble, so the nearest root counts as damped by 1% at least, the next by 0.01%, and so on.
    """
    rest = np.trim_zeros(split_at_one(polynomial)[1])
    found = rough_roots(rest)
    points = np.exp(1j * np.angle(found))[:, None]
    least = abs(points - 1) * 0.01 ** np.arange(1, len(found) + 1)
    distances = np.maximum(np.sort(abs(points - found)), least)
    with np.errstate(all="ignore"):
        moduli = abs(normalized(rest)[-len(found) - 1]) * distances.prod(axis=1)
    return float(np.fmin.reduce(moduli, initial=float(abs(rest.sum()) / size(rest))))


def rounding_loss(polynomial: Polynomial) -> float:
    """The share of its values on the unit circle that rounding the coefficients puts in doubt."""
    return EPS / max(relative_clearance(polynomial), EPS)


def split_at_one(polynomial: Polynomial) -> tuple[int, Polynomial]:
    """How often z - 1 divides a polynomial that is not zero, and the quotient."""
    count = 0
    while not polynomial.sum():
        polynomial = np.cumsum(polynomial)[:-1]
        count += 1
    return count, polynomial


def without_root_at_one(polynomial: Polynomial) -> Polynomial:
    """The quotient by z - 1, after the least relative change that makes the division exact."""
    corrected = polynomial.copy()
    corrected[np.argmax(abs(corrected))] -= corrected.sum()
    return np.cumsum(corrected)[:-1]


def with_root_at_one(polynomial: Polynomial) -> Polynomial:
    """The product with z - 1."""
    return np.convolve(polynomial, exact([1, -1]))

"""Common factors of polynomials.

A user's coefficients are rounded, so a factor that was meant to be common is so only nearly. It is
cancelled if that changes no polynomial noticeably anywhere on the unit circle. Where poles crowd
together any rounding is noticeable; the factor then stays, and the loop is taken as it is.
"""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import EPS
from .polynomial import (
    DIGITS,
    Polynomial,
    decimals,
    exact,
    normalized,
    relative_clearance,
    rough_roots,
    size,
)

#: What counts as zero beside a polynomial's coefficients. Converting a state-space system in
#: moderately skewed coordinates leaves errors of up to 1e-12.
ROUNDING = 1e-11
# A cancellation may change the values on the unit circle by this share, which leaves six digits of
# a slow closed-loop pole.
_DRIFT = 1e-7


def is_negligible(part: Polynomial, polynomial: Polynomial) -> bool:
    """Whether `part` is a rounding error of `polynomial`, and matters nowhere on the circle."""
    if not part.any():
        return True
    share = size(part) / size(polynomial)
    return share <= ROUNDING and share <= _DRIFT * relative_clearance(polynomial)


def without_common_delay(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """The polynomials, none of them zero, less the power of z that all share."""
    rest = [np.trim_zeros(polynomial, "f") for polynomial in polynomials]
    delay = min(len(p) - len(np.trim_zeros(p)) for p in rest)
    return [p[: len(p) - delay] for p in rest]


def without_common_integrators(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """The polynomials, none of them zero, less the power of z - 1 that all share."""
    while not any(p.sum() for p in polynomials):
        polynomials = [np.cumsum(p)[:-1] for p in polynomials]
    return list(polynomials)


def without_common_factors(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """The polynomials, none of them zero, less the factors that all share up to rounding."""
    rest = without_common_integrators(without_common_delay(polynomials))
    while all(len(p) > 1 and is_negligible(p[-1:], p) for p in rest):
        rest = [np.trim_zeros(p[:-1], "f") for p in rest]
    # Delays stand apart, as a high power of z is nearly zero all over the inside of the circle.
    cores = [np.trim_zeros(p, "b") for p in rest]
    delays = [p[len(core) :] for p, core in zip(rest, cores, strict=True)]
    while min(map(len, cores)) > 1 and (quotients := _less_one_factor(cores)):
        cores = quotients
    return [np.concatenate(parts) for parts in zip(cores, delays, strict=True)]


def without_outer_filter(N: Polynomial, D: Polynomial, R: Polynomial) -> list[Polynomial]:
    """N and D less the factors that they share exactly, and that R lacks, however slow they are."""
    with localcontext() as context:
        context.prec = 2 * DIGITS
        above, below, reported = (decimals(np.trim_zeros(p, "f")) for p in (N, D, R))
        common = _greatest_divisor(above, below)
        factor = _long_division(common, _greatest_divisor(common, reported))[0]
        if len(factor) == 1:
            return [N, D]
        return [exact(_long_division(p, factor)[0]) for p in (above, below)]


def _greatest_divisor(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """By Euclid's algorithm, in decimals; monic."""
    while len(second):
        first, second = second / second[0], _long_division(first, second)[1]
    return first


def _long_division(dividend: NDArray[Any], divisor: NDArray[Any]) -> list[NDArray[Any]]:
    """The quotient and the remainder, in decimals. What is below the first `DIGITS` is zero."""
    left = dividend.copy()
    length = max(len(dividend) - len(divisor) + 1, 0)
    for i in range(length):
        left[i] /= divisor[0]
        left[i + 1 : i + len(divisor)] -= left[i] * divisor[1:]
    noise = abs(dividend).max() * Decimal(10) ** -DIGITS
    left[abs(left) < noise] = Decimal(0)
    return [left[:length], np.trim_zeros(left[length:], "f")]


def _less_one_factor(polynomials: list[Polynomial]) -> list[Polynomial] | None:
    """A multiple root is found less exactly than a simple one, so each polynomial proposes its."""
    candidates = np.concatenate([rough_roots(p) for p in polynomials])
    residuals = np.max([_residuals(p, candidates) for p in polynomials], axis=0)
    if not (residuals <= ROUNDING).any():
        return None
    allowed = [min(ROUNDING, _DRIFT * relative_clearance(p)) for p in polynomials]
    if min(allowed) < EPS / 16:  # below the rounding of a quotient
        return None
    for i in np.argsort(residuals)[: np.count_nonzero(residuals <= ROUNDING)]:
        root = complex(candidates[i])
        factor = exact([1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real])
        way = -1 if abs(root) > 1 else 1  # division is stable from the side of the larger term
        quotients, shares = zip(
            *(_divided(p[::way], factor[::way]) for p in polynomials), strict=True
        )
        if np.less_equal(shares, allowed).all():
            return [quotient[::way] for quotient in quotients]
    return None


def _residuals(polynomial: Polynomial, points: NDArray[Any]) -> NDArray[Any]:
    coefficients = normalized(polynomial)
    outside = abs(points) > 1
    within = np.where(outside, 1 / np.where(outside, points, 1), points)
    values = np.polyval(coefficients[::-1], within), np.polyval(coefficients, within)
    return abs(np.where(outside, *values))


def _divided(polynomial: Polynomial, factor: Polynomial) -> tuple[Polynomial, float]:
    """The quotient, rounded so that its digits do not pile up, and the share that is left over."""
    left = polynomial.copy()
    quotient = []
    for i in range(len(polynomial) - len(factor) + 1):
        quotient.append(Fraction(float(left[i] / factor[0])))
        left[i : i + len(factor)] -= quotient[-1] * factor
    return exact(quotient), float(size(left) / size(polynomial))

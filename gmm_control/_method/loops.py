"""Read a system as a loop or as a filter, or say why it is not one."""

import numpy as np

from .._algebra.factors import (
    ROUNDING,
    is_negligible,
    without_common_factors,
    without_common_integrators,
)
from .._algebra.polynomial import Polynomial, offsets, padded, roots, size, without_root_at_one
from .._algebra.rational import ACCURATE, NEARLY_ONE, Rational, System, read_system
from .._base import checks
from .._base.checks import EPS
from .recursion import Recursion


def loop_recursion(name: str, loop: Rational) -> Recursion:
    """The method that reports y, for ``y = -loop * (grad f(y) + w)``."""
    N, A = loop.numerator, loop.denominator
    if len(N) > len(A) or (len(N) == len(A) and not is_negligible(N[:1], N)):
        raise ValueError(
            f"{name} has direct feedthrough, so y[k] would depend on the gradient at y[k] itself; "
            "divide it by z until it has more poles than zeros"
        )
    N, A = without_common_integrators([padded(N, len(A))[1:], A])
    if A.sum():
        nearest = min(offsets(A), key=abs, default=None)
        found = "" if nearest is None else f" (the nearest is {np.real_if_close(1 + nearest):.10g})"
        raise ValueError(
            f"{name} has no pole at 1{found}, so the minimizer is not a fixed point; multiply it "
            "by the integrator z / (z - 1). If rounding has moved that pole, give all the digits, "
            "or build the loop in state space from the start"
        )
    recursion = Recursion.of(*without_common_factors([N, without_root_at_one(A), N]))
    if recursion.alpha < 0:
        raise ValueError(
            f"{name} has the opposite sign, and would climb the gradient: the convention is "
            "y = -loop * gradient, as in loop_tf; pass -loop"
        )
    return recursion


def read_filter(name: str, system: System) -> Rational:
    """A stable and proper filter."""
    given = read_system(name, system)
    above, below = without_common_factors([given.numerator, given.denominator])
    require_proper(name, given)
    radius = max(abs(roots(below)), default=0.0)
    if radius >= 1 - ROUNDING:
        raise ValueError(
            f"{name} is an unstable filter, with a pole of modulus {radius:.6g}; move its poles "
            "inside the unit circle, or make it a part of the loop of a LinearMethod"
        )
    warn_of_hidden_growth(name, system, given.denominator, below)
    return given._replace(numerator=above, denominator=below)


def warn_of_hidden_growth(name: str, system: System, given: Polynomial, kept: Polynomial) -> None:
    """Say so if cancelling has taken an unstable pole from the denominator of a state-space system.

    The common factors of a transfer function are often made by its algebra, but these are states.
    """
    if not hasattr(system, "A") or len(given) == len(kept):
        return
    before, after = (np.count_nonzero(abs(roots(p)) > 1 + NEARLY_ONE) for p in (given, kept))
    if after < before:
        checks.warn(
            f"{name} has an unstable mode that its input or its output does not reach; the results "
            "leave it out, but these matrices diverge when run, so remove it with control.minreal, "
            "or do not cancel an unstable pole by a zero"
        )


def require_proper(name: str, system: Rational) -> None:
    """Refuse a system that answers before it is asked."""
    if len(system.numerator) > len(system.denominator):
        raise ValueError(
            f"{name} has more zeros than poles, so it needs the future; divide it by z"
        )


def require_unit_dc_gain(name: str, system: Rational) -> None:
    """Refuse a filter that would move the minimizer."""
    at_one = system.denominator.sum()
    dc_gain = system.numerator.sum() / at_one
    rounding = min(
        4 * EPS * size(system.denominator) / abs(at_one), ACCURATE + 8 * system.uncertainty
    )
    if abs(dc_gain - 1) > NEARLY_ONE + rounding:
        raise ValueError(
            f"{name} must have a DC gain of 1, or the reported point misses the minimizer; it has "
            f"{float(dc_gain):.10g}, so divide it by its dcgain()"
        )

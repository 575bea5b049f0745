"""Read a SISO system of python-control or SciPy as exact polynomials.

Sampling and changes of coordinates round an integrator, so roots within rounding of 1 are put
there. Otherwise a system is taken as it is, if the digits that were given can decide what it is.
"""

import math
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, Protocol

import control as ct
import numpy as np
from scipy import signal

from .._base import checks, limits
from .._base.checks import EPS, Array
from .matrices import transfer_polynomials
from .polynomial import (
    Polynomial,
    exact,
    integers,
    offsets,
    padded,
    relative_clearance,
    size,
    split_at_one,
    with_root_at_one,
    without_root_at_one,
)
from .roots import shifted
from .timebase import Timebase


class System(Protocol):
    """One of `SYSTEMS`, by what they share. python-control has no annotations."""

    @property
    def dt(self) -> Any: ...
    @property
    def poles(self) -> Any: ...


SYSTEMS = (ct.TransferFunction, ct.StateSpace, signal.dlti, signal.lti)

#: A root or a DC gain this close to 1 was meant to be 1. Ten digits survive most printing.
NEARLY_ONE = 1e-9
# Rounding splits a double root at 1 by the square root of this. It allows for skewed coordinates.
_SPLIT = 1e-11
# Units in the last place that sampling, or the algebra on a system, may have cost.
_LAST_PLACES = 16
#: A transfer function whose response is uncertain by more than the first share gets a warning, and
#: by more than the second is refused.
ACCURATE = 1e-6
_USELESS = 1e-3
# A float with no more bits than this was hardly rounded: the chance of that is 1 in 8,192.
_EXACT_BITS = 40


class Rational(NamedTuple):
    """A discrete system. Neither polynomial has a leading zero, and nothing is cancelled."""

    numerator: Polynomial
    denominator: Polynomial
    dt: Timebase
    #: The share of the response that the rounding of the given coefficients leaves uncertain.
    uncertainty: float = 0.0


def read_system(name: str, system: Any, *, integrates: bool = False) -> Rational:
    """A discrete or static `system`, which errors call `name`.

    If it is known that it `integrates`, a pole that rounding may have moved off 1 counts as exact.
    """
    require_siso(name, system)
    if isinstance(system, (ct.StateSpace, signal.StateSpace)):
        found = _from_matrices(name, system_matrix(name, system), integrates)
    elif isinstance(system, signal.ZerosPolesGain):
        found = _from_roots(name, system)
    else:
        found = _from_coefficients(name, system, integrates)
    if system.dt:
        dt = True if system.dt is True else checks.positive(f"the dt of {name}", system.dt)
    elif len(found.numerator) + len(found.denominator) == 2:
        dt = True
    else:
        raise ValueError(not_discrete(name, system))
    require_digits(
        name,
        found.uncertainty,
        "pass it as a StateSpace that never was a discrete transfer function: convert with "
        "control.ss before control.c2d, and connect the parts in state space",
    )
    return found._replace(dt=dt)


def is_continuous(system: System) -> bool:
    """SciPy marks continuous time by None, which python-control keeps for no time base at all."""
    return system.dt == 0 or isinstance(system, signal.lti)


def not_discrete(name: str, system: System) -> str:
    """Why `system` cannot be taken as discrete. Only its maker knows whether it means s or z."""
    if_discrete = "if it was meant to be in z, build it with dt=True or its sampling time"
    if is_continuous(system):
        return (
            f"{name} is in continuous time, and a method is discrete; sample it with control.c2d "
            f"or, only {if_discrete}"
        )
    return (
        f"{name} has no timebase (its dt is None), so it could be in s or in z; if it is in "
        f"continuous time, build it with dt=0 and sample it with control.c2d, and {if_discrete}"
    )


def require_siso(name: str, system: Any, if_mimo: str = "") -> None:
    """Refuse what is not one of `SYSTEMS`, or has several inputs or outputs."""
    if not isinstance(system, SYSTEMS):
        raise TypeError(
            f"{name} must be a TransferFunction or a StateSpace, or a scipy.signal.dlti, got "
            f"{checks.describe(system)}"
        )
    if isinstance(system, ct.LTI):
        shape = system.noutputs, system.ninputs
    elif isinstance(system, signal.StateSpace):
        shape = system.D.shape
    else:
        above = system.num if isinstance(system, signal.TransferFunction) else system.zeros
        shape = len(np.atleast_2d(above)), 1
    if shape != (1, 1):
        raise ValueError(
            f"{name} is MIMO, with {shape[1]} inputs and {shape[0]} outputs; "
            + (if_mimo or "pass the SISO system that acts on each coordinate")
        )


def require_digits(what: str, uncertainty: float, way_out: str) -> None:
    """Say so if a transfer function's coefficients leave too much `uncertainty`."""
    if uncertainty <= ACCURATE:
        return
    cause = "rounding them moves poles or zeros that crowd together, as when sampling is fast"
    if not uncertainty <= _USELESS:
        raise ValueError(f"polynomial coefficients cannot hold {what}: {cause}; {way_out}")
    digits = int(-math.log10(uncertainty))
    checks.warn(f"polynomial coefficients hold {what} to about {digits} digits: {cause}; {way_out}")


def system_matrix(name: str, system: Any) -> Array:
    """``[[D, C], [B, A]]`` of a SISO state-space system."""
    limits.require_order(len(system.A))
    matrix = np.block([[system.D, system.C], [system.B, system.A]]) if len(system.A) else system.D
    return checks.real_array(f"the matrices of {name}", matrix)


def coefficients(name: str, system: Any) -> list[Array]:
    """The numerator and the denominator of a SISO transfer function, without leading zeros."""
    if isinstance(system, ct.LTI):
        parts = system.num[0][0], system.den[0][0]
    elif isinstance(system, signal.ZerosPolesGain):
        parts = signal.zpk2tf(system.zeros, system.poles, system.gain)
    else:
        parts = system.num, system.den
    limits.require_order(max(map(len, parts)) - 1)
    return [np.trim_zeros(checks.real_array(f"the coefficients of {name}", p), "f") for p in parts]


def _from_coefficients(name: str, system: Any, integrates: bool) -> Rational:
    given = [_nonzero(name, exact(part)) for part in coefficients(name, system)]
    above, below = (_with_roots_at_one(p, _tolerance(p)) for p in given)
    integrators, rest = split_at_one(below)
    least = Fraction(relative_clearance(rest)) * size(rest)
    if integrators and not integrates and _share(_rounding(given[1]), least) > NEARLY_ONE:
        # That pole is known to this share of 1 only, which counts beside the next slowest pole.
        least *= Fraction(abs(offsets(rest)).min(initial=1))
    uncertainty = max(
        _share(_rounding(given[0]), split_at_one(above)[1].sum()),
        _share(_rounding(given[1]), least),
    )
    return Rational(above, below, True, uncertainty)


def _from_roots(name: str, system: Any) -> Rational:
    limits.require_order(max(len(system.zeros), len(system.poles)))
    gain = Fraction(checks.real(f"the gain of {name}", system.gain))
    above = _nonzero(name, gain * _product(name, system.zeros))
    below = _product(name, system.poles)
    return Rational(_with_roots_at_one(above), _with_roots_at_one(below), True)


def _product(name: str, roots: Any) -> Polynomial:
    """The monic polynomial with these roots."""
    upper, lower = (np.sort_complex(z[z.imag > 0]) for z in (roots, roots.conj()))
    if not (
        np.isfinite(roots).all()
        and len(upper) == len(lower)
        and np.allclose(upper, lower, rtol=_LAST_PLACES * EPS, atol=0)
    ):
        raise ValueError(
            f"the poles and zeros of {name} must be finite, and real or in conjugate pairs"
        )
    factors = [exact([1, -float(root.real)]) for root in roots[roots.imag == 0]]
    for real, imaginary in zip(exact(upper.real.tolist()), exact(upper.imag.tolist()), strict=True):
        factors.append(exact([1, -2 * real, real**2 + imaginary**2]))
    return reduce(np.convolve, factors, exact([1]))


def _from_matrices(name: str, matrix: Array, integrates: bool) -> Rational:
    above, below = transfer_polynomials(matrix)
    A = matrix[1:, 1:]
    change = A - np.eye(len(A))
    speed = min(abs(change).max(initial=0), 1)
    tolerance = NEARLY_ONE
    if _is_singular(change, abs(A)):  # a companion form can move the pole at 1 by far more
        tolerance = _USELESS if integrates else ACCURATE
    distance = _share(*_about_one(below)[:2]) if len(A) else 1
    above = _with_roots_at_one(_nonzero(name, above), speed=speed)
    below = _with_roots_at_one(_with_root_moved(below), tolerance, speed)
    integrators, rest = split_at_one(below)
    if integrators != 1 or not distance:
        return Rational(above, below, True)
    # Moving that pole to 1 moves the closed loop's, which are about as slow as the next pole.
    next_distance = max(abs(offsets(rest)).min(initial=1), distance)
    return Rational(above, below, True, float(distance / next_distance))


def _is_singular(matrix: Array, scale: Array) -> bool:
    """Whether rounding errors of entries of this `scale` can make the determinant zero."""
    try:
        with np.errstate(all="ignore"):
            return not _LAST_PLACES * EPS * (scale * abs(np.linalg.inv(matrix).T)).sum() < 1
    except np.linalg.LinAlgError:
        return True


def _with_root_moved(polynomial: Polynomial) -> Polynomial:
    """With a simple root very near 1 moved nearer by a step of Newton's method, and no other."""
    if len(polynomial) < 3 or not polynomial.sum():
        return polynomial
    value, slope, bend = _about_one(polynomial)[:3]
    if _share(value, slope) > _SPLIT or _share(value * bend, slope**2) > ACCURATE:
        return polynomial
    others = padded(without_root_at_one(polynomial), len(polynomial))
    return polynomial - Fraction(float(value / slope)) * others


def _with_roots_at_one(
    polynomial: Polynomial, tolerance: float = NEARLY_ONE, speed: float = 1.0
) -> Polynomial:
    """With a root within `tolerance` of 1 put there, and likewise a multiple one that is split.

    The m roots nearest to 1 are about those of the first m + 1 terms of the series in z - 1. Their
    split grows with the `speed` of the system, which is the size of ``A - I``.
    """
    terms = abs(_about_one(polynomial))
    count = int(len(terms) > 1 and _share(terms[0], terms[1]) <= tolerance)
    for m in range(2, len(terms)):
        is_centered = _share(terms[m - 1], terms[m]) <= NEARLY_ONE
        if is_centered and _share(terms[: m - 1].max(), terms[m]) <= _SPLIT * speed:
            count = m
    for _ in range(count):
        polynomial = without_root_at_one(polynomial)
    for _ in range(count):
        polynomial = with_root_at_one(polynomial)
    return polynomial


def _about_one(polynomial: Polynomial) -> Polynomial:
    """A multiple of the coefficients in powers of z - 1, from the lowest up."""
    return exact(shifted(*integers(polynomial))[::-1])


def _tolerance(polynomial: Polynomial) -> float:
    """A value at 1 that is rounding alone is zero. The uncertainty says if more was lost."""
    is_rounding = abs(polynomial.sum()) / size(polynomial) <= _LAST_PLACES * EPS
    return math.inf if is_rounding else NEARLY_ONE


def _rounding(polynomial: Polynomial) -> Fraction:
    """A bound on what the rounding of these floats has changed on the unit circle."""
    if all(math.ldexp(math.frexp(value)[0], _EXACT_BITS).is_integer() for value in polynomial):
        return Fraction(0)
    return Fraction(EPS / 2) * size(polynomial)


def _share(part: Fraction, whole: Fraction) -> float:
    """``|part / whole|``, or 1 if that is more."""
    return float(abs(part / whole)) if abs(part) < abs(whole) else float(part != 0)


def _nonzero(name: str, polynomial: Polynomial) -> Polynomial:
    if not polynomial.any():
        raise ValueError(f"{name} is zero, so the gradient has no effect; give it a gain")
    return np.trim_zeros(polynomial, "f")

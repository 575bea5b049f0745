"""Transfer functions as zeros, poles and a gain.

Each root is held as its offset ``z - 1``, so a plant that is sampled fast keeps its slow poles.
"""

from typing import NamedTuple

import control as ct
import numpy as np
import scipy.signal

from .._algebra.polynomial import offsets
from .._algebra.rational import Rational
from .._algebra.timebase import Timebase
from .._base.checks import Array, Complex

NO_ROOTS = np.empty(0, complex)


class Quotient(NamedTuple):
    """The numerator and the denominator of a transfer function, at some points."""

    numerator: Complex
    denominator: Complex

    def times(self, other: "Quotient") -> "Quotient":
        """Those of the two in series."""
        return Quotient(self.numerator * other.numerator, self.denominator * other.denominator)


class Factored(NamedTuple):
    """``gain * prod(z - 1 - zeros) / prod(z - 1 - poles)``, with complex roots in exact pairs."""

    zeros: Complex
    poles: Complex
    gain: float

    @classmethod
    def of(cls, numerator: Array, denominator: Array) -> "Factored":
        """From polynomials in ``z - 1``, the highest power first."""
        numerator = np.trim_zeros(numerator, "f")
        gain = float(numerator[0] / denominator[0])
        return cls(np.roots(numerator) + 0j, np.roots(denominator) + 0j, gain)

    @classmethod
    def of_plant(cls, plant: Rational) -> "Factored":
        """From exact polynomials. The gain is matched at z = 1, as vast zeros are left out."""
        zeros = _paired(offsets(plant.numerator, everywhere=True))
        poles = _paired(offsets(plant.denominator, everywhere=True))
        gain = float(plant.numerator.sum()) / float(np.prod(-zeros).real)
        return cls(zeros, poles, gain)

    @property
    def order(self) -> int:
        """The number of poles."""
        return len(self.poles)

    @property
    def is_unstable(self) -> bool:
        """Whether a pole lies outside the unit circle."""
        return bool((abs(1 + self.poles) > 1).any())

    def times(
        self, zeros: Complex = NO_ROOTS, poles: Complex = NO_ROOTS, gain: float = 1.0
    ) -> "Factored":
        """The product with these factors. Nothing is cancelled."""
        return Factored(
            np.append(self.zeros, zeros), np.append(self.poles, poles), self.gain * gain
        )

    def delayed(self, steps: int) -> "Factored":
        """With that many more poles at z = 0."""
        return self.times(poles=np.full(steps, -1 + 0j))

    def at(self, points: Complex) -> Quotient:
        """Its values at ``z = 1 + points``. The numerator has the gain."""
        return Quotient(self.gain * _product(self.zeros, points), _product(self.poles, points))

    def state_space(self, dt: Timebase) -> ct.StateSpace:
        """A series of sections of order one or two, which keeps each pole where it is."""
        denominators = _real_factors(self.poles)
        numerators = [np.ones(1)] * len(denominators)
        for place, factor in enumerate(_real_factors(self.zeros)):
            numerators[place if len(factor) == 3 else -1] = factor
        system = ct.ss([], [], [], 1.0)
        for above, below in zip(numerators, denominators, strict=True):
            system = ct.ss(*scipy.signal.tf2ss(above, below), remove_useless_states=False) * system
        A = np.eye(self.order) + system.A
        return ct.ss(
            A, system.B, self.gain * system.C, self.gain * system.D, dt, remove_useless_states=False
        )


def _product(roots: Complex, points: Complex) -> Complex:
    """The monic polynomial with these roots, at each of the points."""
    value = np.ones_like(points)
    for root in roots:
        value = value * (points - root)
    return value


def coefficients(roots: Complex, degree: int) -> Array:
    """The monic polynomial with these roots, with leading zeros up to `degree`.

    Further axes of `roots` give further polynomials, along the same axes of the result.
    """
    result = np.zeros((degree + 1, *roots.shape[1:]), complex)
    result[-1] = 1
    for root in roots:
        result = np.concatenate([result[1:], 0 * result[:1]]) - root * result
    return result.real


def _real_factors(roots: Complex) -> list[Array]:
    """Quadratics, from the fastest roots to the slowest; last, at most one linear factor."""
    real = sorted(roots[roots.imag == 0], key=abs, reverse=True)
    groups = [real[i : i + 2] for i in range(0, len(real), 2)]
    groups += [[root, root.conjugate()] for root in roots[roots.imag > 0]]
    groups.sort(key=lambda group: (len(group), abs(group[0])), reverse=True)
    return [coefficients(np.array(group), len(group)) for group in groups]


def _paired(roots: Complex) -> Complex:
    """The roots of a real polynomial, with the symmetry that rounding has cost them."""
    left = list(roots)
    paired = []
    while left:
        partner = np.argmin(abs(np.conjugate(left) - left[-1]))
        root = (left[-1] + left[partner].conjugate()) / 2
        paired += [root] if partner == len(left) - 1 else [root, root.conjugate()]
        left = [other for i, other in enumerate(left[:-1]) if i != partner]
    return np.array(paired, complex)

"""The controllers of one order, as vectors in which the characteristic polynomials are linear."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from .._base.checks import Array, Complex
from .factored import Factored, Quotient, coefficients
from .specification import Specification

# A direction that changes the loop by less than this share of another is lost in rounding.
_LEAST_SINGULAR_VALUE = 1e-12


class Basis(NamedTuple):
    """A vector is the numerator, then the denominator less its integrators, both in z - 1."""

    spec: Specification
    order: int

    def vector(self, controller: Factored) -> Array:
        """The coefficients of a controller."""
        numerator = controller.gain * coefficients(controller.zeros, self._split - 1)
        denominator = coefficients(controller.poles, self.order)
        return np.append(numerator, denominator[: self.order + 1 - self.spec.integrators])

    def controller(self, vector: Array) -> Factored:
        """The controller with these coefficients."""
        numerator, denominator = np.split(vector, [self._split])
        return Factored.of(numerator, np.append(denominator, np.zeros(self.spec.integrators)))

    def leading(self, vectors: Array) -> Array:
        """The leading coefficient of the denominator, for a vector or for each row."""
        return vectors[..., self._split]

    def at(self, offsets: Complex) -> Quotient:
        """The matrices that take a vector to the controller's values at the points."""
        return self._matrices(offsets, self.spec.integrators)

    def own(self, offsets: Complex) -> Complex:
        """The two matrices for the numerator, and for the denominator less its integrators."""
        return np.array(self._matrices(offsets, 0))

    def closed(self, offsets: Complex) -> Complex:
        """The matrices that take a vector to p_mu and to p_L, with a pair for each model."""
        plants = Quotient(*np.array(self.spec.plants_at(offsets))[:, :, None])
        numerator, denominator = self.at(offsets).times(plants)
        return np.array([denominator + c * numerator for c in (self.spec.mu, self.spec.L)])

    def _matrices(self, offsets: Complex, integrators: int) -> Quotient:
        powers = np.vander(offsets, self.order + 1).T
        above = powers[-self._split :]
        below = powers[self.spec.integrators - integrators : len(powers) - integrators]
        return Quotient(np.vstack([above, 0 * below]), np.vstack([0 * above, below]))

    @property
    def _split(self) -> int:
        return self.order + 1 - self.spec.strictly_proper


def combined(weights: Array, values: Complex) -> Complex:
    """``weights @ values`` in real numbers. A complex product starts threads that fight SciPy's."""
    return (weights @ np.ascontiguousarray(values, complex).view(float)).view(complex)


def orthonormal(values: Complex) -> Array:
    """Real combinations of the rows of `values` that are orthonormal in the mean square."""
    parts = np.hstack([values.real, values.imag]) / np.sqrt(values.shape[1])
    norms = abs(parts).max(axis=1)
    _, singular_values, directions = scipy.linalg.svd(parts.T / norms, full_matrices=False)
    return directions / np.maximum(singular_values, _LEAST_SINGULAR_VALUE)[:, None] / norms

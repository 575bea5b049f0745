"""A controller of a given order that comes close to the `Ideal`.

It makes ``below * p_L - above * p_mu`` small, where ``above / below`` is the ideal's F. That is
linear least squares, which is weighted by the last solution and repeated, so that the error becomes
a relative one (Sanathanan and Koerner, 1963). Without a margin the ideal has a finite order, from
which on the fit is exact. The denominator is monic, since as in linear prediction a poor fit then
tends to keep its poles inside the circle.
"""

import numpy as np
import scipy.linalg

from .._base.checks import EPS
from .._mode.offsets import offset
from .basis import Basis, combined, orthonormal
from .closed_loop import ClosedLoop, frequencies
from .ideal import Ideal

_CLEARANCE = 0.3  # of the circle of the fit from the loop's poles, as a share of 1 - rate
_USUAL_ORDER = 8  # of a controller; it sets the grid, which also has enough points for the largest
_REWEIGHTINGS = 8  # a fit is only a start, so the weights need not have settled


class Reduction:
    """The ideal's values on the circle of the fit. Like the ideal, it sees the nominal model."""

    def __init__(self, ideal: Ideal) -> None:
        plant = ideal.spec.plant
        radius = ideal.rate + _CLEARANCE * (1 - ideal.rate)
        roots = np.concatenate([[0], plant.poles, plant.zeros])
        omega = frequencies(roots, radius, plant.order + _USUAL_ORDER)
        self._spec = ideal.spec
        self._weights = ideal.weights
        self._points = offset(omega, radius)
        self._above, self._below = ideal.fraction(radius, omega)
        self._distances = abs(self._points) + 1 - ideal.rate

    def to_order(self, order: int) -> ClosedLoop:
        """The fit of this order. It need not be stable."""
        basis = Basis(self._spec.each()[0], order)
        at_mu, at_L = basis.closed(self._points)[:, 0]
        sides = np.array([self._above * at_mu, self._below * at_L])
        degree = order + self._spec.plant.order
        scale = (abs(self._above) + abs(self._below)) * self._distances**degree
        for _ in range(_REWEIGHTINGS):
            left, right = sides / scale
            vectors = orthonormal(left + right)
            errors = combined(vectors, left - right)
            # The least error for a denominator whose leading coefficient is 1.
            axes, sizes, _ = scipy.linalg.svd(errors.view(float), full_matrices=False)
            shares = np.fmax(sizes, EPS) ** -2 * (basis.leading(vectors) @ axes)
            vector = axes @ shares @ vectors
            vector /= basis.leading(vector)
            scale = abs(combined(vector, sides)).sum(axis=0)
        return ClosedLoop(self._spec, basis.controller(vector), self._weights)

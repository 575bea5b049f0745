"""Quick estimates of what a controller achieves. They steer the search, and are never reported.

The mode at the curvature c has the characteristic polynomial ``p_c = D + c * N``, for the loop
N / D. Its rate can be read from the phase of ``F = p_L / p_mu`` on a circle ``|z| = rho`` that
encloses the roots of both polynomials:

- On quadratics the rate is below rho if that phase stays within 180 degrees, since then no
  curvature in between has a root on the circle.
- On the class it is if the phase of ``M * F`` stays within 90 degrees, where M is a `multiplier` of
  Zames and Falb (Boczar, Lessard and Recht, 2015, arXiv:1503.07222).
"""

import math
from functools import cached_property

import numpy as np

from .._algebra.roots import Expansions, root_offsets
from .._base.checks import Array, Complex
from .._mode.offsets import offset
from .._mode.sampling import on_circle, samples
from .basis import combined
from .factored import Factored, coefficients
from .specification import LARGEST_MARGIN, Specification

#: Rates are estimated to this share of their distance from 1: well below what a state must gain.
_RESOLUTION = 3e-4
_LEAST_RATE = 1e-4  # keeps powers of the radius from underflow; nobody tells it from 0
LEAST_DISTANCE = 1e-12  # of a rate from 1, so that steps in proportion to it never vanish
_ZOOM = 129  # points across a dip of the margin, which find its depth to 1e-5
_MARGIN_ERROR = 2e-5  # so this much is kept in hand


def multiplier(weights: Array, rate: float, omega: Array) -> Complex:
    """``1 - sum(weights[k - 1] * (rate**2 / z)**k)`` at ``z = rate * exp(1j * omega)``.

    The weights are not negative, and add up to 1 at most. Each row of them gives a row of values.
    """
    lags = np.arange(1, weights.shape[-1] + 1)
    return 1 - combined(weights * min(rate, 1 / rate) ** lags, np.exp(-1j * np.outer(lags, omega)))


def admissible(weights: Array) -> Array:
    """The weights that a solver proposes, moved into the set that `multiplier` allows."""
    weights = np.maximum(weights, 0)
    return weights / max(1, weights.sum())


def frequencies(roots: Complex, radius: float, order: int) -> Array:
    """From 0 to pi, and dense wherever one of the roots comes close to the circle."""
    return math.pi * samples(on_circle(roots, radius), 16 + 4 * order)


class ClosedLoop:
    """The loop of a controller, with the `weights` of its multiplier; on quadratics it has none."""

    def __init__(self, spec: Specification, controller: Factored, weights: Array) -> None:
        self.spec = spec
        self.controller = controller
        self.weights = weights
        self._loop = loop = spec.plant.times(*controller)
        numerator = loop.gain * _expansions(loop.zeros, loop.order)
        closed = _expansions(loop.poles, loop.order) + numerator * [spec.mu, spec.L]
        #: The offsets of the roots of p_mu and of p_L, as two rows.
        self.poles = root_offsets(closed)[0]

    @cached_property
    def rate(self) -> float:
        """The least radius on which the phase is within its limit, by bisection."""
        low = max(float(abs(1 + self.poles).max()), _LEAST_RATE)
        step = resolution = _RESOLUTION * max(abs(1 - low), LEAST_DISTANCE)
        while not self._converges_at(low + step):
            low += step
            step *= 4
        while step > resolution:
            step /= 2
            if not self._converges_at(low + step):
                low += step
        return low + step

    @cached_property
    def margin(self) -> float:
        """The `relative_noise_margin`."""
        return float(self.margins(self.dips).min()) if self.rate < 1 else 0.0

    @cached_property
    def dips(self) -> Array:
        """The frequencies at which `margins` has a local minimum."""
        omega = self.frequencies(1.0)
        values = np.pad(self.margins(omega), 1, mode="reflect")
        (dips,) = np.nonzero(values[1:-1] <= np.minimum(values[:-2], values[2:]))
        ends = np.pad(omega, 1, mode="edge")
        cells = np.linspace(ends[dips], ends[dips + 2], _ZOOM, axis=1)
        return cells[range(len(dips)), self.margins(cells).argmin(axis=1)]

    @property
    def shortfall(self) -> float:
        """The logarithm of the factor by which the margin is too small; 0 if it diverges."""
        return math.log(max(1, self.spec.margin / self.margin)) if self.margin else 0.0

    @property
    def is_feasible(self) -> bool:
        """Whether it converges, with the margin that is asked for."""
        wanted = min(self.spec.margin * (1 + _MARGIN_ERROR), LARGEST_MARGIN)
        return self.rate < 1 and self.margin >= wanted

    def frequencies(self, radius: float) -> Array:
        """A grid that misses no feature of F on a circle."""
        return frequencies(self.poles, radius, self._loop.order)

    def margins(self, omega: Array) -> Array:
        """The margin at each frequency."""
        return self.spec.margins(*self._response(omega))

    def worst_curvatures(self, omega: Array) -> Array:
        """The curvature that sets the margin at each frequency."""
        return self.spec.worst_curvatures(*self._response(omega))

    def phase(self, radius: float, omega: Array) -> Array:
        """That of ``M * F``. A root inside the circle adds under 90 degrees, so nothing wraps."""
        factors = (offset(omega, radius) - self.poles[..., None]) * np.exp(-1j * omega)
        at_mu, at_L = np.angle(factors).sum(axis=1)
        return at_L - at_mu + np.angle(multiplier(self.weights, radius, omega))

    def _response(self, omega: Array) -> tuple[Complex, Complex]:
        points = offset(omega)
        return self._loop.numerator(points), self._loop.denominator(points)

    def _converges_at(self, radius: float) -> bool:
        phase = self.phase(radius, self.frequencies(radius))
        return not (abs(phase) > self.spec.phase_limit).any()


def _expansions(roots: Complex, degree: int) -> Expansions:
    """A monic polynomial about z = 0 and about z = 1, as `root_offsets` takes it."""
    return np.stack([coefficients(roots + 1, degree), coefficients(roots, degree)], 1)[..., None]

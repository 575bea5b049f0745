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
from .demands import ROUNDING, PeakBound
from .factored import Factored, coefficients
from .specification import Specification

#: Rates are estimated to this share of their distance from 1: well below what a state must gain.
_RESOLUTION = 3e-4
_LEAST_RATE = 1e-4  # keeps powers of the radius from underflow; nobody tells it from 0
LEAST_DISTANCE = 1e-12  # of a rate from 1, so that steps in proportion to it never vanish
_OVERSHADOWED = 0.85  # the grid finds a dip to a tenth of its depth
_ZOOM = 129  # points across a dip of the headroom, which find its depth to 1e-5
_DEPTH_ERROR = 2e-5  # so this much is kept in hand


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
    """The loops of a controller with all models. Arrays have the models along their first axis.

    On the class the models share the `weights` of one multiplier; on quadratics there are none.
    """

    def __init__(
        self, spec: Specification, controller: Factored, weights: Array | None = None
    ) -> None:
        self.spec = spec
        self.controller = controller
        self.weights = np.zeros(0) if weights is None else weights
        #: For each model, the offsets of the roots of p_mu and of p_L.
        self.poles = _poles(spec, controller)

    @cached_property
    def rate(self) -> float:
        """The least radius on which the phase is within its limit, by bisection.

        Under the demand `Stable` it is also no less than the controller's own roots allow.
        """
        low = max(float(abs(1 + self.poles).max()), _LEAST_RATE)
        if self.spec.stable:
            low = max(low, self.spec.stable.least_rate(self.controller))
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
    def headroom(self) -> dict[PeakBound, float]:
        """For each `PeakBound`, the least over frequency and curvature; 0 if the loop diverges."""
        if self.rate >= 1:
            return dict.fromkeys(self.spec.peaks, 0.0)
        return {peak: float(self.headrooms(peak, at).min()) for peak, at in self.dips.items()}

    @cached_property
    def dips(self) -> dict[PeakBound, Array]:
        """For each `PeakBound`, the frequencies at which its headroom has a local minimum."""
        omega = self.frequencies(1.0)
        return {peak: self._dips(peak, omega) for peak in self.spec.peaks}

    @property
    def shortfall(self) -> float:
        """The logarithm of the largest factor by which a bound is missed; 0 if it diverges."""
        return -math.log(min([1, *self.headroom.values()])) if self.rate < 1 else 0.0

    @property
    def is_feasible(self) -> bool:
        """Whether it converges and meets the demands."""
        return self.rate < 1 and all(
            self.headroom[peak] >= min(1 + _DEPTH_ERROR, at_rest * ROUNDING)
            for peak, at_rest in self.spec.peaks.items()
        )

    def frequencies(self, radius: float) -> Array:
        """A grid that misses no feature of F on a circle."""
        return frequencies(self.poles, radius, self.poles.shape[-1])

    def headrooms(self, peak: PeakBound, omega: Array) -> Array:
        """For each model and frequency, at the worst curvature."""
        points = offset(omega)
        controller, plant = self.controller.at(points), self.spec.plants_at(points)
        return peak.headroom(controller, plant, self.spec.worst_curvatures(controller.times(plant)))

    def phase(self, radius: float, omega: Array) -> Array:
        """That of ``M * F``. A root inside the circle adds under 90 degrees, so nothing wraps."""
        factors = (offset(omega, radius) - self.poles[..., None]) * np.exp(-1j * omega)
        at_mu, at_L = np.angle(factors).sum(axis=2).transpose(1, 0, 2)
        return at_L - at_mu + np.angle(multiplier(self.weights, radius, omega))

    def _dips(self, peak: PeakBound, omega: Array) -> Array:
        values = np.pad(self.headrooms(peak, omega), ((0, 0), (1, 1)), mode="reflect")
        inner = values[:, 1:-1]
        is_dip = inner <= np.minimum(values[:, :-2], values[:, 2:])
        # Beside a much lower value of another model, a dip cannot matter.
        models, dips = np.nonzero(is_dip & (_OVERSHADOWED * inner <= inner.min(axis=0)))
        dips, which = np.unique(dips, return_inverse=True)
        ends = np.pad(omega, 1, mode="edge")
        cells = np.linspace(ends[dips], ends[dips + 2], _ZOOM, axis=1)
        return np.unique(cells[which, self.headrooms(peak, cells)[models, which].argmin(axis=1)])

    def _converges_at(self, radius: float) -> bool:
        phase = self.phase(radius, self.frequencies(radius))
        return not (abs(phase) > self.spec.phase_limit).any()


def _poles(spec: Specification, controller: Factored) -> Complex:
    """Models of one shape are solved together. Those of a lower order get roots at z = 0."""
    loops = [model.factored.times(*controller) for model in spec.models]
    shapes = [(len(loop.zeros), loop.order) for loop in loops]
    found = np.full((len(loops), 2, spec.plant_order + controller.order), -1, complex)
    for shape in set(shapes):
        rows = [row for row, each in enumerate(shapes) if each == shape]
        zeros, poles, gains = map(np.array, zip(*(loops[row] for row in rows), strict=True))
        order = shape[1]
        numerators = _expansions(zeros, order) * np.outer(gains, [spec.mu, spec.L])
        closed = (_expansions(poles, order) + numerators).reshape(order + 1, 2, -1)
        found[rows, :, :order] = root_offsets(closed)[0].reshape(-1, 2, order)
    return found


def _expansions(roots: Complex, degree: int) -> Expansions:
    """For each row of roots, the monic polynomial about z = 0 and about z = 1."""
    return coefficients(np.stack([roots.T + 1, roots.T], axis=1), degree)[..., None]

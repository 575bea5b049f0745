"""The loop of any order with the widest margin at one rate, from one linear program.

In ``W = log F``, for the F of `closed_loop`, the whole design is convex:

- The rate bounds the imaginary part of W on its circle.
- The margin keeps W in a convex region on the unit circle.
- W is one function that fits the conditions of `pick`, plus an all-pass filter that vanishes at
  their points times a free function.

The free function has a few dozen terms and the region is a polygon, so this is an estimate.
"""

import math

import numpy as np

from .._base.checks import Array, Complex
from .._mode.offsets import offset
from .._sdp.conic import solve
from .basis import combined, orthonormal
from .closed_loop import frequencies, multiplier
from .pick import PickConditions
from .specification import Specification

# The free function has real poles, spaced evenly in the logarithm of their distance from the rate's
# circle. With two poles for each factor e in place of three, an unstable plant can lose a tenth of
# its speed.
_NEAREST = 0.25  # as a share of 1 - rate
_DENSITY = 3
_RESONANT = (0.5, 2)  # the distances of two more, at the angle of each slow resonance of the plant
_RESONANCES = 3  # the slowest; more take long, and a controller of low order cannot use them
_POWERS = 6  # of 1 / z, beyond one for each point of the interpolation
_TANGENTS = 4  # to the region's arc at L; twice as many change the speed by 1%
_MARGINS = (1e-6, 0.99)  # outside these the region has no bound, or W lies on its edge
_TOLERANCE = 1e-3  # of the solver, since the loop is only a start


class Widest:
    """The loop for a rate above the limit, and the `weights` of a multiplier.

    Attributes
    ----------
    growth : float
        The factor by which the margin's region must grow to hold W: at most 1 if the loop has the
        margin, and inf if the program found none with this rate.
    """

    def __init__(self, spec: Specification, rate: float, weights: Array) -> None:
        self._rate = rate
        self._conditions = PickConditions(spec, rate)
        self._poles = _poles(spec, rate)
        points = self._conditions.points
        roots = (rate * np.append(self._poles, points) - 1).astype(complex)
        omega = frequencies(roots, rate, len(points))
        on_circle = self._terms(rate, omega)
        on_unit_circle = self._terms(1.0, frequencies(roots, 1.0, len(points)))

        # The first mix of the terms is the fit. The others are orthonormal, and no larger than W.
        log_kappa = math.log(spec.L / spec.mu)
        free = min(log_kappa, 1) * orthonormal(on_circle[1:])
        mixes = np.vstack([np.eye(1, len(on_circle)), np.pad(free, ((0, 0), (1, 0)))])
        one = np.eye(len(mixes), 1)
        phase = combined(mixes, on_circle).imag + one * np.angle(multiplier(weights, rate, omega))
        centered = combined(mixes, on_unit_circle) - one * log_kappa / 2
        gauges = (tangents(spec)[:, None, None].conj() * centered).real
        limit = spec.phase_limit * one
        rows = np.hstack([limit - phase, limit + phase, *-gauges]).T
        grows = np.arange(len(rows)) >= 2 * len(omega)
        solution = solve(
            np.eye(len(mixes))[-1],
            np.column_stack([rows[:, 1:], grows]),
            rows[:, 0],
            [("Nonnegative", len(rows))],
            tolerance=_TOLERANCE,
            rough=True,
        )
        self.growth = math.inf if solution is None else float(solution[-1])
        self._mix = mixes[0] if solution is None else np.append(1, solution[:-1]) @ mixes

    def fraction(self, radius: float, omega: Array) -> tuple[Complex, Complex]:
        """A numerator and a denominator of F, on a circle outside the rate's."""
        W = combined(self._mix, self._terms(radius, omega))
        return np.exp(W / 2), np.exp(-W / 2)

    def _terms(self, radius: float, omega: Array) -> Complex:
        """Rows of values: of the fit, and of each term of the free function with the all-pass."""
        s = self._rate / (1 + offset(omega, radius))
        fit, all_pass = self._conditions.logarithm(s)
        powers = s ** np.arange(_POWERS + len(self._conditions.points))[:, None]
        upper, lower = (1 / (1 - np.outer(poles, s)) for poles in (self._poles, self._poles.conj()))
        free = np.vstack([powers, upper + lower, 1j * (upper - lower)[self._poles.imag != 0]])
        return np.vstack([fit, all_pass * free])


def tangents(spec: Specification) -> Complex:
    """The margin's region, as ``Re(conj(tangent) * (W - log(L / mu) / 2)) <= 1`` for each of these.

    The margin keeps ``-1 / loop`` out of a disk about each curvature, whose radius is the margin
    times that curvature. Their union is bounded by an arc at L, two rays from 0, and an arc at mu.
    """
    margin = np.clip(spec.margin, *_MARGINS)
    kappa = spec.L / spec.mu
    ray = math.pi - math.acos(margin)  # the angle at which each disk touches it
    disks = [(kappa, angle) for angle in np.linspace(0, ray, _TANGENTS)]
    disks += [(center, ray) for center in np.clip([kappa / 3, math.sqrt(kappa), 3, 1], 1, kappa)]
    centers, angles = np.transpose([*disks, (1, math.pi)])
    outward = np.exp(1j * angles)
    from_L, from_mu = (centers - end + margin * centers * outward for end in (kappa, 1))
    normals = -outward / (from_L * from_mu)  # into the disk, and turned as the map to W turns
    upper = normals / (normals.conj() * np.log(from_L / from_mu / math.sqrt(kappa))).real
    return np.append(upper, upper[1:-1].conj())


def _poles(spec: Specification, rate: float) -> Complex:
    """Those of the free function, over the rate; of a complex pair, only one."""
    nearest = -_NEAREST * math.log(rate)
    real = np.exp(-np.exp(np.arange(math.log(nearest), 0, 1 / _DENSITY)))
    z = 1 + spec.plant.poles
    slow = z[(z.imag > 0) & (abs(z) > rate**2)]
    resonances = slow[np.argsort(-abs(slow))[:_RESONANCES]]
    return np.append(real, np.outer(resonances / abs(resonances), np.power(rate, _RESONANT)))

"""One second-order cone program, which proposes a faster controller of the same order.

It follows Rantzer and Megretski. The characteristic polynomials ``p_c = D + c * N`` are linear in
the controller, and once they are divided by a stable polynomial, rate and demands have convex
sufficient conditions. Divided by a power of z, that is a design of FIR filters, which needs dozens
of taps for slow poles. Here each is divided by that of the present loop, taken on an outer circle,
a `gap` beyond the present rate. So the conditions are tight at that loop, and any order will do.

- Rate. With a and b for these ratios at L and at mu, ``|a - b| <= Re(a + b)`` keeps the roots
  inside the circle, and the phase of a / b within 90 degrees. Both are turned first, so that these
  180 degrees lie within the phases that `closed_loop` allows.
- Peaks. Each gives its own cones on the unit circle, for mu, L and the curvature that is now the
  worst. A shortfall is penalized, so any start will do.
- A stable controller. Its numerator and denominator are treated like two more characteristic
  polynomials, on a circle that shrinks with that of the rate.

The conditions are sampled, and linearized in the radius, the shortfall and the multiplier. Each
model has its own, divided by its own closed loop. Few of them bind, so the solver first sees the
tightest model at each sample, and then whichever others its answer violates.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from .._base.checks import EPS, Array, Complex
from .._mode.offsets import offset
from .._sdp.conic import Cone, solve
from .basis import Basis, combined, orthonormal
from .closed_loop import LEAST_DISTANCE, ClosedLoop, admissible, multiplier
from .demands import PeakBound, Stable
from .factored import Quotient
from .merit import PENALTY

_LEAST_HEADROOM = 1e-9  # below it, a pole is on the unit circle but for rounding
_SHRINKING = 3  # gaps by which the circle may shrink; beyond them the linearization is poor
_FULL_GAP = 0.3  # at which a step may change the loop by 100%; it falls with the root of the gap
_SLOW_POLE_SHARE = 0.1  # of its distance from 1, so that a loop that barely diverges can cross over
_DIFFERENCE = 1e-3  # in gaps, for the derivative in the radius
_TOLERANCE = 1e-5  # of the solver: well below the allowance of a peak
_TIGHT = 1 / 0.99  # less headroom at frequency 0 binds there, with no allowance: that needs digits

# The solver's time grows with the samples. So a condition has few where it is below this share of
# its limit, and elsewhere a peak has more than the analysis, as its dips must stay shallow.
_NEARLY_ACTIVE = 0.8
_THINNING = 3
_REFINEMENT = 2
_NEARLY_VIOLATED = 0.01  # cones with less slack join those that are violated, which saves a solve


class _Samples(NamedTuple):
    """Points of the unit circle. The first are taken at the worst curvature, the rest at `ends`."""

    points: Complex
    close: int
    ends: Array


class ConeProgram:
    """The program about the loop `start`. A peak is also sampled where `recent` loops dip.

    An affine function is an array whose first axis runs over the constant term and the variables:
    the changes of the controller, of the multiplier's weights and of the loop's `shortfall`, and
    the number of gaps by which the circle shrinks. Its further axes are the models and the samples.
    """

    def __init__(self, start: ClosedLoop, gap: float, recent: Sequence[ClosedLoop] = ()) -> None:
        self._start = start
        self._spec = start.spec
        self._basis = Basis(start.spec, start.controller.order)
        self._gap = gap
        # The circle is measured from the unit circle. If the loop diverges, from a larger one.
        beyond = abs(start.rate - 1) + _SLOW_POLE_SHARE * abs(start.poles).min() + LEAST_DISTANCE
        self._ceiling = 1 if start.rate < 1 - LEAST_DISTANCE else start.rate + beyond
        self._omega, self._turn = self._sample_phase()
        self._samples = {
            peak: self._sample_peak(peak, recent)
            for peak, headroom in start.headroom.items()
            if headroom >= _LEAST_HEADROOM
        }

        # A change of length 1 alters the characteristic polynomials by 100%, in the mean square.
        vector = self._basis.vector(start.controller)
        on_unit_circle = [each.points for each in self._samples.values()]
        points = np.concatenate([offset(self._omega, self._radius(-1)), *on_unit_circle])
        closed = self._basis.closed(points)
        present = combined(vector, closed)
        rounding = EPS * (abs(vector) @ abs(closed))
        present = np.where(abs(present) > rounding, present, rounding)  # never 0
        relative = np.hstack(list(np.concatenate(closed / present[:, :, None])))
        directions = orthonormal(relative)
        rescaling = combined(directions, relative).real.mean(axis=1)  # which changes nothing
        self._vectors = np.vstack([vector, scipy.linalg.null_space([rescaling]).T @ directions])
        self._divisors = present[:, :, None, : len(self._omega)]

        variables = np.eye(len(self._vectors) + len(start.weights) + 2)
        self._one, *_, self._shortfall, self._shrinking = variables
        self._controller = variables[:, : len(self._vectors)]
        self._weights = variables[:, len(self._vectors) : -2]

    def solve(self) -> ClosedLoop:
        """The loop that the program proposes; the start if the solver fails."""
        cones = [self._rate_cones(), *map(self._peak_cones, self._samples)]
        if stable := self._spec.stable:
            cones.append(self._stable_cones(stable))
        triples = np.concatenate(cones, axis=2)
        point = self._solved_lazily(triples)
        if point is None:
            return self._start
        controller = self._basis.controller(point @ self._controller @ self._vectors)
        weights = admissible(self._start.weights + point @ self._weights)
        return ClosedLoop(self._spec, controller, weights)

    def _solved_lazily(self, triples: Array) -> Array | None:
        """The affine variables, for the cones of all models."""
        point: Any = self._one
        seen = np.zeros_like(triples[0, ..., 0], bool)
        samples = np.arange(triples.shape[2])
        while point is not None:
            bound, *parts = np.moveaxis(np.tensordot(point, triples, 1), -1, 0)
            excess = np.where(seen, -np.inf, np.hypot(*parts) - bound)
            if seen.any() and not excess.max() > _TOLERANCE:
                break
            is_added = (excess.max(axis=0) > -_NEARLY_VIOLATED) | ~seen.any(axis=0)
            seen[excess.argmax(axis=0), samples] |= is_added
            point = self._solved(triples[:, seen])
        return point

    def _solved(self, triples: Array) -> Array | None:
        bounds, ball = self._bounds(), self._trust_region()
        cones: list[Cone] = [("Nonnegative", bounds.shape[1]), ("SecondOrder", ball.shape[1])]
        cones += [("SecondOrder", 3)] * triples.shape[1]
        rows = np.hstack([bounds, ball, triples.reshape(len(triples), -1)]).T
        price = math.sqrt(PENALTY / self._gap)
        cost = price * self._shortfall - self._shrinking / price  # scaled to lie about 1
        rough = all(at_rest > _TIGHT for at_rest in self._spec.peaks.values())
        tolerance = _TOLERANCE if rough else _TOLERANCE**2
        solution = solve(cost[1:], rows[:, 1:], rows[:, 0], cones, tolerance=tolerance, rough=rough)
        return None if solution is None else np.append(1, solution)

    def _rate_cones(self) -> Array:
        """For each model and frequency, a bound and the two parts of what it bounds."""
        ratios = self._ratios(0)
        slopes = (self._ratios(_DIFFERENCE)[:, :, :1] - ratios[:, :, :1]) / _DIFFERENCE
        changed = combined(self._controller, ratios) + self._shrinking[:, None] * slopes
        b, a = changed.transpose(0, 2, 1, 3)
        a += self._multiplier_change(self._radius(0))[:, None] * ratios[1, :, 0]
        a, b = a * self._turn, b / self._turn
        return np.stack([(a + b).real, (a - b).real, (a - b).imag], axis=-1)

    def _ratios(self, shrinking: float) -> Complex:
        """p_mu and ``M * p_L`` on a circle, over their present values on the outer one."""
        radius, outer = self._radius(shrinking), self._radius(-1)
        closed = combined(self._vectors, self._basis.closed(offset(self._omega, radius)))
        inside, outside = (multiplier(self._start.weights, r, self._omega) for r in (radius, outer))
        closed[1] *= inside / outside
        return closed / self._divisors

    def _multiplier_change(self, radius: float) -> Complex:
        """On a circle, as a share of its present value."""
        weights = self._start.weights
        each = multiplier(np.eye(len(weights)), radius, self._omega) - 1
        return combined(self._weights, each / multiplier(weights, radius, self._omega))

    def _peak_cones(self, peak: PeakBound) -> Array:
        points, close, ends = self._samples[peak]
        plant = self._spec.plants_at(points)
        worst = self._spec.worst_curvatures(self._start.controller.at(points).times(plant))
        curvatures = np.hstack([worst[:, :close], np.tile(ends, (len(worst), 1))])
        controller = combined(self._controller @ self._vectors, np.array(self._basis.at(points)))
        missed = math.exp(self._start.shortfall)
        return peak.cones(
            Quotient(*controller[:, :, None]), plant, curvatures, missed, self._shortfall
        )

    def _stable_cones(self, stable: Stable) -> Array:
        """They are the same for all models, so the solver only ever sees those of the first."""
        vectors = self._controller @ self._vectors

        def own(points: Complex) -> Complex:
            return combined(vectors, self._basis.own(points))

        rates = np.array([self._radius(shrinking) for shrinking in (-1, 0, _DIFFERENCE)])
        cones = stable.cones(self._start.controller, own, rates, self._shrinking / _DIFFERENCE)
        return cones[:, None].repeat(len(self._spec.models), axis=1)

    def _bounds(self) -> Array:
        """What must not be negative."""
        weights = np.outer(self._one, self._start.weights) + self._weights
        return np.column_stack(
            [
                weights,
                self._one - weights.sum(axis=1),
                self._start.shortfall * self._one + self._shortfall,
                self._one + self._shrinking,  # the circle stays within the outer one
                _SHRINKING * self._one - self._shrinking,
            ]
        )

    def _trust_region(self) -> Array:
        """A bound, and the relative changes of the polynomials and of the multiplier."""
        change = self._multiplier_change(self._radius(-1))
        parts = np.hstack([change.real, change.imag]) / math.sqrt(len(self._omega))
        factor = np.linalg.qr(parts.T @ self._weights).R
        bound = math.sqrt(self._gap / _FULL_GAP) * self._one
        return np.column_stack([bound, self._controller[:, 1:], self._weights @ factor.T])

    def _radius(self, shrinking: float) -> float:
        """Each gap of shrinking raises the speed by the same factor. 0 gives the present rate."""
        ratio = self._start.rate / self._ceiling
        return self._ceiling * ratio ** math.exp(self._gap * shrinking)

    def _sample_phase(self) -> tuple[Array, Complex]:
        """Frequencies, and the factor by which a is turned at each; b is turned the other way."""
        radius = self._radius(-1)
        omega = self._start.frequencies(radius)
        phase = self._start.phase(radius, omega)
        limit = self._spec.phase_limit
        kept = abs(phase).max(axis=0) > _NEARLY_ACTIVE * limit
        kept[::_THINNING] = kept[-1] = True
        middle = np.clip(phase, math.pi / 2 - limit, limit - math.pi / 2)
        return omega[kept], np.exp(0.5j * (phase - middle))[:, kept]

    def _sample_peak(self, peak: PeakBound, recent: Sequence[ClosedLoop]) -> _Samples:
        start, spec = self._start, self._spec
        omega = start.frequencies(1.0)
        omega = np.linspace(omega[:-1], omega[1:], _REFINEMENT + 1)[1:].T.ravel()
        headrooms = start.headrooms(peak, omega).min(axis=0)
        is_close = _NEARLY_ACTIVE * headrooms < math.exp(-start.shortfall)
        dips = np.concatenate([loop.dips[peak] for loop in [start, *recent]])
        close = np.union1d(omega[is_close], dips[dips > 0])
        spread = omega[:: -_THINNING * _REFINEMENT]
        points = offset(np.concatenate([close, spread, spread]))
        return _Samples(points, len(close), np.repeat([spec.mu, spec.L], len(spread)))

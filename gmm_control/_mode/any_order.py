"""The modes of any linear method, from its polynomials.

Poles come from `OpenLoop`. Peaks and energies come from `sampling` towards the poles.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq, linear_sum_assignment

from .._base import limits
from .._base.checks import EPS, Array, Complex
from .._method.linear import AnyMethod
from .damped import one_plus_and_minus
from .interface import Mode, Values, Worst, pair_radius, worse_end
from .offsets import growth, offset
from .open_loop import OpenLoop, open_loop, worst_step
from .sampling import TIE, frequency_peaks, maximize, on_circle, quadrature, samples

_ON_CIRCLE = 64 * EPS  # a pole whose `growth` is within this share of its offset is on the circle
_BLOCK = 20_000  # samples times modes at once; neighboring modes share most of their samples
_LEVELS = 30  # the search for the rate converges quadratically, and takes two or three


class AnyOrderMode(Mode):
    """Modes with the denominator ``A + at_one * N`` of an `OpenLoop`."""

    def __init__(self, loop: OpenLoop, eigenvalue: Values) -> None:
        self._loop = loop
        self.alpha = loop.alpha
        self.eigenvalue = eigenvalue
        with np.errstate(over="ignore"):  # such a mode diverges
            self.at_one = loop.alpha * eigenvalue

    @classmethod
    def of(cls, method: AnyMethod, eigenvalue: Values) -> "AnyOrderMode":
        return cls(open_loop(method), eigenvalue)

    # The worst of all modes

    @classmethod
    def unstable(cls, method: AnyMethod, mu: float, L: float) -> Worst:
        critical = cls._critical_modes(method, mu, L)
        stable = critical.stable()
        return float(not stable.all()), float(critical.eigenvalue[stable.argmin()])

    @classmethod
    def worst_rate(cls, method: AnyMethod, mu: float, L: float) -> Worst:
        """Draw the circle of the worst rate so far, and look between the locus' crossings of it."""
        critical = cls._critical_modes(method, mu, L)
        rates = critical.rate()
        worst = worse_end(rates[0], rates[1], mu, L)
        for level in range(_LEVELS):
            lower_bounds = rates - critical._roots[1].max(axis=1)
            if worst[0] < 1 <= rates.max():  # divergence counts, however narrowly
                lower_bounds = rates
            if lower_bounds.max() > worst[0]:
                worst = rates[lower_bounds.argmax()], critical.eigenvalue[lower_bounds.argmax()]
            elif level:
                break
            critical = cls._critical_modes(method, mu, L, worst[0])
            rates = critical.rate()
        return float(worst[0]), float(worst[1])

    @classmethod
    def worst_gain(cls, method: AnyMethod, mu: float, L: float, output: str) -> Worst:
        """At each frequency the worst curvature has a closed form, so only omega is searched."""
        critical = cls._critical_modes(method, mu, L)
        if not (stable := critical.stable()).all():
            return math.inf, float(critical.eigenvalue[stable.argmin()])
        loop = critical._loop
        low, high = np.array([mu, L, mu]), np.array([mu, L, L])

        def worst_at(omega: Array, rows: Any) -> tuple[AnyOrderMode, Complex]:
            polynomials = loop.at(offset(omega))
            curvature = worst_step(polynomials, output) / loop.alpha
            return cls(loop, np.fmin(np.fmax(curvature, low[rows]), high[rows])), polynomials

        def gain(omega: Array, rows: Any) -> Array:
            modes, polynomials = worst_at(omega, rows)
            return modes._magnitude(polynomials, output)

        with np.errstate(all="ignore"):
            points = critical._samples(np.append(critical._roots[0][:2], loop.crossings()[0]))
            gains, omegas = frequency_peaks(gain, points, len(low))
            modes, (A, N, _) = worst_at(omegas, slice(None))
            rounding = TIE + 16 * EPS * abs(A) / abs(A + modes.at_one * N)
        best = np.argmax(gains * (1 + rounding + rounding[gains.argmax()]) >= gains.max())
        return float(gains[best]), float(modes.eigenvalue[best])

    @classmethod
    def worst_variance(cls, method: AnyMethod, mu: float, L: float) -> Worst:
        """The variance is rational in the curvature, with a pole at each of the `crossings`."""
        unstable, where = cls.unstable(method, mu, L)
        if unstable:
            return math.inf, where
        loop = open_loop(method)
        at_mu, at_L = cls(loop, np.array([mu, L])).variance().tolist()
        worst = worse_end(at_mu, at_L, mu, L)
        if mu < L:
            with np.errstate(all="ignore"):
                points = samples((loop.crossings()[1] / loop.alpha - mu) / (L - mu), 8)
            (inside,), (x,) = maximize(lambda x, _: cls(loop, mu + x * (L - mu)).variance(), points)
            if inside > worst[0] * (1 + 100 * TIE) and 0 < x < 1:
                worst = float(inside), float(mu + x * (L - mu))
        return worst

    @classmethod
    def _critical_modes(
        cls, method: AnyMethod, mu: float, L: float, radius: float = 1.0
    ) -> "AnyOrderMode":
        """The modes at mu and L, then at and between the curvatures with a pole on a circle."""
        loop = open_loop(method)
        if loop.alpha * mu < limits.STEP:
            raise ValueError(
                f"the stepsize of method times mu must be at least {limits.STEP:g}, with "
                f"mu = {mu}; use a larger gain, or if it has many slow poles, sample more slowly "
                f"or {limits.REDUCE_BEFORE_SAMPLING}"
            )
        with np.errstate(all="ignore"):
            steps = loop.crossings(radius)[1] if mu < L and radius else np.empty(0)
            found = steps.real / loop.alpha
        edges = np.unique(np.append(found[(mu < found) & (found < L)], [mu, L]))
        between = edges[:-1] / 2 + edges[1:] / 2
        return cls(loop, np.concatenate([[mu, L], between, edges[1:-1]]))

    # Poles

    @cached_property
    def _roots(self) -> tuple[Complex, Array]:
        """The offsets of the poles and their errors, with one row for each mode."""
        return self._loop.poles(self.at_one)

    def stable(self) -> Values:
        offsets = self._roots[0]
        with np.errstate(all="ignore"):
            return self._shaped((growth(offsets) < -_ON_CIRCLE * abs(offsets)).all(axis=1))

    def rate(self) -> Values:
        rate = self._shaped(abs(1 + self._roots[0]).max(axis=1))
        return self._shaped(np.where(self.stable(), np.fmin(rate, 1 - EPS / 2), np.fmax(rate, 1)))

    def poles(self) -> Complex:
        return (1 + self._roots[0]).T.reshape(-1, *np.shape(self.eigenvalue))

    def perturbed_poles(self, feedback: Complex) -> Complex:
        poles = 1 + self._loop.poles(self.at_one, self.weight() * feedback)[0]
        for before, after in itertools.pairwise(poles):
            after[:] = after[linear_sum_assignment(abs(before[:, None] - after) ** 2)[1]]
        return poles.T

    def perturbed_rate(self, epsilon: float) -> float:
        """Outside the poles, the gain on a circle falls with its radius. Find ``1 / epsilon``."""

        def excess(radius: float, mode: AnyOrderMode) -> float:
            return float(1 / mode._peaks("suboptimality", radius)[0] - epsilon)

        radius = max(float(np.max(self.rate())), 64 * EPS)
        while epsilon and radius < limits.largest_pole(self._loop.order):
            gains = np.ravel(self._peaks("suboptimality", radius)[0])
            worst = self._rows(int(gains.argmax()))
            if excess(radius, worst) >= -100 * TIE * epsilon:
                break
            if excess(2 * radius, worst) < 0:
                radius *= 2
                continue
            found = brentq(
                excess, radius, 2 * radius, (worst,), xtol=1e-300, rtol=4 * EPS, disp=False
            )
            if found <= radius * (1 + 16 * EPS):
                break
            radius = found
        return radius

    # Frequency response

    def modulus(self, omega: Values) -> Values:
        A, N, _ = self._loop.at(offset(omega))
        return abs(A + self.at_one * N)

    def clearance(self) -> Values:
        return 1 / self._search(lambda modes, omega: 1 / modes.modulus(omega))[0]

    def magnitude(self, omega: Values, output: str) -> Values:
        return self._magnitude(self._loop.at(offset(omega)), output)

    def gain(self, output: str = "suboptimality") -> Values:
        return np.where(self.stable(), self._peaks(output)[0], math.inf)[()]

    def peak_omega(self, output: str = "suboptimality") -> Values:
        return self._peaks(output)[1]

    def _magnitude(self, polynomials: Complex, output: str) -> Values:
        A, N, R = polynomials
        numerator = N if output == "gradient" else R
        return self.weight(output) * abs(numerator) / abs(A + self.at_one * N)

    def _peaks(self, output: str, radius: float = 1.0) -> tuple[Values, Values]:
        return self._search(
            lambda modes, omega: modes._magnitude(self._loop.at(offset(omega, radius)), output),
            radius,
        )

    # Real feedback

    def inverse(self, omega: Values) -> Values:
        A, N, R = self._loop.at(offset(omega))
        return -(A + self.at_one * N) / self.weight() / R

    def real_frequencies(self) -> Array:
        found = self._real_responses
        omega = np.angle(1 + found[abs(growth(found)) <= 1e-9 * abs(found)])
        return omega[(omega > 0) & (omega < math.pi)]

    def pair_minima(self, others: "AnyOrderMode") -> tuple[Array, Array]:
        """The weights have a cusp where this mode's h is real, so those are singularities too."""
        points = self._samples(np.append(self._roots[0], self._real_responses))

        def minima(eigenvalues: Array) -> tuple[Array, Array]:
            def inverse_radius(omega: Array, rows: Any) -> Array:
                other = AnyOrderMode(self._loop, eigenvalues[rows])
                return 1 / pair_radius(self.inverse(omega), other.inverse(omega))

            return frequency_peaks(inverse_radius, points, len(eigenvalues))

        count = 1 + others.eigenvalue.size * len(points) // _BLOCK
        blocks = np.array_split(others.eigenvalue, count)
        values, omegas = np.hstack([minima(block) for block in blocks if block.size])
        return np.where((omegas > 0) & (omegas < math.pi), 1 / values, math.inf), omegas

    @cached_property
    def _real_responses(self) -> Complex:
        return self._loop.real_responses(float(self.at_one))

    # Energy

    def variance(self, output: str = "suboptimality") -> Values:
        parts = []
        for modes, points in self._blocks():
            nodes, weights = quadrature(points)
            magnitudes = modes._rows(np.s_[:, None]).magnitude(math.pi * nodes, output)
            parts.append(magnitudes**2 @ weights)
        return self._shaped(np.concatenate(parts))

    def gradient_covariance(self) -> Array:
        nodes, weights = quadrature(self._samples(self._roots[0]))
        A, N, _ = self._loop.at(offset(math.pi * nodes))
        responses = self.at_one[:, None] * N / (A + self.at_one[:, None] * N)
        return ((responses * weights) @ responses.conj().T).real

    def energy_gain(self, h: float, omega: float) -> float:
        """Parseval's theorem, with the input's two poles among the singularities."""
        pole = -one_plus_and_minus(h, omega)[1]
        nodes, weights = quadrature(self._samples(np.append(self._roots[0], pole)))
        z = offset(math.pi * nodes)
        power = weights * abs(h / (z - pole) + h / (z - pole.conjugate())) ** 2
        magnitudes = self.magnitude(math.pi * nodes, "suboptimality")
        return math.sqrt(magnitudes**2 @ power / power.sum())

    # Many modes at once

    def _search(self, function: Any, radius: float = 1.0) -> tuple[Values, Values]:
        """The peak of ``function(modes, omega)`` for each mode, and its frequency."""

        def peaks(modes: AnyOrderMode, points: Array) -> tuple[Array, Array]:
            count = len(modes.eigenvalue)
            return frequency_peaks(lambda w, rows: function(modes._rows(rows), w), points, count)

        with np.errstate(all="ignore"):
            values, omegas = np.hstack([peaks(*block) for block in self._blocks(radius)])
        return self._shaped(values), self._shaped(omegas)

    def _blocks(self, radius: float = 1.0) -> Iterator[tuple["AnyOrderMode", Array]]:
        """Runs of neighboring modes, each with samples that suit all of them."""
        poles = self._roots[0]
        start = 0
        count = 64
        while start < len(poles):
            points = self._samples(poles[start : start + count], radius)
            yield self._rows(slice(start, start + count)), points
            start = start + count
            count = min(max(_BLOCK // len(points), 1), 2 * count)

    def _samples(self, offsets: Complex, radius: float = 1.0) -> Array:
        """Of ``omega / pi``. Far from all poles, the highest power of z sets their spacing."""
        return samples(on_circle(offsets, radius), 4 * self._loop.order)

    def _rows(self, index: Any) -> "AnyOrderMode":
        return AnyOrderMode(self._loop, np.ravel(self.eigenvalue)[index])

    def _shaped(self, values: Any) -> Values:
        return values.reshape(np.shape(self.eigenvalue))[()]

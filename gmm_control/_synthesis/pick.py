"""The best rate of any linear controller, by Nevanlinna-Pick interpolation.

For the rate rho, the function F of `closed_loop` is analytic on ``|z| >= rho``. No controller may
cancel a pole or a zero out there, so ``F = L / mu`` at the loop's poles, and ``F = 1`` at its
zeros, those at infinity included. A controller exists if and only if some G with a positive real
part fits these values, where G is the square root of F on quadratics and ``M * F`` on the class.

In the variable ``s = rho / z``, let A have the interpolation points as its eigenvalues, in the
orthonormal basis of Takenaka and Malmquist. The values fix the matrix G(A), also where points
repeat. Its symmetric part is the Pick matrix, which is linear in the weights of the multiplier M.

This is the gain-margin problem of Tannenbaum. Wu, Chen, Jovanović and
Georgiou (2024), arXiv:2409.19882, apply it to optimization.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg
from scipy.optimize import brentq
from scipy.special import expit, logit

from .._base.checks import Array, Complex
from .._mode.offsets import offset
from .._sdp.conic import Cone, packed, solve
from .basis import combined
from .closed_loop import admissible, multiplier
from .specification import Specification

_SLOWEST = 1 - 1e-14  # the last rate that floats tell from 1 with two digits
_FASTEST = 1e-12  # a limit below this is reported as 0
_HIDDEN = 1e-12  # a pole and a zero whose offsets agree to this share are the same point
_BRACKET = 3  # the length of a step in the logit: a factor of 20 in the rate, or in 1 - rate
_TOLERANCE = 1e-8  # of the limit, as a share of its distance from 0 or 1
# The multiplier's lags reach until the rate has decayed by exp(-8). Past the first few they are
# spaced geometrically, about a tenth apart at a rate of 0.999.
_HORIZON = 8
_SPACED_LAGS = 96
_DIRECTIONS = 12  # that join the semidefinite program at a time; it then takes milliseconds


class PickConditions:
    """The conditions on F at one rate. They hold at the `points`, which are values of s."""

    def __init__(self, spec: Specification, rate: float) -> None:
        plant = spec.plant
        at_infinity = np.zeros(plant.order - len(plant.zeros) + spec.strictly_proper)
        zeros = np.append(at_infinity, _points(plant.zeros, rate))
        poles = _points(np.append(plant.poles, np.zeros(spec.integrators)), rate)
        self.rate = rate
        self._spec = spec
        upper = np.append(zeros, poles).astype(complex)
        self.points = np.append(upper, upper[upper.imag != 0].conj())
        self._A, self._output = _all_pass(upper)
        self._zeros = n = len(zeros) + np.count_nonzero(zeros.imag)
        A = self._A
        self._coupling = scipy.linalg.solve_sylvester(A[n:, n:], -A[:n, :n], A[n:, :n])

    def weights(self, lags: Any) -> tuple[Array, float]:
        """Weights with a positive Pick matrix if there are any, and its least eigenvalue.

        The semidefinite program sees only the directions in which the matrix has been smallest.
        """
        values = self._values()
        scales = np.diag(values) ** -0.5
        terms = [values, *(-self._lagged(lag) @ values for lag in lags)]
        pick = np.array([(term + term.T) * np.outer(scales, scales) for term in terms])
        weights = np.zeros(len(lags))
        directions = np.empty((len(values), 0))
        while True:
            matrix = np.tensordot(np.append(1, weights), pick, 1)
            eigenvalues, vectors = np.linalg.eigh(matrix)
            is_hopeless = (np.linalg.eigvalsh(directions.T @ matrix @ directions) <= 0).any()
            is_complete = not len(lags) or directions.shape[1] == len(values)
            if eigenvalues[0] > 0 or is_hopeless or is_complete:
                return weights, float(eigenvalues[0])
            directions = np.linalg.qr(np.hstack([directions, vectors[:, :_DIRECTIONS]]))[0]
            weights = _best_weights(directions.T @ pick @ directions)

    def interpolant(self, weights: Array, radius: float, omega: Array) -> tuple[Complex, Complex]:
        """A numerator and a denominator of an F that fits, on a circle outside the rate's.

        Of all that fit, the Cayley transform of its G has the least norm, and so comes from a
        singular vector by Sarason's theorem.
        """
        identity = np.eye(len(self._A))
        lagged = sum(weight * self._lagged(lag) for lag, weight in enumerate(weights, 1))
        values = (identity - lagged) @ self._values()
        cayley = np.linalg.solve(values + identity, values - identity)
        vector = np.linalg.svd(cayley)[0][:, 0]
        s = self.rate / (1 + offset(omega, radius))
        above, below = combined(vector + np.outer([1, -1], vector @ cayley), self._basis(s))
        if self._spec.convex:
            return above, below * multiplier(weights, self.rate**2 / radius, omega)
        return above**2, below**2

    def logarithm(self, s: Complex) -> tuple[Complex, Complex]:
        """A function that fits the conditions on log F, and an all-pass that is 0 at the points."""
        values = self._matrix(0, math.log(self._spec.L / self._spec.mu))
        points = self.points[:, None]
        all_pass = np.prod((s - points) / (1 - s * points.conj()), axis=0)
        return combined(self._output @ values, self._basis(s)), all_pass

    def largest_kappa(self) -> float:
        """On quadratics the Pick matrix is positive if ``(r - 1) * |coupling| < 2 * sqrt(r)``.

        Here r is the square root of kappa.
        """
        return math.exp(4 * math.asinh(1 / np.linalg.norm(self._coupling, 2)))

    def _values(self) -> Array:
        """G(A) without the multiplier."""
        kappa = self._spec.L / self._spec.mu
        return self._matrix(1, kappa if self._spec.convex else math.sqrt(kappa))

    def _matrix(self, at_zeros: float, at_poles: float) -> Array:
        """A function of A: it commutes with A, and has one value on each block."""
        n = self._zeros
        values = np.diag(np.where(np.arange(len(self._A)) < n, at_zeros, at_poles))
        values[n:, :n] = (at_poles - at_zeros) * self._coupling
        return values

    def _basis(self, s: Complex) -> Complex:
        """A row of values for each function of the basis."""
        pencil = np.eye(len(self._A)) - s[:, None, None] * self._A.T
        return np.linalg.solve(pencil, self._output[:, None])[..., 0].T.astype(complex)

    def _lagged(self, lag: int) -> Array:
        return np.linalg.matrix_power(self.rate * self._A, lag)


def best_rate(spec: Specification, lags: Any = None) -> float:
    """The least rate with a positive Pick matrix; 1.0 if there is none.

    On the class the multiplier has the given `lags`, or by default all that matter.
    """
    # A pole that the plant itself cancels stays a pole of every mode.
    poles = spec.plant.poles
    is_hidden = np.isclose(poles[:, None], spec.plant.zeros, _HIDDEN, 0).any(axis=1)
    fastest = float(abs(1 + poles[is_hidden]).max(initial=0))
    limit = _first_positive(replace(spec, convex=False), (), fastest)
    if not spec.convex or limit == 1:
        return limit
    if lags is None:
        first = np.arange(1, spec.plant.order + spec.integrators + 2)
        spaced = np.geomspace(1, 1 + _HORIZON / (1 - limit), _SPACED_LAGS)
        lags = np.union1d(first, spaced.astype(int))
    return _first_positive(spec, lags, limit)


def largest_kappa(spec: Specification) -> float:
    """The L / mu up to which some controller converges on quadratics."""
    return PickConditions(spec, _SLOWEST).largest_kappa()


def _first_positive(spec: Specification, lags: Any, fastest: float) -> float:
    """Search over the logit of the rate, which keeps the digits at both ends."""

    def least_eigenvalue(x: float) -> float:
        return math.atan(PickConditions(spec, float(expit(x))).weights(lags)[1])

    lowest, highest = logit([max(fastest, _FASTEST), _SLOWEST])
    if least_eigenvalue(highest) <= 0:
        return 1.0
    # Far below the limit the Pick matrix overflows, so the bracket comes from above.
    for high in np.arange(highest, lowest, -_BRACKET):
        low = max(high - _BRACKET, lowest)
        if least_eigenvalue(low) <= 0:
            return float(expit(brentq(least_eigenvalue, low, high, xtol=_TOLERANCE)))
    return fastest


def _best_weights(pick: Array) -> Array:
    """Maximize the least eigenvalue of ``pick[0] + sum(weights * pick[1:])``."""
    count, size = len(pick) - 1, pick.shape[1]
    columns = packed(np.vstack([pick, -np.eye(size)[None]]))
    simplex = np.vstack([np.eye(count, count + 1), np.append(-np.ones(count), 0)])
    cones: list[Cone] = [("Nonnegative", count + 1), ("PSDTriangle", size)]
    last = np.eye(count + 1)[-1]
    matrix = np.vstack([simplex, columns[:, 1:]])
    solution = solve(-last, matrix, np.append(last, columns[:, 0]), cones)
    return np.zeros(count) if solution is None else admissible(solution[:-1])


def _points(roots: Complex, rate: float) -> Complex:
    """``rate / z`` for the roots outside the circle; of a complex pair, only one."""
    z = 1 + roots[roots.imag >= 0]
    return rate / z[abs(z) > rate]


def _all_pass(points: Complex) -> tuple[Array, Array]:
    """A and c of an all-pass filter with these poles, with ``A.T @ A + outer(c, c) = I``.

    It is a series of lattice sections, so A is block lower triangular, with the points in turn.
    """
    A = np.empty((0, 0))
    c = np.empty(0)
    for point in points:
        section = _lattice(point)  # [[A, b], [c, d]], which takes the output so far as its input
        A = np.block(
            [
                [A, np.zeros((len(A), len(section) - 1))],
                [np.outer(section[:-1, -1], c), section[:-1, :-1]],
            ]
        )
        c = np.append(section[-1, -1] * c, section[-1, :-1])
    return A, c


def _lattice(point: complex) -> Array:
    """The orthogonal matrix of an all-pass section with this pole, and with its conjugate."""
    if not point.imag:
        return _reflection(point.real, math.sqrt(1 - point.real**2))
    square = abs(point) ** 2
    inner = _reflection(2 * point.real / (1 + square), abs(1 - point**2) / (1 + square))
    outer = _reflection(-square, math.sqrt(1 - square**2))
    return scipy.linalg.block_diag(inner, 1) @ scipy.linalg.block_diag(1, outer)


def _reflection(cosine: float, sine: float) -> Array:
    return np.array([[cosine, sine], [sine, -cosine]])

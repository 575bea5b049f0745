"""The coordinates in which a program holds the state of a method.

As a rule they are s and its last steps. But where poles crowd towards 1, as those of a plant that
is sampled fast do, those steps are nearly equal, and no solver can weigh their differences. Then
the state is whitened: under white errors, on the flattest and the steepest quadratic together, its
coordinates are uncorrelated and of one size. The largest storage function is about the inverse of
that covariance (Willems, 1972), and so it is near the identity.

Floats choose the change of coordinates, and fractions apply it. So any choice is sound.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import pascal

from .._algebra.polynomial import exact
from .._base.checks import Array
from .._method.recursion import Recursion
from .._mode.offsets import offset
from .._mode.open_loop import OpenLoop
from .._mode.sampling import on_circle, quadrature, samples

# The last steps are kept up to this condition number, as their programs are sparse.
_CONDITION = 30


class System(NamedTuple):
    """``following = A @ state - B * (grad f(y) + w)``, and ``(y, x) = C @ state``.

    At rest the first coordinate is y, and the others are zero.
    """

    A: NDArray[Any]
    B: NDArray[Any]
    C: NDArray[Any]
    basis: NDArray[Any]  #: from the state to s and its last steps
    is_whitened: bool = False
    drift: float = 1.0  #: the size of the change of a gradient in a step, for the solver

    @classmethod
    def of(cls, recursion: Recursion) -> "System":
        """In terms of s and its last steps."""
        identity = np.eye(recursion.order, dtype=object)
        A = np.eye(recursion.order, k=-1, dtype=object)
        A[:2] = 0, *recursion.beta
        A[0, 0] = 1
        C = np.array([(1, *recursion.nu), (1, *recursion.report)], dtype=object)
        return cls(A, recursion.alpha * identity[:2].sum(axis=0), C, identity)

    def rounded(self) -> "System":
        """The same in floats."""
        return self._replace(A=self.A.astype(float), B=self.B.astype(float), C=self.C.astype(float))

    def change(self, curvatures: NDArray[Any]) -> NDArray[Any]:
        """``A - I`` of the closed loop at each curvature, which keeps the digits of slow poles."""
        feedback = curvatures[..., None, None] * np.outer(self.B, self.C[0])
        return self.A - np.eye(len(self.A)) - feedback


def scaled_system(recursion: Recursion, m: Any) -> System:
    """In fractions, for a method that converges at the curvatures m and 1."""
    plain = System.of(recursion)
    if recursion.order <= 2:
        return plain
    # From s and its differences to s and its last steps; it is its own inverse.
    binomials = plain.basis.copy()
    binomials[1:, 1:] = pascal(recursion.order - 1, "lower").astype(object)
    binomials[:, 2::2] *= -1
    factor = _covariance_factor(recursion, m)
    if not (np.isfinite(factor).all() and factor.diagonal().all()):
        return plain
    factor = np.array([exact(row) for row in factor])
    basis = binomials @ factor
    if np.linalg.cond(basis[1:, 1:].astype(float)) < _CONDITION:
        return plain
    inverse = _inverse(factor) @ binomials
    A = inverse @ plain.A @ basis
    drift = min(math.sqrt(abs(A - plain.basis).max()), 1.0)
    return System(A, inverse @ plain.B, plain.C @ basis, basis, is_whitened=True, drift=drift)


@np.errstate(all="ignore")
def _covariance_factor(recursion: Recursion, m: Any) -> Array:
    """From the whitened state to s and its backward differences of each order."""
    loop = OpenLoop(recursion)
    steps = [float(recursion.alpha * m), float(recursion.alpha)]
    nodes, weights = quadrature(samples(on_circle(loop.poles(steps)[0]), recursion.order))
    omega = math.pi * nodes
    A, N, _ = loop.at(offset(omega))
    differences = (-offset(-omega)[:, None]) ** np.arange(recursion.order)
    rows = []
    for end, step in zip((m, 1), steps, strict=True):
        spectrum = np.sqrt(weights) / abs(A + step * N)
        spectrum /= math.sqrt(end) * np.linalg.norm(spectrum * N)
        rows.append(spectrum[:, None] * differences)
    stacked = np.vstack(rows)
    # With s last, only the first coordinate of the state is left at rest.
    triangle: Any = np.linalg.qr(np.roll(np.vstack([stacked.real, stacked.imag]), -1, axis=1), "r")
    return np.roll(triangle.T / triangle[-1, -1], 1, axis=(0, 1))


def _inverse(matrix: NDArray[Any]) -> NDArray[Any]:
    """Gauss and Jordan's elimination, for fractions whose pivots are on the diagonal."""
    rows = np.hstack([matrix, np.eye(len(matrix), dtype=object)])
    for j in range(len(rows)):
        pivot = rows[j] / rows[j, j]
        rows -= np.outer(rows[:, j], pivot)
        rows[j] = pivot
    return rows[:, len(rows) :]

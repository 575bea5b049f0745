"""The open loop of any method, and where its Nyquist curve meets a line or a circle."""

from functools import lru_cache
from typing import Any

import numpy as np

from .._algebra.polynomial import Polynomial, integers, size, split_at_one
from .._algebra.roots import (
    NO_CENTERS,
    Roots,
    evaluate,
    expand,
    integer_roots,
    root_offsets,
    term_sizes,
)
from .._base.checks import Array, Complex
from .._method.linear import AnyMethod, recursion_of
from .._method.recursion import Recursion
from .interface import Values

# Up to this order, poles that need a center of their own can crowd only at -1, and the denominator
# is then below this share of its size there. That test spares small loops the search.
_FEW_POLES = 4
_SMALL = 1e-4


class OpenLoop:
    """The loop ``alpha * N / A`` and the map to the reported point, ``alpha * R / A``.

    Here ``A = (z - 1) * D`` and ``N(1) = R(1) = 1``. With the *step* ``alpha * eigenvalue``, a mode
    has the denominator ``A + step * N``.
    """

    def __init__(self, recursion: Recursion) -> None:
        self.alpha = float(recursion.alpha)
        self.order = recursion.order
        N, D, R = integers(*recursion._replace(alpha=1).polynomials())
        A = np.diff(np.array([0, *D, 0], dtype=object))
        self._A, self._N, self._R = np.array([A, [0, *N], [0, *R]], dtype=object)
        self._centers = NO_CENTERS
        if self.order > _FEW_POLES or abs(sum(D[::2]) - sum(D[1::2])) / size(D) < _SMALL:
            distinct = [D, N] if recursion.report == recursion.nu else [D, N, R]
            self._centers = np.unique(np.concatenate([_roots(p).centers for p in distinct]))
        self._expansions = expand([self._A, self._N, self._R], D[0], self._centers)
        self._known_crossings = lru_cache(maxsize=4)(self._crossings)  # one search draws a few

    def at(self, offsets: Values) -> Complex:
        """A, N and R at ``z = 1 + offsets``."""
        return evaluate(self._expansions, self._centers, offsets)

    def rounding(self, offsets: Values) -> Array:
        """The size of the terms of A, N and R in `at`, and of their slopes.

        Their error is some eps times that, also if the points themselves are rounded.
        """
        return term_sizes(self._expansions, self._centers, offsets)

    def poles(self, steps: Any, shifts: Any = 0.0) -> tuple[Complex, Array]:
        """The offsets of the roots of ``A + step * N + shift * R``, and their errors.

        There is a row for each step, or for each shift.
        """
        A, N, R = (self._expansions[..., i, None] for i in range(3))
        with np.errstate(all="ignore"):
            closed = A + np.ravel(steps) * N + np.ravel(shifts) * R
        if not np.isfinite(closed).all():
            raise ValueError("method times the curvature overflows; use a smaller stepsize")
        return root_offsets(closed, self._centers)

    def crossings(self, radius: float = 1.0) -> tuple[Complex, Complex]:
        """Points of a circle at which the loop is real, and the step that puts a pole on each.

        They are the roots of a polynomial, whose other roots come along as the near misses. Those
        have complex steps. The last two steps are those for ``z = radius`` and ``z = -radius``.
        """
        return self._known_crossings(radius)

    def crossovers(self, step: float) -> Complex:
        """Roots among which are the points of the unit circle with ``|A| = step * |N|``."""
        above, below = step.as_integer_ratio()
        A, N = below * self._A, above * self._N
        return _roots(np.convolve(A, A[::-1]) - np.convolve(N, N[::-1])).offsets

    def real_responses(self, step: float) -> Complex:
        """Roots among which are the points of the unit circle where a mode's response is real."""
        above, below = step.as_integer_ratio()
        return _real_ratios(below * self._A + above * self._N, self._R)

    def _crossings(self, radius: float) -> tuple[Complex, Complex]:
        above, below = radius.as_integer_ratio()
        degrees = np.arange(self.order + 1, dtype=object)
        powers = above ** degrees[::-1] * below**degrees
        scaled = _real_ratios(self._A * powers, self._N * powers)
        points: Any = radius * np.append(scaled, [0, -2]) + (radius - 1)
        with np.errstate(all="ignore"):
            A, N, _ = self.at(points)
            return points[:-2], -A / N


@lru_cache(maxsize=32)
def open_loop(method: AnyMethod) -> OpenLoop:
    """The loop of `method`, kept for the several questions that one analysis asks."""
    return OpenLoop(recursion_of(method))


def worst_step(polynomials: Complex, output: str) -> Array:
    """The step with the largest gain at a point of `OpenLoop.at`. To either side the gain falls."""
    A, N, _ = polynomials
    if output == "suboptimality":
        return abs(A) / abs(N)
    pull = -(A * N.conjugate()).real
    return pull / abs(N) ** 2 if output == "distance" else abs(A) ** 2 / np.maximum(pull, 0)


def _real_ratios(p: Polynomial, q: Polynomial) -> Complex:
    """The roots of ``p(z) * q(1/z) - p(1/z) * q(z)``. On the circle, p / q is real there."""
    product = np.convolve(p, q[::-1])
    return _roots(product - product[::-1]).offsets


def _roots(polynomial: Polynomial) -> Roots:
    """The roots of an integer polynomial, but for those at 1."""
    if not polynomial.any():
        return Roots(np.empty(0, complex), 0, NO_CENTERS)
    return integer_roots(split_at_one(polynomial)[1])

"""The one form in which every linear first-order method is held exactly."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .._algebra.polynomial import Polynomial, exact, padded, size, with_root_at_one
from .._base import limits


class Recursion(NamedTuple):
    """A momentum method that remembers any number of steps.

    With an inner sequence s, and its last steps ``v[i] = s[k-i] - s[k-i-1]``::

        y[k]   = s[k] + sum(nu * v)
        s[k+1] = s[k] + sum(beta * v) - alpha * (grad f(y[k]) + w[k])
        x[k]   = s[k] + sum(report * v)

    The method reports x. At rest all steps are zero, so the minimizer is a fixed point however the
    numbers are rounded. They are fractions, unless they come from `rounded`.
    """

    alpha: Any
    beta: tuple[Any, ...]
    nu: tuple[Any, ...]
    report: tuple[Any, ...]

    @classmethod
    def of(cls, N: Polynomial, D: Polynomial, R: Polynomial) -> "Recursion":
        """From the `polynomials`, in any scale and without leading zeros. R(1) is set to N(1)."""
        limits.require_order(len(D))
        nu, report = (
            tuple(total / p.sum() - 1 for total in accumulate(padded(p, len(D))[:-1]))
            for p in (N, R)
        )
        recursion = cls(N.sum() / D[0], tuple(-D[1:] / D[0]), nu, report)
        if size(D / D[0]) > limits.WEIGHT or abs(recursion.alpha) > 1e300:
            raise ValueError(
                f"the coefficients of this loop overflow, or differ by over {limits.WEIGHT:g}; "
                "leave out poles and zeros that are far outside the unit circle"
            )
        if size(exact([*nu, *report])) > 1 / limits.STEP or abs(recursion.alpha) < 1e-300:
            raise ValueError(
                "the numerator of this loop underflows at z = 1; use a larger gain, or if it has "
                f"many slow poles or zeros, sample more slowly or {limits.REDUCE_BEFORE_SAMPLING}"
            )
        return recursion

    @property
    def order(self) -> int:
        """How many values of s make the state."""
        return 1 + len(self.beta)

    def rounded(self) -> "Recursion":
        """The same in floats."""
        return Recursion(float(self.alpha), *(tuple(map(float, weights)) for weights in self[1:]))

    def polynomials(self) -> tuple[Polynomial, Polynomial, Polynomial]:
        """N, D and R, each of length `order`.

        From the gradient, the map to y is ``-N / ((z - 1) * D)``, and that to x has R for N.
        """
        D = exact([1, *(-weight for weight in self.beta)])
        return self.alpha * taps(self.nu), D, self.alpha * taps(self.report)

    def closed(self, curvature: float) -> Polynomial:
        """The characteristic polynomial of the mode at a curvature."""
        N, D, _ = self.polynomials()
        return np.polyadd(with_root_at_one(D), Fraction(curvature) * N)


def taps(weights: Sequence[Any]) -> Polynomial:
    """``s[k] + sum(weights * v)`` as the coefficients of s[k], s[k-1], and so on."""
    return np.diff(exact([-1, *weights, 0]))

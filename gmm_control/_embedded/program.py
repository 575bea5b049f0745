"""The quadratic program of a predictive controller, with bounds on the rounding of its matrices.

With the states eliminated, half the cost is ``U' H U / 2 + (F x)' U`` and a term in x alone, where
U holds the inputs of the whole horizon, and lies in a box. Only the linear term depends on x, so H
fixes the speed of a first-order method for all states (Richter, Jones and Morari, 2012).

Rounding is bounded entry by entry, so the units of the states do not matter. A sum of n products is
off by at most n roundings of the sum of their moduli, in any order (Higham, 2002,
"Accuracy and stability of numerical algorithms").
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from .._base.checks import EPS, Array
from .._curvature.quadratic import Quadratic

#: The relative error of one operation. The 1% covers products of errors, and the bounds' own.
ROUNDOFF = 1.01 * EPS / 2
#: The proofs are badly conditioned where mu is nearly L. This much room costs two or three steps.
_LEAST_KAPPA = 1.03
#: The way on from a large condition number.
CONDITIONING = (
    "shorten horizon, above all if sys is unstable, or raise R, or scale the inputs to like effect"
)


@dataclass(frozen=True, eq=False)
class BoxProgram:
    """Minimize ``U' hessian U / 2 + (linear x)' U`` over ``lower <= U <= upper``.

    U is u[0], then u[1], and so on. The eigenvalues of `hessian` lie between `mu` and `L`. Each
    entry of a matrix is within that of its ``_error`` of what exact arithmetic would give.
    """

    hessian: Array
    hessian_error: Array
    linear: Array
    linear_error: Array
    lower: Array
    upper: Array
    quadratic: Quadratic
    mu: float
    L: float
    horizon: int
    reference: bool = False

    @property
    def variables(self) -> int:
        """The length of U."""
        return len(self.hessian)

    @property
    def inputs(self) -> int:
        """The length of u[0]."""
        return self.variables // self.horizon

    @property
    def magnitude(self) -> Array:
        """The largest modulus of each entry of U."""
        return np.maximum(abs(self.lower), abs(self.upper))

    @property
    def centre(self) -> Array:
        """Where the iteration starts."""
        return (self.lower + self.upper) / 2

    @cached_property
    def radius(self) -> float:
        """How far the optimum can be from `centre`."""
        return norm(np.maximum(self.upper - self.centre, self.centre - self.lower))

    @cached_property
    def diagonal(self) -> float:
        """Of the box. No error can be larger."""
        return norm(self.upper - self.lower)

    @cached_property
    def optimum_error(self) -> float:
        """How far the rounding of `hessian` moves the optimum: the gradient's change, over mu."""
        return norm(self.hessian_error @ self.magnitude) / self.mu

    def with_reference(self) -> "BoxProgram":
        """The same for ``x - xd`` and ``u - ud``, with (xd, ud, x) in the place of x."""
        held = np.tile(np.eye(self.inputs), (self.horizon, 1))
        rounding = self.horizon * ROUNDOFF * abs(self.hessian)
        linear = [-self.linear, -self.hessian @ held, self.linear]
        error = [self.linear_error, (self.hessian_error + rounding) @ held, self.linear_error]
        return replace(
            self, linear=np.hstack(linear), linear_error=np.hstack(error), reference=True
        )


def norm(vector: Array) -> float:
    """The 2-norm, rounded up."""
    return float(np.hypot.reduce(abs(vector))) * (1 + 2 * vector.size * EPS)


def decimals(matrix: Array) -> Array:
    """The same numbers, exactly, as an array of `Decimal`."""
    return np.vectorize(Decimal.from_float, [object])(matrix)


def enclose_spectrum(hessian: Array) -> tuple[float, float]:
    """Bounds on all eigenvalues. The eigensolver proposes them, and two factorizations check them.

    If Cholesky's method ends on a matrix, no eigenvalue is below ``-(d + 1)`` roundings of the
    trace (Higham, 2002).
    """
    d = len(hessian)
    least, largest = np.linalg.eigvalsh(hessian)[[0, -1]].tolist()
    margin = 2 * (d + 4) * ROUNDOFF * d * largest
    if least <= 4 * margin:
        raise ValueError(
            f"the condition number of this problem is above {largest / (4 * margin):.0e}, which "
            f"floats cannot hold; {CONDITIONING}"
        )
    np.linalg.cholesky(hessian - (least - margin) * np.eye(d))
    np.linalg.cholesky((largest + margin) * np.eye(d) - hessian)
    return least - 2 * margin, max(largest + 2 * margin, _LEAST_KAPPA * least)

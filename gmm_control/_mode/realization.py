"""The one form in which a method runs in floats.

As a rule its state holds the past values of the inner sequence of `Recursion`. That is a companion
form, whose rounded weights lose poles that crowd together. Such a loop gets coordinates in which
its closed loop, at a curvature that suits it, has an orthonormal state under white errors. These
are the normalized lattice of Gray and Markel (1975), "A normalized digital filter structure", and
rounding moves no pole by much more than eps there.
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._algebra.polynomial import DIGITS, Polynomial, decimals, with_root_at_one
from .._base.checks import Array, frozen
from .._base.signals import numbered
from .._method.linear import AnyMethod, recursion_of
from .._method.momentum import Method
from .._method.recursion import Recursion
from .nominal import NominalLoop, nominal_loop

# The companion form stays while it loses no more than this share of the response, which leaves six
# digits at curvatures that are 100 times lower still.
_COMPANION_LOSS = 1e-8
_INSIDE = 1e-8  # how far a pole on the unit circle is drawn in; the rate is good to that


class Realization(NamedTuple):
    """A method as it runs. With a state of `order` rows, and ``v = state[:-1] - state[1:]``::

        y = state[0] + ahead @ v
        x = state[0] + report @ v
        following[:m] = state[:m] + momentum @ v - outer(step, grad f(y) + w)
        following[m:] = state[m - 1 : -1]

    where m is the length of `step`. At rest all rows are equal and v is zero, so the minimizer is
    a fixed point however the weights are rounded.
    """

    step: Array
    momentum: Array
    ahead: Array
    report: Array
    #: In fractions, the matrix that takes s[k], s[k-1], ... of `Recursion` to the state.
    basis: Polynomial

    @property
    def order(self) -> int:
        """The number of rows of the state."""
        return 1 + len(self.ahead)

    def state_names(self, dimension: int) -> list[str]:
        """s0, s1, and so on; called x and x_prev if that is what they are."""
        is_plain = self.report.tolist() == [0]
        names = ["x", "x_prev"] if is_plain else [f"s{i}" for i in range(self.order)]
        return [entry for name in names for entry in numbered(name, dimension)]

    def matrices(self) -> tuple[Array, Array, Array]:
        """A and B of the open loop, from the gradient to the state, and the rows of y and x."""
        m = len(self.step)
        identity = np.eye(self.order)
        differences = identity[:-1] - identity[1:]
        A = np.vstack([identity[:m] + self.momentum @ differences, identity[m - 1 : -1]])
        C = identity[0] + np.array([self.ahead, self.report]) @ differences
        return A, -self.step @ identity[:m], C


@lru_cache(maxsize=32)
def realization_of(method: AnyMethod) -> Realization:
    """How `method` runs."""
    recursion = recursion_of(method)
    if not isinstance(method, Method) and recursion.order > 1:
        nominal = nominal_loop(recursion)
        # Momentum is used at slow and at fast curvatures at once, and no lattice suits both.
        if nominal.loss > _COMPANION_LOSS and not nominal.is_like_momentum:
            return _from_matrices(*_lattice(recursion, nominal))
    alpha, beta, nu, report = recursion.rounded()
    basis = np.eye(recursion.order, dtype=object)
    return Realization(*(frozen(np.array(each)) for each in ([alpha], [beta], nu, report, basis)))


def _lattice(recursion: Recursion, nominal: NominalLoop) -> tuple[Array, Array, NDArray[Any]]:
    """``[A, B]``, the rows of y and x, and in decimals the states as sums of past values of s."""
    N, D, R = recursion._replace(alpha=1).polynomials()
    n = recursion.order
    with localcontext() as context:
        context.prec = DIGITS
        radius = Decimal(1 if nominal.rate < 1 else nominal.rate**2 + _INSIDE)
        stable = decimals(nominal.denominator) / radius ** np.arange(n + 1).astype(object)
        basis, reflections = _orthonormal_polynomials(stable)
        feedback = (stable - decimals(with_root_at_one(D)))[1:]
        rows = np.array([_expanded(p, basis) for p in (feedback, decimals(N), decimals(R))])
        # In these units the state at rest has the norm of a vector of ones.
        unit = ((basis.sum(axis=1) ** 2).sum() / n).sqrt()
        cosines = [float((1 - k * k).sqrt()) for k in reflections]
        step = float(decimals([recursion.alpha])[0] / unit)
        outputs = (rows[1:] * unit).astype(float)
        basis /= unit

    # The lattice takes the state, and the value of the last polynomial, to the next state.
    lattice = np.eye(n, n + 1)
    backward = lattice[0].copy()
    for m, (sine, cosine) in enumerate(zip(map(float, reflections), cosines, strict=True)):
        following = np.eye(n + 1)[m + 1]
        lattice[m] = cosine * following - sine * backward
        backward = cosine * backward + sine * following
    A = lattice[:, :n] + np.outer(lattice[:, n], rows[0].astype(float))
    return np.column_stack([A, step * lattice[:, n]]), outputs, basis


def _orthonormal_polynomials(stable: NDArray[Any]) -> tuple[NDArray[Any], list[Decimal]]:
    """Szegő's for the weight ``1 / |stable|**2``, from degree 0 up, and the reflections.

    This is the recursion of Schur and Cohn.
    """
    n = len(stable) - 1
    basis = np.full((n, n), Decimal(0))
    reflections = []
    polynomial = stable
    for degree in range(n - 1, -1, -1):
        k = polynomial[-1] / polynomial[0]
        polynomial = (polynomial - k * polynomial[::-1])[:-1] / (1 - k * k).sqrt()
        basis[degree, n - 1 - degree :] = polynomial
        reflections.append(k)
    return basis, reflections[::-1]


def _expanded(polynomial: NDArray[Any], basis: NDArray[Any]) -> list[Decimal]:
    """The weights with which the rows of `basis`, one of each degree, add up to `polynomial`."""
    weights = []
    for place, row in enumerate(basis[::-1]):
        weights.append(polynomial[place] / row[place])
        polynomial = polynomial - weights[-1] * row
    return weights[::-1]


def _from_matrices(system: Array, outputs: Array, basis: NDArray[Any]) -> Realization:
    """Reflect the coordinates so that all states are equal at rest."""
    n = len(basis)
    with localcontext() as context:
        context.prec = DIGITS
        rest = basis.sum(axis=1)
        sign = 1 if rest.sum() > 0 else -1  # which keeps the normal from cancelling
        normal = rest + sign
        normal *= (2 / (normal @ normal)).sqrt()
        basis = sign * (np.outer(normal, normal @ basis) - basis)
    exact_basis = np.frompyfunc(Fraction, 1, 1)(basis)
    exact_basis[:, 0] += 1 - exact_basis.sum(axis=1)
    normal = normal.astype(float)
    reflection = sign * (np.outer(normal, normal) - np.eye(n))
    change = reflection @ (system[:, :n] - np.eye(n)) @ reflection
    ahead, report = np.cumsum(outputs @ reflection, axis=1)[:, :-1] - 1
    momentum = np.cumsum(change, axis=1)[:, :-1]
    weights = reflection @ system[:, n], momentum, ahead, report, exact_basis
    return Realization(*map(frozen, weights))

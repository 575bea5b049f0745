"""The exact real stability radius of a convergent method.

Let h be the reciprocal of a mode's frequency response. For a diagonal transfer matrix, the
minimization over gamma in the formula of Qiu et al. (1995) has a closed form: inside (0, pi) the
smallest real perturbation couples two modes i and j, and its squared norm is

    (|Im h_j| * |h_i|**2 + |Im h_i| * |h_j|**2) / (|Im h_i| + |Im h_j|).

Each Im h is a constant times sin(omega), so this is a fixed mixture of two quadratics in
cos(omega), and its minimum over the frequency has a closed form too. At 0 and pi one mode is
enough. docs/numerics.md has the derivation.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._method import Method
from .._mode.second_order import SecondOrderMode, Values


class Crossing(NamedTuple):
    """A perturbation that puts a pole at ``exp(1j * omega)``, as a block on a few modes."""

    radius: float
    omega: float
    modes: list[int]
    block: NDArray[Any]


def real_crossing(method: Method, eigenvalues: Array) -> Crossing:
    """The smallest real perturbation."""
    method, eigenvalues, unit = _with_unit_step(method, eigenvalues)
    # At omega = 0, |h| grows with the eigenvalue; at pi it falls.
    best = min(
        (_single(method, eigenvalues, end, omega) for end, omega in ((0, 0.0), (-1, math.pi))),
        key=lambda crossing: crossing.radius,
    )
    # No pair does better than the complex radius of its weaker mode. So take the modes from the
    # weakest on, pair each with all later ones, and stop when that bound passes the best so far.
    gains = SecondOrderMode.of(method, eigenvalues).gain()
    order = np.argsort(-gains, kind="stable")
    for place, i in enumerate(order[:-1]):
        if gains[i] * best.radius <= 1 + 1e-14:
            break
        later = order[place + 1 :]
        radii, omegas = _pair_minima(
            SecondOrderMode.of(method, eigenvalues[i]),
            SecondOrderMode.of(method, eigenvalues[later]),
        )
        j = radii.argmin()
        if radii[j] < best.radius:
            best = _pair(method, eigenvalues, [int(i), int(later[j])], float(omegas[j]))
    return best._replace(radius=best.radius * unit, block=best.block * unit)


def second_gain_bound(method: Method, eigenvalues: Array) -> float:
    """The paper's upper bound: 1 over the largest gain that two of its modes reach together."""
    method, eigenvalues, unit = _with_unit_step(method, eigenvalues)
    d = len(eigenvalues)
    # Two distinct modes are needed. For d = 3 the paper's two sets share the middle one.
    if d <= 3:
        pairs = list(itertools.combinations(range(d), 2))
    else:
        pairs = list(itertools.product((1, d - 1), (0, d - 2)))
    bound = math.inf
    for pair in pairs:
        modes = SecondOrderMode.of(method, eigenvalues[list(pair)])
        squares = np.array(modes.squared_modulus()) / modes.weight() ** 2
        meetings = 2 * np.arctan(np.sqrt(abs(np.roots(squares[:, 0] - squares[:, 1]))))
        omegas = np.concatenate([[0, math.pi], modes.peak_omega(), meetings])
        bound = min(bound, float(abs(_inverse(modes, omegas[:, None])).max(axis=1).min()))
    return bound * unit


def _with_unit_step(method: Method, eigenvalues: Array) -> tuple[Method, Array, float]:
    """The same modes with alpha = 1, so that no units overflow; and the factor on their radii."""
    return Method(1.0, method.beta, method.nu), method.alpha * eigenvalues, method.alpha**-0.5


def _inverse(mode: SecondOrderMode, omega: Values) -> Values:
    """h, the reciprocal of the frequency response."""
    return -mode.on_circle(omega) / mode.weight()


def _single(method: Method, eigenvalues: Array, index: int, omega: float) -> Crossing:
    h = float(_inverse(SecondOrderMode.of(method, eigenvalues[index]), omega).real)
    return Crossing(abs(h), omega, [index], np.array([[h]]))


def _pair_minima(one: SecondOrderMode, others: SecondOrderMode) -> tuple[Array, Array]:
    """The least radius of each pair over the frequency, and where; ``inf`` if at 0 or pi."""
    # Each |h|**2 is weighted by the other mode's |Im h| = damping / weight * sin(omega).
    mine, theirs = others.damping / others.weight(), one.damping / one.weight()
    ratio = one.eigenvalue / others.eigenvalue
    from_zero, from_pi = (
        mine * own + theirs * ratio * other
        for own, other in zip(one.slopes(), others.slopes(), strict=True)
    )
    omega = 2 * np.arctan2(np.sqrt(abs(from_zero)), np.sqrt(abs(from_pi)))
    square = mine * abs(_inverse(one, omega)) ** 2 + theirs * abs(_inverse(others, omega)) ** 2
    radius = np.sqrt(square / (mine + theirs))
    return np.where((from_zero > 0) & (from_pi > 0), radius, math.inf), omega


def _pair(method: Method, eigenvalues: Array, pair: list[int], omega: float) -> Crossing:
    """The multiple of a rotation that solves ``det(diag(h) - block) = 0``."""
    h, k = _inverse(SecondOrderMode.of(method, eigenvalues[pair]), omega)
    total = h.imag + k.imag
    along = (h.real * k.imag + k.real * h.imag) / total
    across = math.sqrt(h.imag * k.imag) * math.hypot(1, (h.real - k.real) / total)
    block = np.array([[along, across], [-across, along]])
    return Crossing(math.hypot(along, across), omega, pair, block)

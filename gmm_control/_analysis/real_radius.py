"""The exact real stability radius of a convergent method.

Let h be the reciprocal of a mode's frequency response. For a diagonal transfer matrix, the
minimization over gamma in the formula of Qiu et al. (1995) has a closed form: inside (0, pi) the
smallest real perturbation couples two modes i and j, and its squared norm is

    (|Im h_j| * |h_i|**2 + |Im h_i| * |h_j|**2) / (|Im h_i| + |Im h_j|).

The mode finds the minimum of that over the frequency. Where an h is real, as at 0 and pi, one mode
is enough. docs/theory/numerics.md has the derivation.
"""

import itertools
import math
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .._method.linear import AnyMethod
from .._method.momentum import Method
from .._mode import mode_of
from .._mode.second_order import SecondOrderMode


class Crossing(NamedTuple):
    """A perturbation that puts a pole at ``exp(1j * omega)``, as a block on a few modes."""

    radius: float
    omega: float
    modes: list[int]
    block: NDArray[Any]


def real_crossing(method: AnyMethod, eigenvalues: Array) -> Crossing:
    """The smallest real perturbation."""
    with np.errstate(all="ignore"):  # h is infinite at a zero of the response
        modes = mode_of(method, eigenvalues)
        stiffest = int(np.fmin(abs(modes.inverse(math.pi)), math.inf).argmin())
        ends = _single(method, eigenvalues, 0, 0.0), _single(method, eigenvalues, stiffest, math.pi)
        best = min(ends, key=attrgetter("radius"))
        # No pair does better than the complex radius of its weaker mode. So take the modes from the
        # weakest on, pair each with all others, and stop when that bound passes the best so far.
        gains = modes.gain()
        for i in np.argsort(-gains, kind="stable").tolist():
            if gains[i] * best.radius <= 1 + 1e-14:
                break
            mode = mode_of(method, eigenvalues[i])
            found = [_single(method, eigenvalues, i, omega) for omega in mode.real_frequencies()]
            radii, omegas = mode.pair_minima(modes)
            radii[i] = math.inf
            if radii[j := int(radii.argmin())] < best.radius:
                found.append(_pair(method, eigenvalues, [i, j], float(omegas[j])))
            best = min([best, *found], key=attrgetter("radius"))
    return best


def second_gain_bound(method: Method, eigenvalues: Array) -> float:
    """The paper's upper bound: 1 over the largest gain that two of its modes reach together."""
    d = len(eigenvalues)
    # Two distinct modes are needed. For d = 3 the paper's two sets share the middle one.
    if d <= 3:
        pairs = list(itertools.combinations(range(d), 2))
    else:
        pairs = list(itertools.product((1, d - 1), (0, d - 2)))
    bound = math.inf
    for pair in pairs:
        # These are the same modes with alpha = 1, so that no units overflow.
        modes = SecondOrderMode(1.0, method.beta, method.nu, method.alpha * eigenvalues[list(pair)])
        squares = np.array(modes.squared_modulus()) / modes.weight() ** 2
        meetings = 2 * np.arctan(np.sqrt(abs(np.roots(squares[:, 0] - squares[:, 1]))))
        omegas = np.concatenate([[0, math.pi], modes.peak_omega(), meetings])
        bound = min(bound, float(abs(modes.inverse(omegas[:, None])).max(axis=1).min()))
    return bound * method.alpha**-0.5


def _single(method: AnyMethod, eigenvalues: Array, index: int, omega: float) -> Crossing:
    h = float(mode_of(method, eigenvalues[index]).inverse(omega).real)
    return Crossing(abs(h), float(omega), [index], np.array([[h]]))


def _pair(method: AnyMethod, eigenvalues: Array, pair: list[int], omega: float) -> Crossing:
    """The multiple of a rotation or a reflection that solves ``det(diag(h, k) - block) = 0``."""
    h, k = mode_of(method, eigenvalues[pair]).inverse(omega)
    flip = 1 if (h.imag > 0) == (k.imag > 0) else -1
    total = h.imag + (k := flip * k).imag
    along = h.real * (k.imag / total) + k.real * (h.imag / total)
    across = math.sqrt(h.imag / total * (k.imag / total)) * math.hypot(total, h.real - k.real)
    block = np.array([[along, flip * across], [-across, flip * along]])
    return Crossing(math.hypot(along, across), omega, pair, block)

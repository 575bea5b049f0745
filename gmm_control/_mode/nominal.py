"""A loop closed at a curvature that suits it, for the questions that come with no curvature.

Whether rounded coefficients hold a loop depends on its closed-loop poles. Stability changes only at
the loop's crossings, so one curvature between each two is tried, and the fastest is taken. If none
is stable, a curvature is taken that leaves the slow poles slow.
"""

import math
from typing import NamedTuple

import numpy as np

from .._algebra.polynomial import Polynomial, offsets, rounding_loss
from .._base.checks import EPS, Array
from .._method.recursion import Recursion
from .offsets import growth
from .open_loop import OpenLoop

_TRIALS = 8  # from the lowest curvature up; hardly a loop is stable only beyond more crossings
_REAL = 1e-6  # a crossing's step is real to this share, even at a double root
_SLOW = 3e-3  # two poles this near 1 cost the companion form its eighth digit
_SPAN = 100  # a slow pole suggests a lower curvature too, which counts down to this factor


class NominalLoop(NamedTuple):
    """The characteristic polynomial at the nominal curvature, and its largest root."""

    denominator: Polynomial
    rate: float
    #: The share of the response that rounding the coefficients of the loop puts in doubt.
    loss: float
    #: Whether it has one slow pole at most beside the integrator, and bears long steps, at which
    #: no poles crowd together.
    is_like_momentum: bool


def nominal_loop(recursion: Recursion) -> NominalLoop:
    """The curvature comes from the loop alone."""
    recursion = recursion._replace(alpha=1)  # which makes curvatures and steps the same
    loop = OpenLoop(recursion)
    found = loop.crossings()[1]
    crossings = np.unique(found[np.isfinite(found) & (abs(found.imag) < _REAL * found.real)].real)
    zeros, poles = (abs(offsets(p)) for p in recursion.polynomials()[:2])
    slow = min([_step_below(loop, np.append(zeros, poles)), *crossings / 4])
    edges = np.sqrt([slow, *crossings[:_TRIALS]])
    steps = np.append(edges[:-1] * edges[1:], slow)
    excess = growth(loop.poles(steps)[0]).max(axis=1)
    is_stable = excess[:-1].min(initial=0) < 0
    best = excess[:-1].argmin() if is_stable else -1
    denominator = recursion.closed(steps[best])
    slower = recursion.closed(max(slow, steps[best] / _SPAN))
    is_like_momentum = (
        is_stable
        and crossings[best] > _SLOW
        and np.count_nonzero(poles < _SLOW) <= 1
        and rounding_loss(recursion.closed(crossings[best] / 2)) < EPS / _SLOW**2
    )
    rate = math.sqrt(max(1 + excess[best], 0))
    loss = max(rounding_loss(denominator), rounding_loss(slower))
    return NominalLoop(denominator, rate, loss, bool(is_like_momentum))


def _step_below(loop: OpenLoop, distances: Array) -> float:
    """The step whose crossover lies just below the least of these distances from 1 but 0."""
    A, N, _ = loop.at(0.5j * distances[distances > 0].min(initial=1))
    return float(abs(A / N))

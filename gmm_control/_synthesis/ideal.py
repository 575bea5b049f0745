"""The fastest loop of any order that has the margin: what a controller of low order aims at."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._base.checks import Array, Complex
from .pick import Interpolation, best_rate
from .problem import Problem
from .widest import Widest

_LAGS = 6  # of the multiplier in a design: about what the memory of a certificate can prove
# A rate this near the limit has reached it: in absolute terms, and as a share of 1 - limit.
_NEAR_LIMIT = 5e-4
_NEAR_LIMIT_SHARE = 0.01
# The shares of the limit's speed that bracket the search. A slower loop gains next to no margin.
_SPEEDS = (1, 1 / 4, 1 / 16, 1 / 64, 1 / 256)
_FALLBACK_SPEED = 1 / 16  # where none has the margin; slower ones give a worse start
_RESOLUTION = 0.02  # of the speed, relative: the price of one state
_SLOWEST = 1 - 1e-12  # for a class on which these lags prove nothing
_LEAST_KAPPA = 1 + 1e-6  # at 1, every controller fits F


class Ideal(NamedTuple):
    """A loop, by the F of `closed_loop`.

    Attributes
    ----------
    problem : Problem
    limit : float
        The best rate with a multiplier of this length, whatever the margin.
    rate : float
    weights : ndarray
        Of its multiplier. With a margin they are not optimized again.
    fraction : callable
        From a radius above `rate` and frequencies, to a numerator and a denominator of F.
    has_margin : bool
        Where no loop has it, the ideal is a slow one that comes close.
    """

    problem: Problem
    limit: float
    rate: float
    weights: Array
    fraction: Callable[[float, Array], tuple[Complex, Complex]]
    has_margin: bool


def ideal_loop(problem: Problem) -> Ideal:
    """Without a margin it is the `interpolant`; with one, a root search over `Widest`."""
    problem = replace(problem, L=max(problem.L, _LEAST_KAPPA * problem.mu))
    limit = best_rate(problem, _lags(problem))
    fastest = interpolant(problem, limit, (limit + goal(limit)) / 2)
    if not problem.margin:
        return fastest

    def rate(log_speed: float) -> float:
        return min(limit ** math.exp(log_speed), _SLOWEST)

    @cache
    def widest(log_speed: float) -> Widest:
        return Widest(problem, rate(log_speed), fastest.weights)

    def excess(log_speed: float) -> float:
        """Bounded, and positive at the limit, where no loop has a margin."""
        return math.atan(widest(log_speed).growth - 1) if log_speed else 1.0

    bracket = next((ends for ends in pairwise(np.log(_SPEEDS)) if excess(ends[1]) <= 0), None)
    if bracket:
        found = min(brentq(excess, *bracket, xtol=_RESOLUTION), -_RESOLUTION)
    else:
        found = math.log(_FALLBACK_SPEED)
    return fastest._replace(
        rate=rate(found), fraction=widest(found).fraction, has_margin=bool(bracket)
    )


def interpolant(problem: Problem, limit: float, rate: float) -> Ideal:
    """The loop of `pick` for a rate above the limit. It pays no heed to the margin."""
    interpolation = Interpolation(problem, min(rate, _SLOWEST))
    weights = interpolation.weights(_lags(problem))[0]
    fraction = partial(interpolation.interpolant, weights)
    return Ideal(problem, limit, interpolation.rate, weights, fraction, not problem.margin)


def goal(limit: float) -> float:
    """The rate that counts as having reached the limit."""
    return limit + min(_NEAR_LIMIT, _NEAR_LIMIT_SHARE * (1 - limit))


def _lags(problem: Problem) -> range:
    return range(1, _LAGS + 1 if problem.convex else 1)

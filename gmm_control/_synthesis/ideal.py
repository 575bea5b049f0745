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
from .pick import PickConditions, best_rate
from .specification import Specification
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
    spec : Specification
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

    spec: Specification
    limit: float
    rate: float
    weights: Array
    fraction: Callable[[float, Array], tuple[Complex, Complex]]
    has_margin: bool


def ideal_loop(spec: Specification) -> Ideal:
    """Without a margin it is the `interpolant`; with one, a root search over `Widest`."""
    spec = replace(spec, L=max(spec.L, _LEAST_KAPPA * spec.mu))
    limit = best_rate(spec, design_lags(spec))
    fastest = interpolant(spec, limit, (limit + goal(limit)) / 2)
    if not spec.margin:
        return fastest

    def rate(log_speed: float) -> float:
        return min(limit ** math.exp(log_speed), _SLOWEST)

    @cache
    def widest(log_speed: float) -> Widest:
        return Widest(spec, rate(log_speed), fastest.weights)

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


def interpolant(spec: Specification, limit: float, rate: float) -> Ideal:
    """The loop of `pick` for a rate above the limit. It pays no heed to the margin."""
    conditions = PickConditions(spec, min(rate, _SLOWEST))
    weights = conditions.weights(design_lags(spec))[0]
    fraction = partial(conditions.interpolant, weights)
    return Ideal(spec, limit, conditions.rate, weights, fraction, not spec.margin)


def goal(limit: float) -> float:
    """The rate that counts as having reached the limit."""
    return limit + min(_NEAR_LIMIT, _NEAR_LIMIT_SHARE * (1 - limit))


def design_lags(spec: Specification) -> range:
    """Those of the multiplier in a design; none on quadratics."""
    return range(1, _LAGS + 1 if spec.convex else 1)

"""Controllers of rising order, for as long as another state pays.

Each order starts from the better of two controllers: that of the order before, with a pole and a
zero that cancel, and a fit to the best loop of any order. The first can only improve on what there
is. The second stabilizes what no integrator can, and without a margin it reaches the limit.
Where both diverge, and at the last order, slower fits and a lead compensator are tried too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base.checks import EPS
from .classical import lead_compensator, plain_integrator
from .closed_loop import ClosedLoop
from .factored import Factored
from .pick import best_rate
from .polish import INSTABILITY_PRICE, best, merit, polished
from .problem import Problem
from .reduction import Interpolant

_STATE_PRICE = 0.02  # the share of the steps that a state must save; less goes unnoticed
_LAGS = 6  # of the multiplier in a design: about what the memory of a certificate can prove
_PERSISTENCE = 8  # orders before a margin is given up; until then it can jump after a plateau
_PATIENCE = 3  # orders without a gain, after which the search ends; a resonance needs two at once
# A rate this near the limit has reached it: in absolute terms, and as a share of 1 - limit.
_NEAR_LIMIT = 5e-4
_NEAR_LIMIT_SHARE = 0.01
# With a margin, the loop that is fitted has the first of these shares of the limit's speed. The
# others are for when that has failed, since a slower loop needs fewer states.
_RELAXED_SPEEDS = (0.3, 0.1, 0.03, 0.01)
_NEW_POLE_SPEED = 4  # a new pole is this many times faster than the loop, so it is not yet felt
_SLOWEST_FIT = 1 - 1e-12  # for a class on which these lags prove nothing
_LEAST_KAPPA = 1 + 1e-6  # at 1, every controller fits F


def candidates(problem: Problem, orders: range) -> Iterator[ClosedLoop]:
    """The best loop found at each order, feasible or not."""
    problem = replace(problem, L=max(problem.L, _LEAST_KAPPA * problem.mu))
    lags = _LAGS if problem.convex else 0
    limit = best_rate(problem, range(1, lags + 1))
    rates = [limit**speed for speed in _RELAXED_SPEEDS]
    if not problem.margin:
        rates.insert(0, (limit + _goal(limit)) / 2)
    target, *slower = (Interpolant(problem, min(rate, _SLOWEST_FIT), lags) for rate in rates)
    last = plain_integrator(problem, lags) if problem.integrators <= 1 else None
    found = []
    for order in orders:
        starts = [target.reduced(order)]
        if last and last.controller.order <= order:
            starts.append(_with_order(last, order))
        # Until the demands are met, a start that looks worse can still lead further.
        first = best(starts)
        others = [] if first.is_feasible else [s for s in starts if s is not first and s.rate < 1]
        loop = polished([first, *others])
        if loop.rate >= 1 or order == orders[-1]:
            fit = best([each.reduced(order) for each in slower])
            loop = best([loop, polished([fit, lead_compensator(problem, order, lags)])])
        yield loop
        last = loop
        found.append(loop)
        scores = [merit(each) - _STATE_PRICE * each.controller.order for each in found]
        has_stalled = np.argmax(scores) < len(scores) - _PATIENCE and loop.rate < 1
        has_arrived = loop.is_feasible and loop.rate <= _goal(limit)
        if (
            has_arrived
            or (problem.margin and has_stalled)
            or _is_hopeless(found, orders[-1] - order)
        ):
            return


def preference(
    problem: Problem, limit: float, rate: float, controller: Factored
) -> tuple[bool, float]:
    """A key that is larger for the better controller."""
    price = _STATE_PRICE * controller.order + INSTABILITY_PRICE * controller.is_unstable
    if not problem.margin and rate <= _goal(limit):
        return True, -price
    return False, math.log(-math.log(max(rate, EPS))) - price


def _is_hopeless(found: list[ClosedLoop], orders_left: int) -> bool:
    """Whether the margin stays short even if it goes on growing as in the last few orders."""
    if len(found) < _PERSISTENCE or not found[-1 - _PATIENCE].margin:
        return False
    growth = (found[-1 - _PATIENCE].shortfall - found[-1].shortfall) / _PATIENCE
    return found[-1].shortfall > max(growth, 0) * orders_left


def _goal(limit: float) -> float:
    """The rate that counts as having reached the limit."""
    return limit + min(_NEAR_LIMIT, _NEAR_LIMIT_SHARE * (1 - limit))


def _with_order(loop: ClosedLoop, order: int) -> ClosedLoop:
    """The same loop, with poles and zeros that cancel."""
    slowest = loop.rate if loop.rate < 1 else math.exp(-abs(loop.poles).min())
    added = np.full(order - loop.controller.order, slowest**_NEW_POLE_SPEED - 1)
    return ClosedLoop(loop.problem, loop.controller.times(added, added), loop.weights)

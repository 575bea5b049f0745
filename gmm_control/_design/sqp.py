"""The one local search behind every design: the best value of one measure, under caps on others.

It is SciPy's SLSQP, sequential quadratic programming (Kraft, 1988), on the epigraph form. The
unknowns are the coordinates of a method in its family, and then the cost of a cap on the *goal*,
the measure that is to be best. That cost is minimized, so the goal and the caps all arrive as
constraints. These only guide the search: a method is returned only if its values meet every cap.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from scipy.optimize import minimize

from .._base.checks import EPS, Array
from .._method.momentum import Method
from .analysis import Analysis
from .constraints import MAX_BACKOFF
from .measures import MEASURES, Caps

# Of a run's box; after a lost run the next is used. Estimates are too dear to risk the widest.
_RADII = 8.0, 1.0, 0.25, 0.06
_ONE_EXPONENT = 48.0  # the middle of 32 to 64, within which every box fits
_RUNS = 30  # more than cross from gradient descent to acceleration at kappa = 1e8
_ITERATIONS = 60  # of one run; most take 5 to 25, and one that zigzags along a kink up to 45
_LOST = -0.5  # most constraints are -1 at the edge of stability, and say little beyond it
_WIDER = 10  # the backoff after each failed check
_BACK = 1e-4, 1e-3, 1e-2, 0.1  # shares of the way to the start: at a cliff no backoff is enough


def search(analysis: Analysis, goal: str, caps: Caps, starts: Iterable[Method]) -> Method | None:
    """The best of the starts and of where they lead, if any meets the caps."""
    optima: list[Array] = []
    found = [m for s in starts for m in (s, *_descend(analysis, goal, caps, s, optima))]
    found.sort(key=partial(analysis.cost, goal))
    return next((method for method in found if analysis.meets(method, caps)), None)


def _descend(
    analysis: Analysis, goal: str, caps: Caps, start: Method, optima: list[Array]
) -> Iterator[Method]:
    """The end of each run of SLSQP, until one is a local optimum that meets the caps.

    That joins the `optima`. A descent that has left its box for one of those ends early.
    """
    measure = MEASURES[goal]
    caps = analysis.attainable(caps)
    rate = caps.get("rate", analysis.estimate("rate", start))
    backoff = analysis.backoff(rate)
    step = math.sqrt(max(analysis.error, EPS / (1 - rate)))  # a difference's two errors are equal
    # A rate runs from 0 to the last that does not round to 1.
    costs = (0.0, -math.log(EPS)) if goal == "rate" else (-math.inf, math.inf)
    if goal in analysis.tightest:
        costs = measure.cost(analysis.tightest[goal]) + analysis.least_backoff, math.inf
    bounds = np.transpose([*analysis.family.bounds(), costs])

    @np.errstate(all="ignore")  # a trial may have a pole on the unit circle
    def constraints(point: Array) -> Array:
        analysis.tick()
        *coordinates, cost = point.clip(*bounds).tolist()
        method = analysis.family.method(coordinates)
        all_caps = caps | {goal: measure.value(cost)}
        return np.concatenate([analysis.constraints(method, *cap) for cap in all_caps.items()])

    point = origin = np.clip([*analysis.family.point(start), analysis.cost(goal, start)], *bounds)
    radii = list(_RADII if analysis.exact else _RADII[1:])
    for _ in range(_RUNS):
        if not radii or backoff > MAX_BACKOFF:
            return
        box = np.clip([point - radii[0], point + radii[0]], *bounds)
        end = _slsqp(constraints, point, box, backoff, step)
        if not constraints(end).min() > _LOST:
            radii.pop(0)
            continue
        is_inside = abs(end - point).max() < 0.99 * radii[0]
        point = end
        yield (method := analysis.family.method(point[:-1].tolist()))
        if is_inside:
            # A goal that is a hair beyond its cap can be much worse: a double pole splits.
            promise = {goal: measure.value(point[-1] + backoff)} if analysis.exact else {}
            if analysis.meets(method, caps | promise):
                optima.append(point)
                return
            yield from (analysis.family.method((point + s * (origin - point))[:-1]) for s in _BACK)
            backoff *= _WIDER
        elif any(known[-1] < point[-1] and abs(known - point).max() < radii[0] for known in optima):
            return


def _slsqp(
    constraints: Callable[[Array], Array], start: Array, box: Array, backoff: float, step: float
) -> Array:
    """The point of `box` with the least last coordinate at which `constraints` are `backoff`."""
    cost = np.eye(len(start))[-1]
    # The SLSQP of SciPy 1.14 warns when a step to a bound passes it by a rounding, and to filter
    # that warning would change the filters of every thread. After this shift all numbers have one
    # exponent, so that their differences are exact, and no such step is rounded.
    shift = _ONE_EXPONENT - start
    demands = {"type": "ineq", "fun": lambda point: constraints(point - shift) - backoff}
    options = {"maxiter": _ITERATIONS, "ftol": backoff / 4, "eps": step}
    slsqp = partial(minimize, method="SLSQP", constraints=demands, options=options)
    with np.errstate(all="ignore"):
        end = slsqp(cost.dot, start + shift, jac=lambda _: cost, bounds=(box + shift).T).x
    return (end - shift).clip(*box)

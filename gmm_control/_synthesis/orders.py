"""Controllers of rising order, for as long as another state pays.

Each order has two starts: a fit to the `Ideal`, and the controller of the order before, with a pole
and a zero that cancel. The first is the better once the order suffices, and the second can only
improve on what there is. Where both diverge, and at the last order, a fit to a slower loop and a
lead compensator join them, and each is followed to its end.

The ideal knows one model and the margin. If an effort or other models hold the loop back, its fit
is of little use, so further places for the new poles and zeros are tried.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._base import checks
from .._base.limits import REDUCE_BEFORE_SAMPLING
from .._certificates.question import MAX_ORDER as MAX_CERTIFIED_ORDER
from .classical import lead_compensator, plain_integrator
from .closed_loop import ClosedLoop
from .demands import Margin
from .factored import Factored
from .ideal import Ideal, goal, ideal_loop, interpolant
from .merit import log_speed
from .polish import INSTABILITY_PRICE, best, merit, polished
from .reduction import Reduction
from .specification import Specification

_DEFAULT_ORDER = 16  # more states rarely pay, and each takes a second or more
MAX_ORDER = 24  # beyond it, the coefficients in powers of z - 1 have no digits left
_STATE_PRICE = 0.02  # the share of the steps that a state must save; less goes unnoticed
_PATIENCE = 3  # orders without a gain, after which the search ends; a resonance needs two at once
_FAR = 0.15  # while the ideal promises to save this share of the steps, no plateau ends the search
_LOOSE = 1.1  # the headroom from which a demand does not bind
_PERSISTENCE = 8  # orders before a demand is given up; until then it can jump after a plateau
_SLOWER = (0.3, 0.1, 0.03, 0.01)  # shares of the limit's speed, for orders that cannot come near it
_NOTCH_DAMPING = 0.15  # of a new complex pair; anything up to 0.5 does about as well
_NOTCHES = 2  # the slowest resonances, at each of which one is tried
_SLOW_PAIR = 1 - 0.5j  # as slow as the loop, and well damped; only the last order tries it
_NEW_POLE_SPEED = 4  # a new pole is this many times faster than the loop, so it is not yet felt


def allowed_orders(spec: Specification, order: int | None) -> range:
    """Those that the controller may have."""
    least = spec.least_order
    most = _DEFAULT_ORDER if order is None else min(checks.count("order", order, 0), MAX_ORDER)
    if most < least:
        raise ValueError(
            f"order must be at least {least}, for the controller's integrators and for a step of "
            f"delay in the loop; got {order}"
        )
    if spec.convex:
        most = min(most, MAX_CERTIFIED_ORDER - spec.plant_order)
    if most < least:
        raise ValueError(
            f"certificates are limited to order {MAX_CERTIFIED_ORDER}, and the plant, the delay "
            f"and the integrators have order {spec.plant_order + least}; use "
            f"objective='quadratic', or {REDUCE_BEFORE_SAMPLING}"
        )
    return range(least, most + 1)


def candidates(spec: Specification, order: int | None = None) -> Iterator[ClosedLoop]:
    """The best loop found at each order up to this one, feasible or not."""
    orders = allowed_orders(spec, order)
    ideal = ideal_loop(spec)
    limit = ideal.limit
    lags = len(ideal.weights)
    reduction = Reduction(ideal)
    slower = [Reduction(interpolant(spec, limit, limit**speed)) for speed in _SLOWER]
    last = plain_integrator(spec, lags) if spec.integrators <= 1 else None
    found: list[ClosedLoop] = []
    for order in orders:
        starts = [reduction.to_order(order)]
        if last and last.controller.order <= order:
            starts.append(_with_order(last, order))
        converging = [start for start in starts if start.rate < 1]
        if converging and order < orders[-1]:
            last = polished(converging)
        else:
            fit = best([each.to_order(order) for each in slower])
            starts += [fit, lead_compensator(spec, order, lags)]
            last = best([polished([start]) for start in starts])
        if found and last.is_feasible and not _sees_all(ideal, last):
            further = _further_starts(found, is_last=order == orders[-1])
            last = best([last, *(polished([start]) for start in further)])
        yield last
        found.append(last)
        is_promised = ideal.has_margin and _sees_all(ideal, last)
        if (
            (last.is_feasible and last.rate <= goal(limit))
            or (not spec.aims_at_limit and _has_stalled(found, ideal))
            or (not is_promised and _is_hopeless(found, orders[-1] - order))
        ):
            return


def preference(
    spec: Specification, limit: float, rate: float, controller: Factored
) -> tuple[bool, float]:
    """A key that is larger for the better controller."""
    price = _STATE_PRICE * controller.order + INSTABILITY_PRICE * controller.is_unstable
    if spec.aims_at_limit and rate <= goal(limit):
        return True, -price
    return False, log_speed(rate) - price


def _has_stalled(found: list[ClosedLoop], ideal: Ideal) -> bool:
    """Whether the last orders have not paid. The more the ideal promises, the more are tried."""
    scores = [merit(loop) - _STATE_PRICE * loop.controller.order for loop in found]
    unpaid = len(scores) - 1 - int(np.argmax(scores))
    promise = log_speed(ideal.rate) - _STATE_PRICE * (found[-1].controller.order + 1) - max(scores)
    if _sees_all(ideal, found[-1]):
        may_end = promise < _FAR
    else:  # then its promise is too large to go by
        may_end = any(loop.is_feasible for loop in found) or len(found) >= _PERSISTENCE
    return may_end and unpaid >= (_PATIENCE if promise > 0 else 1)


def _sees_all(ideal: Ideal, loop: ClosedLoop) -> bool:
    """Whether all that holds this loop back is known to the ideal: one model and the margin."""
    others = [room for peak, room in loop.headroom.items() if not isinstance(peak, Margin)]
    return len(ideal.spec.models) == 1 and all(room > _LOOSE for room in others)


def _is_hopeless(found: list[ClosedLoop], orders_left: int) -> bool:
    """Whether a bound stays missed even if the shortfall goes on falling as in the last orders."""
    if len(found) < _PERSISTENCE or found[-1 - _PATIENCE].rate >= 1:
        return False
    growth = (found[-1 - _PATIENCE].shortfall - found[-1].shortfall) / _PATIENCE
    return found[-1].shortfall > max(growth, 0) * orders_left


def _with_order(loop: ClosedLoop, order: int) -> ClosedLoop:
    """The same loop, with poles and zeros that cancel."""
    slowest = loop.rate if loop.rate < 1 else math.exp(-abs(loop.poles).min())
    added = np.full(order - loop.controller.order, slowest**_NEW_POLE_SPEED - 1)
    return ClosedLoop(loop.spec, loop.controller.times(added, added), loop.weights)


def _further_starts(found: list[ClosedLoop], is_last: bool) -> Iterator[ClosedLoop]:
    """For the next order. They add poles and zeros that cancel: one at z = 0, or a complex pair."""

    def extended(loop: ClosedLoop, *roots: complex) -> ClosedLoop:
        added = np.array(roots, complex)
        return ClosedLoop(loop.spec, loop.controller.times(added, added), loop.weights)

    yield extended(found[-1], -1)
    if len(found) < 2:
        return
    z = 1 + found[-1].spec.plant.poles
    resonances = sorted(z[z.imag > 0], key=abs, reverse=True)[:_NOTCHES]
    exponents = list(np.angle(resonances) * (1j - _NOTCH_DAMPING))
    if is_last and found[-2].rate < 1:
        exponents.append(math.log(found[-2].rate) * _SLOW_PAIR)
    for root in np.expm1(exponents):
        yield extended(found[-2], root, root.conjugate())

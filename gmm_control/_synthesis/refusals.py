"""Why no controller is returned, and what to ask for in its place."""

from dataclasses import replace
from decimal import ROUND_DOWN, Context

import numpy as np

from .._base.display import rate_text
from .._certificates.question import MAX_ORDER as MAX_CERTIFIED_ORDER
from .._mode.offsets import offset
from .closed_loop import ClosedLoop
from .ideal import ideal_loop
from .orders import MAX_ORDER, allowed_orders
from .pick import best_rate, largest_kappa
from .polish import best
from .specification import Specification

_SAFE_KAPPA = 1e14  # beyond it, the controller's gain at z = 1 can drown in its rounded matrices
_OFFERED_MARGIN = 0.97  # of the best that was found; nearer to it, the rate tends to 1


def checked_limit(spec: Specification) -> float:
    """The largest `best_rate` of the models. It refuses what no controller can do."""
    signs = np.sign(spec.plants_at(offset(np.zeros(1))).numerator.real).ravel()
    if (signs != signs[0]).any():
        raise ValueError(
            f"no controller converges with both {spec.models[0].name} and "
            f"{spec.models[np.argmax(signs != signs[0])].name}, since they need integral action "
            "of opposite signs; check their signs and unstable poles, or design for each alone"
        )
    limits = {each: best_rate(each) for each in spec.each()}
    hardest = max(limits, key=limits.__getitem__)
    if limits[hardest] == 1:
        raise ValueError(_why_none_converges(hardest))
    return limits[hardest]


def _why_none_converges(spec: Specification) -> str:
    name = spec.models[0].name
    quadratics = replace(spec, convex=False)
    if best_rate(quadratics) < 1:
        return (
            "no multiplier proves that any controller converges on the whole class with "
            f"{name}; narrow the range from mu to L, shorten the delay, or use "
            "objective='quadratic'"
        )
    return (
        f"no linear controller converges with {name} at L / mu = {spec.L / spec.mu:.6g}: "
        f"its unstable poles, with its zeros and the delay, allow less than "
        f"{largest_kappa(quadratics):.6g}; narrow the range from mu to L, shorten the delay, "
        "sample faster, or stabilize the plant with an inner loop first"
    )


def why_none_was_found(spec: Specification, found: list[ClosedLoop], order: int | None) -> str:
    """For the `candidates` up to this `order`, of which none meets the demands."""
    if spec.L / spec.mu > _SAFE_KAPPA:
        return (
            f"found no controller that floats can hold, as is usual if L / mu is above "
            f"{_SAFE_KAPPA:g}; got {spec.L / spec.mu:.3g}, so regularize"
        )
    closest = best(found)
    tried = found[-1].controller.order
    start = f"found no controller of order {tried} or less"
    ways = ["narrow the range from mu to L"]
    if spec.convex:
        ways.insert(0, "use objective='quadratic'")
    is_capped = spec.convex and tried + spec.plant_order == MAX_CERTIFIED_ORDER
    can_gain = closest.rate >= 1 or (not closest.is_feasible and ideal_loop(spec).has_margin)
    if tried == allowed_orders(spec, order)[-1] < MAX_ORDER and not is_capped and can_gain:
        ways.insert(0, "allow a higher order")
    if closest.rate >= 1:
        cause = f"that converges; the best has the rate {rate_text(closest.rate)}"
    elif closest.is_feasible:
        cause = "whose rate and margin the analysis confirms"
        if spec.margin > _OFFERED_MARGIN:  # next to 1, a dip of 1e-7 refutes a loop
            ways.insert(0, f"ask for margin={_OFFERED_MARGIN:g}")
    else:
        (demand,) = spec.peaks
        widest = max(found, key=lambda loop: loop.headroom[demand])
        margin = demand.achieved(widest.headroom[demand])
        cause = (
            f"with the margin {spec.margin:g}; the best has the margin "
            f"{_rounded_down(margin, 3):g}, at order {widest.controller.order}"
        )
        # With the margin m, a loop converges from mu * (1 - m) to L * (1 + m).
        ratio = spec.L / spec.mu / min(map(largest_kappa, replace(spec, convex=False).each()))
        if spec.margin > (ceiling := (1 - ratio) / (1 + ratio)):
            cause += f", and no controller of any order has more than {ceiling:.3g}"
        ways.insert(0, f"ask for margin={_rounded_down(_OFFERED_MARGIN * margin, 2):g}")
    return f"{start} {cause}; {', or '.join(ways)}"


def _rounded_down(value: float, digits: int) -> float:
    return float(Context(digits, ROUND_DOWN).create_decimal(value))

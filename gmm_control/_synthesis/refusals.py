"""Why no controller is returned, and what to ask for in its place."""

from dataclasses import replace

import numpy as np

from .._base.display import rate_text
from .._certificates.question import MAX_ORDER as MAX_CERTIFIED_ORDER
from .._mode.offsets import offset
from .closed_loop import ClosedLoop
from .demands import ROUNDING, Effort
from .ideal import ideal_loop
from .orders import MAX_ORDER, allowed_orders
from .pick import best_rate, largest_kappa
from .polish import best
from .specification import Specification

_BARELY = 1e-4  # less spare headroom than this does not count as meeting a bound
_SAFE_KAPPA = 1e14  # beyond it, the controller's gain at z = 1 can drown in its rounded matrices
_SAFE_MARGIN = 0.97  # nearer to 1, a dip of 1e-7 can refute a loop


def checked_limit(spec: Specification) -> float:
    """The largest `best_rate` of the models. It refuses what no controller can do."""
    signs = np.sign(spec.plants_at(offset(np.zeros(1))).numerator.real).ravel()
    if (signs != signs[0]).any():
        raise ValueError(
            f"no controller converges with both {spec.models[0].name} and "
            f"{spec.models[np.argmax(signs != signs[0])].name}, since they need integral action "
            "of opposite signs; check their signs and unstable poles, or design for each alone"
        )
    for peak, at_rest in spec.peaks.items():
        if isinstance(peak, Effort) and at_rest < ROUNDING:
            raise ValueError(
                f"effort must be at least {spec.steady_input:.6g}, since that is the steady input "
                f"that holds the plant's output at 1; got {peak.value:g}, so ask for more, such "
                f"as effort={spec.usual_effort:g}"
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


def why_none_was_found(
    spec: Specification,
    found: list[ClosedLoop],
    order: int | None,
    weaker: ClosedLoop | None = None,
) -> str:
    """For the `candidates` up to this `order`, of which none meets the demands.

    `weaker` is their `compromise`, if there is one.
    """
    if spec.L / spec.mu > _SAFE_KAPPA:
        return (
            f"found no controller that floats can hold, as is usual if L / mu is above "
            f"{_SAFE_KAPPA:g}; got {spec.L / spec.mu:.3g}, so regularize"
        )
    closest = best(found)
    tried = max(loop.controller.order for loop in (found[-1], weaker or closest))
    start = f"found no {'stable ' * bool(spec.stable)}controller of order {tried} or less"
    ways = []
    if closest.rate >= 1 and not weaker:
        cause = "that converges" + " on every model" * (len(spec.models) > 1)
        if not spec.stable:  # whose estimate of the rate also counts the controller's own roots
            cause += f"; the best has the rate {rate_text(closest.rate)}"
    elif closest.is_feasible:
        cause = "whose rate and demands the analysis confirms"
        if spec.margin > _SAFE_MARGIN:
            ways.append(f"ask for margin={_SAFE_MARGIN:g}")
    else:
        closest = weaker or closest_loop(found)
        cause = missed_demands(spec, closest)
        ways.append(f"ask for {offer(closest)}")
    is_capped = spec.convex and tried + spec.plant_order == MAX_CERTIFIED_ORDER
    is_short = bool(weaker) or not closest.is_feasible
    can_gain = closest.rate >= 1 or (is_short and ideal_loop(spec).has_margin)
    if tried == allowed_orders(spec, order)[-1] < MAX_ORDER and not is_capped and can_gain:
        ways.append("allow a higher order")
    if spec.convex:
        ways.append("use objective='quadratic'")
    if spec.stable and (  # whether a root of the controller is near its bound
        closest.rate >= 1 or spec.stable.least_rate(closest.controller) > closest.rate**2
    ):
        ways.append("use stable=False")
    if len(spec.models) > 1:
        ways.append("give models that differ less")
    if spec.mu < spec.L:
        ways.append("narrow the range from mu to L")
    return f"{start} {cause}; {', or '.join(ways or ['stabilize the plant with an inner loop'])}"


def closest_loop(found: list[ClosedLoop]) -> ClosedLoop:
    """Of the loops that converge, the one that misses the bounds by the least."""
    return min((loop for loop in found if loop.rate < 1), key=lambda loop: loop.shortfall)


def missed_demands(spec: Specification, closest: ClosedLoop) -> str:
    """What was asked for, and what the closest loop has."""
    asked = " and ".join(f"the {peak.term} {peak.value:g}" for peak in spec.peaks)
    has = " and ".join(
        f"the {peak.term} {peak.attained(room, 3):g}" for peak, room in closest.headroom.items()
    )
    text = f"with {asked}; the best has {has}, at order {closest.controller.order}"
    # With the margin m, a loop converges from mu * (1 - m) to L * (1 + m).
    ratio = spec.L / spec.mu / min(map(largest_kappa, replace(spec, convex=False).each()))
    if spec.margin > (ceiling := (1 - ratio) / (1 + ratio)):
        text += f", and no controller of any order has a margin above {ceiling:.3g}"
    return text


def offer(closest: ClosedLoop) -> str:
    """Arguments that the closest loop meets with room to spare. A `compromise` has its own."""
    return " with ".join(
        f"{peak.name}={peak.value if closest.is_feasible else peak.offered(room):g}"
        for peak, room in closest.headroom.items()
        if closest.is_feasible or room < 1 + _BARELY
    )

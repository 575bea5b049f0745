"""Make a controller faster at its own order, by solving one convex `ConeProgram` after another."""

from collections.abc import Sequence

import numpy as np

from .closed_loop import ClosedLoop
from .ideal import design_lags
from .merit import penalized_speed
from .program import ConeProgram
from .specification import Specification

#: The share of the steps that an unstable controller must save, as it runs away if the loop opens.
INSTABILITY_PRICE = 0.1

# The distance of the circle from the rate, as a share of 1 - rate. A wide gap allows long steps,
# and a narrow one lets the poles come close to the circle.
_GAPS = (0.3, 0.1, 0.03, 0.01)
_ROUNDS = 40  # at one gap, at most; three are usual, and a loop that barely converges needs all
_MENDING_ROUNDS = 16  # in which a dip of the headroom keeps the last gap going
_WORTHWHILE = 0.1  # a round whose relative gain is below this share of the gap ends that gap
_SETBACK = 0.02  # the loss from which a round is undone; less comes from the wider gap

_MENDABLE = 0.01  # a dip by less than this share goes in the next round, which samples it
_REMEMBERED = 4  # rounds whose dips are sampled; with fewer they come back in turn


def merit(loop: ClosedLoop, forgiven: float = 0.0) -> float:
    """The `log_speed`, less the prices of a demand that is missed and of an unstable controller.

    A shortfall up to `forgiven` is free. So is instability where the limit comes first.
    """
    is_charged = not loop.spec.aims_at_limit and loop.controller.is_unstable
    return penalized_speed(loop, forgiven) - INSTABILITY_PRICE * is_charged


def best(loops: Sequence[ClosedLoop]) -> ClosedLoop:
    """The best that is feasible, or else the closest to it."""
    return max(loops, key=lambda loop: (loop.is_feasible, merit(loop)))


def polished(starts: Sequence[ClosedLoop]) -> ClosedLoop:
    """A loop of the same order that is no worse than any of these. The first gap picks one."""
    starts = [_admitted(start) for start in starts]
    found = list(starts)
    for gap in _GAPS:
        ends = [_descended(start, gap, found) for start in starts]
        starts = [max(ends, key=lambda loop: merit(loop, _MENDABLE))]
    return best(found)


def redesigned(loop: ClosedLoop, spec: Specification) -> ClosedLoop:
    """From this loop, one of the same order for other demands or another objective."""
    weights = np.zeros(len(design_lags(spec)))
    is_same = len(weights) == len(loop.weights)
    return polished([ClosedLoop(spec, loop.controller, loop.weights if is_same else weights)])


def _admitted(loop: ClosedLoop) -> ClosedLoop:
    """The cones of `Stable` keep roots inside the circle, so they must start there."""
    spec, controller = loop.spec, loop.controller
    if not spec.stable:
        return loop
    zeros = controller.order - spec.strictly_proper
    return ClosedLoop(spec, spec.stable.admitted(controller, zeros), loop.weights)


def _descended(loop: ClosedLoop, gap: float, found: list[ClosedLoop]) -> ClosedLoop:
    """The loop from which this gap leads no further. Every proposal is added to `found`."""
    for count in range(_ROUNDS):
        proposal = ConeProgram(loop, gap, found[-_REMEMBERED:]).solve()
        found.append(proposal)
        gain = penalized_speed(proposal, _MENDABLE) - penalized_speed(loop, _MENDABLE)
        if gain > -_SETBACK:
            loop = proposal
        may_mend = gap == _GAPS[-1] and count < _MENDING_ROUNDS
        if gain < _WORTHWHILE * gap and not (may_mend and 0 < proposal.shortfall < _MENDABLE):
            break
    return loop

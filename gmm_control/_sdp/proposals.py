"""From the solver's proposals to points that are worth an exact check."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .program import Point
from .solver import Proposal, ScaledProgram

_T = TypeVar("_T")

_NOISE = 1e-7  # a margin this close to zero may have the wrong sign
_HOPELESS = -1e-4  # no magnification has turned a margin below this into a positive one
_MAGNIFICATIONS = (1e-4, 1e-7, 1e-10)  # each gains three digits, until the floats run out
_MAGNIFIABLE = 300  # unknowns. A magnified program is dense: at 700 one solve takes a minute


def candidates(scaled: ScaledProgram) -> Iterator[Point]:
    """Points that may meet the program; each costs another solve."""
    return (proposal.point for proposal in _proposals(scaled) if proposal.objective > -_NOISE)


def margin(scaled: ScaledProgram) -> float:
    """Positive if the solver thinks that the program can be met."""
    found = -1.0
    for proposal in _proposals(scaled):
        found = proposal.objective
        if abs(found) > _NOISE:
            break
    return found


def least_success(
    attempt: Callable[[float], _T | None], factors: Sequence[float], closeness: float
) -> _T | None:
    """The result at the first factor above 1 that succeeds, bisected to the ratio `closeness`."""
    low, found = 1.0, None
    for high in factors:
        if found := attempt(high):
            break
        low = high
    while found and high > low * closeness:
        middle = math.sqrt(low * high)
        if better := attempt(middle):
            found, high = better, middle
        else:
            low = middle
    return found


def _proposals(scaled: ScaledProgram) -> Iterator[Proposal]:
    """Ever more accurate central points, for as long as the program may be feasible."""
    proposal = scaled.center()
    for threshold in _MAGNIFICATIONS:
        if proposal is None:
            return
        yield proposal
        if proposal.objective < _HOPELESS or len(scaled.unknowns) > _MAGNIFIABLE:
            return
        proposal = scaled.refine(proposal, threshold)
    if proposal:
        yield proposal

"""A second search, for when the first has missed the margin and the effort together.

The first search misses all bounds by one factor, and a loop with next to no margin is of no use.
Here the margin comes first, and the effort is then lowered step by step. The steps do not depend on
the effort that was asked for. So whoever asks for what a refusal offers gets the same loop again.
"""

import math

from .closed_loop import ClosedLoop
from .demands import Effort, Margin, PeakBound
from .orders import candidates
from .polish import best, redesigned
from .specification import Specification

_FIRST_STEP = 0.25  # the factor on the effort; after each failure its root is taken
_LAST_STEP = 0.8


def compromise(spec: Specification, order: int | None) -> ClosedLoop | None:
    """A feasible loop, either for `spec` or for the weaker demands of its own specification.

    It is None if no effort is demanded, or if no loop was found even without that demand.
    """
    effort = next((peak for peak in spec.peaks if isinstance(peak, Effort)), None)
    if effort is None:
        return None
    relaxed = spec.with_demands(*(demand for demand in spec.demands if demand != effort))
    loop = best(list(candidates(relaxed, order)))
    if loop.rate < 1 and not loop.is_feasible:
        ((margin, room),) = loop.headroom.items()
        others = (demand for demand in relaxed.demands if demand != margin)
        relaxed = spec.with_demands(Margin(margin.offered(room)), *others)
        loop = best(list(candidates(relaxed, order)))
    if not loop.is_feasible:
        return None

    def bounded(value: float) -> Specification:
        return spec.with_demands(*relaxed.demands, Effort(value))

    step = _FIRST_STEP
    while (room := _headroom(loop, spec, effort)) < 1 / _LAST_STEP and step < _LAST_STEP:
        trial = redesigned(loop, bounded(step * effort.achieved(room)))
        loop, step = (trial, step) if trial.is_feasible else (loop, math.sqrt(step))
    moved = ClosedLoop(spec, loop.controller, loop.weights)
    if moved.is_feasible:
        return redesigned(moved, spec)
    value = effort.value if room > 1 / _LAST_STEP else effort.offered(room)
    return ClosedLoop(bounded(value), loop.controller, loop.weights)


def _headroom(loop: ClosedLoop, spec: Specification, peak: PeakBound) -> float:
    return ClosedLoop(spec, loop.controller, loop.weights).headroom[peak]

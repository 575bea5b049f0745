"""The stability margins of a design for several models."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import control as ct

from .._analysis.margins import Margins


@dataclass(frozen=True, repr=False, eq=False)
class WorstMargins(Margins):
    """Each margin is the least of any model. `method` has the least relative noise margin."""

    _weakest: Margins = field(repr=False)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The Nyquist curve of `method`, with the gain margin and phase margin of that loop."""
        return self._weakest.plot(ax, **kwargs)


def worst_margins(each: Sequence[Margins]) -> Margins:
    """The least of each margin over the models."""
    weakest = min(each, key=lambda margins: margins.relative_noise)
    if len(each) == 1:
        return weakest
    least = {name: min(getattr(m, name) for m in each) for name in ("gain", "phase", "delay")}
    return WorstMargins(**vars(weakest) | least, _weakest=weakest)

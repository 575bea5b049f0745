"""One number for how good a loop is, by its rate and by how far it misses the demands."""

import math
from typing import Protocol

from .._base.checks import EPS

#: The share of the speed that counts as much as a share of a demand. It must lie above the true
#: price, which passes 30 where an unstable plant barely allows the margin.
PENALTY = 300
_DIVERGES = -1e4  # below the merit of any loop that converges


class Judged(Protocol):
    """The figures of a controller that a search goes by, as `ClosedLoop` has them."""

    @property
    def rate(self) -> float: ...
    @property
    def shortfall(self) -> float: ...
    @property
    def is_feasible(self) -> bool: ...


def log_speed(rate: float) -> float:
    """The logarithm of ``|log(rate)|``: a share of the steps saved adds that much to it."""
    return math.log(abs(math.log(max(rate, EPS))) + EPS)


def penalized_speed(loop: Judged, forgiven: float = 0.0) -> float:
    """The `log_speed`, less the price of a shortfall above `forgiven`."""
    if loop.rate >= 1:
        return _DIVERGES - log_speed(loop.rate)
    return log_speed(loop.rate) - (PENALTY * loop.shortfall if loop.shortfall > forgiven else 0)

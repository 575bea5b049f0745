"""The typical sizes of a run's signals. Scaling decides whether the solver succeeds.

On the slowest trajectories with |x| = 1, function values are of order m, and gradients and steps of
order sqrt(m). A storage function changes only by the share 1 - rate per step; so in the condition
on that change, x itself must be measured in larger units than everything else.
"""

import math
from typing import NamedTuple

from .setting import Setting


class Sizes(NamedTuple):
    """Of the signals at one step, when the terms of a condition are of order 1."""

    position: float
    step: float
    slope: float
    error: float
    #: Each step back multiplies all sizes by its inverse. It is below 1 where one step all but ends
    #: the run: then the past was much larger, and the future is smaller.
    speed: float = 1.0


def gain_sizes(setting: Setting, bound: float, weight: float) -> tuple[Sizes, Sizes]:
    """For the change of a storage function of about ``weight * (f - f*)``, and for its level."""
    m, slope = setting.floats.m, 1 / math.sqrt(weight)
    step = slope * math.sqrt(setting.floats.recursion.alpha)
    level = Sizes(slope / math.sqrt(m), step, slope, 1 / math.sqrt(bound))
    return level._replace(position=level.position / math.sqrt(1 - setting.rate)), level


def rate_sizes(setting: Setting, rate: float) -> tuple[Sizes, Sizes]:
    """Likewise for a storage function of about ``f - f*`` that shrinks by ``rate**2`` per step."""
    claim, speed = setting.floats, min(2 * rate, 1.0)
    position, step = 1 / math.sqrt(claim.m), math.sqrt(claim.recursion.alpha) / speed
    # The multiplier of a relative error delta is of order 1 / delta.
    level = Sizes(position, step, 1.0, math.sqrt(claim.relative_error), speed)
    farther = level._replace(position=position / math.sqrt(1 - rate))
    return Sizes(*(size / speed for size in farther[:-1]))._replace(speed=speed), level

"""Time bases, by python-control's rule: True goes with any sampling time, and two may not mix."""

from functools import reduce
from typing import TypeAlias

import control as ct

from .._base import checks

#: A sampling time, or True for one that is not specified.
Timebase: TypeAlias = float | bool


def sampling_time(dt: object) -> Timebase:
    """The argument `dt`, if it is a discrete time base."""
    if dt is True:
        return True
    if dt is None or dt is False or checks.real("dt", dt) <= 0:
        raise ValueError(f"dt must be True or positive, as a method is discrete; got {dt}")
    return checks.real("dt", dt)


def common_timebase(**timebases: Timebase) -> Timebase:
    """The time base that suits all of these, each given under the name of its argument."""
    try:
        return reduce(ct.common_timebase, timebases.values())
    except ValueError:
        found = [f"{dt:g} ({name})" for name, dt in timebases.items() if dt is not True]
        raise ValueError(
            f"the time bases differ: dt is {' and '.join(found)}; sample all at one dt, or build "
            "a system that is to follow the others with dt=True"
        ) from None

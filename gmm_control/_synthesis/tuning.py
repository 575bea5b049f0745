"""The best gain of a controller, and the best PI controller, for any way of judging a loop.

A judge takes a controller and returns its figures. Their `shortfall` may be costly, so it is read
only where the rate alone does not lose.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from scipy.optimize import minimize_scalar

from .._base.checks import Array
from .factored import Factored
from .merit import Judged, log_speed, penalized_speed

_J = TypeVar("_J", bound=Judged)

# Of a PI controller, a few zeros are each scanned over a few gains. Brent's method then takes over.
_SCANNED_ZEROS = 7
_SCANNED_GAINS = 8
_ROUGH = 0.03  # the relative tolerance of the gain in that scan
_FINE = 1e-3  # and afterwards, of the gain and of the zero's distance from 1
_DRIFT = 2  # the best integral gain changes by at most this power of that distance


def tuned_gain(
    judge: Callable[[Factored], _J], shape: Factored, log_gains: Array, tolerance: float
) -> _J:
    """The best multiple of `shape`, from a scan of ascending gains that is then refined."""
    return _scanned(judge, shape, log_gains, tolerance)[1]


def tuned_pi(
    judge: Callable[[Factored], _J], gains: tuple[float, float], slowest: float = 1e-3
) -> _J:
    """The best ``k * (z - a) / (z - 1)`` with ``0 <= a <= 1 - slowest``; it need not be feasible.

    The integral gain ``k * (1 - a)`` is scanned between the two positive `gains`.
    """
    log_gains = np.linspace(math.log(gains[0]), math.log(gains[1]), _SCANNED_GAINS)
    scan = np.linspace(math.log(slowest), 0, _SCANNED_ZEROS)  # of log(1 - a)

    def shape(x: float) -> Factored:
        return Factored(np.full(1, -math.exp(x), complex), np.zeros(1, complex), math.exp(-x))

    found = {x: _scanned(judge, shape(x), log_gains, _ROUGH) for x in scan}

    def leader() -> float:
        return max(found, key=lambda x: penalized_speed(found[x][1]))

    def cost(x: float) -> float:
        reach = _DRIFT * abs(x - leader()) + 2 * _ROUGH
        center = found[leader()][0]
        found[x] = _refined(judge, shape(x), (center - reach, center + reach), _FINE, {})
        return -penalized_speed(found[x][1])

    place = int(np.searchsorted(scan, leader()))
    ends = scan[[max(place - 1, 0), min(place + 1, len(scan) - 1)]]
    minimize_scalar(cost, bounds=ends, options={"xatol": _FINE})
    return fastest([loop for _, loop in found.values()])


def fastest(loops: Sequence[_J]) -> _J:
    """Of those that are feasible, or else the closest to that."""
    feasible = (loop for loop in sorted(loops, key=lambda loop: loop.rate) if loop.is_feasible)
    return next(feasible, None) or max(loops, key=penalized_speed)


def _scanned(
    judge: Callable[[Factored], _J], shape: Factored, log_gains: Array, tolerance: float
) -> tuple[float, _J]:
    tried: dict[float, _J] = {}
    cost = _cost(judge, shape, tried)
    place = len(log_gains) - 1 - np.argmin([cost(log_gain) for log_gain in log_gains[::-1]])
    ends = np.concatenate([log_gains[:1] - 1, log_gains, log_gains[-1:] + 1])
    return _refined(judge, shape, (ends[place], ends[place + 2]), tolerance, tried)


def _refined(
    judge: Callable[[Factored], _J],
    shape: Factored,
    bounds: tuple[float, float],
    tolerance: float,
    tried: dict[float, _J],
) -> tuple[float, _J]:
    """The logarithm of the best gain, of those between the `bounds` and those already `tried`."""
    minimize_scalar(_cost(judge, shape, tried), bounds=bounds, options={"xatol": tolerance})
    winner = fastest(list(tried.values()))
    return next(each for each in tried.items() if each[1] is winner)


def _cost(
    judge: Callable[[Factored], _J], shape: Factored, tried: dict[float, _J]
) -> Callable[[float], float]:
    """A function of the gain's logarithm. It is exact wherever it is the least so far."""
    least = math.inf

    def cost(log_gain: float) -> float:
        nonlocal least
        loop = tried[log_gain] = judge(shape.times(gain=math.exp(log_gain)))
        if loop.rate < 1 and -log_speed(loop.rate) > least:
            return -log_speed(loop.rate)
        least = min(least, value := -penalized_speed(loop))
        return value

    return cost

"""Classical controllers with their best gain: starts for the search, and the plot's comparison."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from .._base.checks import Array
from .._mode.offsets import offset
from .closed_loop import ClosedLoop
from .factored import NO_ROOTS, Factored
from .polish import best, merit
from .specification import Specification

# The gains that are scanned put the crossover at L between these: a share of the plant's lowest
# corner, small enough for a resonance with a damping of 1e-4, and a frequency just below pi.
_LOWEST_CROSSOVER = 1e-4
_HIGHEST_CROSSOVER = 3.0
_SCANNED = 12  # then Brent's method takes over
_INTEGRAL_CORNER = 0.2  # as a share of the lowest corner, where it costs 11 degrees
_TOLERANCE = 1e-5  # of the gain, relative


def plain_integrator(spec: Specification, lags: int = 0) -> ClosedLoop:
    """The best of ``k * z / (z - 1)`` and ``k / (z - 1)``; it need not be feasible.

    If the plant integrates, they are ``k`` and ``k / z``.
    """
    if spec.integrators:
        late = Factored(NO_ROOTS, np.zeros(1, complex), 1.0)
        prompt = late.times(zeros=np.full(1, -1 + 0j))
    else:
        prompt = Factored(NO_ROOTS, NO_ROOTS, 1.0)
        late = prompt.delayed(1)
    shapes = [late] if spec.strictly_proper else [prompt, late]
    return best([loop for shape in shapes for loop in _tuned(spec, shape, np.zeros(lags))])


def lead_compensator(spec: Specification, order: int, lags: int) -> ClosedLoop:
    """The best gain for a PID controller, or its like of another order; it need not be feasible.

    It has a zero at the corner of each of the plant's slowest poles, and a slower one for each
    integrator. Its other poles are at z = 0.
    """
    corners = np.sort(np.append(abs(spec.plant.poles), np.ones(order + 1)))
    slow = _INTEGRAL_CORNER * corners[corners > 0][0]
    corners = np.append(np.full(spec.integrators, slow), np.clip(corners, slow, 1))
    zeros = np.array(-corners[: order - spec.strictly_proper], complex)
    shape = Factored(zeros, np.zeros(spec.integrators, complex), 1.0)
    return best(_tuned(spec, shape.delayed(order - spec.integrators), np.zeros(lags)))


def _tuned(spec: Specification, shape: Factored, weights: Array) -> list[ClosedLoop]:
    """The loops that a search over the gain has tried."""
    loop = spec.plant.times(*shape)
    sign = np.sign(loop.at(offset(np.zeros(1))).numerator.real.item())  # no other can converge
    corners = abs(np.concatenate([loop.zeros, loop.poles, [1]]))
    lowest = _LOWEST_CROSSOVER * corners[corners > 0].min()
    N, D = loop.at(offset(np.geomspace(lowest, _HIGHEST_CROSSOVER, _SCANNED)))
    log_gains = np.sort(np.log(abs(D / N) / spec.L))
    tried = []

    def cost(log_gain: float) -> float:
        tried.append(ClosedLoop(spec, shape.times(gain=sign * math.exp(log_gain)), weights))
        return -merit(tried[-1])

    place = np.argmin([cost(log_gain) for log_gain in log_gains])
    ends = np.concatenate([log_gains[:1] - 1, log_gains, log_gains[-1:] + 1])
    minimize_scalar(cost, bounds=ends[[place, place + 2]], options={"xatol": _TOLERANCE})
    return tried

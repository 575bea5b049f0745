"""Classical controllers with their best gain: starts for the search, and its baselines."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from .._base.checks import Array
from .._mode.offsets import offset
from .closed_loop import ClosedLoop
from .factored import NO_ROOTS, Factored
from .specification import Specification
from .tuning import fastest, tuned_gain, tuned_pi

# The gains that are scanned put the crossover at L between these: a share of the plant's lowest
# corner, small enough for a resonance with a damping of 1e-4, and a frequency just below pi.
_LOWEST_CROSSOVER = 1e-4
_HIGHEST_CROSSOVER = 3.0
_SCANNED = 12  # then Brent's method takes over
_INTEGRAL_CORNER = 0.2  # as a share of the lowest corner, where it costs 11 degrees
_SLOWEST_ZERO = 0.02  # of a PI controller, as a share of the lowest corner
_TOLERANCE = 1e-5  # of the gain, relative
_SLOWED_TOLERANCE = 1e-3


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
    return fastest([_tuned(spec, shape, lags) for shape in shapes])


def best_pi(spec: Specification) -> ClosedLoop:
    """The best PI controller, the `plain_integrator` included; it need not be feasible.

    If a plant has a feedthrough, it comes a step late. Its rate is that on quadratics.
    """
    spec = replace(spec, convex=False)
    integrator = Factored(NO_ROOTS, np.zeros(1, complex), _sign(spec.plant))
    log_gains = _log_gains(spec, integrator)

    def judge(pi: Factored) -> ClosedLoop:
        return ClosedLoop(spec, pi.times(gain=integrator.gain).delayed(int(spec.strictly_proper)))

    gains = math.exp(log_gains[0]), math.exp(log_gains[-1])
    pi = tuned_pi(judge, gains, _SLOWEST_ZERO * _lowest_corner(spec.plant))
    return fastest([pi, plain_integrator(spec)])


def slowed(loop: ClosedLoop, rate: float) -> ClosedLoop:
    """The same controller with its gain lowered until it has this `rate`, which is below 1."""

    def lowered(log_factor: float) -> ClosedLoop:
        controller = loop.controller.times(gain=math.exp(log_factor))
        return ClosedLoop(loop.spec, controller, loop.weights)

    if loop.rate >= rate:
        return loop
    low = -1.0
    while lowered(low).rate < rate:
        low *= 2
    return lowered(brentq(lambda x: lowered(x).rate - rate, low, 0, xtol=_SLOWED_TOLERANCE))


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
    return _tuned(spec, shape.delayed(order - spec.integrators), lags)


def _tuned(spec: Specification, shape: Factored, lags: int) -> ClosedLoop:
    shape = shape.times(gain=_sign(spec.plant.times(*shape)))
    judge = partial(ClosedLoop, spec, weights=np.zeros(lags))
    return tuned_gain(judge, shape, _log_gains(spec, shape), _TOLERANCE)


def _sign(loop: Factored) -> float:
    """That of the numerator at z = 1. Only a loop with a positive one can converge."""
    return float(np.sign(loop.at(offset(np.zeros(1))).numerator.real.item()))


def _log_gains(spec: Specification, shape: Factored) -> Array:
    """Those to scan, in ascending order."""
    loop = spec.plant.times(*shape)
    lowest = _LOWEST_CROSSOVER * _lowest_corner(loop)
    N, D = loop.at(offset(np.geomspace(lowest, _HIGHEST_CROSSOVER, _SCANNED)))
    return np.sort(np.log(abs(D / N) / spec.L))


def _lowest_corner(system: Factored) -> float:
    corners = abs(np.concatenate([system.zeros, system.poles, [1]]))
    return float(corners[corners > 0].min())

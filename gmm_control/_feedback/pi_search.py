"""The best PI controller for multivariable loops, by an exchange method.

A search tries some hundred controllers, and slycot's norms on all models would be too slow for so
many. So the search watches only a few models and frequencies. What it finds is judged on the true
loops, and the slowest model and the peaks that it overlooked are watched in the next round.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import control as ct
import numpy as np

from .._base.checks import Array, Complex
from .._synthesis.demands import ROUNDING, Demand
from .._synthesis.factored import Factored
from .._synthesis.tuning import fastest, tuned_pi
from .true_loops import TrueLoops, shortfall

_ROUNDS = 12  # two or three are usual
_FIRST_MODELS = 2  # the last of the list, which have the longest lags and the extreme gains
_FIRST_FREQUENCIES = 16
_AROUND_A_PEAK = np.array([0.85, 0.95, 1, 1.05, 1.15])  # it moves a little with the controller
_ALLOWANCE = 2e-3  # the share by which a peak may rise between the watched frequencies
# The integral gains that are scanned, at the largest curvature, lie between this share of the
# plant's slowest corner and the gain at which even a plant without dynamics diverges.
_LOWEST_GAIN = 1e-3
_HIGHEST_GAIN = 2.0
_SLOWEST_ZERO = 0.05  # as a share of that corner


class _Watched:
    """Some of the loops, and the responses of any of them at some frequencies."""

    def __init__(self, plants: Sequence[ct.StateSpace], hessian: Array) -> None:
        self.plants = plants
        self.hessian = hessian
        self.models = set(range(len(plants))[-_FIRST_MODELS:])
        self.points: Complex = np.empty(0, complex)
        self.responses: Complex = np.empty((0, *hessian.shape), complex)

    def add(self, model: int, omega: Array) -> None:
        F = self.plants[model]
        points = np.expm1(1j * np.unique(np.minimum(omega, math.pi)))
        change = F.A - np.eye(F.nstates)
        identity = np.eye(F.nstates)
        responses = [F.C @ np.linalg.solve(at * identity - change, F.B) + F.D for at in points]
        self.points = np.append(self.points, points)
        self.responses = np.concatenate([self.responses, responses])


class _Estimate:
    """The figures of a controller where it is watched."""

    def __init__(self, controller: Factored, watched: _Watched, demands: Sequence[Demand]) -> None:
        self.controller = controller
        self._watched = watched
        self._demands = demands
        plants = [watched.plants[model] for model in watched.models]
        self.rate = TrueLoops(controller, plants, watched.hessian).rate

    @cached_property
    def shortfall(self) -> float:
        if self.rate >= 1:
            return 0.0
        watched = self._watched
        above, below = (part[:, None, None] for part in self.controller.at(watched.points))
        inverse = np.linalg.inv(below * np.eye(len(watched.hessian)) + above * watched.responses)
        # At frequency 0 all controllers have the same figures, so the allowance must vanish there.
        allowance = 1 + _ALLOWANCE * np.minimum(1, abs(below * inverse).max(axis=(1, 2)) ** 2)
        to_gradient, to_input = (
            float((allowance * _norms(above * inverse @ factor)).max())
            for factor in (watched.responses, watched.hessian)
        )
        return shortfall(1 / to_gradient, to_input, self._demands)

    @property
    def is_feasible(self) -> bool:
        return self.rate < 1 and self.shortfall <= -math.log(ROUNDING)


def best_multivariable_pi(
    plants: Sequence[ct.StateSpace],
    hessian: Array,
    demands: Sequence[Demand],
    on_trial: Callable[[], object],
) -> TrueLoops:
    """For the arguments of `TrueLoops`. It comes a sample late if a plant has a feedthrough.

    If no controller meets the demands, this is the one that comes closest.
    """
    corner = min(abs(np.linalg.eigvals(F.A) - 1).min(initial=1) for F in plants)
    largest = abs(np.linalg.eigvals(hessian)).max()
    slowest = corner / (1 + plants[0].nstates / len(hessian))  # a chain of lags or delays is slower
    gains = _LOWEST_GAIN * slowest / largest, _HIGHEST_GAIN / largest
    lag = int(any(F.D.any() for F in plants))
    watched = _Watched(plants, hessian)
    watched.add(len(plants) - 1, np.geomspace(slowest / 2, math.pi, _FIRST_FREQUENCIES))

    def estimate(pi: Factored) -> _Estimate:
        on_trial()
        return _Estimate(pi.delayed(lag), watched, demands)

    found = []
    for _ in range(_ROUNDS):
        proposal = tuned_pi(estimate, gains, _SLOWEST_ZERO * corner)
        found.append(true := TrueLoops(proposal.controller, plants, hessian, demands))
        is_as_promised = true.shortfall <= proposal.shortfall - math.log(ROUNDING)
        if is_as_promised and true.rate <= proposal.rate:
            break
        watched.models.add(int(np.argmax(true.rates)))
        for model, omega in true.missed_peaks():
            watched.add(model, omega * _AROUND_A_PEAK)
    return fastest(found)


def _norms(matrices: Complex | Array) -> Array:
    """The largest singular value of each."""
    return np.sqrt(np.linalg.eigvalsh(matrices @ matrices.conj().swapaxes(1, 2))[:, -1])

"""The proof that a law converges on shared dynamics, for every cost of the class and every box.

In the metric the loop is ``A u = -N (g + s)`` on each channel, where s lies in the normal cone of
the box at u. That is a method with a prox at the plant's input, so one scalar certificate covers
every H, cost and box. A gain that is off by a factor moves the curvatures by at most that factor.
So each of the dynamics needs one proof, which covers all gains between the extreme ones.

That certificate takes the cost on the input through the same dynamics as the cost on the output.
The controller knows only the nominal ones, so with R the other dynamics get a second proof.
"""

import math
from typing import NamedTuple

import control as ct
import numpy as np

from .._algebra.rational import Rational, read_system
from .._certificates.question import MAX_ORDER
from .._certificates.questions.mismatch import MismatchQuestion
from .._certificates.questions.rate import (
    RateCertificate,
    RateQuestion,
    certify_rate,
    constrained_rate,
)
from .._method.linear import LinearMethod
from .._method.plant import in_series, reporting_input
from .._synthesis.factored import Factored
from .cost import Cost
from .plant import Plant, dc_gain
from .recurrence import waiting

_MEMORY = 2  # with 1 the proved rate can be far slower, and 3 seldom adds a digit


class _Case(NamedTuple):
    """One of the plant's dynamics, with its delay, and the curvatures to prove it for."""

    plant: Rational
    mu: float
    L: float


class Prover:
    """It tries first the dynamics that were the hardest for the last law."""

    def __init__(self, plant: Plant, cost: Cost, has_bounds: bool) -> None:
        self._dt = plant.dt
        self._has_bounds = has_bounds
        self._nominal, *self._others = (_case(each.system, plant, cost) for each in plant.dynamics)
        self._cases = [*reversed(self._others), self._nominal]
        self._weight = float(np.linalg.eigvals(cost.from_inputs).real.max())

    @property
    def plant_order(self) -> int:
        """The largest of any model, with the delay."""
        return max(len(case.plant.denominator) - 1 for case in self._cases)

    def can_try(self, law: Factored) -> bool:
        """Whether the loops are within the certificates' limit of order."""
        if law.order + self.plant_order > MAX_ORDER + 1:
            return False
        return all(self._loop(law, case).order <= MAX_ORDER for case in self._cases)

    def may_reach(self, law: Factored, rate: float) -> bool:
        """Whether the solver thinks that `rate` can be proved. It takes one solve for each case."""
        for case in self._cases:
            question = RateQuestion(self._loop(law, case), case.mu, case.L, 0.0, self._has_bounds)
            if question.lower >= rate or not question.is_tractable():
                return False
            if not question.reaches(_MEMORY, rate):
                return False
        return True

    def certificate(self, law: Factored) -> RateCertificate:
        """That with the slowest rate. If it is certified, so are those of all other dynamics."""
        found = {}
        certify = constrained_rate if self._has_bounds else certify_rate
        for place, case in enumerate(self._cases):
            found[place] = certify(self._loop(law, case), case.mu, case.L, memory=_MEMORY)
            if found[place].status != "certified":
                break
        hardest = max(found, key=lambda place: found[place].upper)
        self._cases.insert(0, self._cases.pop(hardest))
        return found[hardest]

    def mismatch_rate(self, law: Factored) -> float:
        """The proved rate where R sees the nominal dynamics and the output others; or ``inf``."""
        controller = read_system("method", law.state_space(self._dt))
        slowest = 0.0
        for case in reversed(self._others):
            gain = float(case.plant.numerator.sum() / case.plant.denominator.sum())
            question = MismatchQuestion(
                controller,
                case.plant,
                self._nominal.plant,
                gain * case.mu,
                gain * case.L,
                self._weight,
                self._has_bounds,
            )
            is_within_limit = question.method.order <= MAX_ORDER
            slowest = max(slowest, question.proved_rate(_MEMORY) if is_within_limit else math.inf)
            if slowest == math.inf:
                break
        return slowest

    def _loop(self, law: Factored, case: _Case) -> LinearMethod:
        controller = read_system("method", law.state_space(self._dt))
        close = reporting_input if self._has_bounds else in_series
        return close(controller, case.plant, "feedback optimizer")


def _case(system: ct.StateSpace, plant: Plant, cost: Cost) -> _Case:
    gains = np.array(plant.gains)
    if cost.weighs_inputs:  # the plant's gain does not scale the curvature that comes from R
        gains = np.append(gains, 1 / dc_gain(system).item())
    delayed = read_system("plant", system * waiting(plant.delay))
    return _Case(delayed, float(cost.mu * gains.min()), float(cost.L * gains.max()))

"""Find a point of a program that survives the exact check."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from scipy.optimize import brentq

from .._sdp.exact import holds
from .._sdp.program import BOUND, Number, Point, Program
from .._sdp.solver import Problem, Proposal, Units
from .setting import Scaled, Setting

#: Makes a program from the scaled parameters, the bound to prove, and maybe more.
Builder = Callable[..., Program]

_NOISE = 1e-7  # a margin this close to zero may have the wrong sign
_MAGNIFICATIONS = (1e-4, 1e-7, 1e-10)
# The least gain lies on the boundary, so a proof needs a little more. Further tries follow.
GAIN_FACTOR = 1.0005
_GAIN_FACTORS = (GAIN_FACTOR, 1.0015, 1.1, 4.0, 100.0)


@dataclass(frozen=True)
class Proof:
    """A point of ``build(parameters, bound, *more)``; the bound is a rate or a squared gain."""

    build: Builder
    bound: Number
    point: Point
    more: tuple[Number, ...] = ()

    def holds(self, exact: Scaled) -> bool:
        """Rebuild the program in fractions, and check the point."""
        return holds(self.build(exact, *map(Fraction, (self.bound, *self.more))), self.point)


def prove(
    setting: Setting, build: Builder, units: Units, bound: float, *more: float
) -> Proof | None:
    """A proof of `bound` that has passed the exact check, if one is found."""
    for proposal in _proposals(Problem(build(setting.floats, bound, *more), units)):
        proof = Proof(build, bound, proposal.point, more)
        if proposal.objective > -_NOISE and proof.holds(setting.exact):
            return proof
    return None


def least_squared_gain(setting: Setting, build: Builder, units: Units, *more: float) -> float:
    """The solver's estimate, unproved; ``inf`` if it finds the program infeasible."""
    proposal = Problem(build(setting.floats, None, *more), units).minimize(BOUND)
    return max(proposal.objective, setting.squared_gain) if proposal else math.inf


def prove_gain_near(
    setting: Setting, build: Builder, units: Callable[[float], Units], estimate: float, *more: float
) -> Proof | None:
    """A proof of a squared gain as little above `estimate` as possible."""

    def attempt(factor: float) -> Proof | None:
        bound = estimate * factor**2
        return prove(setting, build, units(bound), bound, *more)

    low = 1.0
    for high in _GAIN_FACTORS:
        if proof := attempt(high):
            break
        low = high
    while proof and high > low * 1.001:  # the estimate was poor, so bisect
        middle = math.sqrt(low * high)
        if better := attempt(middle):
            proof, high = better, middle
        else:
            low = middle
    return proof


def rate_margin(setting: Setting, build: Builder, rate: float) -> float:
    """Positive if the solver thinks that `rate` can be proved."""
    margin = -1.0
    for proposal in _proposals(Problem(build(setting.floats, rate), setting.rate_units(rate))):
        margin = proposal.objective
        if abs(margin) > _NOISE:
            break
    return margin


def least_rate(setting: Setting, build: Builder) -> float | None:
    """The solver's estimate, unproved; None if it finds no rate below 1."""
    gap = 1 - setting.rate
    margins: dict[float, float] = {}

    def margin(rate: float) -> float:
        if rate not in margins:
            margins[rate] = rate_margin(setting, build, rate)
        return margins[rate]

    low = setting.rate + rate_tolerance(setting.rate)
    if low >= 1 or margin(low) > 0:
        return low if low < 1 else None
    for share in (0.5, 1e-2, 1e-4):
        high = 1 - share * gap
        if low < high < 1 and margin(high) > 0:
            brentq(margin, low, high, xtol=rate_tolerance(high), disp=False)
            return min(rate for rate in margins if margins[rate] > 0)
        low = max(low, high)
    return None


def prove_rate(setting: Setting, build: Builder) -> Proof | None:
    """A proof of a rate as close to the least as possible."""
    rate = least_rate(setting, build)
    if rate is None:
        return None
    step = rate_tolerance(rate)
    while rate < 1:
        if proof := prove(setting, build, setting.rate_units(rate), rate):
            return proof
        rate, step = rate + step, 4 * step
    return None


def rate_tolerance(rate: float) -> float:
    """How far above the least provable rate a proof may be."""
    return max(min(1e-6, 1e-4 * (1 - rate)), 1e-15)


def _proposals(problem: Problem) -> Iterator[Proposal]:
    """Ever more accurate central points, for as long as the program may be feasible."""
    proposal = problem.center()
    for reach in _MAGNIFICATIONS:
        if proposal is None:
            return
        yield proposal
        if proposal.objective < -1e-4:
            return
        proposal = problem.refine(proposal, reach)
    if proposal:
        yield proposal

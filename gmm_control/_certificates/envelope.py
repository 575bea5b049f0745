"""How far a run from rest can be from the minimizer at each step.

At a fixed rate, the least constant is one more semidefinite program. It grows without limit as the
rate nears the best one, so the tightest bound on a given step has a slightly slower rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

from .._base.checks import EPS, Array
from .._sdp.program import ONE, Number, Program, times_bound
from .._sdp.solver import Units
from .claim import root_above
from .interpolation import Interpolation, Obligation
from .model import Model
from .proofs import Argument, Proof
from .window import storage, unroll, until_last_point

# Of the speed at the best rate, the best share to give up is about 1 / log(1 / tolerance) for
# a count of steps, and about a half for a gain. A cost is flat there, so its logarithm is sought
# only roughly.
_SHARES = (2e-3, 0.95)
_SHARE_TOLERANCE = 0.03
_NO_PROOF = 1e3  # stands in for an infinite cost, which is a logarithm


class Envelope(NamedTuple):
    """From rest, at any x[0] and at every step k from `first` on::

        |x[k] - x*|**2 <= (constant * rate**k * |x[0] - x*|)**2 + (gain * sup |w|)**2

    A gain of 0 stands for a proof without such errors.
    """

    rate: float
    constant: float
    gain: float
    proof: Proof
    first: int = 0

    def distance(self, steps: Any, radius: float, error: Any = 0.0) -> Any:
        """The bound on ``|x[steps] - x*|``, rounded up. `steps` may be an array."""
        decayed = self.constant * self.rate**steps * radius
        return np.hypot(decayed, self.gain * error) * (1 + 8 * EPS)

    def distances(self, radius: float, errors: Array) -> Array:
        """The bound at each step k, if no error from step k on is above ``errors[k]``.

        Old errors fade: in place of the largest error, a proof that looks one step ahead gives a
        mean of their squares whose weights shrink by ``rate**2`` with each step into the past.
        `errors` must not increase.
        """
        decay = self.rate**2
        squares = (errors / errors[0]) ** 2
        means = lfilter([1 - decay], [1, -decay], squares, zi=[decay])[0]
        faded = errors[0] * np.sqrt(np.concatenate([[1, 1], means])[: len(errors)])
        steps = np.arange(len(errors))
        return self.distance(steps, radius, faded * (1 + 4 * EPS * len(errors)))

    def steps(self, tolerance: float) -> int:
        """From which the distance is at most `tolerance` times the first, without errors."""
        steps = (math.log(tolerance) - math.log(self.constant)) / math.log(self.rate)
        return max(math.ceil(steps * (1 + 4 * EPS)), self.first)

    def verify(self) -> bool:
        """Check the proof in exact arithmetic."""
        return self.proof.holds()


def best_rates(fastest: float, cost: Callable[[float], float]) -> list[float]:
    """The rates from `fastest` to 1 that Brent's method tries, from the least finite `cost` up."""
    costs = {}

    def bounded_cost(log_share: float) -> float:
        rate = fastest ** (1 - math.exp(log_share))
        costs[rate] = cost(rate) if rate < 1 else math.inf
        return min(costs[rate], _NO_PROOF * (1 - log_share))

    if fastest < 1:
        minimize_scalar(bounded_cost, bounds=np.log(_SHARES), options={"xatol": _SHARE_TOLERANCE})
    return sorted((rate for rate in costs if costs[rate] < math.inf), key=costs.__getitem__)


@dataclass(frozen=True)
class FromRest(Argument):
    """``|x[k]|**2 <= bound * rate**(2k) * |x[0]|**2`` from the step `lead` on.

    V shrinks by ``rate**2``, starts below ``bound * |x[0]|**2``, and bounds the point `lead` steps
    ahead. That is `memory` at most, and the further it is, the less is the bound.
    """

    memory: int
    rate: float
    lead: int = 0

    def program(self, model: Model, bound: Number | None) -> Program:
        return Interpolation(self.question, self.memory).written(
            model, self.obligations(model, bound)
        )

    def obligations(self, model: Model, bound: Number | None) -> list[Obligation]:
        """The conditions on the change of V, on its least value and on its start."""
        main = Interpolation(self.question, self.memory)
        change, sign = main.obligations(model, model.number(self.rate))
        first = unroll(model, self.memory, at_rest=True)  # V[0] looks ahead, to the first steps
        x0 = first[0].reported
        x = model.number(self.rate) ** -self.lead * change.steps[self.lead].reported
        scale = self.scale(model, bound)
        start = Obligation({key: -form for key, form in storage(first).items()}, first)
        return [
            change._replace(since=0),  # the facts that V absorbs would swell it
            Obligation(sign.condition | {ONE: -scale * (x @ x)}, until_last_point(change.steps)),
            start.plus(times_bound(scale * (x0 @ x0), bound)),
        ]

    def scale(self, model: Model, bound: Number | None) -> Number:
        """The program's V is this multiple, which keeps it of about the size of ``f - f*``."""
        return model.m if bound is None else min(model.m, 1 / bound)

    @property
    def typical(self) -> float:
        """The order of the least bound: 1 for gradient descent, and kappa with acceleration."""
        model = self.question.floats
        speedup = (1 - self.rate) / (abs(model.system.B).max() * model.m)
        return max(speedup, 1) ** 2

    def units(self, bound: float) -> Units:
        change, level = Interpolation(self.question, self.memory).units(self.rate)
        start = max(bound, self.typical)
        position = 1 / math.sqrt(start * self.scale(self.question.floats, start))
        return [change, level, {**level, ("s", 0): position}]

    def envelope(self, proof: Proof) -> Envelope:
        """What `proof` shows. No constant is below 1, so step 0 needs no proof."""
        constant = max(root_above(Fraction(proof.bound)), 1.0)
        return Envelope(self.rate, constant, 0.0, proof, self.lead if self.lead > 1 else 0)


def best_envelope(
    fastest: float, at: Callable[[float], FromRest], cost: Callable[[float, float], float]
) -> Envelope | None:
    """By the argument `at` the rate with the least `cost` of that rate and its least bound."""
    for rate in best_rates(fastest, lambda rate: cost(rate, at(rate).minimum(1.0))):
        if proof := at(rate).prove_start():
            return at(rate).envelope(proof)
    return None

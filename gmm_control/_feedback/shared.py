"""A law for dynamics that all channels share. The synthesis proposes, and the proofs choose.

The candidates are the best PI controller and the best controller of each order, as designed for
quadratics and as redesigned for the class. Under saturation the law's zeros are modes of the loop,
so the designs keep them, and its poles, within the circle of the rate.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from .._base.display import rate_text
from .._certificates.question import MAX_ORDER
from .._certificates.questions.rate import RateCertificate
from .._synthesis.analysis import analyze
from .._synthesis.classical import best_pi, plain_integrator, slowed
from .._synthesis.closed_loop import ClosedLoop
from .._synthesis.demands import Stable
from .._synthesis.factored import Factored
from .._synthesis.merit import log_speed
from .._synthesis.orders import candidates
from .._synthesis.polish import best, redesigned
from .._synthesis.refusals import checked_limit, closest_loop, missed_demands, offer
from .._synthesis.specification import Specification, specify
from .cost import Cost
from .design import Design, Request
from .limit_cycles import suits_saturation
from .mismatch import Mismatch
from .plant import Plant
from .proofs import Prover
from .recurrence import waiting

_T = TypeVar("_T")
_DEFAULT_ORDER = 4  # on the published plants, no higher order has had a better proof
_STATE_PRICE = 0.02  # the share of the steps that a state must save
_LEAST_SAVING = 1e-3  # and that another law of the same order must save
_SLOWDOWNS = (2, 4, 16, 64, 256)  # the factors by which a design without a proof takes more steps
_MISMATCH_PRICE = 2  # the factor in steps that the proof with a wrong model inside may cost
#: A pole further to the left makes the input ring at half the sampling rate.
_LEFTMOST_POLE = -0.4


def shared_design(plant: Plant, cost: Cost, request: Request, bar: Any) -> Design:
    """The law with the best proved rate, or the figures of the user's law."""
    search = _Search(plant, cost, request, bar)
    if request.law is not None:
        law = Factored.of_plant(request.law)
        return search.design(law, search.certificate(law))
    if not search.can_prove(search.pi.controller):
        return search.design(search.fastest(), None)
    if search.needs_proof:
        return search.design(*search.best_proved())
    law = search.fastest()  # the loop is linear, so its rate on quadratics is the whole truth
    return search.design(law, search.certificate(law))


class _Proved(NamedTuple):
    loop: ClosedLoop
    certificate: RateCertificate

    def rate_to_beat(self, law: Factored) -> float:
        """That which makes `law` the better choice."""
        saving = max(_STATE_PRICE * (law.order - self.loop.controller.order), _LEAST_SAVING)
        return self.certificate.upper ** math.exp(saving)


class _Search:
    def __init__(self, plant: Plant, cost: Cost, request: Request, bar: Any) -> None:
        self._plant, self._cost, self._request, self._bar = plant, cost, request, bar
        self._spec = _specification(plant, cost, request)
        self._prover = Prover(plant, cost, request.has_bounds)
        self._mismatch = Mismatch(plant, cost)
        self._mismatch_on_grid = _remembered(self._mismatch.rate)
        self._analysis = _remembered(lambda law: analyze(self._spec, law.state_space(plant.dt)))
        self._mismatch_rate = _remembered(self._prover.mismatch_rate)
        self._proposed: list[ClosedLoop] = []
        if request.law is None:
            checked_limit(self._spec)
        self.pi = best_pi(self._spec)
        self.can_prove = self._prover.can_try
        self.needs_proof = request.has_bounds or cost.objective is not None

    def design(self, law: Factored, certificate: RateCertificate | None) -> Design:
        """The law with its figures."""
        found = self._analysis(law)
        has_pi = self.pi.is_feasible and self._is_confirmed(self.pi.controller)
        is_proved = certificate is not None and certificate.status == "certified"
        unproved = self._unproved(law, certificate)
        return Design(
            law,
            self._rate(law),
            found.margin,
            found.effort,
            self._rate(self.pi.controller) if has_pi else None,
            self._plant.nominal,
            certificate if is_proved else None,
            self._mismatch_rate(law) if is_proved and self._mismatch and self.needs_proof else None,
            unproved,
            is_in_doubt=certificate is not None and not is_proved and bool(unproved),
        )

    def certificate(self, law: Factored) -> RateCertificate | None:
        """None if the loop diverges, or is past the limit of order."""
        is_worth_trying = self._rate(law) < 1 and self.can_prove(law)
        return self._prover.certificate(law) if is_worth_trying else None

    def fastest(self) -> Factored:
        """By the estimated rates, for where no proof can decide."""
        is_convex = self._cost.objective is not None
        loops = [self.pi]
        for loop in self._candidates():
            loops.append(self._for_class(loop) if is_convex else loop)
        loops = [loop for loop in loops if loop.is_feasible]
        loops.sort(key=lambda loop: -_score(loop.rate, loop.controller))
        if self._request.has_bounds:
            loops.sort(key=lambda loop: not suits_saturation(self._spec, loop.controller))
        for loop in loops:
            if self._is_confirmed(loop.controller):
                return loop.controller
        raise ValueError(self._why_none_was_found())

    def best_proved(self) -> tuple[Factored, RateCertificate]:
        """The law with the best certificate, or a slower one that has the second proof too."""
        winners: list[_Proved] = []
        if not self._enter(self.pi, winners):
            self._enter_slower(self.pi, winners)
        for loop in self._candidates():
            if not self.can_prove(loop.controller):
                break
            for_class = self._for_class(loop)
            if not any([self._enter(for_class, winners), self._enter(loop, winners)]):
                self._enter_slower(for_class, winners)
        if not winners and not self._enter(integrator := plain_integrator(self._spec), winners):
            self._enter_slower(integrator, winners)
        if not winners:
            raise ValueError(self._why_none_was_found())
        loop, certificate = self._with_mismatch_proof(winners) if self._mismatch else winners[-1]
        return loop.controller, certificate

    def _enter(self, loop: ClosedLoop, winners: list[_Proved]) -> bool:
        """Add `loop` if its proof beats the last one's. One solve says if that is worth trying."""
        law = loop.controller
        if not loop.is_feasible or not self.can_prove(law):
            return False
        to_beat = winners[-1].rate_to_beat(law) if winners else 1.0
        if (winners and not self._prover.may_reach(law, to_beat)) or not self._is_confirmed(law):
            return False
        certificate = self._prover.certificate(law)
        if certificate.upper >= to_beat:
            return False
        winners.append(_Proved(loop, certificate))
        self._bar.set_postfix_str(f"proved rate {certificate.upper:.4f}", refresh=False)
        return True

    def _enter_slower(self, loop: ClosedLoop, winners: list[_Proved]) -> None:
        """The same with a lower gain, for as long as that could win."""
        for factor in _SLOWDOWNS if loop.is_feasible else ():
            rate = loop.rate ** (1 / factor)
            if winners and rate >= winners[-1].certificate.upper:
                return
            if self._enter(slowed(loop, rate), winners):
                return

    def _with_mismatch_proof(self, winners: list[_Proved]) -> _Proved:
        """The fastest that has it, unless that costs too many steps."""
        slowest = winners[-1].certificate.upper ** (1 / _MISMATCH_PRICE)
        for winner in reversed(winners):
            if winner.certificate.upper > slowest:
                break
            if self._mismatch_rate(winner.loop.controller) < 1:
                return winner
        calmer: list[_Proved] = []
        loop = slowed(winners[-1].loop, math.sqrt(slowest * winners[-1].certificate.upper))
        if self._mismatch_rate(loop.controller) < 1 and self._enter(loop, calmer):
            return calmer[0] if calmer[0].certificate.upper <= slowest else winners[-1]
        return winners[-1]

    def _candidates(self) -> Iterator[ClosedLoop]:
        stable = Stable(leftmost=_LEFTMOST_POLE)
        stable = replace(stable, share=1) if self._request.has_bounds else stable
        spec = self._spec.with_demands(*self._spec.demands, stable)
        orders = self._request.order or _DEFAULT_ORDER
        for loop in islice(candidates(spec), orders + 1 - spec.least_order):
            self._proposed.append(loop)
            yield loop
            self._bar.update()

    def _for_class(self, loop: ClosedLoop) -> ClosedLoop:
        return redesigned(loop, replace(loop.spec, convex=True)) if loop.is_feasible else loop

    def _rate(self, law: Factored) -> float:
        return max(self._analysis(law).rate, self._mismatch_on_grid(law))

    def _is_confirmed(self, law: Factored) -> bool:
        try:
            found = self._analysis(law)
        except ValueError:  # such as a pole that cancels within rounding of the unit circle
            return False
        return found.meets_demands and found.is_stable and self._mismatch_on_grid(law) < 1

    def _unproved(self, law: Factored, certificate: RateCertificate | None) -> str:
        """What needs a proof and has none, as a noun phrase. A linear loop needs none."""
        if self._rate(law) >= 1 or not self.needs_proof:
            return ""
        claim = "with the bounds" if self._request.has_bounds else "on costs that are not quadratic"
        if certificate is None:
            return (
                f"convergence {claim}, since certificates are limited to loops of order "
                f"{MAX_ORDER}, of which the plant and the delay take {self._prover.plant_order}; "
                "a longer dt shortens the delay"
            )
        if certificate.cycle:
            period = certificate.cycle.period
            return f"convergence: on one cost of the class the loop cycles with period {period}"
        if certificate.status != "certified":
            return f"convergence {claim}: no certificate was found; a lower gain may have one"
        if self._mismatch and self._mismatch_rate(law) >= 1:
            return (
                f"convergence {claim} where the plant's dynamics differ from the nominal ones, "
                "through which R weighs the input; the rate above includes those loops"
            )
        return ""

    def _why_none_was_found(self) -> str:
        kappa = self._cost.L / self._cost.mu
        ways = "lower the uncertainty" + f", or raise R to bring L / mu down from {kappa:.3g}" * (
            kappa > 2
        )
        closest = best(self._proposed)
        start = f"found no controller of order {self._proposed[-1].controller.order} or less"
        if closest.rate >= 1:
            return f"{start} that converges on every model; {ways}"
        if closest.is_feasible:
            return (
                f"{start} whose convergence can be proved; the best has the rate "
                f"{rate_text(closest.rate)} on quadratics. To go on, {ways}, or run a law from "
                "synthesize without a proof, as method"
            )
        closest = closest_loop(self._proposed)
        missed = missed_demands(closest.spec, closest)
        return f"{start} {missed}; ask for {offer(closest)}, or {ways}"


def _specification(plant: Plant, cost: Cost, request: Request) -> Specification:
    """A plant with a feedthrough takes a sample of the delay, so that the law may have one."""
    models, delay = plant.models, plant.delay
    if delay and any(model.D.any() for model in models):
        models, delay = [model * waiting(1) for model in models], delay - 1
    margin, effort = request.margin, request.effort
    return specify(cost.mu, cost.L, plant=models, delay=delay, margin=margin, effort=effort)


def _remembered(function: Callable[[Factored], _T]) -> Callable[[Factored], _T]:
    """With a cache, for which `functools` would have to hash arrays."""
    found: dict[tuple[bytes, bytes, float], _T] = {}

    def remembered(law: Factored) -> _T:
        if (key := (law.zeros.tobytes(), law.poles.tobytes(), law.gain)) not in found:
            found[key] = function(law)
        return found[key]

    return remembered


def _score(rate: float, law: Factored) -> float:
    return log_speed(rate) - _STATE_PRICE * law.order

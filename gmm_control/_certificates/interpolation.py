"""The one program for any linear method, memory and question.

The storage function V holds the state and `memory` steps from it, after Van Scoy and Lessard, "The
speed-robustness trade-off for first-order methods with additive gradient noise", arXiv:2109.05059.
It must meet two conditions, whose terms the `Claim` gives::

    V[k+1] <= decay * V[k] + supply
    0 <= V[k] + offset

Each is met less multiples of what is known about its steps: the interpolation inequalities, and
what the question knows of the errors. That is the S-procedure.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._sdp.program import Condition, Linear, Number, Program, added, symbol, total
from .._sdp.solver import Units
from .model import Model
from .proofs import Argument, Proof
from .window import (
    Sample,
    Step,
    complete,
    interpolation_inequalities,
    storage,
    unroll,
    until_last_point,
)


class Obligation(NamedTuple):
    """A condition, and the steps whose facts may help to meet it."""

    condition: Condition
    steps: Sequence[Step]
    since: int = 0  #: only the facts that involve a step from this one on are used

    def plus(self, terms: Condition) -> "Obligation":
        """With more terms."""
        return self._replace(condition=added(self.condition, terms))


@dataclass(frozen=True)
class Interpolation(Argument):
    """V falls as the question asks, and is bounded below."""

    memory: int

    def program(self, model: Model, bound: Number | None) -> Program:
        program = self.written(model, self.obligations(model, bound))
        return program._replace(
            definite=1 if self.question.is_strict else None,
            admissible=self.question.decay(model, bound) <= 1,
        )

    def relaxation(self, model: Model, bound: Number | None) -> Program:
        """A function that falls along every run of a convergent method cannot be negative."""
        change, sign = self.obligations(model, bound)
        return self.written(model, [change] if change.since else [change, sign])

    def obligations(self, model: Model, bound: Number | None) -> list[Obligation]:
        """The conditions on the change of V and on its sign."""
        steps = unroll(model, self.memory + 1)
        before, after = storage(steps[:-1]), storage(steps[1:])
        decay = self.question.decay(model, bound)
        fall = {key: decay * before[key] - after[key] for key in before}
        supply = self.question.supply(model, steps[-2], bound)
        change = Obligation(fall, steps).plus(supply)
        if offset := self.question.offset(model, steps[-1], bound):
            return [change, Obligation(before, until_last_point(steps)).plus(offset)]
        # If only its sign matters, V can absorb any fact about the older steps.
        return [change._replace(since=self.memory), Obligation(before, steps[:-1])]

    def written(self, model: Model, obligations: list[Obligation]) -> Program:
        """The obligations, each with an unknown multiple of each of its facts."""
        conditions = []
        signed: set[Hashable] = set()
        for place, (condition, steps, since) in enumerate(obligations):
            inequalities = _labeled(interpolation_inequalities(steps, since), place)
            equations: Condition = {}
            for j in range(len(complete(steps[:since])), len(complete(steps))):
                inequalities |= _labeled(self.question.inequalities(model, steps[j]), place, j)
                equations |= _labeled(self.question.equations(steps[: j + 1]), place, j)
            conditions.append(condition | inequalities | equations)
            signed.update(inequalities)
        return Program(conditions, frozenset(signed))

    def units(self, bound: float) -> Units:
        order = self.question.exact.recursion.order
        return [sizes.units(order, self.memory) for sizes in self.question.sizes(bound)]

    def form(self, proof: Proof) -> Linear:
        """The V of a proof, exactly, in terms of the gradients and the values of f itself."""
        model = self.question.exact
        scale = 0 if model.m == 1 else 1 / (1 - model.m)

        def measured(at: Linear, place: str, step: int) -> Sample:
            slope = symbol((f"g_{place}", step)) - model.m * at
            value = symbol((f"f_{place}", step)) - model.m / 2 * (at @ at)
            return Sample(at, scale * slope, scale * value)

        steps = unroll(model, self.memory + 1, sample=measured)[:-1]
        return total(storage(steps), proof.exact_point())


def _labeled(facts: Condition, *labels: int) -> Condition:
    """The same facts, with multipliers of their own."""
    return {(*labels, key): form for key, form in facts.items()}

"""A routine with its number of steps, and the proof of its error."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._base.bounds import Box
from .._base.checks import EPS, Array
from .._certificates.envelope import Envelope
from .._certificates.questions.rate import RateCertificate
from .arithmetic import DOUBLE, Words
from .budget import ROUNDS, Budget, budget_of
from .program import QuadraticProgram
from .rounding import SAFETY, norm
from .routine import Routine
from .text import amount

#: Without limits, no parameter is above this, so that nothing can overflow.
LARGEST_PARAMETER = 1e100
#: The least gain of a fast method is 2 to 4 over mu, and rounding should take a quarter at most.
AMPLE = 16
#: Where the tolerance cannot be proved, a run stops once the gradient shows this share of it.
_LEAST_STOP = 0.25


class Guard(NamedTuple):
    """What lets the exact case in double precision do without limits on the parameters.

    The error of an entry of the linear term is at most `growth` times the largest parameter. It is
    harmless while that parameter is below `safe`, and where the term is past saturation.
    """

    growth: Array
    safe: Array


class Stop(NamedTuple):
    """Once no entry of the push is above `threshold`, y has at most this `error` in tolerances."""

    threshold: Words
    error: float


@dataclass(frozen=True, eq=False)
class Solver:
    """At most `steps` of a routine. The `envelope` proves its error, and `certificate` its rate.

    A soft program without limits has no such count. Each sample then runs until its own error is
    proved, and `steps` is only that for which the envelope is best.
    """

    budget: Budget
    certificate: RateCertificate
    envelope: Envelope
    steps: int

    @property
    def routine(self) -> Routine:
        """The tables and the steps."""
        return self.budget.routine

    @property
    def program(self) -> QuadraticProgram:
        """Before any rounding to the arithmetic."""
        return self.routine.program

    @property
    def is_counted(self) -> bool:
        """Whether `steps` is enough for every sample."""
        return self.routine.limits is not None or not self.program.penalties

    @cached_property
    def errors(self) -> Array:
        """The proved error in tolerances, at the start and after each step of a counted solver."""
        errors = self._errors
        if self.guard:  # the parameters may take what is left
            errors = 1 + (errors - errors[-1])
        return np.minimum(errors, self.program.answer.diagonal)

    @property
    def error(self) -> float:
        """The proved error of `solve`, in tolerances.

        Double precision claims no less than the tolerance. A far smaller claim would be finer than
        the program's own data, such as a weight from a Riccati equation.
        """
        if not self.is_counted:
            return 1.0
        early = self.stop.error if self.stop else 0.0
        least = float(self.routine.arithmetic.word == "double")
        return min(max(float(self.errors[-1]), early, least), self.program.answer.diagonal)

    @property
    def multiplications(self) -> int:
        """For one call of the C function, at most."""
        return self.routine.multiplications(self.steps)

    @cached_property
    def guard(self) -> Guard | None:
        """For the exact case without limits."""
        routine, program = self.routine, self.program
        if routine.limits is not None or program.penalties:
            return None
        left = (1 / SAFETY - self._errors[-1]) / program.sensitivity
        allowed = left * routine.method.alpha * program.mu * program.scale
        allowed /= norm(np.ones(program.variables))
        budget: Any = self.budget
        growth = budget.linear_error.sum(axis=1)
        return Guard(growth, allowed / np.maximum(growth, allowed / LARGEST_PARAMETER))

    @cached_property
    def stop(self) -> Stop | None:
        """For the soft case, where no point is farther from the optimum than its gradient is long.

        With rounding, a distance D is at most the length of the push over alpha, plus the step's
        error at D.
        """
        budget, routine, program = self.budget, self.routine, self.program
        if not program.penalties or not self.steps:
            return None
        allowed = (0.999 - budget.displacement) / program.sensitivity
        gradient = allowed - budget.step_error(max(allowed, 0))
        if gradient < (least := _LEAST_STOP / program.sensitivity):
            gradient = least if self._errors[-1] > 1 else max(gradient, 0)
        distance = math.inf
        for _ in range(ROUNDS):
            distance = min(distance, gradient + budget.step_error(distance))
        push = gradient * routine.method.alpha / routine.unit[0] / math.sqrt(program.variables)
        threshold = min(push * 2.0**routine.step_shift, routine.arithmetic.largest_sum / 2)
        return Stop(routine.arithmetic.below(np.array(threshold)), float(budget.error_at(distance)))

    @property
    def limits(self) -> Array:
        """A counted solver refuses no parameters that are all within plus or minus these."""
        if self.routine.limits is not None:
            return self.routine.limits
        safe = self.guard.safe.min() if self.guard else LARGEST_PARAMETER
        return np.full(self.program.parameters, safe)

    def solve(self, p: Array, box: Box | None = None) -> Array:
        """All moves, in one vector.

        In floats, the exact case takes a further `box` for this sample. It must hold the centre of
        the program's own. Then every bound of the proof only shrinks.
        """
        return self.run(p, box)[0]

    def run(self, p: Array, box: Box | None = None) -> tuple[Array, int]:
        """All moves, and the steps that they took."""
        self._require_range(p)
        if not self.is_counted:
            return self._run_until_proved(p)
        routine, stop = self.routine, self.stop
        words = routine.read(p)
        for step, (now, y, push) in enumerate(routine.iterates(words, box)):
            if step == self.steps:
                break
            if stop and abs(push).max() <= stop.threshold:
                now = y
                break
        return routine.answer(words, now), step

    def optimum(self, p: Array) -> Array:
        """All moves as nearly as double precision finds them, without a proof."""
        routine = self._routine_at(p)
        final = next(islice(routine.iterates(p), self.envelope.steps(EPS), None))
        return routine.answer(p, final.now)

    @cached_property
    def _errors(self) -> Array:
        return self.budget.errors(self.envelope, self.steps)

    def _routine_at(self, p: Array) -> Routine:
        return replace(self.routine, arithmetic=DOUBLE, formats=None, limits=abs(p), point=p)

    def _run_until_proved(self, p: Array) -> tuple[Array, int]:
        solver = replace(
            self, budget=budget_of(self._routine_at(p)), steps=self.envelope.steps(EPS)
        )
        if solver.stop and solver.stop.error <= 1:
            answer, steps = solver.run(p)
            if steps < solver.steps:
                return answer, steps
        tolerance = self.program.answer.tolerance
        advised = AMPLE * max(solver.budget.least_error, 1) * tolerance
        raise ValueError(
            f"x is out of range: with an entry of {abs(p).max():.3g}, rounding could pass the "
            f"tolerance {amount(tolerance)}; raise tolerance to {amount(advised, '.0e')}"
        )

    def _require_range(self, p: Array) -> None:
        routine: Any = self.routine
        size = abs(p).max()
        if routine.limits is not None:
            limits = np.maximum(routine.limits, routine.limit_words * routine.units.parameters)
            if (beyond := abs(p) > limits).any():
                raise ValueError(self._past_limit(p, int(np.argmax(beyond))))
        elif size > LARGEST_PARAMETER and not self.guard:
            raise ValueError(f"x is out of range: it has an entry of {size:.3g}; scale the signals")
        elif self.guard and (size > LARGEST_PARAMETER or self._is_in_doubt(p, self.guard)):
            raise ValueError(
                f"x is out of range: with an entry of {size:.3g}, rounding could pass the "
                f"tolerance; keep its entries within {0.99 * self.limits[0]:.3g}, or raise "
                "tolerance"
            )

    def _is_in_doubt(self, p: Array, guard: Guard) -> bool:
        routine: Any = self.routine
        size = abs(p).max()
        least = abs(routine.linear.values @ p) - guard.growth * size
        return bool(((size > guard.safe) & (least < routine.saturation)).any())

    def _past_limit(self, p: Array, i: int) -> str:
        answer = self.program.answer
        own = len(p) - answer.remembers * answer.outputs
        if i < own:
            return (
                f"x is out of range: its entry {i} is {p[i]}, and max_state allows "
                f"{self.limits[i]}; raise max_state"
            )
        return (
            f"the previous input is out of range: its entry {i - own} is {p[i]}, and its range is "
            f"{self.limits[i]:.6g}; give max_state {len(p)} entries, of which the last "
            f"{answer.outputs} are the ranges of the previous input"
        )

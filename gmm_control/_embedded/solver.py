"""A routine with its number of steps, and the proof of its error."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._certificates.envelope import Envelope
from .._certificates.questions.rate import RateCertificate
from .budget import Budget
from .program import QuadraticProgram
from .rounding import SAFETY, norm
from .routine import Routine

#: Without limits, no parameter is above this, so that the linear term cannot overflow.
LARGEST_PARAMETER = 1e100


class Guard(NamedTuple):
    """What lets double precision do without limits on the parameters.

    The error of an entry of the linear term is at most `growth` times the largest parameter. It is
    harmless while that parameter is below `safe`, and where the term is past saturation.
    """

    growth: Array
    safe: Array


@dataclass(frozen=True, eq=False)
class Solver:
    """So many `steps` of a routine. The `envelope` proves its error, and `certificate` its rate."""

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

    @cached_property
    def errors(self) -> Array:
        """The proved error in tolerances, at the start and after each step."""
        errors = self._errors
        if self.guard:  # the parameters may take what is left
            errors = 1 + (errors - errors[-1])
        return np.minimum(errors, self.program.answer.diagonal)

    @property
    def error(self) -> float:
        """The proved error of `solve`, in tolerances."""
        return float(self.errors[-1])

    @property
    def multiplications(self) -> int:
        """For one call of the C function, at most."""
        routine = self.routine
        return routine.multiplications_at_start + self.steps * routine.multiplications_in_step

    @cached_property
    def guard(self) -> Guard | None:
        """For a routine without limits."""
        routine, program = self.routine, self.program
        if routine.limits is not None:
            return None
        left = (1 / SAFETY - self._errors[-1]) / program.sensitivity
        allowed = left * routine.method.alpha * program.mu * program.scale
        allowed /= norm(np.ones(program.variables))
        growth = self.budget.linear_error.sum(axis=1)
        return Guard(growth, allowed / np.maximum(growth, allowed / LARGEST_PARAMETER))

    @property
    def limits(self) -> Array:
        """No parameters are refused that are all within plus or minus these."""
        if self.guard:
            return np.full(self.program.parameters, self.guard.safe.min())
        return self.routine.magnitudes.parameters

    def solve(self, p: Array) -> Array:
        """All moves, in one vector."""
        self._require_range(p)
        routine = self.routine
        return routine.answer(next(islice(routine.iterates(routine.read(p)), self.steps, None)))

    @cached_property
    def _errors(self) -> Array:
        return self.budget.errors(self.envelope, self.steps)

    def _require_range(self, p: Array) -> None:
        routine = self.routine
        if not self.guard:
            limits = np.maximum(self.limits, routine.limit_words * routine.units.parameters)
            if (beyond := abs(p) > limits).any():
                i = np.argmax(beyond)
                raise ValueError(
                    f"x is out of range: its entry {i} is {p[i]}, and max_state allows "
                    f"{self.limits[i]}; raise max_state"
                )
            return
        size = abs(p).max()
        if size <= LARGEST_PARAMETER:
            least = abs(routine.linear.values @ p) - self.guard.growth * size
            if ((size <= self.guard.safe) | (least >= routine.saturation)).all():
                return
        raise ValueError(
            f"x is out of range: with an entry of {size:.3g}, rounding could pass the tolerance; "
            f"keep its entries within {0.99 * self.limits[0]:.3g}, or raise tolerance"
        )

"""Solvers in floats: the method and the number of steps that hold the tolerance.

From the centre of the box the optimum is at most half the diagonal away, whatever the parameters.
So a certificate for the projected method gives one number of steps for all of them.
"""

from dataclasses import replace

import numpy as np

from .._base.checks import Array
from .._method.tunings import triple_momentum
from .arithmetic import DOUBLE, SINGLE
from .budget import Budget
from .program import QuadraticProgram
from .routine import Routine
from .solver import Solver
from .steps import candidates, envelope_for, fastest, longer_runs
from .text import amount

#: Without limits on the parameters, their rounding gets this many times the room of all other
#: rounding. So they can be about as many times as large as those that just reach the bounds.
_ROOM_FOR_PARAMETERS = 1e4
#: But it gets no more of the tolerance than this, which costs few steps.
_LARGEST_SHARE = 1 / 4
#: The proof is tuned for errors that take at least this share, lest its gain be left to chance.
_LEAST_SHARE = 1e-3
#: The least gain of a fast method is 2 to 4 over mu, and rounding should take a quarter at most.
_AMPLE = 16


def double_solver(
    program: QuadraticProgram, method: object = None, limits: Array | None = None
) -> Solver:
    """The solver in double precision that needs the fewest steps.

    `method` is a `Method`, a tuning, or None for the best of the standard ones.
    """
    methods = candidates(method, program)
    _require_room(program)
    budget = Budget(Routine(program, triple_momentum(program.mu, program.L), DOUBLE, limits))
    rounding = budget.least_error
    reserve = min(_ROOM_FOR_PARAMETERS * rounding, _LARGEST_SHARE) if limits is None else 0.0
    start = max(program.sensitivity * budget.radius, 1)
    if rounding + reserve >= 1:
        fastest(methods, program, 1 / start)  # too many steps would be the deeper cause
        raise _too_fine(budget, rounding + reserve)
    choice = fastest(methods, program, (1 - reserve - budget.displacement) / start)

    budget = Budget(replace(budget.routine, method=choice.method))
    tuned_for = max(budget.step_error, _LEAST_SHARE * program.mu / program.sensitivity)
    for allowed in longer_runs(choice.steps):
        envelope = envelope_for(budget, allowed, tuned_for)
        errors = budget.errors(envelope, 2 * allowed)[choice.steps :] + reserve
        if errors[-1] <= 1:
            steps = choice.steps + int(np.argmax(errors <= 1))
            return Solver(budget, choice.certificate, envelope, steps)
    raise _too_fine(budget, errors[-1])


def single_solver(double: Solver, limits: Array) -> Solver:
    """The same method in single precision, whose error may be above the tolerance."""
    budget = Budget(replace(double.routine, arithmetic=SINGLE, limits=limits))
    require_box(budget.routine)
    return within(double, budget, 1.0) or with_steps(double, budget, double.steps)


def with_steps(double: Solver, budget: Budget, steps: int) -> Solver:
    """The method of `double` with another rounding, and the proof that is best for that."""
    envelope = envelope_for(budget, steps, budget.step_error)
    return Solver(budget, double.certificate, envelope, steps)


def within(double: Solver, budget: Budget, error: float) -> Solver | None:
    """With the steps of `double`, or up to twice as many if only those prove this error."""
    if min(budget.least_error, double.program.answer.diagonal) > error:
        return None
    solvers = (with_steps(double, budget, steps) for steps in longer_runs(double.steps))
    return next((solver for solver in solvers if solver.error <= error), None)


def require_box(routine: Routine) -> None:
    """Refuse bounds between which the arithmetic has no number."""
    lower, upper = routine.box
    if (empty := lower > upper).any():
        i = int(np.argmax(empty))
        integer = f"multiple of 2**{np.log2(routine.unit[i]):.0f}"
        number = integer if routine.arithmetic.is_integer else "float of single precision"
        raise ValueError(
            f"no {number} lies within the bounds of input {i}; widen them, or move them onto such "
            "a number"
        )


def _require_room(program: QuadraticProgram) -> None:
    answer = program.answer
    if 0 < answer.diagonal / 2 <= 1:
        raise ValueError(
            f"tolerance {amount(answer.tolerance)} is in the units of the inputs, and bounds this "
            "narrow meet it whatever the state; set tolerance well below "
            f"{amount(answer.tolerance * answer.diagonal / 2, '.1e')}"
        )


def _too_fine(budget: Budget, rounding: float) -> ValueError:
    program = budget.routine.program
    tolerance = program.answer.tolerance
    return ValueError(
        f"floats cannot hold the tolerance {amount(tolerance)} in this problem, where rounding "
        f"alone can reach {amount(rounding * tolerance, '.1e')}; raise tolerance to "
        f"{amount(_AMPLE * rounding * tolerance, '.0e')}, or narrow bounds, or {program.advice}"
    )

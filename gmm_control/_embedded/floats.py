"""Solvers in floats: the method and the number of steps that hold the tolerance.

The optimum is within a known distance of the start: half the diagonal of the box in the exact case
(Richter, Jones and Morari, 2012), and what the limits of the parameters allow in the soft one. So a
certificate for the projected method gives one number of steps for all parameters.
"""

from dataclasses import replace

import numpy as np

from .._base.checks import Array
from .._method.momentum import Method
from .._method.tunings import triple_momentum
from .arithmetic import DOUBLE, SINGLE, Words
from .budget import Budget, budget_of
from .program import QuadraticProgram
from .routine import ExactRoutine, Routine
from .soft_routine import SoftRoutine
from .solver import AMPLE, Solver
from .steps import candidates, envelope_for, fastest, longer_runs
from .text import amount

#: Without limits on the parameters, their rounding gets this many times the room of all other
#: rounding. So they can be about as many times as large as those that just reach the bounds.
_ROOM_FOR_PARAMETERS = 1e4
#: But it gets no more of the tolerance than this, which costs few steps.
_LARGEST_SHARE = 1 / 4
#: The proof is tuned for errors that take at least this share, lest its gain be left to chance.
_LEAST_SHARE = 1e-3
#: A soft program without limits gets the method that is best from so many tolerances away.
_USUAL_START = 1e6
#: Bounds and condition numbers above these are named as causes when a tolerance is refused.
_WIDE = 1e6
_ILL_CONDITIONED = 1e4


def double_solver(
    program: QuadraticProgram, method: object = None, limits: Array | None = None
) -> Solver:
    """The solver in double precision that needs the fewest steps.

    `method` is a `Method`, a tuning, or None for the best of the standard ones.
    """
    return best_solver(program, candidates(method, program), limits)


def best_solver(
    program: QuadraticProgram, methods: list[Method], limits: Array | None = None
) -> Solver:
    """The same, with the best of these methods."""
    _require_room(program)
    kind = SoftRoutine if program.penalties else ExactRoutine
    routine = kind(program, triple_momentum(program.mu, program.L), DOUBLE, limits)
    if program.penalties and limits is None:
        return _uncounted(routine, methods)
    budget = budget_of(routine)
    rounding = budget.least_error
    reserve = min(_ROOM_FOR_PARAMETERS * rounding, _LARGEST_SHARE) if limits is None else 0.0
    start = max(program.sensitivity * budget.radius, 1)
    if rounding + reserve >= 1:
        fastest(methods, program, 1 / start)  # too many steps would be the deeper cause
        raise _too_fine(routine, rounding + reserve)
    choice = fastest(methods, program, (1 - reserve - budget.displacement) / start)

    budget = budget_of(replace(routine, method=choice.method))
    tuned_for = max(float(budget.step_error()), _LEAST_SHARE * program.mu / program.sensitivity)
    fewest = 0 if program.penalties else choice.steps
    for allowed in longer_runs(choice.steps):
        envelope = envelope_for(budget.routine, allowed, budget.radius, tuned_for)
        errors = budget.errors(envelope, 2 * allowed)[fewest:] + reserve
        if errors.min() <= 1:
            return Solver(
                budget, choice.certificate, envelope, fewest + int(np.argmax(errors <= 1))
            )
    raise _too_fine(routine, errors[-1])


def _uncounted(routine: Routine, methods: list[Method]) -> Solver:
    method, certificate, steps = fastest(methods, routine.program, 1 / _USUAL_START)
    routine = replace(routine, method=method)
    envelope = envelope_for(routine, steps, _USUAL_START, _LEAST_SHARE)
    return Solver(budget_of(routine), certificate, envelope, steps)


def single_solver(double: Solver, limits: Array) -> Solver:
    """The same method in single precision, whose error may be above the tolerance."""
    budget = budget_of(replace(double.routine, arithmetic=SINGLE, limits=limits))
    require_box(budget.routine)
    return within(double, budget, 1.0) or with_steps(double, budget)


def with_steps(double: Solver, budget: Budget, steps: int | None = None) -> Solver:
    """The method of `double` with another rounding, and the proof that is best for that."""
    steps = _usual_steps(double, budget) if steps is None else steps
    envelope = envelope_for(budget.routine, steps, budget.radius, float(budget.step_error()))
    return Solver(budget, double.certificate, envelope, steps)


def within(double: Solver, budget: Budget, error: float) -> Solver | None:
    """With the usual steps, or up to twice as many if only those prove this error."""
    if min(budget.least_error, double.program.answer.diagonal) > error:
        return None
    counts = longer_runs(_usual_steps(double, budget))
    solvers = (with_steps(double, budget, steps) for steps in counts)
    return next((solver for solver in solvers if solver.error <= error), None)


def _usual_steps(double: Solver, budget: Budget) -> int:
    """What double precision takes for the limits of `budget`."""
    is_same = double.is_counted and np.array_equal(double.limits, budget.routine.limits)
    if is_same or not double.program.penalties:
        return double.steps
    start = double.program.sensitivity * budget.routine.extent.variables
    return double.envelope.steps(1 / start) if start > 1 else 0


def require_box(routine: Routine) -> None:
    """Refuse bounds between which the arithmetic has no number."""
    units = routine.units.outputs if routine.arithmetic.is_integer else None
    require_numbers_between(*routine.answer_box, units)


def require_numbers_between(lower: Words, upper: Words, units: Array | None = None) -> None:
    """For bounds that were rounded inwards: to floats, or to multiples of the `units`."""
    if (empty := lower > upper).any():
        i = int(np.argmax(empty))
        number = "float of single precision"
        if units is not None:
            number = f"multiple of 2**{np.log2(units[i]):.0f}"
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


def _too_fine(routine: Routine, error: float) -> ValueError:
    """The refusal of a tolerance, for a proved `error` that is above it."""
    program, answer = routine.program, routine.program.answer
    advised = AMPLE * error * answer.tolerance
    way_on = f"raise tolerance to {amount(advised, '.0e')}"
    widest = max(abs(answer.lower).max(), abs(answer.upper).max())
    if program.penalties:
        way_on += ", or lower max_state, which the rounding grows with"
    elif widest > _WIDE and np.max(advised) > 1:
        way_on = (
            f"it grows with the bounds, which reach {widest:g}: narrow them to what the inputs can "
            "do, or write None where an input has no bound"
        )
    if _ILL_CONDITIONED * program.mu < program.L:
        way_on += f"; or {program.advice}"
    return ValueError(
        f"floats cannot hold the tolerance {amount(answer.tolerance)} in this problem, since the "
        f"bound on the rounding is {amount(error * answer.tolerance, '.2e')}; {way_on}"
    )

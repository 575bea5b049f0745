"""The errors of a solver at a sample of parameters, to set beside the proved ones."""

from dataclasses import replace
from itertools import islice

import numpy as np

from .._base.checks import Array
from .arithmetic import DOUBLE
from .solver import Solver

#: Enough to show the spread, and few enough to tell the curves apart.
_SAMPLES = 24
#: Without bounds, the largest input would be from the first to the last of these times the bounds.
_DEMANDS = np.geomspace(0.3, 30, _SAMPLES)


def errors_seen(solver: Solver) -> Array:
    """In tolerances, with a row for each sample and a column for each step."""
    routine, program = solver.routine, solver.program
    double = replace(routine, arithmetic=DOUBLE, formats=None)
    samples = np.random.default_rng(0).standard_normal((_SAMPLES, program.parameters))
    unbounded = np.linalg.solve(program.hessian.value, program.linear.value @ samples.T)
    errors = np.empty((_SAMPLES, solver.steps + 1))
    for row, p, size, demand in zip(errors, samples, abs(unbounded.T), _DEMANDS, strict=True):
        wanted = demand * double.largest_now.max() / (size.max() or 1)
        p = p * min(wanted, (solver.limits / abs(p)).min() / 2)
        optimum = double.answer(next(islice(double.iterates(p), 3 * solver.steps, None)))
        answers = map(routine.answer, islice(routine.iterates(routine.read(p)), len(row)))
        row[:] = [np.linalg.norm(program.answer.weights * (U - optimum)) for U in answers]
    return errors

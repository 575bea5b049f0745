"""The errors of a controller at a sample of states, to set beside the proved ones."""

from itertools import islice

import numpy as np

from .._base.checks import Array
from .floats import FloatSolver
from .integers import Solver

#: Enough to show the spread, and few enough to tell the curves apart.
_STATES = 24
#: Without bounds, the largest input would be from the first to the last of these times the bounds.
_DEMANDS = np.geomspace(0.3, 30, _STATES)


def errors_seen(solver: Solver, floats: FloatSolver) -> Array:
    """The distance to the optimum, with a row for each state and a column for each step."""
    problem = floats.problem
    states = np.random.default_rng(0).standard_normal((_STATES, problem.linear.shape[1]))
    unbounded = abs(np.linalg.solve(problem.hessian, problem.linear @ states.T)).max(axis=0)
    largest = min(solver.max_state, floats.max_state) / 2
    errors = np.empty((_STATES, solver.steps + 1))
    for row, x, size, demand in zip(errors, states, unbounded, _DEMANDS, strict=True):
        x = x * min(demand * problem.magnitude.max() / (size or 1), largest / abs(x).max())
        optimum = next(islice(floats.iterates(x), 3 * floats.steps, None))
        row[:] = [np.linalg.norm(U - optimum) for U in islice(solver.iterates(x), len(row))]
    return errors

"""The errors of a solver at a sample of parameters, to set beside the proved ones."""

from itertools import islice

import numpy as np

from .._base.checks import Array
from .solver import Solver

#: Enough to show the spread, and few enough to tell the curves apart.
_SAMPLES = 24
#: Without bounds, the largest input would be from the first to the last of these times the bounds.
_DEMANDS = np.geomspace(0.3, 30, _SAMPLES)
#: In the soft case, the parameters reach from the first to the last of these shares of the limits.
_SHARES = np.geomspace(0.01, 1, _SAMPLES)


def errors_seen(solver: Solver) -> Array:
    """In tolerances, with a row for each sample and a column for each step. No run stops early."""
    routine, weights = solver.routine, solver.program.answer.weights
    errors = np.empty((_SAMPLES, solver.steps + 1))
    for row, p in zip(errors, _samples(solver), strict=True):
        words, optimum = routine.read(p), solver.optimum(p)
        answers = (routine.answer(words, now) for now, _, _ in routine.iterates(words))
        row[:] = [np.linalg.norm(weights * (U - optimum)) for U in islice(answers, len(row))]
    return errors


def _samples(solver: Solver) -> Array:
    program, answer = solver.program, solver.program.answer
    rng = np.random.default_rng(0)
    if program.penalties:
        return _SHARES[:, None] * solver.limits * rng.uniform(-1, 1, (_SAMPLES, program.parameters))
    samples = solver.limits * rng.standard_normal((_SAMPLES, program.parameters))
    samples /= 2 * abs(samples / solver.limits).max(axis=1, keepdims=True)
    unbounded = np.linalg.solve(program.hessian.value, program.linear.value @ samples.T).T
    allowed = answer.each(np.maximum(abs(answer.lower), abs(answer.upper)) + answer.tolerance)
    demands = abs(unbounded / allowed).max(axis=1)
    return samples * (_DEMANDS / np.maximum(demands, _DEMANDS))[:, None]

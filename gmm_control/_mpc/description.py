"""What a controller's printout and the comment of its C code say, in words."""

import numpy as np

from .._base.display import printable
from .._embedded.solver import Solver
from .._embedded.text import digits
from .._method.linear import label
from .specification import Specification, is_bounded


def summary(asked: Specification, solver: Solver) -> str:
    """The problem, the work for a sample, the promise, and what a user must not overlook."""
    program = solver.program
    sizes = [f"horizon {asked.horizon}"]
    if asked.answer.held > 1:
        sizes.append(f"control horizon {asked.answer.moves}")
    sizes.append(_count(program.variables, "variable"))
    is_scaled = program.penalties or (program.scale != 1).any()
    sizes.append(f"kappa = {program.L / program.mu:.4g}{' after scaling' * bool(is_scaled)}")
    lines = [", ".join(sizes), _work(solver), f"within {promise(solver)} of the optimal inputs"]
    if np.ndim(asked.answer.tolerance):
        lines[-1] += ", each in its own units"
    if solver.error > 1 and solver.error >= asked.answer.diagonal:
        lines[-1] += ", as their bounds imply; over this range nothing finer is proved"
    lines += _soft_bounds(asked)
    if not asked.plant.measures_state:
        lines.append(
            "it needs the plant's state, not its outputs: close the loop with .closed_loop(), "
            "or through an estimator"
        )
    return "\n".join(lines)


def promise(solver: Solver) -> str:
    """The error bound, as a number or as one for each input."""
    return digits(solver.error * solver.program.answer.tolerance)


def _work(solver: Solver) -> str:
    method = printable(label(solver.routine.method))
    if not solver.is_counted:
        return f"as many steps of {method} as each sample needs; max_state= gives a proved count"
    most = "at most " if solver.program.penalties else ""
    multiplications = _count(solver.multiplications, "multiplication")
    return f"{most}{_count(solver.steps, 'step')} of {method} and {multiplications} for each sample"


def _soft_bounds(asked: Specification) -> list[str]:
    if asked.stiffness is None:
        return []
    plant, answer = asked.plant, asked.answer

    def named(labels: list[str], bounds: tuple) -> str:
        return ", ".join(printable(labels[i]) for i in np.flatnonzero(is_bounded(bounds)))

    lines = []
    if outputs := named(plant.outputs, asked.output_bounds):
        lines.append(f"  the plant can pass those on {outputs}")
    inputs, rates = (
        named(plant.inputs, (answer.lower, answer.upper)),
        named(plant.inputs, asked.rate_bounds),
    )
    if kept := " and on ".join(filter(None, [inputs, rates and f"the change of {rates}"])):
        lines.append(f"  the input that is applied meets those on {kept}")
    if not lines:
        return ["no signal has a bound"]
    return [f"the plan has soft bounds of stiffness {asked.stiffness:g}", *lines]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"

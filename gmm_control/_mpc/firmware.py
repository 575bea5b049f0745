"""A predictive controller as C code, and what its comment and its header say."""

from collections.abc import Sequence
from decimal import ROUND_FLOOR

import numpy as np

from .._embedded.c_files import CModule
from .._embedded.c_source import CFunction, c_function, footprint
from .._embedded.integers import fraction_bits
from .._embedded.solver import Solver
from .._embedded.text import digits
from .description import promise
from .specification import Specification


def c_module(
    asked: Specification, solver: Solver, name: str, inputs: Sequence[str], outputs: Sequence[str]
) -> CModule:
    """The function, under a comment that states its problem and its guarantee."""
    function = c_function(solver, name)
    macros: dict[str, tuple[object, str]] = {
        "X_LENGTH": (len(inputs), "The entries of x."),
        "U_LENGTH": (len(outputs), "The entries of u."),
        "STEPS": (solver.steps, "The most steps that one call takes."),
    }
    if asked.plant.dt is not True:
        meaning = "The time between two calls, in the model's time unit."
        macros["SAMPLE_TIME"] = float(asked.plant.dt), meaning
    paragraphs = [f"    {function.prototype};"]
    if solver.routine.arithmetic.is_integer:
        paragraphs.append(_formats(solver, len(inputs), macros))
    paragraphs += [
        _calling(asked, solver, len(inputs)),
        _problem(asked),
        _guarantee(asked, solver),
        _cost(solver, function),
    ]
    return CModule(
        name,
        "A predictive controller",
        solver.routine.arithmetic,
        paragraphs,
        f"{function.prototype};",
        function.code,
        macros,
        {"x": inputs, "u": outputs},
    )


def _formats(solver: Solver, inputs: int, macros: dict[str, tuple[object, str]]) -> str:
    """The sentence on the formats, whose macros are added."""
    units = solver.routine.units
    x, u = fraction_bits(units.parameters[:inputs]), fraction_bits(units.outputs)
    for argument, bits in ("x", x), ("u", u):
        meaning = f"An initializer for an array b: {argument}[i] is its true value times 2^b[i]."
        macros[f"{argument.upper()}_FRACTION_BITS"] = f"{{{str(bits)[1:-1]}}}", meaning
    if len({*x, *u}) == 1:
        macros["FRACTION_BITS"] = f"({u[0]})", "The fraction bits that all signals share."
        return f"x and u are the true values times 2^{u[0]}."
    return f"Each entry is its true value times 2^b, where b is {x} for x and {u} for u."


def _calling(asked: Specification, solver: Solver, inputs: int) -> str:
    blocks = ", then ".join(f"{block.meaning} ({len(block.labels)})" for block in asked.inputs)
    text = f"x has length {inputs}, and holds {blocks}. "
    if asked.answer.remembers:
        text += "On entry u holds the previous input. "
    text += (
        f"The function writes the first input to u, of length {asked.answer.outputs}, and returns "
        "0. It returns 1, and leaves u alone, if "
    )
    if solver.guard:
        return text + (
            "an entry is not finite, or is so large that rounding could break the guarantee. None "
            f"is too large while all are within +-{digits(solver.limits[0], ROUND_FLOOR)}."
        )
    ranges = f"+-{_range(solver.limits[:inputs])} for x"
    if asked.answer.remembers:
        ranges += f", and +-{_range(solver.limits[inputs:])} for the previous input"
    finite = "" if solver.routine.arithmetic.is_integer else "is not finite or "
    return f"{text}an entry {finite}is out of range. In true values the range is {ranges}."


def _range(limits: np.ndarray) -> str:
    return digits(limits[0] if (limits == limits[0]).all() else limits, ROUND_FLOOR)


def _problem(asked: Specification) -> str:
    answer = asked.answer
    text = (
        f"Problem: plan the inputs of {asked.horizon} samples so as to minimize the sum of the "
        "weighted squares of the predicted signals"
    )
    text += f", holding the input after {answer.moves} moves. " if answer.held > 1 else ". "
    if asked.stiffness is None:
        return text + "The inputs have hard bounds."
    return text + (
        f"All bounds of the plan are soft, with the stiffness {asked.stiffness:g}, so an output "
        "can pass its bound. The plan is then clipped to the bounds of the inputs."
    )


def _guarantee(asked: Specification, solver: Solver) -> str:
    text = "Guarantee: u is within its bounds. "
    if asked.answer.rates is not None:
        text += "It also meets its rate bounds, unless the previous input is too far outside. "
    text += f"The plan is within {promise(solver)} of the optimum in the 2-norm"
    if np.ndim(asked.answer.tolerance):
        text += (
            ", in the sense that the errors, each over its input's bound, have a norm of 1 at most"
        )
    text += ". That includes all rounding"
    arithmetic = solver.routine.arithmetic
    if arithmetic.word != "double":
        text += f", and that of the true x to the nearest {arithmetic.word}"
    if arithmetic.is_integer:
        return text + ". No word and no sum overflows."
    return text + ". It needs the rules of IEEE 754, so a build with -Ofast or the like is refused."


def _cost(solver: Solver, function: CFunction) -> str:
    if solver.program.penalties:
        text = (
            f"Work: at most {solver.steps} steps of a momentum method. A call stops as soon as its "
            "answer is proved, and takes no step if no bound is met."
        )
    else:
        text = f"Work: always {solver.steps} steps of a projected momentum method."
    return (
        f"{text} That is at most {solver.multiplications} multiplications for each call, and "
        "nothing is kept between calls. "
        + footprint(solver.routine.arithmetic, function.table_bytes, function.stack_bytes)
    )

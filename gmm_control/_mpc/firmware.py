"""A predictive controller as C code, and what its comment says."""

from decimal import ROUND_FLOOR

from .._embedded.c_files import CModule
from .._embedded.c_source import c_function
from .._embedded.integers import fraction_bits
from .._embedded.solver import Solver
from .._embedded.text import digits


def c_module(solver: Solver, name: str, reference: bool) -> CModule:
    """The function, under a comment that states its problem and its guarantee."""
    function = c_function(solver, name)
    program, routine = solver.program, solver.routine
    entries, m = program.parameters, program.answer.outputs
    n = (entries - m) // 2
    x = f"xd ({n}), ud ({m}) and the state ({n})" if reference else "the state"
    paragraphs = [f"    {function.prototype};"]
    if routine.arithmetic.is_integer:
        bits = fraction_bits(routine.units.outputs)[0]
        paragraphs.append(f"x and u are the true values times 2^{bits}.")
    paragraphs += [
        f"x has length {entries}, and holds {x}. The function writes the first input to u, of "
        f"length {m}, and returns 0. It returns 1, and leaves u alone, if x is not finite or is "
        f"out of range. No x is refused whose entries are within "
        f"+-{digits(solver.limits[0], ROUND_FLOOR)}.",
        f"Method: {solver.steps} steps of a projected momentum method, from the centre of the box. "
        f"That takes {solver.multiplications} multiplications for each call. The tables take "
        f"{function.table_bytes} bytes, and the arrays on the stack {function.stack_bytes}.",
        "Guarantee: the inputs of the whole horizon are within their bounds, and within "
        f"{digits(solver.error * program.answer.tolerance)} of the optimum in the 2-norm. That "
        "includes all rounding.",
    ]
    title, declaration = "A predictive controller", f"{function.prototype};"
    return CModule(name, title, routine.arithmetic, paragraphs, declaration, function.code)

"""A solver as a function of C99."""

from typing import NamedTuple

from .c_files import Tables, identifier, render
from .solver import LARGEST_PARAMETER, Solver


class CFunction(NamedTuple):
    """``int NAME_solve(const T *x, T *u)``, with the helpers that it calls."""

    prototype: str
    code: str
    table_bytes: int
    stack_bytes: int  #: of its arrays


def c_function(solver: Solver, name: str, *, static: bool = False) -> CFunction:
    """It writes the first move to u and returns 0, or returns 1 for parameters out of range."""
    program, arithmetic = solver.program, solver.routine.arithmetic
    word = arithmetic.word
    prototype = f"{'static ' * static}int {identifier(name)}_solve(const {word} *x, {word} *u)"
    tables = Tables()
    code = render(
        "solver.c.j2",
        name=name,
        prototype=prototype,
        solver=solver,
        largest_parameter=LARGEST_PARAMETER,
        table=tables,
    )
    words = program.parameters + 3 * program.variables
    stack = words * arithmetic.word_bytes + program.variables * arithmetic.sum_bytes
    return CFunction(prototype, code, tables.bytes, stack)

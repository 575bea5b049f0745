"""A solver as a function of C99."""

from typing import NamedTuple

from .arithmetic import Arithmetic
from .c_files import Tables, identifier, render
from .solver import LARGEST_PARAMETER, Solver


class CFunction(NamedTuple):
    """``int NAME_solve(const T *x, T *u)``, with the helpers that it calls."""

    prototype: str
    code: str
    table_bytes: int
    stack_bytes: int  #: of its arrays


def c_function(
    solver: Solver, name: str, *, static: bool = False, takes_box: bool = False
) -> CFunction:
    """It writes the first move to u and returns 0, or returns 1 for parameters out of range.

    With `takes_box`, the arguments `least` and `most` after x are the box of `Solver.solve`.
    """
    program, arithmetic = solver.program, solver.routine.arithmetic
    word = arithmetic.word
    given = "".join(f"const {word} *{x}, " for x in (["x", "least", "most"] if takes_box else "x"))
    prototype = f"{'static ' * static}int {identifier(name)}_solve({given}{word} *u)"
    if not solver.is_counted:
        raise ValueError(
            "C code needs a proved number of steps, and with soft bounds that depends on the range "
            "of the controller's inputs; pass max_state= to mpc"
        )
    tables = Tables()
    code = render(
        "solver.c.j2",
        name=name,
        prototype=prototype,
        solver=solver,
        takes_box=takes_box,
        largest_parameter=LARGEST_PARAMETER,
        table=tables,
    )
    variables = program.variables if solver.steps else 0
    rows = len(program.penalties.lower) if program.penalties and solver.steps else 0
    words = program.parameters + 3 * variables + rows
    sums = variables * (1 + solver.routine.carries) + rows
    stack = words * arithmetic.word_bytes + sums * arithmetic.sum_bytes
    return CFunction(prototype, code, tables.bytes, stack)


def footprint(arithmetic: Arithmetic, table_bytes: int, stack_bytes: int) -> str:
    """The sentences of a file's comment on what a call needs, which follow a count of its work."""
    text = ""
    if not arithmetic.is_integer:
        text = (
            "The time of an operation can depend on the data, where floats are done in software "
            "and for subnormal numbers. "
        )
    return text + (
        f"The constant tables take {table_bytes} bytes. The arrays on the stack take "
        f"{stack_bytes} bytes, to which the compiler adds its own frame. Nothing is allocated. The "
        "source calls no library, but a compiler may add calls of memcpy and memset, and of its "
        "own routines for arithmetic that the processor lacks."
    )

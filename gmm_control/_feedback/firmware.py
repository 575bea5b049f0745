"""A feedback optimizer as C code, and what its comment says."""

from collections.abc import Sequence

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.display import rate_text
from .._embedded.arithmetic import DOUBLE, SINGLE, Arithmetic
from .._embedded.c_files import CModule, Tables, identifier, render
from .._embedded.c_source import CFunction, c_function, footprint
from .._embedded.floats import require_numbers_between
from .._embedded.text import digits
from .design import Design
from .projection import Projection
from .running import Runner

_ROUGH = 0.01  # a proved error of the projection above this share of the excess gets a warning


def c_module(
    runner: Runner,
    design: Design,
    name: str,
    single: bool,
    dt: float | bool,
    signals: tuple[Sequence[str], Sequence[str]],
) -> CModule:
    """The two functions and their state. `signals` are the controller's inputs and outputs."""
    identifier(name)
    arithmetic = SINGLE if checks.flag("single", single) else DOUBLE
    cost, law = runner.cost, runner.recurrence
    projection = runner.projection.in_single_precision() if single else runner.projection
    if projection.error > _ROUGH:
        checks.warn(
            f"in single precision, the projection's error is proved only to be below "
            f"{digits(projection.error)} times the excess over the bounds; use double precision, "
            "or metric='diagonal', which only clips"
        )
    tables = cost.from_outputs, cost.from_inputs, projection.weights, 1 / projection.weights
    _require_range(arithmetic, *tables, law.free, law.model, np.array([law.gain, 1 / law.gain]))

    outputs = cost.from_outputs.shape[1]
    solver = projection.solver
    function = c_function(solver, name, static=True, takes_box=True) if solver else None
    context = {
        "name": name,
        "word": arithmetic.word,
        "has_reference": cost.objective is None,
        "inputs": runner.channels,
        "outputs": outputs,
        "law": law,
    }
    constants = Tables()
    definitions = render(
        "feedback.c.j2",
        __package__,
        **context,
        arithmetic=arithmetic,
        cost=cost,
        box=_box(arithmetic, projection),
        weights=projection.weights,
        solver=function,
        table=constants,
    )
    macros: dict[str, tuple[object, str]] = {
        "INPUTS": (runner.channels, "The plant's inputs, which is the length of u."),
        "OUTPUTS": (outputs, "The plant's outputs, which is the length of the other arguments."),
    }
    if dt is not True:
        macros["SAMPLE_TIME"] = float(dt), "The time between two calls, in the model's time unit."
    measured = {"gradient": signals[0]}
    if cost.objective is None:
        measured = {"r": signals[0][:outputs], "y": signals[0][outputs:]}
    return CModule(
        name,
        "A feedback optimizer",
        arithmetic,
        [
            *_paragraphs(runner, projection, design, name, dt),
            _footprint(runner, arithmetic, constants, function),
        ],
        render("feedback.h.j2", __package__, **context),
        definitions,
        macros,
        measured | {"u": signals[1]},
    )


def _box(arithmetic: Arithmetic, projection: Projection) -> tuple[Array, Array]:
    """Rounded inwards. An open side becomes a number that no input reaches."""
    far = arithmetic.largest_word / 2
    lower = arithmetic.above(projection.lower.clip(-far, far))
    upper = arithmetic.below(projection.upper.clip(-far, far))
    require_numbers_between(lower, upper)
    return lower, upper


def _require_range(arithmetic: Arithmetic, *tables: Array) -> None:
    if max(abs(table).max() for table in tables) > arithmetic.largest_word**0.5:
        raise ValueError(
            f"{arithmetic.name} cannot hold the coefficients of this controller; scale the "
            "signals to sizes near 1"
        )


def _footprint(
    runner: Runner, arithmetic: Arithmetic, constants: Tables, solver: CFunction | None
) -> str:
    """The arrays on the stack are those that the template declares."""
    cost = runner.cost
    words = runner.channels * (3 + cost.weighs_inputs + runner.recurrence.order)
    words += cost.from_outputs.shape[1] * (cost.objective is None)
    tables, stack = constants.bytes, words * arithmetic.word_bytes
    if solver:
        tables += solver.table_bytes
        stack += solver.stack_bytes + 3 * runner.channels * arithmetic.word_bytes
    return footprint(arithmetic, tables, stack)


def _paragraphs(
    runner: Runner, projection: Projection, design: Design, name: str, dt: float | bool
) -> list[str]:
    outputs = runner.cost.from_outputs.shape[1]
    given = "the reference r and the measured output y, each"
    if runner.cost.objective is not None:
        given = "the gradient of your cost f at the measured output y, which is"
    paragraphs = [
        f"Call {name}_reset once, and then {name}_step in each sample"
        + ("" if dt is True else f", every {dt:g} units of time")
        + f". It takes {given} of length {outputs}. It writes the plant's input to u, of length "
        f"{runner.channels}, and returns 0. If an argument is not finite, or so large that the "
        "result would not be, it returns 1 and leaves u and the state alone.",
        "The input is always within its bounds, and the controller does not wind up.",
    ]
    if projection.solver:
        paragraphs[-1] += (
            f" When an input meets a bound, a projection takes {projection.solver.steps} steps of "
            f"a momentum method and {projection.solver.multiplications} multiplications. With each "
            "input times its weight, the 2-norm of its error is proved to be at most "
            f"{digits(projection.error)} times the largest excess over a bound, beside the "
            "rounding of u itself."
        )
    if design.rate >= 1:
        paragraphs.append(f"WARNING: the loop does not converge; its rate is {design.rate:.6g}.")
    elif design.certificate and not (design.unproved or runner.is_linear):
        rate = max(design.certificate.upper, design.mismatch_rate or 0)
        paragraphs.append(f"In exact arithmetic the loop has the proved rate {rate_text(rate)}.")
    if design.unproved:
        paragraphs.append(f"Not proved: {design.unproved}.")
    return paragraphs

"""Solvers in 32-bit integers: the formats of the signals."""

import math
from dataclasses import replace

import numpy as np

from .._base.checks import Array
from .arithmetic import INTEGERS
from .budget import Budget, budget_of
from .floats import require_box, with_steps, within
from .routine import Formats, Routine
from .solver import Solver
from .text import amount

#: In tolerances. The steps of double precision take one, and rounding may add as much.
WANTED = 2.0


def fraction_bits(units: Array) -> list[int]:
    """The bits after the point, for each of these units."""
    return [-round(math.log2(unit)) for unit in units]


def integer_bits(routine: Routine) -> int:
    """The bits before the point that the largest word of a shared format needs, beside its sign."""
    unit = routine.units.outputs[0]
    largest = max(routine.limit_words.max(), np.ceil(routine.largest_outputs.max() / unit))
    return max(math.frexp(largest * unit)[1], 0)


def own_formats_solver(double: Solver, limits: Array) -> Solver:
    """With the finest format for each signal. Its error may be above the tolerance."""
    formats = Formats(*map(INTEGERS.unit, _magnitudes(double, limits)))
    budget = _budget(double, limits, formats)
    require_box(budget.routine)
    return within(double, budget, WANTED) or with_steps(double, budget)


def shared_format_solver(double: Solver, limits: Array, bits: int | None) -> Solver:
    """With one format for all signals, of so many fraction bits.

    By default the exact case has the fewest for which rounding adds at most the tolerance, and is
    refused if there are none. The soft case has all that fit, as its bound is far from tight.
    """
    magnitudes = _magnitudes(double, limits)
    most = min(fraction_bits(INTEGERS.unit(np.concatenate(magnitudes))))
    way_on = _fewer_integer_bits(magnitudes)
    if most < 0:
        raise ValueError(f"32 bits cannot hold max_state and bounds even as integers; {way_on}")
    if bits is not None and bits > most:
        raise ValueError(
            f"fraction_bits must be at most {most}, as the sign and the integer part need the "
            f"rest of 32 bits, got {bits}; for more, {way_on}"
        )
    chosen = _shared(double, limits, most if bits is None else bits)
    require_box(chosen.routine)
    finest = _shared(double, limits, most)
    enough = within(double, finest, WANTED)
    if bits is not None:
        return with_steps(double, chosen, enough.steps if enough else None)
    if double.program.penalties:
        return enough or with_steps(double, finest)
    if enough is None:
        tolerance = double.program.answer.tolerance
        error = with_steps(double, finest).error * tolerance
        raise ValueError(
            f"32 bits cannot hold the tolerance {amount(tolerance)}: with {most} fraction bits, "
            f"the most that fit, the error bound is {amount(error, '.1e')}; pass "
            f"fraction_bits={most} to accept that, or raise tolerance, or {way_on}"
        )
    coarser = (_shared(double, limits, fewer) for fewer in range(most))
    solvers = (with_steps(double, budget, enough.steps) for budget in coarser if _may_do(budget))
    return next((solver for solver in solvers if solver.error <= WANTED), enough)


def in_format_of(other: Solver, double: Solver) -> Solver:
    """The method of `double` in the formats of `other`, or `other` where that is the better."""
    routine = other.routine
    found = within(double, _budget(double, other.limits, routine.units), WANTED)
    return found if found and found.steps < other.steps else other


def _magnitudes(double: Solver, limits: Array) -> Formats:
    """The largest number in each format. The previous move shares the format of the next."""
    answer = double.program.answer
    outputs = replace(double.routine, limits=limits).largest_outputs
    if not answer.remembers:
        return Formats(limits, outputs)
    outputs = np.maximum(outputs, limits[-answer.outputs :])
    return Formats(np.append(limits[: -answer.outputs], outputs), outputs)


def _fewer_integer_bits(magnitudes: Formats) -> str:
    """The advice that goes to the cause."""
    inputs = magnitudes.outputs.max()
    if magnitudes.parameters.max() > inputs:
        return "lower max_state, or give it one entry for each signal, so that each has its format"
    return (
        f"narrow bounds to what the inputs can do, since they need room for numbers up to "
        f"{inputs:.3g}"
    )


def _budget(double: Solver, limits: Array, formats: Formats) -> Budget:
    return budget_of(replace(double.routine, arithmetic=INTEGERS, limits=limits, formats=formats))


def _shared(double: Solver, limits: Array, bits: int) -> Budget:
    sizes = len(limits), double.program.answer.outputs
    return _budget(double, limits, Formats(*(np.full(size, 2.0**-bits) for size in sizes)))


def _may_do(budget: Budget) -> bool:
    """Whether a proof is worth seeking."""
    lower, upper = budget.routine.box
    return bool((lower <= upper).all()) and budget.least_error <= WANTED

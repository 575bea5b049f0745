"""Solvers in 32-bit integers: the formats of the signals."""

import math
from dataclasses import replace

import numpy as np

from .._base.checks import Array
from .arithmetic import INTEGERS
from .budget import Budget
from .floats import require_box, with_steps, within
from .routine import Formats, Routine
from .solver import Solver
from .text import amount

#: In tolerances. The steps of double precision take one, and rounding may add as much.
_WANTED = 2.0
_RESCALE = "lower max_state, or scale states and inputs to like sizes, near 1"


def fraction_bits(units: Array) -> list[int]:
    """The bits after the point, for each of these units."""
    return [-round(math.log2(unit)) for unit in units]


def integer_bits(routine: Routine) -> int:
    """The bits before the point that the largest word of a shared format needs, beside its sign."""
    words = routine.limit_words, routine.largest_y, routine.largest_change
    needed = math.frexp(max(bound.max() for bound in words))[1]
    return max(needed - fraction_bits(routine.units.outputs)[0], 0)


def shared_format_solver(double: Solver, limits: Array, bits: int | None) -> Solver:
    """With one format for all signals.

    It has so many fraction bits, or the fewest for which rounding adds at most the tolerance.
    """
    routine = replace(double.routine, arithmetic=INTEGERS, limits=limits)
    most = min(fraction_bits(np.concatenate(routine.units)))
    if most < 0:
        raise ValueError(f"32 bits cannot hold max_state and bounds even as integers; {_RESCALE}")
    if bits is not None and bits > most:
        raise ValueError(
            f"fraction_bits must be at most {most}, as the sign and the integer part need the "
            f"rest of 32 bits, got {bits}; or {_RESCALE}"
        )
    require_box(_shared(routine, most if bits is None else bits).routine)
    finest = _shared(routine, most)
    enough = within(double, finest, _WANTED)
    if bits is not None:
        return with_steps(double, _shared(routine, bits), (enough or double).steps)
    if enough is None:
        tolerance = double.program.answer.tolerance
        error = with_steps(double, finest, double.steps).error
        raise ValueError(
            f"32 bits cannot hold the tolerance {amount(tolerance)}: with {most} fraction bits, "
            f"the most that fit, the error bound is {amount(error * tolerance, '.1e')}; pass "
            f"fraction_bits={most} to accept that, or raise tolerance, or {_RESCALE}"
        )
    coarser = (_shared(routine, fewer) for fewer in range(most))
    solvers = (with_steps(double, budget, enough.steps) for budget in coarser if _may_do(budget))
    return next((solver for solver in solvers if solver.error <= _WANTED), enough)


def _shared(routine: Routine, bits: int) -> Budget:
    units = (np.full(len(magnitudes), 2.0**-bits) for magnitudes in routine.magnitudes)
    return Budget(replace(routine, formats=Formats(*units)))


def _may_do(budget: Budget) -> bool:
    """Whether a proof is worth seeking."""
    lower, upper = budget.routine.box
    return bool((lower <= upper).all()) and budget.least_error <= _WANTED

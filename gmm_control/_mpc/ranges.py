"""From the argument `max_state` to the limits of a program's parameters."""

from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._embedded.program import QuadraticProgram
from .._embedded.solver import LARGEST_PARAMETER

#: The previous input may be so many times its largest bound, as after a spell of manual control.
_PAST_BOUNDS = 2


def is_one_number(max_state: Any) -> bool:
    """Whether all signals share one range."""
    return not isinstance(max_state, list | tuple) and not np.ndim(max_state)


def read_limits(max_state: Any, program: QuadraticProgram) -> Array:
    """A limit for each input of the controller, and then for each entry of the previous input."""
    answer = program.answer
    own = program.parameters - answer.remembers * answer.outputs
    if is_one_number(max_state):
        shared = checks.positive("max_state", max_state)
        limits = np.full(own, shared)
    else:
        shared, limits = 0.0, checks.vector("max_state", max_state)
        checks.require_entries("max_state", limits, limits > 0, "positive")
        if limits.size not in (own, program.parameters):
            raise ValueError(
                f"max_state must be a number or have an entry for each of the controller's {own} "
                f"inputs, with the references first, got {limits.size}"
            )
    if limits.max() > LARGEST_PARAMETER:
        raise ValueError(f"max_state must be at most {LARGEST_PARAMETER:g}; scale the signals")
    if limits.size == program.parameters:
        return limits
    return np.append(limits, np.maximum(_previous_limits(limits, program), shared))


def _previous_limits(limits: Array, program: QuadraticProgram) -> Array:
    """An input without bounds gets the range of the moves that the other parameters can ask for."""
    answer = program.answer
    bounds = abs(np.array([answer.lower, answer.upper]))
    largest = np.where(np.isfinite(bounds), bounds, 0).max(axis=0)
    if program.penalties is not None:
        asked = abs(program.penalties.from_parameters[:, : len(limits)]) @ limits
        asked = asked.reshape(answer.moves, -1).max(axis=0)
        largest = np.where(np.isfinite(bounds).all(axis=0), largest, np.maximum(largest, asked))
    return np.maximum(_PAST_BOUNDS * largest, answer.tolerance)

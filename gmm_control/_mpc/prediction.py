"""How the plant's signals respond to its inputs and to its state, with bounds on the rounding."""

from decimal import localcontext
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._embedded.rounding import DECIMALS, FINER, ROUNDOFF, Enclosure, decimals


class Responses(NamedTuple):
    """``C A**k B`` and ``C A**(k + 1)`` for each k below the horizon, stacked on a first axis."""

    forced: Enclosure
    free: Enclosure

    def through(self, C: Array) -> "Responses":
        """Those of the outputs ``C x``, from those of the states."""
        return Responses(*(Enclosure.exact(C) @ response for response in self))


def predict(A: Array, B: Array, horizon: int, *, in_decimals: bool) -> Responses:
    """The responses of the states. Decimals matter where sums cancel, as in a companion form."""
    free = _powers(A, horizon)
    errors = _power_errors(A, free)
    if in_decimals:
        with localcontext(DECIMALS):
            free, errors = _powers(decimals(A), horizon), FINER * errors
    powers = Enclosure(free, errors)
    forced = Enclosure.joined([Enclosure.exact(B[None]), powers[:-1] @ Enclosure.exact(B)], axis=0)
    return Responses(forced, powers)


def _powers(A: Array, horizon: int) -> Array:
    return np.array(list(accumulate([A] * horizon, lambda power, _: A @ power)))


def _power_errors(A: Array, powers: Array) -> Array:
    """What one product rounds off is carried on by the later powers of A.

    Powers of ``abs(A)`` would be simpler, but they grow without end for a plant that only
    oscillates.
    """
    sizes: Array = abs(np.concatenate([[np.eye(len(A))], powers]))
    rounded_off = len(A) * ROUNDOFF * abs(A) @ sizes
    errors = np.zeros(sizes.shape)
    for k in range(1, len(sizes)):
        errors[k] = (sizes[:k] @ rounded_off[k - 1 :: -1]).sum(axis=0)
        sizes[k] += errors[k]
    return errors[1:]

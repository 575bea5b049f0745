"""The law as it runs on each channel, with its anti-windup and its model of the plant.

The law is held in velocity form: it computes the move of the input from the gradient. The first
state of a channel is its last input, and every other state is zero at rest. So the integrator and
the model's DC gain of 1 are exact in any arithmetic, and a start from the input u is the state
``(u, 0, 0, ...)``.

The anti-windup is the conditioning of Hanus, Kinnaert and Henrotte (1987), "Conditioning technique,
a general anti-windup and bumpless transfer method", Automatica 23. When the input is projected, the
law is told the gradient that would have asked for just that input.
"""

from typing import NamedTuple

import control as ct
import numpy as np
from scipy.linalg import block_diag

from .._base.checks import Array
from .._synthesis.factored import Factored

_AT_ZERO = -1  # z = 0, as an offset from 1


class Recurrence(NamedTuple):
    """One sample, for the state x of a channel::

        g    = gradient in the metric, with ``model @ x`` in place of the input
        v    = free @ x - gain * g
        u    = v, projected on the bounds
        x   += change @ x + from_gradient * (g + (v - u) / gain) + from_move * (u - x[0])
        x[0] = u

    The plant gets u if the law has a direct feedthrough, and otherwise ``late @ x`` from before the
    update, which is an earlier u.
    """

    gain: float
    free: Array
    model: Array
    late: Array | None
    change: Array
    from_gradient: Array
    from_move: Array

    @property
    def order(self) -> int:
        """The states of a channel."""
        return len(self.free)

    def advanced(self, state: Array, gradient: Array, wanted: Array, applied: Array) -> Array:
        """The next state. It has a column for each channel."""
        conditioned = gradient + (wanted - applied) / self.gain
        following = state + (
            self.change @ state
            + np.outer(self.from_gradient, conditioned)
            + np.outer(self.from_move, applied - state[0])
        )
        following[0] = applied
        return following


class _Block(NamedTuple):
    A: Array
    B: Array
    C: Array


_NO_BLOCK = _Block(np.zeros((0, 0)), np.zeros(0), np.zeros(0))


def recurrence(law: Factored, model: ct.StateSpace | None, delay: int) -> Recurrence:
    """How `law` runs. The input passes through `model` and `delay`, if there is a model.

    The model is SISO with the DC gain 1. It may have a feedthrough if the law or the delay waits.
    """
    lag = law.order - len(law.zeros)
    moves = _velocity_form(law, lag).state_space(True)
    blocks = [
        _Block(moves.A, moves.B[:, 0], moves.C[0]),
        _NO_BLOCK if model is None else _driven_by_moves(model * waiting(lag + delay)),
        _driven_by_moves(waiting(lag)) if lag else _NO_BLOCK,
    ]

    def row(first: float, parts: list[int], letter: str) -> Array:
        """The vectors B or C of some of the blocks, in their places in the whole state."""
        pieces = [getattr(block, letter) * (i in parts) for i, block in enumerate(blocks)]
        return np.concatenate([[first], *pieces])

    A = block_diag([[1.0]], *(block.A for block in blocks))
    return Recurrence(
        gain=law.gain,
        free=-row(-1, [0], "C"),
        model=row(1, [1], "C"),
        late=row(1, [2], "C") if lag else None,
        change=A - np.eye(len(A)),
        from_gradient=row(0, [0], "B"),
        from_move=row(0, [1, 2], "B"),
    )


def waiting(samples: int, channels: int = 1) -> ct.StateSpace:
    """A delay of so many samples."""
    states = samples * channels
    shift = np.eye(states + channels)
    A, B = shift[:states, channels:], shift[:states, :channels]
    C, D = shift[states:, channels:], shift[states:, :channels]
    return ct.ss(A, B, C, D, True, remove_useless_states=False)


def _velocity_form(law: Factored, lag: int) -> Factored:
    """``law * z**lag * (z - 1) / z``, without the poles at z = 0 that a zero there cancels."""
    zeros = [*law.zeros, *[_AT_ZERO] * lag]
    poles = [*np.delete(law.poles, abs(law.poles).argmin()), _AT_ZERO]
    for _ in range(min(zeros.count(_AT_ZERO), poles.count(_AT_ZERO))):
        zeros.remove(_AT_ZERO)
        poles.remove(_AT_ZERO)
    return Factored(np.array(zeros, complex), np.array(poles, complex), law.gain)


def _driven_by_moves(system: ct.StateSpace) -> _Block:
    """A strictly proper system with the DC gain 1, as its output less its last input.

    The state is the distance from the steady state for the last input. A state that is always at
    that steady state, as the first of a delay is, is left out.
    """
    A = system.A
    steady = np.linalg.solve(np.eye(len(A)) - A, system.B[:, 0])
    kept = A.any(axis=1)
    return _Block(A[np.ix_(kept, kept)], -(A @ steady)[kept], system.C[0, kept])

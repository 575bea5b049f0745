"""From a plant and its weights to the quadratic program, with bounds on all rounding."""

from decimal import localcontext
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._embedded.rounding import DECIMALS, FEW_PRODUCTS, FINER, ROUNDOFF, Enclosure, decimals

#: Within this factor of 1, products of the data do not overflow, and underflow is past notice.
_RANGE = 1e100


class _Responses(NamedTuple):
    """``A**k @ B`` and ``A**(k + 1)`` for each k below the horizon, or bounds that go with them."""

    forced: Array
    free: Array


def condense(
    A: Array, B: Array, Q: Array, R: Array, P: Array, lower: Array, upper: Array, horizon: int
) -> tuple[Enclosure, Enclosure]:
    """H and F for the weights Q and R at each step, and P at the end."""
    with np.errstate(all="ignore"):
        responses = _predict(A, B, horizon)
        sizes, errors = _prediction_bounds(A, B, responses)
        hessian, linear = _weigh(responses, responses, Q, P)
        by_left = _weigh(errors, sizes, abs(Q), abs(P))
        by_right = _weigh(sizes, errors, abs(Q), abs(P))
        hessian_error, linear_error = map(np.add, by_left, by_right)
        effort = np.kron(np.eye(horizon), R)
    if not all(abs(m).max() < _RANGE for m in (hessian, linear, effort, *by_left, *by_right)):
        raise ValueError(
            f"the predicted cost overflows, with terms above {_RANGE:g}; shorten horizon if sys is "
            "unstable, or scale the weights down"
        )
    if (
        linear.size * (len(A) * horizon + 2 * len(hessian)) + responses.free.size * len(A)
        < FEW_PRODUCTS
    ):
        hessian, linear = _with_more_digits(A, B, Q, P, horizon)
        hessian_error = FINER * hessian_error + 3 * ROUNDOFF * abs(hessian)
        linear_error = FINER * linear_error + ROUNDOFF * abs(linear)
    hessian = (hessian + hessian.T) / 2 + effort
    hessian_error += ROUNDOFF * abs(effort)
    if max(abs(lower).max(), abs(upper).max()) > _RANGE or hessian.max() < 1 / _RANGE:
        raise ValueError(
            f"bounds above {_RANGE:g} and weights below {1 / _RANGE:g} are out of range; scale them"
        )
    return Enclosure(hessian, hessian_error), Enclosure(linear, linear_error)


def with_reference(hessian: Enclosure, linear: Enclosure, inputs: int) -> Enclosure:
    """F for ``x - xd`` and ``u - ud``, with (xd, ud, x) in the place of x."""
    held = np.tile(np.eye(inputs), (len(hessian.value) // inputs, 1))
    return Enclosure.joined([-linear, hessian @ Enclosure.exact(-held), linear], axis=1)


def _predict(A: Array, B: Array, horizon: int) -> _Responses:
    free = np.array(list(accumulate([A] * horizon, lambda power, _: A @ power)))
    return _Responses(np.concatenate([[B], free[:-1] @ B]), free)


def _prediction_bounds(A: Array, B: Array, responses: _Responses) -> tuple[_Responses, _Responses]:
    """Bounds on the moduli of the responses, and on their errors.

    What one product rounds off is carried on by the later powers of A. Powers of ``abs(A)`` would
    be simpler, but they grow without end for a plant that only oscillates.
    """
    horizon, n, _ = responses.free.shape
    sizes: Array = abs(np.concatenate([[np.eye(n)], responses.free]))
    rounded_off = n * ROUNDOFF * abs(A) @ sizes
    errors = np.zeros(sizes.shape)
    for k in range(1, horizon + 1):
        errors[k] = (sizes[:k] @ rounded_off[k - 1 :: -1]).sum(axis=0)
        sizes[k] += errors[k]
    # Each of the two factors in `_weigh` also bears half of what is rounded off there and after.
    errors += (n + horizon / 2 + 2) * ROUNDOFF * sizes
    return (
        _Responses(sizes[:-1] @ abs(B), sizes[1:]),
        _Responses((errors + n * ROUNDOFF * sizes)[:-1] @ abs(B), errors[1:]),
    )


def _with_more_digits(A: Array, B: Array, Q: Array, P: Array, horizon: int) -> tuple[Array, Array]:
    """The same products in decimals. It matters where they cancel, as in a companion form."""
    with localcontext(DECIMALS):
        A, B, Q, P = map(decimals, (A, B, Q, P))
        responses = _predict(A, B, horizon)
        hessian, linear = _weigh(responses, responses, Q, P)
    return hessian.astype(float), linear.astype(float)


def _weigh(left: _Responses, right: _Responses, Q: Array, P: Array) -> tuple[Array, Array]:
    """What the states add to H, and F. Both are linear in `left` and in `right`."""
    horizon, _, m = left.forced.shape
    to_end = np.hstack(list(left.forced[::-1])).T  # from U to the last state, transposed
    other = np.hstack(list(right.forced[::-1]))
    hessian, earlier = to_end @ P @ other, to_end @ Q @ other
    for row in range(len(hessian) - m, 0, -m):  # each earlier state sees U shifted by one step
        hessian[row - m : row, :-m] += earlier[row : row + m, m:]
        earlier[row - m : row, :-m] += earlier[row : row + m, m:]
    weighted = np.concatenate([Q @ right.free[:-1], P @ right.free[-1:]])
    rows = [(left.forced[: horizon - k].mT @ weighted[k:]).sum(axis=0) for k in range(horizon)]
    return hessian, np.vstack(rows)

"""From a specification to its program, by eliminating the states.

Half the cost is ``U' H U / 2 + (F p)' U`` and a term in the parameters p alone, where U holds the
free moves. Each soft bound is a row that is linear in U and p. Every matrix comes with a bound on
its rounding.
"""

from decimal import localcontext
from functools import cached_property

import numpy as np

from .._base.bounds import Box
from .._base.checks import Array
from .._embedded.program import QuadraticProgram, box_program
from .._embedded.rounding import DECIMALS, FEW_PRODUCTS, FINER, ROUNDOFF, Enclosure, decimals
from .._embedded.whitening import SoftBounds, soft_program
from .prediction import Responses, predict
from .specification import USUAL_STIFFNESS, Specification, is_bounded

#: Within this factor of 1, products of the data do not overflow, and underflow is past notice.
_RANGE = 1e100
#: A response that is below this share of the terms which it sums up is taken for rounding.
_NOISE = 1e-12
#: A mode that grows by this factor over the horizon is named as a cause of ill-conditioning.
_UNSTABLE = 10

_exact = Enclosure.exact


class Condensed:
    """H and F, and the rows of the soft bounds."""

    def __init__(self, specification: Specification) -> None:
        self._asked = asked = specification
        (n, m), horizon = asked.plant.B.shape, asked.horizon
        weighed, parameters = len(asked.Q), asked.reference_size + n
        products = horizon * m * parameters * (weighed * horizon + 2 * horizon * m)
        products += horizon * n * n * (n + len(asked.plant.C))
        with np.errstate(all="ignore"):
            self._states = predict(
                asked.plant.A, asked.plant.B, horizon, in_decimals=products < FEW_PRODUCTS
            )
            self.hessian, self.linear = self._cost()
            _require_range(self.hessian, self.linear)
        bounds = np.array([asked.answer.lower, asked.answer.upper])
        if abs(bounds[np.isfinite(bounds)]).max(initial=0) > _RANGE:
            raise ValueError(f"bounds above {_RANGE:g} are out of range; scale them, or write None")
        self._require_regular()
        if self.hessian.moduli.max() < 1 / _RANGE:
            raise ValueError(f"weights below {1 / _RANGE:g} are out of range; scale them")

    def program(self, *, rescale: bool = True) -> QuadraticProgram:
        """The exact case or the soft one, as the specification has it."""
        asked = self._asked
        # The Riccati weight of an unstable plant grows with R, so there a larger R does not help.
        grows = abs(np.linalg.eigvals(asked.plant.A)).max() ** asked.horizon > _UNSTABLE
        advice = f"shorten horizon, {'since sys is unstable' if grows else 'or raise R'}"
        if asked.stiffness is None:
            advice = (
                f"pass stiffness={USUAL_STIFFNESS:g} to plan with soft bounds, whose steps do not "
                f"depend on the condition number; or {advice}"
            )
            return box_program(self.hessian, self.linear, asked.answer, advice, rescale=rescale)
        return soft_program(
            self.hessian, self.linear, self.soft_bounds, asked.answer, asked.stiffness, advice
        )

    @cached_property
    def soft_bounds(self) -> SoftBounds:
        """A row for each bounded input and change in each move, and each output in each step."""
        asked, answer = self._asked, self._asked.answer
        m, d = answer.outputs, answer.outputs * answer.moves
        none = np.zeros((d, self.linear.value.shape[1]))
        previous = -np.eye(*none.shape, none.shape[1] - m) if answer.remembers else none
        changes = np.eye(d) - np.eye(d, k=-m)
        kinds = [
            _bounded((answer.lower, answer.upper), _exact(np.eye(d)), _exact(none), first=0),
            _bounded(asked.rate_bounds, _exact(changes), _exact(previous), first=m),
        ]
        if (used := is_bounded(asked.output_bounds)).any():
            lower, upper = asked.output_bounds
            kinds.append(_bounded((lower[used], upper[used]), *self._output_rows(), first=2 * m))
        rows, offsets, *vectors = zip(*kinds, strict=True)
        matrices = Enclosure.joined(rows, axis=0), Enclosure.joined(offsets, axis=0)
        return SoftBounds(*matrices, *map(np.hstack, vectors))

    def _cost(self) -> tuple[Enclosure, Enclosure]:
        asked, answer = self._asked, self._asked.answer
        horizon = asked.horizon
        weighed = self._states
        if asked.reference == "outputs":
            forced, free = weighed.through(asked.plant.C)
            minus_r = _exact(np.tile(-np.eye(len(asked.Q)), (horizon, 1, 1)))
            weighed = Responses(forced, Enclosure.joined([minus_r, free], axis=2))
        hessian, linear = _weigh(weighed, asked.Q, asked.terminal)
        hessian = hessian + _exact(np.kron(np.eye(horizon), asked.R))
        if asked.reference is True:  # for x - xd and u - ud
            linear = Enclosure.joined([-linear, self._by_ud(hessian), linear], axis=1)
        hessian, linear = self._held(self._held(hessian).T), self._held(linear.T).T
        if answer.remembers:
            changes = np.eye(answer.moves) - np.eye(answer.moves, k=-1)
            hessian = hessian + _exact(np.kron(changes.T @ changes, asked.rate_weight))
            previous = _exact(np.kron(np.eye(answer.moves, 1), -asked.rate_weight))
            linear = Enclosure.joined([linear, previous], axis=1)
        return (hessian + hessian.T) * 0.5, linear

    def _held(self, matrix: Enclosure) -> Enclosure:
        """From columns for the inputs of the whole horizon to columns for the free moves."""
        answer = self._asked.answer
        if answer.held == 1:
            return matrix
        last = answer.outputs * (answer.moves - 1)
        repeated = _exact(np.tile(np.eye(answer.outputs), (answer.held, 1)))
        return Enclosure.joined([matrix[:, :last], matrix[:, last:] @ repeated], axis=1)

    def _output_rows(self) -> tuple[Enclosure, Enclosure]:
        """The bounded outputs at the steps 1 to N. With a desired state, the model gives x - xd."""
        asked, horizon = self._asked, self._asked.horizon
        bounded = np.flatnonzero(is_bounded(asked.output_bounds))
        C = asked.plant.C[bounded]
        forced, free = self._states.through(C)
        terms = (abs(C) @ self._states.forced.moduli).max(axis=(0, 2))
        if (still := forced.moduli.max(axis=(0, 2)) <= _NOISE * terms).any():
            raise ValueError(
                f"output {bounded[np.argmax(still)]} has a bound, but no input can move it within "
                f"the horizon of {horizon}; write None for its bounds, or lengthen horizon if the "
                "plant has a longer delay"
            )
        padded = Enclosure.joined([forced, _exact(np.zeros((1, *forced.value.shape[1:])))], axis=0)
        age = np.subtract.outer(np.arange(horizon), np.arange(horizon))
        blocks = padded[np.where(age < 0, horizon, age)]
        count = horizon * len(C)
        rows = Enclosure(
            *(x.swapaxes(1, 2).reshape(count, -1) for x in (blocks.value, blocks.error))
        )
        by_state = Enclosure(free.value.reshape(count, -1), free.error.reshape(count, -1))
        _require_range(rows, by_state)
        by_references = [_exact(np.zeros((count, asked.reference_size)))]
        if asked.reference is True:
            by_references = [_exact(np.tile(C, (horizon, 1))) + -by_state, self._by_ud(rows)]
        by_previous = _exact(np.zeros((count, asked.previous_size)))
        return self._held(rows), Enclosure.joined([*by_references, by_state, by_previous], axis=1)

    def _by_ud(self, matrix: Enclosure) -> Enclosure:
        """From columns for ``u - ud`` over the whole horizon to those for ud."""
        return matrix @ _exact(
            np.tile(-np.eye(self._asked.answer.outputs), (self._asked.horizon, 1))
        )

    def _require_regular(self) -> None:
        """Only a singular weight on the inputs and their changes can leave the cost flat."""
        if _is_regular(self._asked.R + self._asked.rate_weight):
            return
        if not _is_regular(self.hessian.value.astype(float)):
            raise ValueError(
                "the cost is singular, or too nearly so for floats: some combination of the "
                "planned inputs costs nothing, so there is no single best plan; give each input a "
                "positive weight in R or in rate_weight"
            )


def _bounded(bounds: Box, rows: Enclosure, offsets: Enclosure, first: int) -> SoftBounds:
    """From the rows of some signals at each step, those with a bound that a move can act on.

    The signals are numbered from `first`.
    """
    signals = np.arange(len(rows.value)) % len(bounds[0])
    kept = is_bounded(bounds)[signals] & (rows.moduli + rows.error).any(axis=1)
    lower, upper = (side[signals[kept]] for side in bounds)
    return SoftBounds(rows[kept], offsets[kept], lower, upper, first + signals[kept])


def _is_regular(matrix: Array) -> bool:
    """Whether it is positive definite beyond rounding, in any units."""
    if not (matrix.diagonal() > 0).all():
        return False
    scale = matrix.diagonal() ** -0.5
    return bool(np.linalg.eigvalsh(scale[:, None] * matrix * scale)[0] > 8 * len(scale) * ROUNDOFF)


def _require_range(*matrices: Enclosure) -> None:
    if not all((matrix.moduli + matrix.error).max() < _RANGE for matrix in matrices):
        raise ValueError(
            f"the prediction overflows, with terms above {_RANGE:g}; shorten horizon if sys is "
            "unstable, or scale the weights down"
        )


def _weigh(responses: Responses, Q: Array, P: Array) -> tuple[Enclosure, Enclosure]:
    """What the weighed signals add to H, and F, for the weight Q at each step and P at the last."""
    values = [response.value for response in responses]
    sizes = [response.moduli + response.error for response in responses]
    # Each of the two factors bears half of what is rounded off in the products and the sums.
    rounding = (len(Q) + len(values[0]) / 2 + 2) * ROUNDOFF
    weights = Q, P
    if responses.forced.is_decimal:
        rounding, weights = FINER * rounding, (decimals(Q), decimals(P))
    errors = [found.error + rounding * size for found, size in zip(responses, sizes, strict=True)]
    with localcontext(DECIMALS):
        hessian, linear = _products(values, values, *weights)
    by_left = _products(errors, sizes, abs(Q), abs(P))
    by_right = _products(sizes, errors, abs(Q), abs(P))
    hessian_error, linear_error = map(np.add, by_left, by_right)
    return Enclosure(hessian, hessian_error), Enclosure(linear, linear_error)


def _products(left: list[Array], right: list[Array], Q: Array, P: Array) -> tuple[Array, Array]:
    """H and F are linear in the forced responses on the `left`, and in both on the `right`."""
    forced, (other_forced, free) = left[0], right
    horizon, _, m = forced.shape
    to_end = np.hstack(list(forced[::-1])).T  # from U to the last step, transposed
    other = np.hstack(list(other_forced[::-1]))
    hessian, earlier = to_end @ P @ other, to_end @ Q @ other
    for row in range(len(hessian) - m, 0, -m):  # each earlier step sees U shifted by one
        hessian[row - m : row, :-m] += earlier[row : row + m, m:]
        earlier[row - m : row, :-m] += earlier[row : row + m, m:]
    weighted = np.concatenate([Q @ free[:-1], P @ free[-1:]])
    rows = [(forced[: horizon - k].mT @ weighted[k:]).sum(axis=0) for k in range(horizon)]
    return hessian, np.vstack(rows)

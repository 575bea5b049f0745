"""The controller in 32-bit integers with 64-bit sums, and the bound on its error.

States and inputs are whole multiples of ``2**-fraction_bits``. The coefficients fill their words,
so each sum of products is exact, and is rounded once. As U stays in the box, every word and sum has
a known bound, and so has what is rounded off (Jerez and others, 2014).

The rounding of each step, with that of H, beta and nu, is a bounded gradient error, which the
certificate covers. That of the state, of F and of the bounds is the same at each step, and moves
the optimum.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .._certificates.envelope import Envelope
from .floats import FloatSolver
from .program import ROUNDOFF, BoxProgram, norm
from .steps import envelope_for, longer_runs

Integers = NDArray[np.int64]

#: The bits of a word, and of a sum, beside the sign. A sum keeps one free, for the terms after it.
_WORD_BITS = 31
_SUM_BITS = 62
#: Covers the rounding of the error bounds themselves, which is far less.
_SAFETY = 1 + 1e-9
_RESCALE = "lower max_state, or scale states and inputs to like sizes, near 1"


class Coefficients(NamedTuple):
    """Real numbers as ``values / 2**shift``, and a bound on the error of each."""

    values: Integers
    shift: int
    error: Array


@dataclass(frozen=True, eq=False)
class IntegerSolver:
    """The method of `floats`, for states whose entries are within `max_state`."""

    floats: FloatSolver
    max_state: float
    fraction_bits: int
    steps: int

    @property
    def problem(self) -> BoxProgram:
        """The problem before any rounding to integers."""
        return self.floats.problem

    @cached_property
    def lower(self) -> Integers:
        """The lower bounds, rounded inwards."""
        return np.ceil(self.problem.lower / self._unit).astype(np.int64)

    @cached_property
    def upper(self) -> Integers:
        """The upper bounds, rounded inwards."""
        return np.floor(self.problem.upper / self._unit).astype(np.int64)

    @property
    def centre(self) -> Integers:
        """Where the iteration starts."""
        return (self.lower + self.upper) // 2

    @property
    def state_limit(self) -> int:
        """The largest modulus of an entry of the state, as an integer."""
        return round(self.max_state / self._unit)

    @cached_property
    def integer_bits(self) -> int:
        """The bits before the point that the largest word needs, beside its sign."""
        largest = max(self.max_state / self._unit + 0.5, self._y.max(), self._width.max())
        return max(math.frexp(largest)[1] - self.fraction_bits, 0)

    @cached_property
    def nu(self) -> Coefficients:
        """The look-ahead."""
        return _quantize(np.array([[self.floats.method.nu]]), self._width.max(keepdims=True))

    @cached_property
    def update(self) -> Coefficients:
        """H times the stepsize, with beta as one more column."""
        rows = np.insert(self.floats.hessian, len(self._y), self.floats.method.beta, axis=1)
        return _quantize(rows, np.append(self._y, self._width.max()))

    @cached_property
    def linear(self) -> Coefficients:
        """F times the stepsize."""
        linear = self.floats.linear
        return _quantize(linear, np.full(linear.shape[1], float(self.state_limit)))

    @cached_property
    def envelope(self) -> Envelope:
        """The proof that is best for this rounding."""
        floats = self.floats
        return envelope_for(
            floats.method, self.problem, self.steps, self._step_error, floats.tolerance
        )

    def proved_error(self, step: int) -> float:
        """A bound on the distance to the optimum after so many steps."""
        radius = norm(self._unit * (self.upper - self.centre))
        return self._total(self.envelope.distance(step, radius, self._step_error))

    def is_within(self, error: float) -> bool:
        """Whether the last step is proved so near. No gain is below 1 / mu, which spares proofs."""
        least = self._total(self._step_error / self.problem.mu)
        return least <= error and self.proved_error(self.steps) <= error

    def iterates(self, x: Array) -> Iterator[Array]:
        """U at the start and after each step, without end, as the C code computes it."""
        size = abs(x).max()
        if size > max(self.max_state, self.state_limit * self._unit):
            raise ValueError(
                f"x is out of range: it has an entry of {size}, and max_state is "
                f"{self.max_state}; raise max_state"
            )
        state = np.rint(x / self._unit).astype(np.int64)
        linear = _rounded(self.linear.values @ state, self.linear.shift)
        hessian = self.update.values[:, :-1]
        beta = self.update.values[0, -1]
        nu = self.nu.values[0, 0]
        now = before = self.centre
        while True:
            yield now.astype(float) * self._unit
            change = now - before
            y = now + _rounded(nu * change, self.nu.shift)
            step = _rounded(beta * change - hessian @ y, self.update.shift)
            before = now
            now = np.minimum(np.maximum(now + step - linear, self.lower), self.upper)

    def _total(self, distance: float) -> float:
        """From the distance to the optimum of the rounded problem. Both optima are in the box."""
        return float(min((distance + self._optimum_error) * _SAFETY, self.problem.diagonal))

    @property
    def _unit(self) -> float:
        return 2.0**-self.fraction_bits

    @cached_property
    def _width(self) -> Array:
        """A bound on each entry of a step, in units."""
        return np.ceil((self.problem.upper - self.problem.lower) / self._unit)

    @cached_property
    def _y(self) -> Array:
        """A bound on each entry of y, in units. The rounding of nu and of y adds two at most."""
        ahead = self.floats.method.nu * self._width
        return np.ceil(self.problem.magnitude / self._unit + ahead + 2)

    @cached_property
    def _step_error(self) -> float:
        """A bound on the gradient error that does as much as the rounding of one step."""
        alpha = self.floats.method.alpha
        of_y = norm(0.5 + self.nu.error.item() * self._width)
        of_sum = norm(0.5 + self.update.error @ np.append(self._y, self._width.max()))
        return self._unit * (self.problem.L * of_y + of_sum / alpha)

    @cached_property
    def _optimum_error(self) -> float:
        """How far the optimum moves: with the gradient, over mu, and with the bounds."""
        floats = self.floats
        problem = self.problem
        of_state = np.linalg.norm(floats.linear, 2) * norm(np.full(floats.linear.shape[1], 0.5))
        per_state = self.linear.error.sum(axis=1) + floats.linear_error
        of_product = norm(0.5 + per_state * (self.state_limit + 1))
        of_gradient = self._unit * (of_state + of_product) / (floats.method.alpha * problem.mu)
        # The free inputs follow the others so as to move least in the norm of H.
        moved = [self.lower * self._unit - problem.lower, problem.upper - self.upper * self._unit]
        of_bounds = math.sqrt(problem.L / problem.mu) * norm(np.max(moved, axis=0))
        return float(of_gradient + of_bounds) + problem.optimum_error


Solver = FloatSolver | IntegerSolver


def integer_solver(floats: FloatSolver, max_state: float, bits: int | None) -> IntegerSolver:
    """With so many fraction bits, or the fewest for which rounding adds at most the tolerance.

    It has the steps of `floats`, unless even the most bits that fit need more for that.
    """
    finest = _finest(floats, max_state)
    most = finest.fraction_bits
    if bits is not None and bits > most:
        raise ValueError(
            f"fraction_bits must be at most {most}, as the sign and the integer part need the "
            f"rest of 32 bits, got {bits}; or {_RESCALE}"
        )
    _require_box(finest if bits is None else replace(finest, fraction_bits=bits))
    wanted = 2 * floats.tolerance
    longer = (replace(finest, steps=steps) for steps in longer_runs(floats.steps))
    enough = next((solver for solver in longer if solver.is_within(wanted)), None)
    if bits is not None:
        return replace(enough or finest, fraction_bits=bits)
    if enough is None:
        raise ValueError(
            f"32 bits cannot hold the tolerance {floats.tolerance:g}: with {most} fraction bits, "
            f"the most that fit, the error bound is {finest.proved_error(finest.steps):.1e}; pass "
            f"fraction_bits={most} to accept that, or raise tolerance, or {_RESCALE}"
        )
    coarser = (replace(enough, fraction_bits=fewer) for fewer in range(most))
    return next((s for s in coarser if (s.lower <= s.upper).all() and s.is_within(wanted)), enough)


def _finest(floats: FloatSolver, max_state: float) -> IntegerSolver:
    """With the most fraction bits that fit a word."""
    every = (IntegerSolver(floats, max_state, bits, floats.steps) for bits in itertools.count())
    fit = list(itertools.takewhile(lambda s: s.integer_bits + s.fraction_bits <= _WORD_BITS, every))
    if not fit:
        raise ValueError(f"32 bits cannot hold max_state and bounds even as integers; {_RESCALE}")
    return fit[-1]


def _require_box(solver: IntegerSolver) -> None:
    if (empty := solver.lower > solver.upper).any():
        raise ValueError(
            f"no multiple of 2**-{solver.fraction_bits} lies within the bounds of input "
            f"{np.argmax(empty)}; widen them, or move them onto such a multiple"
        )


def _quantize(matrix: Array, operands: Array) -> Coefficients:
    """With the most bits for which it fits words, and its product with `operands` fits sums."""
    for shift in range(_SUM_BITS, 0, -1):
        if abs(matrix).max() * 2.0**shift > 2**_WORD_BITS - 1:
            continue
        values = np.rint(matrix * 2.0**shift)
        if (abs(values) @ operands).max() * _SAFETY < 2**_SUM_BITS:
            error = abs(values / 2.0**shift - matrix) + ROUNDOFF * abs(matrix)
            return Coefficients(values.astype(np.int64), shift, error)
    raise ValueError(
        "32 bits cannot hold the gain from the states to the inputs; scale them to like sizes"
    )


def _rounded(sums: Any, shift: int) -> Integers:
    """``sums / 2**shift`` to the nearest integer, with halves upwards."""
    return (sums + (1 << (shift - 1))) >> shift

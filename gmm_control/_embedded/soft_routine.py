"""The routine for a whitened program with penalties.

The rows, their offsets and their bounds are held times the root of the stepsize. Then one table W
serves both products of the gradient, and all words of a step have one unit::

    row  = W y + E p
    push = -alpha * y + W' (clip(row) - row)

The box is a cube that holds the optimum. It changes no answer, but it bounds every word.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .arithmetic import Table, Words
from .penalties import Extent, Penalties
from .rounding import modulus_norm, norm
from .routine import Routine

#: Room for what rounding adds to a bound on a signal. `Arithmetic.require` checks that it sufficed.
_HEADROOM = 1.001
#: Covers that the exact problem's curvature and weights are within `MOST_MISFIT` of 1, or so.
_MISFIT_FACTOR = 1.05


class Screen(NamedTuple):
    """What lets the C code skip the rows that are surely within their bounds, which most are.

    A step moves no row by more than ``steepest / 2**shift`` times the 1-norm of the move of y. That
    is taken off each row's distance from its bounds. While `least_room` is left, the row would add
    nothing even as it is rounded, so skipping it changes no bit of the answer.
    """

    steepest: Words
    shift: int
    least_room: Words


class SoftRoutine(Routine):
    """It needs `limits`."""

    @property
    def penalties(self) -> Penalties:
        """Of the program."""
        assert self.program.penalties is not None
        return self.program.penalties

    @cached_property
    def extent(self) -> Extent:
        """Of the optimum of the program as doubles hold it."""
        if self.point is None:
            return self.penalties.extent(np.zeros(len(self._range)), self._range)
        return self.penalties.extent(self.point, np.zeros(len(self.point)))

    @cached_property
    def misfit(self) -> float:
        """How far that optimum is from the exact problem's."""
        program, penalties, extent = self.program, self.penalties, self.extent
        row_error = modulus_norm(penalties.rows.error)
        of_cost = modulus_norm(program.hessian.error) * extent.variables
        of_cost += norm(program.linear.error @ self._range)
        of_cost += row_error * extent.excess
        of_rows = row_error * extent.variables + norm(penalties.offsets.error @ self._range)
        of_rows += penalties.weight_error * extent.excess
        return _MISFIT_FACTOR * (of_cost + of_rows / 2)

    @cached_property
    def largest_outputs(self) -> Array:
        answer, penalties = self.program.answer, self.penalties
        lengths = np.linalg.norm(penalties.from_variables, axis=1)
        reach = abs(penalties.from_parameters) @ self._range
        reach += lengths * (self.extent.variables + self.misfit)
        reach = reach.reshape(answer.moves, -1).max(axis=0) + answer.tolerance
        if answer.remembers:
            reach = np.maximum(reach, self._range[-answer.outputs :])
        ends = np.array([-reach, reach]).clip(answer.lower, answer.upper)
        return _HEADROOM * abs(ends).max(axis=0)

    @cached_property
    def answer_unit(self) -> Array:
        """Of each entry of all moves."""
        return self.program.answer.each(self.units.outputs)

    @cached_property
    def answer_box(self) -> tuple[Words, Words]:
        """A bound that the optimum cannot reach is moved in, to where it still cannot."""
        answer, units = self.program.answer, self.units.outputs
        ends = np.ceil(self.largest_outputs / units)
        ends = self.arithmetic.above(ends if self.arithmetic.is_integer else self.largest_outputs)
        self.arithmetic.require([ends], self.arithmetic.largest_word)
        lower = self.arithmetic.above(np.maximum(answer.lower / units, -ends))
        upper = self.arithmetic.below(np.minimum(answer.upper / units, ends))
        return np.tile(lower, answer.moves), np.tile(upper, answer.moves)

    @cached_property
    def asked_rates(self) -> Array:
        """The largest fall and rise of the first move in words, cut to what the bounds allow."""
        answer = self.program.answer
        assert answer.rates is not None
        span = (
            self.largest_parameters[-answer.outputs :] + self.largest_outputs / self.units.outputs
        )
        return np.minimum(abs(np.array(answer.rates)) / self.units.outputs, 2 * span)

    @cached_property
    def rates(self) -> Words:
        """The same, less what rounding could add to them."""
        previous = slice(-self.program.answer.outputs, None)
        of_sum = self.arithmetic.roundoff * (self.largest_parameters[previous] + self.asked_rates)
        safe = self.asked_rates - 2 * of_sum - self.parameter_error[previous]
        return self.arithmetic.below(np.maximum(safe, 0))

    @cached_property
    def unit(self) -> Array:
        y = (1 + 2 * self.method.nu) * self._half_side
        rows = self.root * abs(self.penalties.rows.value).sum(axis=1) * y
        largest = max(y, 2 * self._half_side, (rows + self._at_rest).max(initial=0))
        return np.full(self.program.variables, self.arithmetic.unit(_HEADROOM * largest))

    @cached_property
    def box(self) -> tuple[Words, Words]:
        side = self.arithmetic.above(self._half_side / self.unit)
        return -side, side

    @property
    def root(self) -> float:
        """Of the stepsize."""
        return math.sqrt(self.method.alpha)

    @cached_property
    def largest_rows(self) -> Array:
        """A bound on each word of a row, and of how far it is past its bounds."""
        rows = abs(self._rows) @ self.largest_y + self._at_rest / self.unit[0]
        rows += (_HEADROOM - 1) / 2 * rows.max(initial=0) + 4 * self.arithmetic.resolution
        self.arithmetic.require([rows], self.arithmetic.largest_word)
        return rows

    @cached_property
    def row_bounds(self) -> tuple[Words, Words]:
        """A bound that no row can reach is moved in, to where it still cannot."""
        lower, upper = self.penalties.lower, self.penalties.upper
        sides = (self.root / self.unit[0] * side for side in (lower, upper))
        lower, upper = (side.clip(-self.largest_rows, self.largest_rows) for side in sides)
        return self.arithmetic.nearest(lower), self.arithmetic.nearest(upper)

    @cached_property
    def step_shift(self) -> int:
        method, y = self.method, self.largest_y
        step = (self._rows.T, self.largest_rows), (method.alpha, y), (1.0, np.ones(1))  # the carry
        shift = self.arithmetic.shift(*step, (method.beta, self.largest_change))
        return min(shift, self.arithmetic.shift((self._rows, y)))

    @cached_property
    def alpha(self) -> Table:
        """Minus the stepsize."""
        return self.arithmetic.table(-self.method.alpha, self.step_shift)

    @cached_property
    def rows(self) -> Table:
        """From y to its part of the rows."""
        table = self.arithmetic.table(self._rows, self.step_shift)
        by_y = (abs(self._rows) + table.error) @ self.largest_y
        largest = by_y + self._at_rest / self.unit[0] + self.offset_error
        self.arithmetic.require([largest + 2 * self.arithmetic.resolution], self.largest_rows)
        return table

    @cached_property
    def columns(self) -> Table:
        """The same values transposed, whose sums have other lengths."""
        return self.arithmetic.table(self._rows.T, self.step_shift)

    @cached_property
    def offsets(self) -> Table:
        """From the parameters to their part of the rows."""
        return self.table((self._offsets, self.largest_parameters))

    @cached_property
    def largest_offsets(self) -> Array:
        """A bound on each word of that part."""
        return abs(self._offsets) @ self.largest_parameters + self.offset_error

    @cached_property
    def offset_error(self) -> Array:
        """Of each word of that part."""
        of_parameters = abs(self._offsets) @ self.parameter_error
        of_product = self.offsets.error @ self.largest_parameters + self.arithmetic.resolution
        return of_parameters + of_product

    @cached_property
    def readout(self) -> tuple[Table, Table]:
        """From the parameters and from the variables to the answer."""
        penalties, unit = self.penalties, self.answer_unit[:, None]
        by_p = penalties.from_parameters * self.units.parameters / unit
        by_v = penalties.from_variables * self.unit / unit
        shift = self.arithmetic.shift((by_p, self.largest_parameters), (by_v, self.largest_y))
        return self.arithmetic.table(by_p, shift), self.arithmetic.table(by_v, shift)

    @cached_property
    def lengths(self) -> NDArray[np.int_]:
        """Of each row, without the zeros at its end."""
        is_used = self.penalties.rows.value != 0
        return self.program.variables - np.argmax(is_used[:, ::-1], axis=1)

    @property
    def packed_rows(self) -> Words:
        """The rows without those zeros, one after the other."""
        return self.rows.values[np.arange(self.program.variables) < self.lengths[:, None]]

    @property
    def first_by_variables(self) -> Words:
        """The readout is lower triangular, so the first move needs only the first variables."""
        m = self.program.answer.outputs
        return self.readout[1].values[:m, :m]

    def screen(self, steps: int) -> Screen:
        """It covers the rounding of two values of a row, and of its own sums over so many steps."""
        arithmetic, rows = self.arithmetic, self.rows
        of_sums = 1 + 2 * (steps + self.program.variables + 4) * arithmetic.roundoff
        steepest = of_sums * float(abs(rows.values).max()) / 2.0**rows.shift
        shift = arithmetic.shift((2 * steepest, np.array(2 * self.largest_y.sum())))
        of_value = rows.error @ self.largest_y + arithmetic.roundoff * self.largest_rows
        least_room = of_sums * (2 * of_value.max() + (steps + 2) * arithmetic.resolution)
        return Screen(
            arithmetic.above(np.array(steepest * 2.0**shift)), shift, arithmetic.above(least_room)
        )

    def multiplications(self, steps: int) -> int:
        program, m = self.program, self.program.answer.outputs
        if not steps:
            return m * program.parameters
        in_step = 2 * int(self.lengths.sum()) + 3 * program.variables + 1
        return self._offsets.size + steps * in_step + m * (program.parameters + m)

    def gradient(self, p: Words) -> tuple[Callable[[Words], Words], int]:
        times, rows = self.arithmetic.times, self.rows
        columns, alpha = self.columns.values, self.alpha.values
        offsets = times(self.offsets, p)
        lower, upper = self.row_bounds

        def push(y: Words) -> Words:
            row = times(rows, y) + offsets
            return columns.dot(np.minimum(np.maximum(row, lower), upper) - row) + alpha * y

        return push, 0

    def answer(self, p: Words, variables: Words) -> Array:
        by_p, by_v = self.readout
        words = self.arithmetic.rounded(by_p.values @ p + by_v.values @ variables, by_p.shift)
        if self.program.answer.rates is not None:
            m = self.program.answer.outputs
            words[:m] = words[:m].clip(p[-m:] - self.rates[0], p[-m:] + self.rates[1])
        return words.clip(*self.answer_box) * self.answer_unit

    @cached_property
    def _range(self) -> Array:
        return self.largest_parameters * self.units.parameters

    @property
    def _half_side(self) -> float:
        return max(self.extent.variables, 1.0)

    @cached_property
    def _rows(self) -> Array:
        return self.root * self.penalties.rows.value

    @cached_property
    def _offsets(self) -> Array:
        return self.root / self.unit[0] * self.penalties.offsets.value * self.units.parameters

    @cached_property
    def _at_rest(self) -> Array:
        """A bound on each row and on its excess at v = 0, as real numbers."""
        penalties = self.penalties
        nearest = abs(np.clip(0, penalties.lower, penalties.upper))
        return self.root * (abs(penalties.offsets.value) @ self._range + nearest)

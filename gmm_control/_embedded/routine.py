"""A momentum method on a program, as tables in one arithmetic, and the steps that it takes.

This is what the C code computes, and in integers it is the same bit for bit::

    y      = now + nu * change
    next   = clip(now + beta * change - alpha * gradient(y))
    change = next - now

All tables hold minus the stepsize times their matrix, so that every term is added. As the iterates
stay in a box, each word and each sum has a known bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._method.momentum import Method
from .arithmetic import DOUBLE, Arithmetic, Table, Words
from .program import QuadraticProgram


class Formats(NamedTuple):
    """The unit of each parameter, and that of each entry of a move."""

    parameters: Array
    outputs: Array


@dataclass(frozen=True, eq=False)
class Routine:
    """For parameters within plus or minus `limits`. Only double precision can do without those.

    Without `formats`, each signal has the finest unit that holds it.
    """

    program: QuadraticProgram
    method: Method
    arithmetic: Arithmetic = DOUBLE
    limits: Array | None = None
    formats: Formats | None = None

    @cached_property
    def magnitudes(self) -> Formats:
        """The largest number that is held in the format of each parameter and each output."""
        answer = self.program.answer
        width = answer.upper - answer.lower
        y = np.maximum(abs(answer.lower), abs(answer.upper)) + abs(self.method.nu) * width
        limits = np.zeros(self.program.parameters) if self.limits is None else self.limits
        return Formats(limits, np.maximum(y, width))

    @cached_property
    def units(self) -> Formats:
        """The formats in use."""
        return self.formats or Formats(*map(self.arithmetic.unit, self.magnitudes))

    @cached_property
    def unit(self) -> Array:
        """Of each variable."""
        return self.program.answer.each(self.units.outputs)

    @cached_property
    def limit_words(self) -> Words:
        """The largest modulus of each parameter."""
        limits = self.magnitudes.parameters / self.units.parameters
        self.arithmetic.require([limits], self.arithmetic.largest_word)
        return self.arithmetic.nearest(limits)

    @cached_property
    def box(self) -> tuple[Words, Words]:
        """The bounds of the variables, rounded inwards."""
        answer = self.program.answer
        lower, upper = (answer.each(side) / self.unit for side in (answer.lower, answer.upper))
        return self.arithmetic.above(lower), self.arithmetic.below(upper)

    @cached_property
    def centre(self) -> Words:
        """Where the iteration starts."""
        lower, upper = self.box
        return self.arithmetic.below((lower + upper) / 2)

    @cached_property
    def largest_now(self) -> Array:
        """A bound on each word of an iterate."""
        return abs(np.array(self.box, float)).max(axis=0)

    @cached_property
    def largest_change(self) -> Array:
        """A bound on each word of a step."""
        lower, upper = np.array(self.box, float)
        return np.maximum(upper - lower, 0)

    @cached_property
    def largest_y(self) -> Array:
        """A bound on each word of y."""
        ahead = (abs(self.method.nu) + self.nu.error) * self.largest_change
        y = (self.largest_now + ahead) * (1 + self.arithmetic.roundoff) + self.arithmetic.resolution
        self.arithmetic.require([y, self.largest_change], self.arithmetic.largest_word)
        return y

    @cached_property
    def nu(self) -> Table:
        """The look-ahead."""
        return self._table(self.method.nu, self.largest_change)

    @cached_property
    def beta(self) -> Table:
        """The momentum."""
        return self.arithmetic.table(self.method.beta, self._step_shift)

    @cached_property
    def hessian(self) -> Table:
        """From y to its part of the step."""
        return self.arithmetic.table(self._hessian, self._step_shift)

    @cached_property
    def linear(self) -> Table:
        """From the parameters to their part of the step."""
        matrix = self.in_step(self.program.linear.value) * self.units.parameters
        return self._table(matrix, self.limit_words.astype(float))

    @cached_property
    def saturation(self) -> Words:
        """A linear term of this modulus holds its variable at a bound, whatever the others are."""
        hessian = self.program.hessian
        rows = abs(self.in_step(hessian.moduli + hessian.error)) @ (self.unit * self.largest_y)
        return self.arithmetic.above(np.minimum(2 * rows, self.arithmetic.largest_sum / 2))

    @property
    def multiplications_at_start(self) -> int:
        """For the terms in the parameters."""
        return self.linear.values.size

    @property
    def multiplications_in_step(self) -> int:
        """For the gradient, and the two terms of momentum."""
        return self.hessian.values.size + 2 * self.program.variables

    def in_step(self, matrix: Array) -> Array:
        """From rows of the gradient to rows of the step, in words."""
        return (-self.method.alpha * self.program.scale**2 / self.unit)[:, None] * matrix

    def read(self, p: Array) -> Words:
        """The parameters as words."""
        return self.arithmetic.nearest(p / self.units.parameters)

    def iterates(self, p: Words) -> Iterator[Words]:
        """The variables at the start and after each step, without end."""
        rounded, nu, beta, hessian = self.arithmetic.rounded, self.nu, self.beta, self.hessian
        lower, upper = self.box
        linear = self.arithmetic.times(self.linear, p).clip(-self.saturation, self.saturation)
        now = before = self.centre
        while True:
            yield now
            change = now - before
            y = now + rounded(nu.values * change, nu.shift)
            step = rounded(beta.values * change + hessian.values.dot(y), beta.shift) + linear
            before = now
            now = np.minimum(np.maximum(now + step, lower), upper)

    def answer(self, variables: Words) -> Array:
        """In real numbers."""
        return variables * self.unit

    @cached_property
    def _hessian(self) -> Array:
        return self.in_step(self.program.hessian.value) * self.unit

    @cached_property
    def _step_shift(self) -> int:
        terms = (self._hessian, self.largest_y), (self.method.beta, self.largest_change)
        return self.arithmetic.shift(*terms)

    def _table(self, matrix: Array | float, operand: Array) -> Table:
        return self.arithmetic.table(matrix, self.arithmetic.shift((matrix, operand)))

"""A momentum method on a program, as tables in one arithmetic, and the steps that it takes.

This is what the C code computes, and in integers it is the same bit for bit::

    y      = now + nu * change
    next   = clip(now + beta * change - alpha * gradient(y))
    change = next - now

The tables hold the sign and the stepsize, so that every term is added. As the iterates stay in a
box, each word and each sum has a known bound.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.bounds import Box
from .._base.checks import Array
from .._method.momentum import Method
from .arithmetic import DOUBLE, Arithmetic, Table, Term, Words
from .program import QuadraticProgram


class Formats(NamedTuple):
    """The unit of each parameter, and that of each entry of a move."""

    parameters: Array
    outputs: Array


class Iterate(NamedTuple):
    """The variables, the point y, and the `push`: the sums of minus alpha times the gradient."""

    now: Words
    y: Words
    push: Words


@dataclass(frozen=True, eq=False)
class Routine(ABC):
    """For parameters within plus or minus `limits`, or only for the one `point` of that size.

    Double precision can do without limits, and floats need no `formats`.
    """

    program: QuadraticProgram
    method: Method
    arithmetic: Arithmetic = DOUBLE
    limits: Array | None = None
    formats: Formats | None = None
    point: Array | None = None

    @property
    @abstractmethod
    def largest_outputs(self) -> Array:
        """The largest number that is held in the format of each entry of a move."""

    @property
    @abstractmethod
    def unit(self) -> Array:
        """Of each variable."""

    @property
    @abstractmethod
    def box(self) -> tuple[Words, Words]:
        """The bounds of the variables."""

    @property
    @abstractmethod
    def answer_box(self) -> tuple[Words, Words]:
        """The bounds of the answer, rounded inwards."""

    @property
    @abstractmethod
    def step_shift(self) -> int:
        """That of all tables whose products are added up in a step."""

    @abstractmethod
    def multiplications(self, steps: int) -> int:
        """For one call of the C function, at most."""

    @abstractmethod
    def gradient(self, p: Words) -> tuple[Callable[[Words], Words], Words | int]:
        """The function from y to the push, and the words that each step adds after rounding."""

    @abstractmethod
    def answer(self, p: Words, variables: Words) -> Array:
        """All moves, in real numbers."""

    @property
    def carries(self) -> bool:
        """Whether what a step rounds off is added to the next one.

        Without that, integers stall as soon as a step is below half a unit. The soft case needs
        it, since its words must hold the worst sample, which is far larger than a usual one.
        """
        return self.arithmetic.is_integer and self.program.penalties is not None

    @cached_property
    def units(self) -> Formats:
        """The formats in use."""
        program = self.program
        return self.formats or Formats(np.ones(program.parameters), np.ones(program.answer.outputs))

    @cached_property
    def limit_words(self) -> Words:
        """The largest modulus of each parameter."""
        limits = (0 if self.limits is None else self.limits) / self.units.parameters
        self.arithmetic.require([limits], self.arithmetic.largest_word)
        return self.arithmetic.nearest(limits)

    @cached_property
    def parameter_error(self) -> Array:
        """How far the word of each parameter is from the true value, in words."""
        arithmetic = self.arithmetic
        return arithmetic.roundoff * self.limit_words.astype(float) + arithmetic.resolution

    @cached_property
    def largest_parameters(self) -> Array:
        """A bound on each true parameter, in words."""
        return self.limit_words + self.parameter_error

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
        ahead = (self.method.nu + self.nu.error) * self.largest_change
        y = (self.largest_now + ahead) * (1 + self.arithmetic.roundoff) + self.arithmetic.resolution
        self.arithmetic.require([y, self.largest_change], self.arithmetic.largest_word)
        return y

    @cached_property
    def nu(self) -> Table:
        """The look-ahead."""
        return self.table((self.method.nu, self.largest_change))

    @cached_property
    def beta(self) -> Table:
        """The momentum."""
        return self.arithmetic.table(self.method.beta, self.step_shift)

    def table(self, term: Term) -> Table:
        """For a product that is rounded by itself."""
        return self.arithmetic.table(term[0], self.arithmetic.shift(term))

    def read(self, p: Array) -> Words:
        """The parameters as words."""
        return self.arithmetic.nearest(p / self.units.parameters)

    def iterates(self, p: Words, box: Box | None = None) -> Iterator[Iterate]:
        """At the start and after each step, without end. A further `box` is in words."""
        rounded, nu, beta = self.arithmetic.rounded, self.nu, self.beta
        push_at, constant = self.gradient(p)
        lower, upper = self.box
        if box is not None:
            lower, upper = self.arithmetic.nearest(np.clip(box, lower, upper))
        now = before = self.centre
        carry: Words | int = 0
        while True:
            change = now - before
            y = now + rounded(nu.values * change, nu.shift)
            push = push_at(y)
            yield Iterate(now, y, push)
            sums = beta.values * change + push
            if self.carries:
                sums += carry
                carry = sums - (rounded(sums, beta.shift) << beta.shift)
            step = rounded(sums, beta.shift) + constant
            before = now
            now = np.minimum(np.maximum(now + step, lower), upper)


class ExactRoutine(Routine):
    """For a program without penalties, whose variables are the answer."""

    @cached_property
    def largest_outputs(self) -> Array:
        answer = self.program.answer
        width = answer.upper - answer.lower
        y = np.maximum(abs(answer.lower), abs(answer.upper)) + self.method.nu * width
        return np.maximum(y, width)

    @cached_property
    def unit(self) -> Array:
        return self.program.answer.each(self.units.outputs)

    @cached_property
    def box(self) -> tuple[Words, Words]:
        answer = self.program.answer
        lower, upper = (answer.each(side) / self.unit for side in (answer.lower, answer.upper))
        return self.arithmetic.above(lower), self.arithmetic.below(upper)

    @property
    def answer_box(self) -> tuple[Words, Words]:
        return self.box

    @cached_property
    def step_shift(self) -> int:
        terms = (self._hessian, self.largest_y), (self.method.beta, self.largest_change)
        return self.arithmetic.shift(*terms)

    @cached_property
    def hessian(self) -> Table:
        """From y to its part of the step."""
        return self.arithmetic.table(self._hessian, self.step_shift)

    @cached_property
    def linear(self) -> Table:
        """From the parameters to their part of the step."""
        matrix = self.in_step(self.program.linear.value) * self.units.parameters
        return self.table((matrix, self.largest_parameters))

    @cached_property
    def saturation(self) -> Words:
        """A linear term of this modulus holds its variable at a bound, whatever the others are."""
        hessian = self.program.hessian
        rows = abs(self.in_step(hessian.moduli + hessian.error)) @ (self.unit * self.largest_y)
        return self.arithmetic.above(np.minimum(2 * rows, self.arithmetic.largest_sum / 2))

    def in_step(self, matrix: Array) -> Array:
        """From rows of the gradient to rows of the step, in words."""
        return (-self.method.alpha * self.program.scale**2 / self.unit)[:, None] * matrix

    def multiplications(self, steps: int) -> int:
        d = self.program.variables
        return d * self.program.parameters + steps * d * (d + 2)

    def gradient(self, p: Words) -> tuple[Callable[[Words], Words], Words]:
        linear = self.arithmetic.times(self.linear, p)
        return self.hessian.values.dot, linear.clip(-self.saturation, self.saturation)

    def answer(self, p: Words, variables: Words) -> Array:
        return variables * self.unit

    @cached_property
    def _hessian(self) -> Array:
        return self.in_step(self.program.hessian.value) * self.unit

"""What the rounding of a routine can do to its answer, in any arithmetic.

There are two kinds. What a step rounds off acts as a bounded error of the gradient, which the
certificate covers. What is the same at each step moves the optimum: the rounding of the program's
matrices, of the parameters and of the bounds. docs/theory/predictive.md derives each term.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import Array
from .._certificates.envelope import Envelope
from .rounding import SAFETY, largest_image, norm
from .routine import Routine


@dataclass(frozen=True, eq=False)
class Budget:
    """Distances are those of the scaled variables, and errors of the answer are in tolerances."""

    routine: Routine

    def errors(self, envelope: Envelope, steps: int) -> Array:
        """The proved error of the answer at the start, and after each of so many steps."""
        distances = envelope.distance(np.arange(steps + 1), self.radius, self.step_error)
        return self.error_at(distances)

    def error_at(self, distance: Array | float) -> Array:
        """The error of the answer, at this distance from the optimum of the rounded program."""
        return np.asarray(self.routine.program.sensitivity * distance + self.displacement) * SAFETY

    @property
    def least_error(self) -> float:
        """No proof gives less, since a constant error of the gradient moves the optimum so far."""
        return float(self.error_at(self.step_error / self.routine.program.mu))

    @cached_property
    def radius(self) -> float:
        """How far the optimum can be from the start."""
        lower, upper = np.array(self.routine.box, float)
        centre = self.routine.centre
        return self._length(np.maximum(upper - centre, centre - lower))

    @cached_property
    def step_error(self) -> float:
        """A bound on the error of the gradient that does as much as the rounding of one step."""
        routine = self.routine
        roundoff, resolution = routine.arithmetic.roundoff, routine.arithmetic.resolution
        change, y = routine.largest_change, routine.largest_y
        of_y = resolution + routine.nu.error * change + roundoff * y
        of_step = resolution + routine.beta.error * change + routine.hessian.error @ y
        of_step += roundoff * (routine.largest_now + 2.0 * routine.saturation)
        return routine.program.L * self._length(of_y) + self._length(of_step) / routine.method.alpha

    @cached_property
    def linear_error(self) -> Array:
        """The error of each word of the linear term, for each word of each parameter."""
        routine = self.routine
        of_program = abs(routine.in_step(routine.program.linear.error)) * routine.units.parameters
        return routine.linear.error + of_program

    @cached_property
    def displacement(self) -> float:
        """How far all that is the same at each step can move the answer."""
        routine, program = self.routine, self.routine.program
        answer, arithmetic = program.answer, routine.arithmetic
        rounded_off = arithmetic.roundoff * routine.limit_words + arithmetic.resolution
        linear = program.scale[:, None] * program.linear.value
        of_parameters = largest_image(linear, rounded_off * routine.units.parameters)
        of_product = arithmetic.resolution + self.linear_error @ (routine.limit_words + rounded_off)
        magnitude = answer.each(np.maximum(abs(answer.lower), abs(answer.upper)))
        of_hessian = norm(program.scale * (program.hessian.error @ magnitude))
        of_gradient = of_parameters + of_hessian + self._length(of_product) / routine.method.alpha

        # The free variables follow the others so as to move least in the norm of the Hessian.
        lower, upper = (side * routine.unit for side in routine.box)
        moved = np.maximum(lower - answer.each(answer.lower), answer.each(answer.upper) - upper)
        of_bounds = math.sqrt(program.L / program.mu) * norm(moved / program.scale)
        return program.sensitivity * (of_gradient / program.mu + of_bounds)

    def _length(self, words: Array) -> float:
        """From words of the variables to the scaled variables."""
        return norm(words * self.routine.unit / self.routine.program.scale)

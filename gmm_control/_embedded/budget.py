"""What the rounding of a routine can do to its answer, in any arithmetic.

There are two kinds. What a step rounds off acts as a bounded error of the gradient, which the
certificate covers. What is the same at each step moves the optimum: the rounding of the program's
matrices, of the parameters and of the bounds. docs/theory/predictive.md lists each term.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import Array
from .._certificates.envelope import Envelope
from .rounding import ROUNDOFF, SAFETY, largest_image, modulus_norm, norm
from .routine import ExactRoutine, Routine
from .soft_routine import SoftRoutine

#: Smaller errors prove smaller distances, which bound the errors anew. Each round is valid.
ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Budget(ABC):
    """Distances are those of the scaled variables from the optimum of the rounded program.

    Errors of the answer are in tolerances.
    """

    routine: Any

    @property
    @abstractmethod
    def radius(self) -> float:
        """The largest distance of the start."""

    @property
    @abstractmethod
    def displacement(self) -> float:
        """The error of the answer at the distance 0, from all that is the same at each step."""

    @abstractmethod
    def step_error(self, distance: Any = 0.0) -> Any:
        """The error of the gradient that does as much as the rounding of a step.

        It holds while the last two iterates are within `distance`, and it is concave in that.
        """

    def errors(self, envelope: Envelope, steps: int) -> Array:
        """The proved error of the answer at the start, and after each of so many steps."""
        distances = np.full(steps + 1, np.inf)
        for _ in range(ROUNDS):
            # Step k reads the iterates k - 1 and k.
            errors = self.step_error(np.append(distances[0], distances[:-1]))
            distances = np.minimum.accumulate(envelope.distances(self.radius, errors))
        distances[0] = self.radius
        return self.error_at(distances)

    def error_at(self, distance: Any) -> Any:
        """The error of the answer at this distance."""
        return (self.routine.program.sensitivity * distance + self.displacement) * SAFETY

    @property
    def least_error(self) -> float:
        """No proof gives less, since a constant error of the gradient moves the optimum so far."""
        return float(self.error_at(self.step_error() / self.routine.program.mu))


def budget_of(routine: Routine) -> Budget:
    """For either case of the program."""
    return (SoftBudget if routine.program.penalties else ExactBudget)(routine)


class ExactBudget(Budget):
    """Every word is bounded by the box, wherever the optimum is."""

    routine: ExactRoutine

    @cached_property
    def radius(self) -> float:
        lower, upper = np.array(self.routine.box, float)
        centre = self.routine.centre
        return self._length(np.maximum(upper - centre, centre - lower))

    def step_error(self, distance: Any = 0.0) -> Any:
        return np.full(np.shape(distance), self._step_error)

    @cached_property
    def linear_error(self) -> Array:
        """The error of each word of the linear term, for each word of each parameter."""
        routine = self.routine
        of_program = abs(routine.in_step(routine.program.linear.error)) * routine.units.parameters
        return routine.linear.error + of_program

    @cached_property
    def displacement(self) -> float:
        routine, program = self.routine, self.routine.program
        answer = program.answer
        linear = program.scale[:, None] * program.linear.value
        of_parameters = largest_image(linear, routine.parameter_error * routine.units.parameters)
        of_product = routine.arithmetic.resolution + self.linear_error @ routine.largest_parameters
        magnitude = answer.each(np.maximum(abs(answer.lower), abs(answer.upper)))
        of_hessian = norm(program.scale * (program.hessian.error @ magnitude))
        of_gradient = of_parameters + of_hessian + self._length(of_product) / routine.method.alpha

        # The free variables follow the others so as to move least in the norm of the Hessian.
        lower, upper = (side * routine.unit for side in routine.box)
        moved = np.maximum(lower - answer.each(answer.lower), answer.each(answer.upper) - upper)
        of_bounds = math.sqrt(program.L / program.mu) * norm(moved / program.scale)
        return program.sensitivity * (of_gradient / program.mu + of_bounds)

    @cached_property
    def _step_error(self) -> float:
        routine = self.routine
        roundoff, resolution = routine.arithmetic.roundoff, routine.arithmetic.resolution
        change, y = routine.largest_change, routine.largest_y
        of_y = resolution + routine.nu.error * change + roundoff * y
        of_step = resolution + routine.beta.error * change + routine.hessian.error @ y
        of_step += roundoff * (routine.largest_now + 2.0 * routine.saturation)
        return routine.program.L * self._length(of_y) + self._length(of_step) / routine.method.alpha

    def _length(self, words: Array) -> float:
        """From words of the variables to the scaled variables."""
        return norm(words * self.routine.unit / self.routine.program.scale)


class SoftBudget(Budget):
    """Near the optimum the words are about as large as the optimum, far less than the box."""

    routine: SoftRoutine

    @cached_property
    def radius(self) -> float:
        return self.routine.extent.variables + self._row_shift / 2

    @property
    def farthest(self) -> float:
        """The largest distance of any iterate, and of any y."""
        return norm(self.routine.largest_y * self.routine.unit) + self.radius

    def step_error(self, distance: Any = 0.0) -> Any:
        at_optimum, slope = self._step_errors
        return at_optimum + slope * np.minimum(distance, self.farthest)

    @cached_property
    def displacement(self) -> float:
        routine, program = self.routine, self.routine.program
        answer, unit = program.answer, routine.answer_unit
        by_p, by_v = routine.readout
        words = by_p.error @ routine.largest_parameters + by_v.error @ routine.largest_y
        words += routine.arithmetic.resolution
        of_parameters = routine.parameter_error * routine.units.parameters
        errors = words * unit + abs(routine.penalties.from_parameters) @ of_parameters

        # A clip moves its result by no more than its ends are moved.
        lower, upper = (side * unit for side in routine.answer_box)
        ends = answer.each(routine.largest_outputs)
        asked = (
            np.maximum(answer.each(answer.lower), -ends),
            np.minimum(answer.each(answer.upper), ends),
        )
        errors += np.maximum(lower - asked[0], asked[1] - upper).clip(0)
        if answer.rates is not None:
            m = answer.outputs
            errors[:m] += 2 * (routine.asked_rates - routine.rates).max(axis=0) * unit[:m]
            errors[:m] += 2 * of_parameters[-m:]
        moved = routine.misfit + self._row_shift / 2
        return program.sensitivity * moved + norm(answer.weights * errors)

    @cached_property
    def _row_shift(self) -> float:
        """How far the rounding of offsets and bounds moves the rows against their bounds."""
        routine, arithmetic = self.routine, self.routine.arithmetic
        bounds = abs(np.array(routine.row_bounds, float)).max(axis=0)
        of_bounds = (arithmetic.roundoff + 4 * ROUNDOFF) * bounds + arithmetic.resolution
        return norm(routine.offset_error + of_bounds) * routine.unit[0] / routine.root

    @cached_property
    def _step_errors(self) -> tuple[float, float]:
        """The error at the distance 0, and what each unit of distance adds."""
        routine, method, L = self.routine, self.routine.method, self.routine.program.L
        roundoff, unit = routine.arithmetic.roundoff, routine.unit[0]
        resolution = routine.arithmetic.resolution * unit
        of_variables = resolution * math.sqrt(routine.program.variables)
        rows = routine.root * math.sqrt(L - 1)
        row_error, column_error = map(modulus_norm, (routine.rows.error, routine.columns.error))
        offsets = norm(routine.largest_offsets) * unit
        of_rows = resolution * math.sqrt(len(routine.lengths)) + roundoff * offsets

        def error(now: float, change: float, excess: float, fixed: float) -> float:
            """For these norms of the optimum's neighbours. `fixed` is 1, or 0 for the slope."""
            of_y = fixed * of_variables + (routine.nu.error + roundoff * method.nu) * change
            of_y += roundoff * now
            y = now + method.nu * change + of_y
            of_excess = fixed * of_rows + row_error * y
            excess += rows * (y - fixed * now) + of_excess
            of_step = fixed * of_variables * (1 + routine.carries)
            of_step += roundoff * now + routine.beta.error * change
            of_step += routine.alpha.error * y + rows * of_excess + column_error * excess
            return float(L * of_y + of_step / method.alpha)

        excess = routine.root * (routine.extent.excess + self._row_shift)
        return error(self.radius, 0, excess, 1), error(1, 2, 0, 0)

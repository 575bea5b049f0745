"""The convex program that a controller solves at each sample, for the parameters p of that sample.

It is to minimize ``v' H v / 2 + (F p)' v`` over a box. Only the linear term depends on p, so H
fixes the speed of a first-order method for all parameters (Richter, Jones and Morari, 2012).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import Array
from .rounding import Enclosure, eigenvalues_above, norm, spectrum_margin

#: The proofs are badly conditioned where mu is nearly L. This much room costs two or three steps.
LEAST_KAPPA = 1.03


@dataclass(frozen=True, eq=False)
class Answer:
    """What is asked of a solver: `moves` vectors in a row, of which C returns the first.

    Each lies between `lower` and `upper`. The errors of all entries, each over its `tolerance`,
    must have a 2-norm of 1 at most. The bounds on errors in this package are such norms, so they
    are said to be *in tolerances*.
    """

    lower: Array
    upper: Array
    tolerance: float | Array
    moves: int = 1

    @property
    def outputs(self) -> int:
        """The length of one move."""
        return len(self.lower)

    def each(self, values: Array | float) -> Array:
        """The values of one move, repeated for all moves."""
        return np.tile(np.broadcast_to(values, self.outputs), self.moves)

    @cached_property
    def weights(self) -> Array:
        """What turns the error of each entry into tolerances."""
        return 1 / self.each(self.tolerance)

    @cached_property
    def diagonal(self) -> float:
        """Of the box, in tolerances. No error can be larger."""
        return norm(self.weights * self.each(self.upper - self.lower))


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """Minimize ``v' hessian v / 2 + (linear p)' v`` within the bounds of the `answer`.

    A method runs on ``v / scale``. In those variables the curvatures lie between `mu` and `L`.
    A refusal that is due to their ratio ends with the `advice`.
    """

    hessian: Enclosure
    linear: Enclosure
    answer: Answer
    scale: Array
    mu: float
    L: float
    advice: str

    @property
    def variables(self) -> int:
        """The length of v."""
        return len(self.scale)

    @property
    def parameters(self) -> int:
        """The length of p."""
        return self.linear.value.shape[1]

    @cached_property
    def sensitivity(self) -> float:
        """The error of the answer in tolerances, for each unit of error of ``v / scale``."""
        return float((self.answer.weights * self.scale).max())


def box_program(
    hessian: Enclosure, linear: Enclosure, answer: Answer, advice: str
) -> QuadraticProgram:
    """The program for a positive definite `hessian` and finite bounds."""
    hessian, linear = hessian.in_floats(), linear.in_floats()
    scale = np.ones(len(hessian.value))
    scaled = scale[:, None] * hessian.value * scale
    least, largest = np.linalg.eigvalsh(scaled)[[0, -1]].tolist()
    margin = spectrum_margin(len(scaled), largest)
    if least <= 4 * margin:
        raise ValueError(
            f"the condition number of this problem is above {largest / (4 * margin):.0e}, which "
            f"floats cannot hold; {advice}"
        )
    mu = eigenvalues_above(scaled, least, margin)
    L = max(-eigenvalues_above(-scaled, -largest, margin), LEAST_KAPPA * least)
    return QuadraticProgram(hessian, linear, answer, scale, mu, L, advice)

"""The convex program that a controller solves at each sample, for the parameters p of that sample.

It is to minimize, over a box::

    v' H v / 2  +  (F p)' v  +  |how far W v + E p lies outside its bounds|**2 / 2

The *exact* case has no penalties, and v is the answer. The *soft* case has been whitened, so that H
is the identity and F is zero, and the answer is ``G p + S v``, clipped. In both, the curvatures do
not depend on p, so one rate of a first-order method holds for all parameters.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.bounds import Box
from .._base.checks import Array
from .penalties import Penalties
from .rounding import SAFETY, Enclosure, eigenvalues_above, norm, spectrum_margin

#: The proofs are badly conditioned where mu is nearly L. This much room costs two or three steps.
LEAST_KAPPA = 1.03
#: The variables are rescaled if that promises to leave at most this share of the steps.
_WORTH_SCALING = 0.85


@dataclass(frozen=True, eq=False)
class Answer:
    """What is asked of a solver: `moves` vectors in a row, of which C returns the first.

    Each lies between `lower` and `upper`. The errors of all entries, each over its `tolerance`,
    must have a 2-norm of 1 at most. The bounds on errors in this package are such norms, so they
    are said to be *in tolerances*. The last move counts `held` times in that norm.

    If it `remembers`, the last parameters are the first move of the previous sample. The first
    move then differs from that one by no more than the `rates`, unless its bounds demand it.
    """

    lower: Array
    upper: Array
    tolerance: float | Array
    moves: int = 1
    held: int = 1
    remembers: bool = False
    rates: Box | None = None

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
        weights = 1 / self.each(self.tolerance)
        weights[-self.outputs :] *= math.sqrt(self.held)
        return weights

    @cached_property
    def diagonal(self) -> float:
        """Of the box, in tolerances. No error can be larger."""
        return norm(self.weights * self.each(self.upper - self.lower))


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """H is `hessian` and F is `linear`. The box is that of the `answer` if there are no penalties.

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
    penalties: Penalties | None = None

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
        if self.penalties is None:
            return float((self.answer.weights * self.scale).max())
        weighted = self.answer.weights[:, None] * self.penalties.from_variables
        return float(np.linalg.norm(weighted, 2)) * SAFETY


def box_program(
    hessian: Enclosure, linear: Enclosure, answer: Answer, advice: str, *, rescale: bool = True
) -> QuadraticProgram:
    """The exact case, for a positive definite `hessian` and finite bounds."""
    hessian, linear = hessian.in_floats(), linear.in_floats()
    scale = _best_scale(hessian.value, answer) if rescale else np.ones(len(hessian.value))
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


def _best_scale(hessian: Array, answer: Answer) -> Array:
    """The tolerances, unless it saves steps to even out the diagonal, by input or by entry.

    Each of the three follows a change of units, so the number of steps does not depend on those.
    """
    tolerances = answer.each(answer.tolerance)
    scales = [tolerances]
    if (hessian.diagonal() > 0).all():
        by_entry = hessian.diagonal() ** -0.5
        by_input = np.exp(np.log(by_entry).reshape(answer.moves, -1).mean(axis=0))
        scales += [answer.each(by_input), by_entry] if answer.outputs > 1 else [by_entry]
    scales = [scale / scale.max() for scale in scales]
    steps = np.array([_likely_steps(hessian, answer, scale) for scale in scales])
    steps[0] *= _WORTH_SCALING
    return scales[np.argmin(steps)]


def _likely_steps(hessian: Array, answer: Answer, scale: Array) -> float:
    """Of triple momentum, whose constant is about four times the root of the condition number."""
    least, largest = np.linalg.eigvalsh(scale[:, None] * hessian * scale)[[0, -1]].tolist()
    if least <= 0:
        return math.inf
    root = math.sqrt(largest / least)
    radius = norm(answer.each(answer.upper - answer.lower) / scale) / 2
    return root * math.log(4 * root * max(radius * (answer.weights * scale).max(), 1))

"""What a proof is: a point of the program that some argument writes for a question.

A *bound* is what a program proves, in the units of a `Model`: a rate, or a squared gain.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .._sdp import proposals
from .._sdp.exact import holds
from .._sdp.program import BOUND, Linear, Number, Point, Program
from .._sdp.solver import ScaledProgram, Units
from .claim import Claim
from .model import Model

# The least start lies on the boundary of its program. It matters less than the bound, so it is
# sought less closely; but it is sought far, as any finite one is of use.
_START_FACTORS = (1.002, 1.01, 1.1, 4.0, 1e2, 1e4, 1e8, 1e12, 1e16)
_START_CLOSENESS = 1.5


@dataclass(frozen=True)
class Argument(ABC):
    """A way to prove bounds."""

    question: Claim

    @abstractmethod
    def program(self, model: Model, bound: Number | None) -> Program:
        """Conditions that imply `bound`. With None, a bound that enters linearly is `BOUND`."""

    def relaxation(self, model: Model, bound: Number | None) -> Program:
        """The first conditions of `program`, as many as decide whether it can be met."""
        return self.program(model, bound)

    @abstractmethod
    def units(self, bound: float) -> Units:
        """The units of `program` near this bound."""

    def prove(self, bound: float) -> "Proof | None":
        """A proof of `bound` that has passed the exact check, if one is found."""
        scaled = ScaledProgram(self.program(self.question.floats, bound), self.units(bound))
        proofs = (Proof(self, bound, point) for point in proposals.candidates(scaled))
        return next(filter(Proof.holds, proofs), None)

    def margin(self, bound: float) -> float:
        """Positive if the solver thinks that `bound` can be proved."""
        program = self.relaxation(self.question.floats, bound)
        return proposals.margin(ScaledProgram(program, self.units(bound)))

    def minimum(self, least: float) -> float:
        """The solver's least bound, if that enters linearly and is `least` or more; or ``inf``."""
        scaled = ScaledProgram(self.relaxation(self.question.floats, None), self.units(least))
        proposal = scaled.minimize(BOUND)
        return max(proposal.objective, least) if proposal else math.inf

    def prove_start(self) -> "Proof | None":
        """A proof of nearly the least bound, if that is on the size of V at the start."""
        guess = self.minimum(1.0)
        guess = guess if guess < math.inf else 1.0
        return proposals.least_success(
            lambda factor: self.prove(factor * guess), _START_FACTORS, _START_CLOSENESS
        )


class Certifier(Argument):
    """An argument for the bound of a certificate, by a storage function."""

    @abstractmethod
    def storage(self, proof: "Proof") -> "Storage":
        """The storage function behind `proof`, or another with that bound and a better start."""


@dataclass(frozen=True)
class Proof:
    """A point of the argument's program for a bound."""

    argument: Argument
    bound: Number
    point: Point

    def holds(self) -> bool:
        """Rebuild the program in fractions, and check the point."""
        program = self.argument.program(self.argument.question.exact, Fraction(self.bound))
        return holds(program, self.point)

    def exact_point(self) -> Point:
        """The point in fractions."""
        return {unknown: Fraction(value) for unknown, value in self.point.items()}


class Storage(NamedTuple):
    """A storage function V, and how large it is when a run starts at rest.

    For a rate, ``|x[k] - x*|**2 <= V[k]`` and ``V[0] <= start * |x[0] - x*|**2``. For a gain,
    ``V[0] <= start * (f(x[0]) - f*)``.
    """

    form: Linear  #: in the signals of `lyapunov`, with gradients and values over L
    start: Number  #: ``inf`` if no bound was found
    proof: Proof

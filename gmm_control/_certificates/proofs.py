"""What a proof is: a point of the program that some argument writes for a claim."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .._sdp.exact import holds
from .._sdp.program import Linear, Number, Point, Program
from .._sdp.solver import Units
from .setting import Claim, Setting


class Argument(ABC):
    """A way to prove bounds."""

    @abstractmethod
    def program(self, claim: Claim, bound: Number | None) -> Program:
        """Conditions that imply `bound`. With None, a gain's bound is the unknown `BOUND`."""

    def sketch(self, claim: Claim, bound: Number | None) -> Program:
        """The first conditions of `program`, as many as decide whether it can be met."""
        return self.program(claim, bound)

    @abstractmethod
    def units(self, setting: Setting, bound: float) -> Units:
        """The units of `program` near this bound."""


class Certifier(Argument):
    """An argument for the bound of a certificate, by a storage function."""

    @abstractmethod
    def storage(self, setting: Setting, proof: "Proof") -> "Storage":
        """The storage function behind `proof`, or another with that bound and a better start."""


@dataclass(frozen=True)
class Proof:
    """A point of ``argument.program(claim, bound)``."""

    claim: Claim
    argument: Argument
    bound: Number
    point: Point

    def holds(self) -> bool:
        """Rebuild the program in fractions, and check the point."""
        return holds(self.argument.program(self.claim, Fraction(self.bound)), self.point)

    def exact_point(self) -> Point:
        """The point in fractions."""
        return {unknown: Fraction(value) for unknown, value in self.point.items()}


class Storage(NamedTuple):
    """A storage function V for ``f / L``, and how large it is when a run starts at rest.

    For a rate, ``|x[k] - x*|**2 <= V[k]`` and ``V[0] <= start * |x[0] - x*|**2``. For a gain,
    ``V[0] <= start * (f(x[0]) - f*)``.
    """

    form: Linear  #: in the signals of `lyapunov`
    start: Number  #: ``inf`` if no bound was found
    proof: Proof

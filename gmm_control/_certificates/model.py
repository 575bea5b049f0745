"""A method, a class of functions and a kind of error, in the units of the programs."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from .._method.linear import AnyMethod, recursion_of
from .._method.recursion import Recursion
from .._sdp.program import Number
from .coordinates import System, scaled_system


@dataclass(frozen=True)
class Model:
    """What a program is about, for ``f / L``: its stepsize is ``alpha * L``, and ``m = mu / L``.

    The numbers are fractions, unless they come from `rounded`.
    """

    recursion: Recursion
    m: Number
    relative_error: Number = 0
    has_errors: bool = False
    charges_value: bool = False  #: whether ``f(x) - f*`` is charged to the errors
    constrained: bool = False  #: whether each reported point comes from a prox
    source: "Model | None" = field(default=None, compare=False)  #: what was rounded

    @classmethod
    def of(cls, method: AnyMethod, mu: float, L: float) -> "Model":
        """Without errors."""
        alpha, *weights = recursion_of(method)
        if not any(map(any, weights)):  # gradient descent has no use for its last step
            weights = [()] * len(weights)
        return cls(Recursion(alpha * Fraction(L), *weights), Fraction(mu) / Fraction(L))

    def rounded(self) -> "Model":
        """The same in floats."""
        return replace(
            self,
            source=self,
            recursion=self.recursion.rounded(),
            m=float(self.m),
            relative_error=float(self.relative_error),
        )

    @cached_property
    def system(self) -> System:
        """The method in the coordinates of the programs."""
        return (
            self.source.system.rounded() if self.source else scaled_system(self.recursion, self.m)
        )

    def number(self, value: Number) -> Number:
        """`value` as a float or as a fraction, whichever this model holds."""
        return type(self.m)(value)

"""What a proof is about: a figure of a method on the class, and the terms of its program.

The defaults here suit a gain, whose square enters its program linearly.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from .._base import checks
from .._curvature.interval import Interval
from .._method.linear import MethodLike, as_method
from .._sdp.program import Condition, Number
from .model import Model
from .quadratics import Feedback, diverges, slowest_feedback
from .units import Sizes
from .window import Step

_HUGE = 1e50  # the programs multiply up to six such numbers


class Claim(ABC):
    """A figure of a method, over all L-smooth, mu-strongly convex functions."""

    name: ClassVar[str]  #: of the figure, in a sentence
    premise = ""  #: what opens that sentence
    is_strict: ClassVar[bool] = False  #: whether V must be positive definite
    relative_error = 0.0

    def __init__(self, method: MethodLike, mu: float, L: float, constrained: bool = False) -> None:
        self.method = as_method(method)
        self.constrained = checks.flag("constrained", constrained)
        if self.constrained:
            self.premise = "with any convex constraint or penalty, "
        self.curvatures = Interval(mu, L)
        self.mu, self.L = self.curvatures.mu, self.curvatures.L
        self.exact = replace(Model.of(self.method, self.mu, self.L), constrained=self.constrained)

    @cached_property
    def floats(self) -> Model:
        """`exact` for the solver."""
        return self.exact.rounded()

    # On quadratics

    @property
    @abstractmethod
    def lower(self) -> float:
        """The figure on the worst quadratic."""

    @cached_property
    def slowest(self) -> tuple[float, Feedback]:
        """The rate on the worst quadratic, under the worst relative error; and those two."""
        return slowest_feedback(self.method, self.curvatures, self.relative_error)

    @property
    def quadratic_rate(self) -> float:
        """The rate of `slowest`."""
        return self.slowest[0]

    def diverges_on_a_quadratic(self) -> bool:
        """Whether that is shown, in exact arithmetic."""
        return diverges(self.method, self.curvatures, self.relative_error, self.slowest[1])

    def is_tractable(self) -> bool:
        """Whether it converges on quadratics, with coefficients far from overflow and underflow."""
        if self.quadratic_rate >= 1 or self.lower == math.inf:
            return False
        system = self.exact.system
        return abs(system.B).max() * self.exact.m > 1 / _HUGE and abs(system.C).max() < _HUGE

    # Between the figure and the bound of its program

    @property
    def unit(self) -> Fraction:
        """The bound that stands for a figure of 1."""
        return Fraction(self.L)

    @property
    def least(self) -> float:
        """`lower` as a bound, which no proof can beat."""
        return float(Fraction(self.lower) ** 2 * self.unit)

    def upper(self, bound: Number) -> float:
        """The figure that a bound stands for, rounded up."""
        return root_above(Fraction(bound) / self.unit)

    def implies(self, bound: Fraction, upper: float) -> bool:
        """Whether a proof of `bound` shows that the figure is at most `upper`."""
        return bound <= Fraction(upper) ** 2 * self.unit

    def significant(self, figure: float) -> float:
        """The part of a figure whose first digits are worth showing."""
        return figure

    # The terms of `Interpolation`

    def decay(self, model: Model, bound: Number | None) -> Number:
        """The factor by which V must shrink in a step."""
        return 1

    def supply(self, model: Model, step: Step, bound: Number | None) -> Condition:
        """What V may gain in a step."""
        return {}

    def offset(self, model: Model, step: Step, bound: Number | None) -> Condition:
        """What is added to V where it must not be negative. `step` follows those of V."""
        return {}

    def inequalities(self, model: Model, step: Step) -> Condition:
        """Forms in the error of a step that are never positive."""
        return {}

    def equations(self, steps: Sequence[Step]) -> Condition:
        """Forms in the error of the last of these steps that are zero, or zero in the mean."""
        return {}

    @abstractmethod
    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        """Of the signals in the change of V, and in V."""


def root_above(square: Fraction) -> float:
    """The root of `square`, rounded up. The square itself may be past the range of floats."""
    root = float((Decimal(square.numerator) / square.denominator).sqrt())
    while Fraction(root) ** 2 < square:
        root = math.nextafter(root, math.inf)
    return root

"""What a design is asked for: the part of the loop that is given, and the demands on the rest."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.checks import EPS, Array, Complex
from .factored import Factored

#: No loop has a margin above 1, which it has at frequency 0. This allows for rounding.
LARGEST_MARGIN = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Specification:
    """A controller is wanted for `plant`, at every curvature from `mu` to `L`.

    Attributes
    ----------
    plant : Factored
        With the delay, as poles at z = 0.
    integrators : int
        The poles at z = 1 that the controller must bring.
    strictly_proper : bool
        Whether the controller must be, because the plant has a feedthrough.
    mu, L : float
    margin : float
        The least `relative_noise_margin`, or 0.
    convex : bool
        Whether the rate must hold on the class, and not only on quadratics.
    """

    plant: Factored
    integrators: int
    strictly_proper: bool
    mu: float
    L: float
    margin: float = 0.0
    convex: bool = False

    @property
    def least_order(self) -> int:
        """No controller has fewer states."""
        return max(self.integrators, int(self.strictly_proper))

    @property
    def phase_limit(self) -> float:
        """The bound on the phase of `closed_loop`."""
        return math.pi / 2 if self.convex else math.pi

    @np.errstate(all="ignore")
    def worst_curvatures(self, numerator: Complex, denominator: Complex) -> Array:
        """For these values of the loop, where the complementary sensitivity is largest."""
        return 1 / np.fmin(np.fmax(-(numerator / denominator).real, 1 / self.L), 1 / self.mu)

    @np.errstate(all="ignore")
    def margins(self, numerator: Complex, denominator: Complex) -> Array:
        """For these values of the loop, 1 / |complementary sensitivity| at the worst curvature."""
        worst = self.worst_curvatures(numerator, denominator)
        margins = abs(numerator + denominator / worst) / abs(numerator)
        return np.fmax(np.fmin(margins, 1 / EPS), EPS)

"""What a design is asked for: the part of the loop that is given, and the demands on the rest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base.checks import Array
from .._mode.offsets import offset
from .demands import Demand, Margin, Peak
from .factored import Factored, Values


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
    demands : tuple of Demand
    convex : bool
        Whether the rate must hold on the class, and not only on quadratics.
    """

    plant: Factored
    integrators: int
    strictly_proper: bool
    mu: float
    L: float
    demands: tuple[Demand, ...] = ()
    convex: bool = False

    @property
    def least_order(self) -> int:
        """No controller has fewer states."""
        return max(self.integrators, int(self.strictly_proper))

    @property
    def phase_limit(self) -> float:
        """The bound on the phase of `closed_loop`."""
        return math.pi / 2 if self.convex else math.pi

    @property
    def margin(self) -> float:
        """The least `relative_noise_margin`, or 0."""
        return next((each.value for each in self.demands if isinstance(each, Margin)), 0.0)

    @cached_property
    def peaks(self) -> dict[Peak, float]:
        """The demands on peaks, each with the headroom that all loops have at frequency 0."""
        plant = self.plant.at(offset(np.zeros(1)))
        integrator = Values(np.ones(1, complex), np.zeros(1, complex))
        return {each: float(each.headroom(integrator, plant, 1.0).min()) for each in self.demands}

    def with_demands(self, *demands: Demand) -> "Specification":
        """The same with these in place of its own."""
        return replace(self, demands=demands)

    @np.errstate(all="ignore")
    def worst_curvatures(self, loop: Values) -> Array:
        """For these values of the loop, the curvature with the least headroom of any `Peak`."""
        response = loop.numerator / loop.denominator
        return 1 / np.fmin(np.fmax(-response.real, 1 / self.L), 1 / self.mu)

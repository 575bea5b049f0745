"""What a design is asked for: the part of the loop that is given, and the demands on the rest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import Array, Complex
from .._design.setting import OBJECTIVES
from .._mode.offsets import offset
from .demands import Demand, Margin, PeakBound, Stable, read_demands
from .factored import Factored, Quotient
from .models import PlantModel, read_models

MAX_TRACKING = 4
#: Heavy ball's rate is then 1 - 2e-12, and a delay of 40 brings it within 5e-14 of 1.
MAX_KAPPA = 1e24
_USUAL_EFFORT = 20  # times the steady input


@dataclass(frozen=True, eq=False)
class Specification:
    """One controller is wanted for all `models`, at every curvature from `mu` to `L`.

    Attributes
    ----------
    models : tuple of PlantModel
        The first is the nominal one.
    integrators : int
        The poles at z = 1 that the controller must bring.
    strictly_proper : bool
        Whether the controller must be, because a plant has a feedthrough.
    mu, L : float
    demands : tuple of Demand
    convex : bool
        Whether the rate must hold on the class, and not only on quadratics.
    """

    models: tuple[PlantModel, ...]
    integrators: int
    strictly_proper: bool
    mu: float
    L: float
    demands: tuple[Demand, ...] = ()
    convex: bool = False

    @property
    def plant(self) -> Factored:
        """The nominal one, with its delay."""
        return self.models[0].factored

    @property
    def plant_order(self) -> int:
        """The largest of any model, with its delay."""
        return max(model.factored.order for model in self.models)

    @property
    def aims_at_limit(self) -> bool:
        """Whether nothing but the rate on one model counts."""
        return not self.demands and len(self.models) == 1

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
    def peaks(self) -> dict[PeakBound, float]:
        """The demands on peaks, each with the headroom that all loops have at frequency 0."""
        plant = self.plants_at(offset(np.zeros(1)))
        integrator = Quotient(np.ones(1, complex), np.zeros(1, complex))
        peaks = [each for each in self.demands if isinstance(each, PeakBound)]
        return {each: float(each.headroom(integrator, plant, 1.0).min()) for each in peaks}

    @property
    def steady_input(self) -> float:
        """That which holds the output at 1, for the weakest model. No effort is below it."""
        plants = self.plants_at(offset(np.zeros(1)))
        return float(abs(plants.denominator / plants.numerator).max())

    @property
    def usual_effort(self) -> float:
        """A round value to advise."""
        return float(f"{_USUAL_EFFORT * self.steady_input:.2g}")

    @property
    def stable(self) -> Stable | None:
        """The demand on the controller's own roots."""
        return next((each for each in self.demands if isinstance(each, Stable)), None)

    def with_demands(self, *demands: Demand) -> "Specification":
        """The same with these in place of its own."""
        return replace(self, demands=demands)

    def each(self) -> list["Specification"]:
        """The same for each model alone."""
        return [replace(self, models=(model,)) for model in self.models]

    def plants_at(self, points: Complex) -> Quotient:
        """The values of the models at ``z = 1 + points``, along a new first axis."""
        return Quotient(*np.stack([model.factored.at(points) for model in self.models], axis=1))

    @np.errstate(all="ignore")
    def worst_curvatures(self, loop: Quotient) -> Array:
        """For these values of the loop, the curvature at which every `PeakBound` is tightest."""
        response = loop.numerator / loop.denominator
        return 1 / np.fmin(np.fmax(-response.real, 1 / self.L), 1 / self.mu)


def specify(
    mu: float,
    L: float,
    *,
    plant: Any = None,
    dt: float | None = None,
    delay: Any = 0,
    tracking: int = 0,
    objective: str = "quadratic",
    margin: float = 0.0,
    effort: float | None = None,
    stable: bool = False,
) -> Specification:
    """Check the arguments of `synthesize`, and sample the plants."""
    mu, L = checks.curvatures(mu, L)
    if L / mu > MAX_KAPPA:
        raise ValueError(
            f"L / mu is limited to {MAX_KAPPA:g}, since no float can hold a slower rate; got "
            f"{L / mu:.3g}, so regularize"
        )
    tracking = checks.count("tracking", tracking, 0, MAX_TRACKING)
    convex = checks.choice("objective", objective, OBJECTIVES) == "convex"
    demands = read_demands(margin, effort, stable)
    models = read_models(plant, dt, delay)
    integrators = max(1 + tracking - min(model.integrators for model in models), 0)
    has_feedthrough = any(len(m.plant.numerator) == len(m.plant.denominator) for m in models)
    return Specification(models, integrators, has_feedthrough, mu, L, demands, convex)

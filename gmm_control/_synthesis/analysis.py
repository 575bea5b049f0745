"""What a controller achieves on every model. This judges; the search only proposes."""

import math
from functools import cached_property

import numpy as np

from .._algebra.polynomial import offsets, split_at_one
from .._algebra.rational import Rational, System, read_system
from .._analysis.norms import convergence_rate
from .._analysis.radii import relative_noise_margin
from .._base.checks import Array
from .._curvature.interval import Interval
from .._method.linear import LinearMethod
from .._method.loops import require_proper
from .._method.modifiers import delayed
from .._method.plant import in_series
from .._mode.offsets import growth, offset
from .._mode.open_loop import open_loop
from .._mode.sampling import frequency_peaks, on_circle, samples
from .factored import Factored
from .specification import Specification


class LoopAnalysis:
    """The figures on quadratics, each for the worst model and curvature, and found when asked for.

    Attributes
    ----------
    methods : tuple of LinearMethod
        The loop with each model, its delay included.
    """

    def __init__(self, spec: Specification, controller: Rational, name: str | None) -> None:
        self._spec = spec
        self._controller = controller
        self._curvatures = Interval(spec.mu, spec.L)
        self.methods = tuple(
            delayed(in_series(controller, model.plant, name), model.delay) for model in spec.models
        )

    @cached_property
    def rates(self) -> tuple[float, ...]:
        """One for each model."""
        return tuple(convergence_rate(method, self._curvatures) for method in self.methods)

    @property
    def rate(self) -> float:
        """The slowest."""
        return max(self.rates)

    @cached_property
    def margin(self) -> float:
        """The `relative_noise_margin`; 0 if a loop diverges."""
        return min(relative_noise_margin(method, self._curvatures) for method in self.methods)

    @cached_property
    def efforts(self) -> tuple[float, ...]:
        """For each model, the peak of ``|c * K / (1 + c * K * P)|``; inf if its loop diverges."""
        controller = Factored.of_plant(self._controller)
        return tuple(
            _effort(self._spec, controller, model.factored, method) if rate < 1 else math.inf
            for model, method, rate in zip(self._spec.models, self.methods, self.rates, strict=True)
        )

    @property
    def effort(self) -> float:
        """The largest."""
        return max(self.efforts)

    @property
    def is_stable(self) -> bool:
        """Whether the controller's zeros, and its poles but for those at 1, lie inside |z| = 1."""
        polynomials = self._controller.numerator, split_at_one(self._controller.denominator)[1]
        return all((growth(offsets(each)) < 0).all() for each in polynomials)

    @property
    def meets_demands(self) -> bool:
        """Whether every loop converges and passes the check of every demand."""
        return self.rate < 1 and all(demand.is_met(self) for demand in self._spec.demands)


def _effort(
    spec: Specification, controller: Factored, plant: Factored, method: LinearMethod
) -> float:
    """At each frequency the worst curvature has a closed form, so only omega is searched."""

    def amplitude(omega: Array, _: object) -> Array:
        values = controller.at(offset(omega)), plant.at(offset(omega))
        curvatures = spec.worst_curvatures(values[0].times(values[1]))
        N, D = values[0].times(values[1])
        return abs(values[0].numerator * values[1].denominator) / abs(N + D / curvatures)

    loop = open_loop(method)
    poles = loop.poles([loop.alpha * spec.mu, loop.alpha * spec.L])[0]
    points = samples(on_circle(np.append(poles, loop.crossings()[0])), 4 * loop.order)
    with np.errstate(all="ignore"):
        return float(frequency_peaks(amplitude, points, 1)[0][0])


def analyze(
    spec: Specification, controller: System | Rational, name: str | None = None
) -> LoopAnalysis:
    """Close the loops of any controller. It raises as `with_plant` does."""
    if not isinstance(controller, Rational):
        controller = read_system("controller", controller)
    require_proper("controller", controller)
    return LoopAnalysis(spec, controller, name)

"""What a controller achieves on every model. This judges; the search only proposes."""

from functools import cached_property

from .._algebra.rational import Rational, System, read_system
from .._analysis.norms import convergence_rate
from .._analysis.radii import relative_noise_margin
from .._curvature.interval import Interval
from .._method.loops import require_proper
from .._method.modifiers import delayed
from .._method.plant import in_series
from .specification import Specification


class Analysis:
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

    @property
    def meets_demands(self) -> bool:
        """Whether every loop converges and passes the check of every demand."""
        return self.rate < 1 and all(demand.is_met(self) for demand in self._spec.demands)


def analyze(
    spec: Specification, controller: System | Rational, name: str | None = None
) -> Analysis:
    """Close the loops of any controller. It raises as `with_plant` does."""
    if not isinstance(controller, Rational):
        controller = read_system("controller", controller)
    require_proper("controller", controller)
    return Analysis(spec, controller, name)

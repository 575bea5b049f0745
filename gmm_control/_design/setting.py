"""The arguments that all designs share, checked."""

from typing import Any, NamedTuple

from .._analysis.minibatch import check_batch, minibatch_data
from .._base import checks, limits
from .._certificates.estimates import MAX_ORDER
from .._curvature.interval import Curvatures, Interval, as_interval
from .._curvature.quadratic import Quadratic
from .._curvature.rows import Regression
from .._method.linear import AnyMethod
from .._method.modifiers import with_delay
from .._method.momentum import Method
from .families import FAMILIES
from .measures import ROBUSTNESS, Caps

OBJECTIVES = ("quadratic", "convex")
#: How many times the critical batch size a batch must be. Closer to that size a method feeds on its
#: own noise, and its runs have rare bursts far above their level.
BATCH_RESERVE = 4

_LARGEST_KAPPA = 1e15  # beyond it, the rate of gradient descent rounds to 1


class Setting(NamedTuple):
    """Where a method has to work, and from which family it comes."""

    curvatures: Interval
    family: str
    objective: str
    delay: int
    batch: int | None = None
    data: Any = None  #: with a batch, the `Rows` or the `Quadratic` that it is drawn from

    def running(self, method: Method) -> AnyMethod:
        """`method` as it runs there."""
        return with_delay(method, self.delay)

    def caps(self) -> Caps:
        """What every design for it must meet."""
        return {"batch": self.batch / BATCH_RESERVE} if self.batch else {}

    def check_measure(self, measure: str) -> None:
        """Refuse what is no measure of robustness here."""
        if checks.choice("measure", measure, ROBUSTNESS) == "minibatch" and not self.batch:
            raise ValueError("measure 'minibatch' needs the size of the batches; give batch too")


def read_setting(
    mu: float | Curvatures, L: float, family: str, objective: str, delay: int, batch: int | None
) -> Setting:
    """The setting that these arguments of a design function describe."""
    curvatures = as_interval(mu, L)
    if curvatures.kappa > _LARGEST_KAPPA:
        raise ValueError(
            f"L / mu must be at most {_LARGEST_KAPPA:g} for a design, got {curvatures.kappa:g}; "
            "precondition or regularize the problem"
        )
    checks.choice("family", family, FAMILIES)
    checks.choice("objective", objective, OBJECTIVES)
    order = MAX_ORDER if objective == "convex" else limits.ORDER
    delay = checks.count("delay", delay, least=0, most=order - 2)
    if batch is None:
        return Setting(curvatures, family, objective, delay)
    batch = check_batch(batch)
    if not isinstance(mu, Quadratic | Regression):
        raise TypeError(
            "batch needs the data; in place of mu and L, pass the objective of "
            "problems.ridge_regression, or for Gaussian features pass Quadratic(hessian)"
        )
    return Setting(curvatures, family, objective, delay, batch, minibatch_data(mu))

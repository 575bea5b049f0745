"""The limit of any controller, and the reading of the arguments that it shares with a design."""

from typing import NamedTuple

import numpy as np

from .._algebra.rational import Rational, System
from .._base import checks
from .._curvature.interval import takes_curvatures
from .._design.setting import OBJECTIVES
from .._method.plant import read_plant
from .demands import Margin
from .factored import Factored
from .pick import best_rate
from .specification import Specification

#: These keep a design within a minute or two, and with the controller within `limits.ORDER`.
MAX_PLANT_ORDER = 30
MAX_DELAY = 40
MAX_TRACKING = 4
#: Heavy ball's rate is then 1 - 2e-12, and a delay of 40 brings it within 5e-14 of 1.
MAX_KAPPA = 1e24


class Task(NamedTuple):
    """A `Specification`, with the plant and the delay as the analysis takes them."""

    spec: Specification
    plant: Rational
    delay: int


@takes_curvatures
def rate_limit(
    mu: float,
    L: float,
    *,
    plant: System | None = None,
    dt: float | None = None,
    delay: int = 0,
    tracking: int = 0,
    objective: str = "quadratic",
) -> float:
    """The best rate that any linear controller, of any order, can have with this plant.

    The loop is ``u = -controller * grad f(y)`` and ``y = plant * u``, on each coordinate. On
    quadratics the limit is exact. On the class it is the best rate that a causal multiplier of
    Zames and Falb proves. Only the delay, and the poles and zeros that are slower than the limit,
    have a part in it.

    Parameters
    ----------
    mu, L : float
        The least and the largest curvature.
    plant : control.StateSpace or control.TransferFunction, optional
        SISO, of order 30 at most, as for `with_plant`. Without it, ``y = u``.
    dt : float, optional
        The sampling time, which a continuous plant needs.
    delay : int
        The gradient arrives this many steps late; 40 at most.
    tracking : int
        1 to follow without error a minimizer that drifts along a ramp, 2 a parabola; 4 at most.
    objective : {"quadratic", "convex"}
        Every quadratic with these curvatures, or every L-smooth, mu-strongly convex function.

    Returns
    -------
    float
        The rate for each step, or 1.0 if no controller converges.

    See Also
    --------
    synthesize : A controller that comes close.

    References
    ----------
    Wu, Chen, Jovanović and Georgiou (2024), arXiv:2409.19882, find the best rate as a gain margin.
    Wu, Petersen and Shames (2025), arXiv:2508.21335, add tracking. Scherer, Ebenbauer and Holicki
    (2023), arXiv:2306.00565, treat the class with a plant.

    Examples
    --------
    Without a plant these are the rates of heavy ball and of triple momentum.

    >>> print(f"{gmm.rate_limit(1, 100):.4f} {gmm.rate_limit(1, 100, objective='convex'):.4f}")
    0.8182 0.9000
    >>> round(gmm.rate_limit(1, 20, plant=ct.tf(2, [1, 2]), dt=0.1, delay=2), 4)
    0.8593
    """
    return best_rate(read_task(mu, L, plant, dt, delay, tracking, objective).spec)


def read_task(
    mu: float,
    L: float,
    plant: System | None,
    dt: float | None,
    delay: int,
    tracking: int,
    objective: str,
    margin: float = 0.0,
) -> Task:
    """Check the arguments, and sample the plant."""
    mu, L = checks.curvatures(mu, L)
    if L / mu > MAX_KAPPA:
        raise ValueError(
            f"L / mu is limited to {MAX_KAPPA:g}, since no float can hold a slower rate; got "
            f"{L / mu:.3g}, so regularize"
        )
    delay = checks.count("delay", delay, 0, MAX_DELAY)
    tracking = checks.count("tracking", tracking, 0, MAX_TRACKING)
    convex = checks.choice("objective", objective, OBJECTIVES) == "convex"
    if (margin := checks.nonnegative("margin", margin)) > 1:
        raise ValueError(
            f"margin must be at most 1, since an error as large as the gradient can cancel it; "
            f"got {margin}"
        )
    _require_order(getattr(plant, "nstates", None) or 0)  # before the work of reading it exactly
    sampled = read_plant(1.0 if plant is None else plant, dt)
    _require_order(len(sampled.denominator) - 1)
    factored = Factored.of_plant(sampled).delayed(delay)
    integrators = max(1 + tracking - int(np.count_nonzero(factored.poles == 0)), 0)
    has_feedthrough = len(sampled.numerator) == len(sampled.denominator)
    demands = (Margin(margin),) if margin else ()
    spec = Specification(factored, integrators, has_feedthrough, mu, L, demands, convex)
    return Task(spec, sampled, delay)


def _require_order(order: int) -> None:
    if order > MAX_PLANT_ORDER:
        raise ValueError(
            f"plant is limited to order {MAX_PLANT_ORDER}, and has order {order:,}; reduce it with "
            "control.balred, and pass a dead time as delay"
        )

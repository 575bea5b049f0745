"""The limit of any controller."""

from .._algebra.rational import System
from .._curvature.interval import takes_curvatures
from .models import is_list
from .pick import best_rate
from .specification import specify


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
    if is_list(plant) or is_list(delay):
        raise TypeError(
            "rate_limit takes one plant and one delay, since no exact limit is known for several; "
            "call it for each, and the largest result is a lower bound"
        )
    spec = specify(mu, L, plant=plant, dt=dt, delay=delay, tracking=tracking, objective=objective)
    return best_rate(spec)

"""Named choices of (alpha, beta, nu) for curvatures between mu and L.

Rates and norms below are those on quadratics, with ``kappa = L / mu``. No method has a
`hinf_norm` below ``1 / sqrt(2 * mu)``.
"""

import math

from .._base import checks
from .._curvature.interval import takes_curvatures
from .linear import LinearMethod
from .modifiers import averaged
from .momentum import Method

_ROUNDING = 8 * checks.EPS


@takes_curvatures
def gradient_descent(mu: float, L: float) -> Method:
    """Gradient descent with ``alpha = 1 / L``.

    On quadratics its rate is ``1 - mu/L``, and its `hinf_norm` is ``1 / sqrt(2 * mu)``, which is
    the lowest possible.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    See Also
    --------
    fastest_gradient_descent, rs_gradient_descent : Longer steps.

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> gmm.gradient_descent(1, 10)
    Method(alpha=0.1, beta=0.0, nu=0.0, name='GD')
    """
    mu, L = checks.curvatures(mu, L)
    return Method(1 / L, name="GD")


@takes_curvatures
def fastest_gradient_descent(mu: float, L: float) -> Method:
    """Gradient descent with ``alpha = 2 / (L + mu)``.

    With ``kappa = L / mu``, its rate on quadratics is ``1 - 2/(kappa + 1)``, and its `hinf_norm` is
    ``sqrt(kappa)`` times the lowest possible.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> gmm.fastest_gradient_descent(1, 9).alpha
    0.2
    """
    mu, L = checks.curvatures(mu, L)
    return Method(2 / (L + mu), name="fastest GD")


@takes_curvatures
def rs_gradient_descent(mu: float, L: float) -> Method:
    """Robustly stable gradient descent: the longest step with the lowest possible `hinf_norm`.

    With ``kappa = L / mu``, ``alpha = 2 / (L + sqrt(L * mu))`` gives the rate
    ``1 - 2/(kappa + sqrt(kappa))``.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    See Also
    --------
    is_optimally_robust : Whether a method has the lowest possible H-infinity norm.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> gmm.rs_gradient_descent(1, 16).alpha
    0.1
    """
    mu, L = checks.curvatures(mu, L)
    return Method(2 / (L + math.sqrt(L) * math.sqrt(mu)), name="RS-GD")


@takes_curvatures
def nesterov(mu: float, L: float, *, alpha: float | None = None) -> Method:
    """Nesterov's accelerated gradient method in its usual tuning.

    It has ``beta = nu = (1 - t) / (1 + t)`` with ``t = sqrt(alpha * mu)``. On quadratics its rate
    is ``1 - t``, and its `hinf_norm` is the lowest possible, ``1 / sqrt(2 * mu)``.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.
    alpha : float, optional
        A stepsize in ``(0, 1/L]``; by default ``1/L``.

    Returns
    -------
    Method

    See Also
    --------
    fastest_nesterov : A longer step, for quadratics.

    References
    ----------
    Nesterov (2004), "Introductory lectures on convex optimization", section 2.2.

    Examples
    --------
    >>> gmm.nesterov(1, 16)
    Method(alpha=0.0625, beta=0.6, nu=0.6, name='NAG')
    """
    mu, L = checks.curvatures(mu, L)
    alpha = 1 / L if alpha is None else checks.positive("alpha", alpha)
    if alpha * L > 1 + _ROUNDING:
        raise ValueError(
            f"alpha must be at most 1/L = {1 / L} in this tuning, got {alpha}; "
            "Method(alpha, beta, beta) takes any stepsize"
        )
    return _critically_damped_nesterov(alpha, mu, "NAG")


@takes_curvatures
def fastest_nesterov(mu: float, L: float) -> Method:
    """Nesterov's method with ``alpha = 4 / (3 * L + mu)``, its fastest on quadratics.

    There its rate is ``1 - 2/sqrt(3 * L/mu + 1)``, and its `hinf_norm` the lowest possible.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> gmm.fastest_nesterov(1, 21)
    Method(alpha=0.0625, beta=0.6, nu=0.6, name='fastest NAG')
    """
    mu, L = checks.curvatures(mu, L)
    return _critically_damped_nesterov(4 / (3 * L + mu), mu, "fastest NAG")


@takes_curvatures
def triple_momentum(mu: float, L: float) -> Method:
    """The triple momentum method.

    With ``kappa = L / mu``, its rate ``1 - 1/sqrt(kappa)`` holds for every smooth strongly convex
    function. On quadratics its `hinf_norm` is ``2 - 1/sqrt(kappa)`` times the lowest possible.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    See Also
    --------
    robust_momentum, robust_accelerated : Give up some of its speed for robustness.

    References
    ----------
    Van Scoy, Freeman and Lynch (2018), "The fastest known globally convergent first-order method
    for minimizing strongly convex functions".

    Examples
    --------
    >>> gmm.triple_momentum(1, 4).alpha
    0.375
    """
    mu, L = checks.curvatures(mu, L)
    rate = 1 - math.sqrt(mu / L)
    beta = rate**2 / (2 - rate)
    return Method((1 + rate) / L, beta, beta / (1 + rate), "TMM")


@takes_curvatures
def heavy_ball(mu: float, L: float) -> Method:
    """Polyak's heavy ball, the fastest method on quadratics.

    With ``kappa = L / mu``, its rate there is ``1 - 2/(sqrt(kappa) + 1)``, and its `hinf_norm` is
    ``sqrt(kappa)`` times the lowest possible. Beyond quadratics it can cycle; see `find_cycle`.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    See Also
    --------
    midpoint_heavy_ball, rs_heavy_ball : Variants with the lowest possible H-infinity norm.

    References
    ----------
    Polyak (1964), "Some methods of speeding up the convergence of iteration methods".

    Examples
    --------
    >>> gmm.heavy_ball(1, 9)
    Method(alpha=0.25, beta=0.25, nu=0.0, name='HB')
    """
    mu, L = checks.curvatures(mu, L)
    low, high = math.sqrt(mu), math.sqrt(L)
    return Method((2 / (high + low)) ** 2, ((high - low) / (high + low)) ** 2, name="HB")


@takes_curvatures
def midpoint_heavy_ball(mu: float, L: float) -> LinearMethod:
    """Polyak's `heavy_ball`, reporting the midpoint ``(x[k] + x[k-1]) / 2`` of two iterates.

    On quadratics it has the best rate of any method, and the lowest possible `hinf_norm`. Its loop
    is still that of heavy ball. So it has the same thin stability `margins`, and it can cycle on
    costs that are not quadratic.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    LinearMethod

    See Also
    --------
    averaged : The same for any method.

    References
    ----------
    Polyak (1964), "Some methods of speeding up the convergence of iteration methods".

    The manual's page on loops proves the norm.

    Examples
    --------
    >>> method, curvatures = gmm.midpoint_heavy_ball(0.5, 32), gmm.Interval(0.5, 32)
    >>> round(gmm.convergence_rate(method, curvatures), 6), gmm.hinf_norm(method, curvatures)
    (0.777778, 1.0)
    """
    return averaged(heavy_ball(mu, L))


@takes_curvatures
def rs_heavy_ball(mu: float, L: float) -> Method:
    """Robustly stable heavy ball: accelerated, with the lowest possible `hinf_norm`.

    ``alpha = a**2 / L`` and ``beta = (1 - a/sqrt(kappa))**2`` give the rate ``1 - a/sqrt(kappa)``.
    Here ``a = sqrt(kappa) * (sqrt(2*kappa - 1) - 1) / (kappa - 1)`` from ``kappa = 32`` on, and
    1 below, with ``kappa = L / mu``.

    This is a method for quadratics. From ``kappa = 86`` it cycles on some smooth strongly convex
    functions; see `find_cycle`.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    Method

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> round(gmm.convergence_rate(gmm.rs_heavy_ball(0.5, 30), [0.5, 30]), 6)
    0.832056
    """
    mu, L = checks.curvatures(mu, L)
    kappa = L / mu
    gap = 2 / (math.sqrt(2 * kappa - 1) + 1) if kappa >= 32 else 1 / math.sqrt(kappa)
    return Method(gap**2 / mu, (1 - gap) ** 2, name="RS-HB")


@takes_curvatures
def robust_momentum(mu: float, L: float, rate: float) -> Method:
    """The robust momentum method, which trades speed against relative errors in the gradient.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.
    rate : float
        Its rate on every smooth strongly convex function, from ``1 - sqrt(mu/L)``, where it is
        `triple_momentum`, to ``1 - mu/L``.

    Returns
    -------
    Method

    References
    ----------
    Cyrus, Hu, Van Scoy and Lessard (2018), "A robust accelerated optimization algorithm for
    strongly convex functions".

    Examples
    --------
    >>> round(gmm.convergence_rate(gmm.robust_momentum(1, 100, 0.95), [1, 100]), 9)
    0.95
    """
    mu, L = checks.curvatures(mu, L)
    r = _free_rate(rate, mu, L, slowest=1 - mu / L)
    alpha = (1 + r) * (1 - r) ** 2 / mu
    beta = L * r**3 / (L - mu) if r else 0.0
    return Method(alpha, beta, beta / (alpha * L), "RM")


@takes_curvatures
def robust_accelerated(mu: float, L: float, rate: float) -> Method:
    """The robust accelerated method, which trades speed against white noise in the gradient.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.
    rate : float
        Its rate on every smooth strongly convex function, from ``1 - sqrt(mu/L)``, where it is
        `triple_momentum`, to just under ``1 - mu/L``, where `nu` falls to zero.

    Returns
    -------
    Method

    References
    ----------
    Van Scoy and Lessard, "The speed-robustness trade-off for first-order methods with additive
    gradient noise", arXiv:2109.05059.

    Examples
    --------
    >>> round(gmm.convergence_rate(gmm.robust_accelerated(1, 100, 0.902), [1, 100]), 9)
    0.902
    """
    mu, L = checks.curvatures(mu, L)
    r = _free_rate(rate, mu, L, slowest=slowest_accelerated_rate(mu, L))
    kappa = L / mu
    square_gap = (1 - r) * (1 + r)
    factor = r / ((kappa - 1) * (3 - r)) if r else 0.0
    beta = factor * (kappa * (1 - r + 2 * r**2) - (1 + r))
    nu = factor * (kappa - 1 - 2 * r / square_gap)
    return Method(square_gap * (1 - r) / mu, max(beta, 0.0), max(nu, 0.0), "RAM")


@takes_curvatures
def standard_methods(mu: float, L: float) -> dict[str, Method]:
    """The eight standard tunings, keyed by the names of their functions.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    dict of str to Method

    See Also
    --------
    compare : A table of their rates and norms.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> [method.name for method in gmm.standard_methods(0.5, 30).values()]
    ['GD', 'fastest GD', 'RS-GD', 'NAG', 'fastest NAG', 'TMM', 'HB', 'RS-HB']
    """
    tunings = (
        gradient_descent,
        fastest_gradient_descent,
        rs_gradient_descent,
        nesterov,
        fastest_nesterov,
        triple_momentum,
        heavy_ball,
        rs_heavy_ball,
    )
    return {tuning.__name__: tuning(mu, L) for tuning in tunings}


def slowest_accelerated_rate(mu: float, L: float) -> float:
    """The rate at which the look-ahead of `robust_accelerated` reaches zero."""
    spread = L / mu - 1
    return spread / (1 + math.hypot(1, spread))


def _critically_damped_nesterov(alpha: float, mu: float, name: str) -> Method:
    gap = min(math.sqrt(alpha * mu), 1.0)
    beta = (1 - gap) / (1 + gap)
    return Method(alpha, beta, beta, name)


def _free_rate(rate: float, mu: float, L: float, slowest: float) -> float:
    rate = checks.real("rate", rate)
    fastest = 1 - math.sqrt(mu / L)
    if not fastest - _ROUNDING <= rate <= slowest + _ROUNDING or rate >= 1:
        raise ValueError(
            f"rate must lie between {fastest} and {slowest} at kappa = {L / mu:.6g}, got {rate}"
        )
    return min(max(rate, fastest), slowest)

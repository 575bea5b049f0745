"""Gürbüzbalaban's own procedure for trading the rate of Nesterov's method for robustness."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import minimize

from .._analysis.norms import convergence_rate
from .._base import checks
from .._base.checks import Array
from .._base.display import Result
from .._base.progress import progress_bar
from .._curvature.interval import Interval, takes_curvatures
from .._method import tunings
from .._method.momentum import Method
from .._paper.bounds import matrix_inequality_bound
from .._paper.estimates import paper_proves_rate, paper_rate_margin, paper_squared_gain
from .._paper.explicit import explicit_gain_bound

_GRID = 7  # stepsizes, and momenta for each: enough to meet the methods with a provable rate
_SIMPLEX = 0.2 * np.array([[0, 0], [1, 1], [0, -1]])  # half a cell, along the grid's two axes
_REFINEMENTS = 50  # evaluations; each bound is itself a search, and good to some percent only
_UNPROVED = 100  # above the logarithm of any bound; a method too slow on quadratics costs more


@dataclass(frozen=True, repr=False, eq=False)
class Tradeoff(Result):
    """The result of `nesterov_tradeoff`.

    Attributes
    ----------
    method : Method
        The tuning of Nesterov's method that was found.
    rate : float
        Its proved rate, ``sqrt((1 + epsilon) * (1 - 1/sqrt(kappa)))``, where kappa is L / mu.
    bound : float
        The proved bound on its l2 gain, for all smooth strongly convex costs.
    source : {"search", "explicit"}
        Which of the two candidates of `nesterov_tradeoff` was better.
    """

    method: Method
    rate: float
    bound: float
    source: str


@takes_curvatures
def nesterov_tradeoff(
    mu: float, L: float, epsilon: float, *, progress: bool | None = None
) -> Tradeoff:
    """Slow Nesterov's method down by a given amount, to make it as robust as possible.

    This is Gürbüzbalaban's procedure. With ``kappa = L / mu``, the square of the rate is allowed to
    be ``(1 + epsilon) * (1 - 1/sqrt(kappa))``.

    The better of two candidates is returned. The first is `nesterov` with the stepsize that has
    exactly that rate. The second comes from a grid of stepsizes and momenta, which is then refined
    locally. Among the methods for which `matrix_inequality_rate` proves the rate, it is the one
    with the smallest `matrix_inequality_bound`.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.
    epsilon : float
        The share by which the squared rate may grow. It is at least 0, and below
        ``1 / (sqrt(kappa) - 1)``.
    progress : bool, optional
        As for `fastest_method`.

    Returns
    -------
    Tradeoff
        The method, with its proved rate and the proved bound on its l2 gain.

    See Also
    --------
    most_robust_method : With ``objective="convex"``, the same question with tighter certificates.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> result = gmm.nesterov_tradeoff(0.5, 30, 0.05)
    >>> round(result.rate**2, 6), round(result.bound, 2)
    (0.914446, 1.04)
    """
    mu, L = checks.curvatures(mu, L)
    epsilon = checks.nonnegative("epsilon", epsilon)
    root = math.sqrt(mu / L)
    gap = root - epsilon * (1 - root)  # one minus the squared rate
    if gap <= 1e-12 * root:
        raise ValueError(
            f"epsilon = {epsilon} is too large: the rate would reach 1; at kappa = {L / mu:.6g} "
            f"it must be below {root / (1 - root)}"
        )
    rate = math.sqrt(1 - gap)
    explicit = tunings.nesterov(mu, L, alpha=min(gap * gap / mu, 1 / L))
    bound = matrix_inequality_bound(explicit, mu, L).upper
    best = Tradeoff(explicit, rate, min(bound, explicit_gain_bound(explicit, mu, L)), "explicit")
    with progress_bar(progress, "Nesterov trade-off") as bar:
        found = _search(mu, L, rate, explicit, bar) if rate else None
    if found and (bound := matrix_inequality_bound(found, mu, L).upper) < best.bound:
        best = Tradeoff(found, rate, bound, "search")
    return replace(best, method=replace(best.method, name=f"NAG, epsilon = {epsilon:g}"))


def _search(mu: float, L: float, rate: float, explicit: Method, bar: Any) -> Method | None:
    """The method with the least estimated bound among those whose rate is proved."""
    tried: dict[Method, float] = {}

    def cost(point: Array) -> float:
        """Of the logarithms of alpha * L and of 1 - beta."""
        bar.update()
        beta = -math.expm1(min(point[1], 0.0))
        method = Method(math.exp(point[0]) / L, beta, beta)
        if (on_quadratics := convergence_rate(method, Interval(mu, L))) >= rate:
            return 10 * _UNPROVED + on_quadratics
        if (margin := paper_rate_margin(method, mu, L, rate)) <= 0:
            return _UNPROVED - margin
        tried[method] = paper_squared_gain(method, mu, L)
        return min(math.log(tried[method]), _UNPROVED - 1)

    # The slow pole is near 1 - alpha * mu / (1 - beta), so the grid follows that ratio.
    shortest = math.log(explicit.alpha * L)
    damping = math.log(1 - explicit.beta)
    grid = [
        np.array([step, min(damping + step - shortest + offset, 0.0)])
        for step in np.linspace(shortest - 1, math.log(2), _GRID)
        for offset in np.linspace(-1.5, 0.3, _GRID)
    ]
    start = min([np.array([shortest, damping - 1e-3]), *grid], key=cost)
    options = {"initial_simplex": start + _SIMPLEX, "maxfev": _REFINEMENTS}
    minimize(cost, start, method="Nelder-Mead", options=options)
    ranked = sorted(tried, key=tried.__getitem__)
    return next((method for method in ranked if paper_proves_rate(method, mu, L, rate)), None)

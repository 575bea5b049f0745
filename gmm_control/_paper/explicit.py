"""Gürbüzbalaban's explicit gain bounds for gradient descent and Nesterov's method."""

import math

from .._base.checks import EPS
from .._certificates.questions.gain import GainQuestion
from .._curvature.interval import takes_curvatures
from .._method.linear import MethodLike, require_three_parameters
from .._sdp.program import Number
from .parameters import Scaled, scaled


@takes_curvatures
def explicit_gain_bound(method: MethodLike, mu: float, L: float) -> float:
    """Gürbüzbalaban's closed-form bound on the l2 gain, for all smooth strongly convex costs.

    It covers gradient descent with any stepsize, and the tuning `nesterov` with any of its
    stepsizes. For gradient descent it is exact if ``alpha <= 1/L`` or ``alpha >= 2/(L + mu)``, and
    it is ``inf`` if ``alpha >= 2/L``. For Nesterov's method it is at least six times the true
    value.

    Parameters
    ----------
    method : Method
        A method with three parameters.
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    float
        The bound.

    Raises
    ------
    ValueError
        For any other method.

    See Also
    --------
    certify_gain : A tight bound, which covers any linear method.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> round(gmm.explicit_gain_bound(gmm.nesterov(0.5, 30), 0.5, 30), 1)
    60.1
    """
    question = GainQuestion(require_three_parameters(method, "explicit_gain_bound"), mu, L)
    p = scaled(question.floats)
    if is_gradient_descent(p):
        if question.lower == math.inf:
            return math.inf
        return math.sqrt(min(descent_by_value(p), descent_by_distance(p))) / math.sqrt(question.L)
    if not is_tuned_nesterov(p):
        raise ValueError(
            f"method must be gradient descent or nesterov(mu, L, alpha=...), got {method}; "
            "certify_gain and matrix_inequality_bound cover every Method"
        )
    t = math.sqrt(p.alpha * p.m)
    return math.sqrt(2 * nesterov_error_weight(p, t) / t) / math.sqrt(question.L)


def is_gradient_descent(p: Scaled) -> bool:
    """Whether the bounds for gradient descent apply."""
    return not (p.beta or p.nu)


def is_tuned_nesterov(p: Scaled) -> bool:
    """Whether the parameters are those of `nesterov`, up to rounding."""
    t = math.sqrt(p.alpha * p.m)
    slip = max(abs(value - (1 - t) / (1 + t)) for value in (p.beta, p.nu))
    return t > 0 and p.alpha <= 1 + 8 * EPS and slip <= 8 * EPS + 1e-12 * t


def descent_by_value(p: Scaled) -> Number:
    """The squared gain of gradient descent from the Lyapunov function ``f(x) - f*``."""
    return max(1, p.alpha / (2 - p.alpha)) ** 2 / (2 * p.m)


def descent_gap(p: Scaled) -> Number:
    """One minus the rate of gradient descent."""
    return min(p.alpha * p.m, 2 - p.alpha)


def descent_by_distance(p: Scaled) -> Number:
    """The squared gain of gradient descent from the Lyapunov function ``|x - x*|**2``."""
    ratio = p.alpha / descent_gap(p)
    return ratio * ratio / 2


def nesterov_splits(p: Scaled, t: Number) -> tuple[Number, Number]:
    """The paper's s1 and s2, the weights in two uses of Young's inequality; t is sqrt(alpha*m)."""
    common = p.alpha / (t * (1 + t) ** 2)
    return 2 * common * (5 - 2 * t + t * t), 8 * common * p.alpha / p.m * (4 + (1 - t) ** 2)


def nesterov_error_weight(p: Scaled, t: Number) -> Number:
    """The factor of ``|w|**2`` in one step of Nesterov's Lyapunov function, which loses t/2."""
    s1, s2 = nesterov_splits(p, t)
    return p.alpha * (1 + p.alpha) / 2 + s1 + p.alpha**2 * s2 / 2

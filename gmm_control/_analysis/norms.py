"""Rate, norms and peak of a method on a quadratic."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks, _limits
from .._checks import EPS
from .._display import Result
from .._method import Method, check_method
from .._mode.second_order import OUTPUTS, SecondOrderMode, Values
from .._quadratic.quadratic import Quadratic, QuadraticLike, as_quadratic


@dataclass(frozen=True, repr=False)
class Peak(Result):
    """Where the H-infinity norm is attained.

    Attributes
    ----------
    gain : float
        The norm.
    omega : float
        The frequency, in [0, pi] rad per step.
    eigenvalue : float
        The eigenvalue of the Hessian whose mode peaks.
    """

    gain: float
    omega: float
    eigenvalue: float


def convergence_rate(method: Method, quadratic: QuadraticLike) -> float:
    """The factor by which the distance to the minimizer shrinks per step, in the long run.

    This is the spectral radius of the iteration, which is attained at mu or at L. It is 1 or more
    exactly when the method does not converge.

    Examples
    --------
    >>> gmm.convergence_rate(gmm.Method(0.125), [1, 10])
    0.875
    """
    return max(mode.rate() for mode in end_modes(check_method(method), as_quadratic(quadratic)))


def hinf_norm(method: Method, quadratic: QuadraticLike, *, output: str = "suboptimality") -> float:
    """The worst-case l2 gain from the gradient error to `output`; ``inf`` if the method diverges.

    For the suboptimality this is the smallest gamma for which, from the minimizer, ::

        sum(f(x[k]) - f*) <= gamma**2 * sum(|w[k]|**2)

    It equals ``alpha * sqrt(lambda / 2) / min |p(exp(1j * omega))|`` at the worse of
    ``lambda = mu`` and ``lambda = L``, with p the mode's characteristic polynomial
    (Gürbüzbalaban). It is never below ``1 / sqrt(2 * mu)``.

    Parameters
    ----------
    method : Method
    quadratic : Quadratic, or what makes one
    output : {"suboptimality", "distance", "gradient"}
        The root of ``f(x) - f*``, or ``x - x*``, or ``grad f(y)``. The gradient can peak at any
        eigenvalue, so it needs the whole spectrum.

    Examples
    --------
    >>> round(gmm.hinf_norm(gmm.heavy_ball(0.5, 32), [0.5, 32]), 9)
    8.0
    >>> gmm.hinf_norm(gmm.Method(0.3), [1, 10])
    inf
    """
    return _worst_mode(check_method(method), as_quadratic(quadratic), output)[0]


def peak(method: Method, quadratic: QuadraticLike, *, output: str = "suboptimality") -> Peak:
    """The H-infinity norm with its frequency and eigenvalue: ``.gain .omega .eigenvalue``.

    A tie within rounding goes to the smaller eigenvalue, and then to frequency 0. The arguments
    are those of `hinf_norm`.

    Raises
    ------
    ValueError
        If the method diverges.

    Examples
    --------
    >>> gmm.peak(gmm.Method(0.1, 0.9), [1, 10])
    Peak(gain=2.540003, omega=1.075832, eigenvalue=10)
    """
    method, quadratic = check_method(method), as_quadratic(quadratic)
    gain, mode = _worst_mode(method, quadratic, output)
    if gain == math.inf:
        raise ValueError(
            f"method diverges on this quadratic (rate {convergence_rate(method, quadratic):.6g}), "
            "so it has no peak and no worst-case input; reduce alpha or beta"
        )
    return Peak(gain, float(mode.peak_omega(output)), mode.eigenvalue)


def h2_norm(method: Method, quadratic: QuadraticLike, *, output: str = "suboptimality") -> float:
    """The root mean square of `output` under white gradient noise of unit variance per coordinate.

    Every eigenvalue contributes, so this needs the whole spectrum. It is ``inf`` if the method
    diverges. The arguments are those of `hinf_norm`.

    Examples
    --------
    >>> round(gmm.h2_norm(gmm.Method(0.5), [1, 1, 3]) ** 2, 6)
    0.833333
    """
    method, quadratic = check_method(method), as_quadratic(quadratic)
    _checks.choice("output", output, OUTPUTS)
    eigenvalues = quadratic.eigenvalues
    if not converges(method, quadratic):
        return math.inf
    with np.errstate(over="ignore"):
        return math.sqrt(SecondOrderMode.of(method, eigenvalues).variance(output).sum())


def is_optimally_robust(method: Method, quadratic: QuadraticLike) -> bool:
    """Whether the gain is at the floor ``1 / sqrt(2 * mu)``, up to rounding.

    These methods form the set that Gürbüzbalaban writes as the intersection of S1 and S2.

    Examples
    --------
    >>> gmm.is_optimally_robust(gmm.rs_heavy_ball(1, 100), [1, 100])
    True
    >>> gmm.is_optimally_robust(gmm.heavy_ball(1, 100), [1, 100])
    False
    """
    quadratic = as_quadratic(quadratic)
    return hinf_norm(method, quadratic) <= gain_floor(quadratic.mu) * (1 + 64 * EPS)


def gain_floor(mu: float) -> float:
    """The gain of every convergent method at frequency 0, and so the least possible norm."""
    return 1 / math.sqrt(2 * mu)


def end_modes(method: Method, quadratic: Quadratic) -> tuple[SecondOrderMode, SecondOrderMode]:
    """The modes at mu and at L."""
    require_no_underflow(method.alpha, method.beta, method.nu, quadratic.mu)
    return SecondOrderMode.of(method, quadratic.mu), SecondOrderMode.of(method, quadratic.L)


def require_no_underflow(alpha: Values, beta: Values, nu: Values, mu: float) -> None:
    """Refuse a mode so slow, or so lightly damped, that the squares in its formulas underflow."""
    step = alpha * mu
    tiny = (step < _limits.STEP) | ((beta == 1) & (nu > 0) & (step * nu < _limits.STEP))
    if tiny if isinstance(tiny, bool) else tiny.any():
        raise ValueError(
            f"alpha * mu (times nu, if beta is 1) must be at least {_limits.STEP:g}, "
            f"with mu = {mu}; use a larger alpha"
        )


def converges(method: Method, quadratic: Quadratic) -> bool:
    """Whether every mode is stable. The conditions are linear in the eigenvalue."""
    return all(mode.stable() for mode in end_modes(method, quadratic))


def _worst_mode(method: Method, quadratic: Quadratic, output: str) -> tuple[float, SecondOrderMode]:
    low, high = end_modes(method, quadratic)
    if _checks.choice("output", output, OUTPUTS) == "gradient":
        eigenvalues = quadratic.eigenvalues
        if not converges(method, quadratic):
            return math.inf, high
        with np.errstate(all="ignore"):
            gains = SecondOrderMode.of(method, eigenvalues).gain(output)
        index = np.argmax(gains >= gains.max() * (1 - 8 * EPS))
        return float(gains[index]), SecondOrderMode.of(method, float(eigenvalues[index]))
    at_mu, at_L = low.gain(output), high.gain(output)
    if at_L <= at_mu or (at_L < math.inf and at_L <= at_mu * (1 + 2 * EPS * high.sensitivity())):
        return at_mu, low
    return at_L, high

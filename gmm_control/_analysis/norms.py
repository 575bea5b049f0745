"""Rate, norms and peak of a method on a quadratic."""

import math
from dataclasses import dataclass

import numpy as np

from .._base import checks
from .._base.checks import EPS
from .._base.display import Result
from .._curvature.interval import Curvatures
from .._curvature.quadratic import CurvaturesLike, QuadraticLike, as_curvatures, as_quadratic
from .._method.linear import AnyMethod, MethodLike, as_method
from .._mode import mode_of, mode_type
from .._mode.interface import OUTPUTS, Worst
from .worst_mode import converges, worst_mode


@dataclass(frozen=True, repr=False)
class Peak(Result):
    """The H-infinity norm, with the frequency and the curvature at which it is reached.

    Attributes
    ----------
    gain : float
        The H-infinity norm.
    omega : float
        The frequency of the peak, from 0 to pi, in radians per step.
    eigenvalue : float
        The eigenvalue of the Hessian whose mode has the peak.
    """

    gain: float
    omega: float
    eigenvalue: float


def convergence_rate(method: MethodLike, quadratic: CurvaturesLike) -> float:
    """The factor by which the distance to the minimizer shrinks in each step, in the long run.

    This is the largest modulus of a closed-loop pole, so a smaller rate is faster. It is 1 or more
    exactly when the method does not converge. For a `Method`, the slowest curvature is mu or L.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    float
        The rate.

    See Also
    --------
    certify_rate : The rate on every smooth strongly convex function.

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> gmm.convergence_rate(gmm.Method(0.125), [1, 10])
    0.875
    """
    return worst_rate(as_method(method), as_curvatures(quadratic))[0]


def hinf_norm(
    method: MethodLike, quadratic: CurvaturesLike, *, output: str = "suboptimality"
) -> float:
    """The H-infinity norm: the largest factor by which a method amplifies gradient errors.

    For the default output, this is the smallest gamma for which every run from the minimizer, under
    any gradient errors w, satisfies::

        sum(f(x[k]) - f*) <= gamma**2 * sum(|w[k]|**2)

    Here ``f*`` is the minimum of the cost f. No method has a norm below ``1 / sqrt(2 * mu)``, where
    mu is the smallest curvature.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.
    output : {"suboptimality", "distance", "gradient"}
        The output to which the norm is taken: the square root of ``f(x) - f*``, the offset
        ``x - x*`` from the minimizer, or the gradient ``grad f(y)``. For the gradient, the worst
        curvature can lie between mu and L even for a `Method`.

    Returns
    -------
    float
        The norm, or ``inf`` if the method diverges.

    See Also
    --------
    peak : The frequency and the curvature at which the norm is reached.
    cross_check : The same norm from a general solver.
    certify_gain : A bound for every smooth strongly convex function.

    Notes
    -----
    For a `Method`, the norm is ``alpha * sqrt(lambda / 2) / min |p(exp(1j * omega))|``, where p is
    the characteristic polynomial of the mode with the curvature lambda. The worst curvature is mu
    or L. For any other method, the worst curvature can lie between them.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> round(gmm.hinf_norm(gmm.heavy_ball(0.5, 32), [0.5, 32]), 9)
    8.0
    >>> gmm.hinf_norm(gmm.Method(0.3), [1, 10])
    inf
    """
    return _worst_gain(as_method(method), as_curvatures(quadratic), output)[0]


def peak(method: MethodLike, quadratic: CurvaturesLike, *, output: str = "suboptimality") -> Peak:
    """The H-infinity norm, with the frequency and the curvature at which it is reached.

    If two peaks are equal up to rounding, the one at the smaller curvature is returned. After that,
    the frequency 0 is preferred.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.
    output : {"suboptimality", "distance", "gradient"}
        The output to which the norm is taken, as for `hinf_norm`.

    Returns
    -------
    Peak
        The norm as ``.gain``, the frequency as ``.omega``, and the curvature as ``.eigenvalue``.

    Raises
    ------
    ValueError
        If the method diverges.

    See Also
    --------
    worst_case_input : Gradient errors that nearly reach the norm.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> gmm.peak(gmm.Method(0.1, 0.9), [1, 10])
    Peak(gain=2.540003, omega=1.075832, eigenvalue=10)
    """
    method = as_method(method)
    quadratic = as_curvatures(quadratic)
    gain, eigenvalue = _worst_gain(method, quadratic, output)
    if gain == math.inf:
        raise ValueError(
            f"method diverges on this quadratic (rate {convergence_rate(method, quadratic):.6g}), "
            "so it has no peak and no worst-case input; reduce its stepsize or its momentum"
        )
    return Peak(gain, float(mode_of(method, eigenvalue).peak_omega(output)), eigenvalue)


def h2_norm(
    method: MethodLike, quadratic: QuadraticLike, *, output: str = "suboptimality"
) -> float:
    """The H2 norm: the root mean square of the output under white noise in the gradient.

    The noise has the variance 1 in each coordinate. Every eigenvalue of the Hessian contributes, so
    all of them are computed.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues.
    output : {"suboptimality", "distance", "gradient"}
        The output to which the norm is taken, as for `hinf_norm`.

    Returns
    -------
    float
        The norm, or ``inf`` if the method diverges.

    See Also
    --------
    noise_gain : The norm of the worst single mode, which needs only mu and L.

    References
    ----------
    Mohammadi, Razaviyayn and Jovanović (2019), "Robustness of accelerated first-order algorithms
    for strongly convex optimization problems", arXiv:1905.11011.

    Examples
    --------
    >>> round(gmm.h2_norm(gmm.Method(0.5), [1, 1, 3]) ** 2, 6)
    0.833333
    """
    method = as_method(method)
    quadratic = as_quadratic(quadratic)
    checks.choice("output", output, OUTPUTS)
    eigenvalues = quadratic.eigenvalues
    if not converges(method, quadratic):
        return math.inf
    with np.errstate(over="ignore"):
        return math.sqrt(mode_of(method, eigenvalues).variance(output).sum())


def noise_gain(method: MethodLike, quadratic: CurvaturesLike) -> float:
    """How much a method amplifies white noise in the gradient, for each coordinate.

    The noise gain is the largest H2 norm of a single mode, from the gradient error to the square
    root of ``f(x) - f*``. If the errors are white, with the variance ``sigma**2`` in each of d
    coordinates, then in the long run::

        E f(x[k]) - f* <= d * sigma**2 * noise_gain**2

    The noise gain does not depend on d, so `quadratic` may be an `Interval`.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    float
        The noise gain, or ``inf`` if the method diverges.

    See Also
    --------
    h2_norm : The exact amplification, if you know all eigenvalues.

    References
    ----------
    Van Scoy and Lessard, "The speed-robustness trade-off for first-order methods with additive
    gradient noise", arXiv:2109.05059.

    Examples
    --------
    >>> round(gmm.noise_gain(gmm.nesterov(0.5, 30), gmm.Interval(0.5, 30)), 5)
    0.18619
    """
    method = as_method(method)
    variance, _ = worst_mode(mode_type(method).worst_variance, method, as_curvatures(quadratic))
    return math.sqrt(variance)


def is_optimally_robust(method: MethodLike, quadratic: CurvaturesLike) -> bool:
    """Whether a method has the lowest possible H-infinity norm, ``1 / sqrt(2 * mu)``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    bool
        True if `hinf_norm` equals that value up to rounding.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481. For three parameters, these methods are the
    intersection of its sets S1 and S2.

    Examples
    --------
    >>> gmm.is_optimally_robust(gmm.rs_heavy_ball(1, 100), [1, 100])
    True
    >>> gmm.is_optimally_robust(gmm.heavy_ball(1, 100), [1, 100])
    False
    """
    quadratic = as_curvatures(quadratic)
    return hinf_norm(method, quadratic) <= gain_floor(quadratic.mu) * (1 + 64 * EPS)


def gain_floor(mu: float) -> float:
    """The lowest possible H-infinity norm: every convergent method's response at frequency 0."""
    return 1 / math.sqrt(2 * mu)


def worst_rate(method: AnyMethod, curvatures: Curvatures) -> Worst:
    """The rate, and the curvature that has it."""
    return worst_mode(mode_type(method).worst_rate, method, curvatures)


def _worst_gain(method: AnyMethod, curvatures: Curvatures, output: str) -> Worst:
    checks.choice("output", output, OUTPUTS)
    return worst_mode(mode_type(method).worst_gain, method, curvatures, output)

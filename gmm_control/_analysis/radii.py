"""How large a feedback ``w = Delta z`` must be to destabilize a method."""

import math
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.display import Result
from .._curvature.interval import Curvatures
from .._curvature.quadratic import (
    CurvaturesLike,
    Quadratic,
    QuadraticLike,
    as_curvatures,
    as_quadratic,
    eigenvector,
    spectrum_of,
)
from .._method.linear import MethodLike, as_method, require_three_parameters
from .._mode import mode_of
from .norms import gain_floor, hinf_norm, peak, worst_rate
from .real_radius import Crossing, real_crossing, second_gain_bound
from .worst_mode import converges, rank_of


@dataclass(frozen=True, repr=False, eq=False)
class StabilityRadius(Result):
    """The smallest feedback ``w = Delta z`` that destabilizes a method.

    Here w is the gradient error, and z is the suboptimality output of `ss`.

    Attributes
    ----------
    radius : float
        The spectral norm of Delta. It is 0 if the method diverges without any feedback.
    omega : float
        The feedback puts a pole at ``exp(1j * omega)``. If the method diverges without any
        feedback, this is the angle of its largest pole.
    """

    radius: float
    omega: float
    _crossing: Crossing = field(repr=False)
    _quadratic: Curvatures = field(repr=False)

    @cached_property
    def factors(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Delta in low-rank form, as two matrices whose product ``left @ right`` it is.

        Their shapes are (d, r) and (r, d), where d is the dimension and the rank r is 1 or 2.
        """
        quadratic = as_quadratic(self._quadratic)
        modes = self._crossing.modes
        d = quadratic.dimension
        # Wherever `ss` can be built, its eigenvectors are the ones to use.
        as_in_ss = d <= limits.SYSTEM or len(modes) == 2
        vector = spectrum_of(quadratic).column if as_in_ss else partial(eigenvector, quadratic)
        left = np.column_stack([vector(mode) for mode in modes]) @ self._crossing.block
        right = np.zeros((len(modes), d))
        right[range(len(modes)), modes] = 1
        return checks.frozen(left), checks.frozen(right)

    @property
    def perturbation(self) -> NDArray[Any]:
        """The square matrix Delta itself.

        With the matrices of `ss`, ``A + B @ Delta @ C`` has an eigenvalue on the unit circle. The
        array has a complex dtype only if it has complex entries.
        """
        d = as_quadratic(self._quadratic).dimension
        limits.require_room("the perturbation", (d, d), "use .factors, its low-rank form")
        left, right = self.factors
        return left @ right


def stability_radius(
    method: MethodLike, quadratic: CurvaturesLike, field: str = "complex"
) -> StabilityRadius:
    """The norm of the smallest matrix Delta whose feedback ``w = Delta z`` destabilizes a method.

    Here w is the gradient error, and z is the suboptimality output of `ss`. If Delta may be
    complex, the radius is ``1 / hinf_norm``. The real radius can be larger, and is also computed
    exactly. The two are equal if the norm is reached at the frequency 0 or pi. Otherwise the real
    radius needs all eigenvalues of the Hessian.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues. An `Interval` is enough for the
        complex radius, but then Delta itself is not available.
    field : {"complex", "real"}
        Whether the entries of Delta may be complex, or must be real.

    Returns
    -------
    StabilityRadius
        It holds the norm as ``.radius``, and Delta as ``.perturbation``.

    See Also
    --------
    spectral_value_set : Where a smaller Delta can move the poles.

    References
    ----------
    Qiu, Bernhardsson, Rantzer, Davison, Young and Doyle (1995), "A formula for computation of the
    real stability radius".

    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> method = gmm.Method(0.1, 0.9)
    >>> gmm.stability_radius(method, [1, 2, 9, 10]).radius
    0.3937003...
    >>> real = gmm.stability_radius(method, [1, 2, 9, 10], "real")
    >>> real.radius
    0.4587907...
    >>> closed = ct.feedback(gmm.ss(method, [1, 2, 9, 10]), real.perturbation, sign=1)
    >>> print(f"{max(abs(closed.poles())):.9f}")
    1.000000000
    """
    method = as_method(method)
    is_real = checks.choice("field", field, ("complex", "real")) == "real"
    quadratic = as_quadratic(quadratic) if is_real else as_curvatures(quadratic)
    if not converges(method, quadratic):
        with np.errstate(all="ignore"):
            poles = mode_of(method, worst_rate(method, quadratic)[1]).poles()
            angle = abs(np.angle(max(poles, key=abs)))
        omega = float(angle) if np.isfinite(angle) else math.pi
        crossing = Crossing(0.0, omega, [0], np.zeros((1, 1)))
    else:
        top = peak(method, quadratic)
        at_an_end = top.omega in (0, math.pi)
        if is_real and not at_an_end:
            crossing = real_crossing(method, as_quadratic(quadratic).eigenvalues)
        else:
            inverse = mode_of(method, top.eigenvalue).inverse(top.omega)
            block = np.array([[inverse.real if at_an_end else inverse]]) / abs(inverse) / top.gain
            modes = [rank_of(quadratic, top.eigenvalue)] if isinstance(quadratic, Quadratic) else []
            crossing = Crossing(1 / top.gain, top.omega, modes, block)
    return StabilityRadius(crossing.radius, crossing.omega, crossing, quadratic)


def real_radius_bounds(method: MethodLike, quadratic: QuadraticLike) -> tuple[float, float]:
    """Gürbüzbalaban's lower and upper bounds on the real stability radius of a `Method`.

    The lower bound is the complex radius. If the H-infinity norm is reached at the frequency 0 or
    pi, the two bounds are equal. Otherwise the upper bound comes from two different modes near the
    ends of the spectrum, so it is ``inf`` in one dimension. `stability_radius` gives the exact
    value.

    Parameters
    ----------
    method : Method
        A method with three parameters.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues.

    Returns
    -------
    lower, upper : float
        The two bounds.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> lower, upper = gmm.real_radius_bounds(gmm.Method(0.1, 0.9), [1, 2, 9, 10])
    >>> round(lower, 5), round(upper, 5)
    (0.3937, 0.45883)
    """
    method = require_three_parameters(method, "real_radius_bounds")
    quadratic = as_quadratic(quadratic)
    lower = stability_radius(method, quadratic)
    if lower.radius == 0 or lower.omega in (0, math.pi):
        return lower.radius, lower.radius
    return lower.radius, max(lower.radius, second_gain_bound(method, quadratic.eigenvalues))


def multiplicative_noise_level(method: MethodLike, quadratic: CurvaturesLike) -> float:
    """The complex stability radius, as a share of the largest that any method can have.

    This is Gürbüzbalaban's ``p* = 1 / (hinf_norm * sqrt(2 * mu))``. The method converges under
    every error of the form ``w = Delta z`` in which the norm of Delta is below
    ``sqrt(2 * mu) p*``. Here z is the suboptimality output of `ss`.

    Such errors obey ``|w| <= p* |grad f(x)|``, but most errors that obey this bound are not of that
    form. If your gradient is wrong by some percentage, use `relative_noise_margin`, which covers
    all of them. The two can differ widely: at L / mu = 100, `rs_gradient_descent` has the level 1
    but a relative noise margin of only 0.1.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    float
        A number from 0 to 1. It is 0 if the method diverges.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> round(gmm.multiplicative_noise_level(gmm.rs_gradient_descent(1, 100), [1, 100]), 9)
    1.0
    """
    quadratic = as_curvatures(quadratic)
    return gain_floor(quadratic.mu) / hinf_norm(method, quadratic)


def relative_noise_margin(method: MethodLike, quadratic: CurvaturesLike) -> float:
    """The relative error of the gradient under which a method is sure to converge.

    For any delta below this number, the method converges under every sequence of errors with
    ``|w[k]| <= delta |grad f(y[k])|``. So 0.1 means that the gradient may be wrong by anything less
    than 10%. By the small-gain theorem, it is ``1 / hinf_norm`` for the output ``"gradient"``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost: a range, a Hessian, or a list of its eigenvalues.

    Returns
    -------
    float
        A number from 0 to 1. It is 0 if the method diverges.

    See Also
    --------
    multiplicative_noise_level : The same question for errors that are a fixed linear feedback.
    margins : This together with the gain margin, the phase margin and the delay margin.

    References
    ----------
    Zames (1966), "On the input-output stability of time-varying nonlinear feedback systems".

    Examples
    --------
    >>> round(gmm.relative_noise_margin(gmm.rs_gradient_descent(1, 100), [1, 100]), 9)
    0.1
    """
    return 1 / hinf_norm(method, quadratic, output="gradient")

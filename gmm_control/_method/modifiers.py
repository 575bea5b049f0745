"""Delays, filters and averages. Each takes any method and returns a `LinearMethod`, so they chain.

The result reports the point that the method did: x for a `Method`, and y for a loop.
"""

from fractions import Fraction

import numpy as np

from .._algebra.polynomial import exact
from .._algebra.rational import Rational, System
from .._algebra.timebase import common_timebase
from .._base import checks, limits
from .linear import (
    AnyMethod,
    LinearMethod,
    MethodLike,
    as_method,
    cancelled,
    keeps_poles,
    label,
    linear_method,
    recursion_of,
    timebase_of,
)
from .loops import read_filter, require_unit_dc_gain
from .recursion import Recursion

_NO_FILTER = Rational(exact([1]), exact([1]), True)


def delayed(method: MethodLike, steps: int) -> LinearMethod:
    """The same method, but with a gradient that arrives some steps late.

    Its loop is ``loop / z**steps``. The gradient error is delayed with the gradient. The method
    stays at rest until the first gradient arrives.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    steps : int
        The delay, in steps. It may be zero.

    Returns
    -------
    LinearMethod
        It reports the same point as `method`.

    See Also
    --------
    margins : How many steps of delay a method tolerates.

    Examples
    --------
    >>> gmm.delayed(gmm.nesterov(1, 10), 2)
    LinearMethod(order=4, name='NAG, delay 2')
    """
    steps = checks.count("steps", steps, least=0, most=limits.ORDER)
    delay = Rational(exact([1]), exact([1] + [0] * steps), True)
    return _modified(as_method(method), f"delay {steps}" if steps else "", gradient=delay)


def with_delay(method: AnyMethod, steps: int) -> AnyMethod:
    """`delayed`; but without a delay a `Method` stays one, and keeps its closed forms."""
    return delayed(method, steps) if steps else method


def filtered(
    method: MethodLike, *, gradient: System | None = None, iterates: System | None = None
) -> LinearMethod:
    """The same method, with a filter on the gradient, on the reported point, or on both.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    gradient : control.TransferFunction, control.StateSpace or scipy.signal.dlti, optional
        A stable filter through which the gradient and its error pass. It lies inside the loop, and
        multiplies it.
    iterates : control.TransferFunction, control.StateSpace or scipy.signal.dlti, optional
        A stable filter with a DC gain of 1, through which the reported point passes. It lies
        outside the loop, which does not change.

    Returns
    -------
    LinearMethod
        It has the common sampling time of the arguments.

    Raises
    ------
    ValueError
        If two sampling times differ, or if the coefficients of a transfer function cannot represent
        its slow poles. Give such a filter in state space, or by its poles and zeros as a
        `scipy.signal.dlti`.

    See Also
    --------
    with_plant : For a system that may be unstable, and whose poles always count.

    Examples
    --------
    >>> z = ct.tf("z")
    >>> gmm.filtered(gmm.Method(0.03, 0.5), gradient=0.5 * z / (z - 0.5)).order
    3
    """
    method = as_method(method)
    inside = outside = _NO_FILTER
    if gradient is not None:
        inside = read_filter("gradient", gradient)
        if (dc_gain := inside.numerator.sum() / inside.denominator.sum()) <= 1e-12:
            raise ValueError(
                f"gradient must have a positive DC gain, or the method does not descend; it has "
                f"{float(dc_gain):.6g}, so change its sign, or take away its zero at 1"
            )
    if iterates is not None:
        outside = read_filter("iterates", iterates)
        require_unit_dc_gain("iterates", outside)
    change = "" if gradient is None and iterates is None else "filtered"
    return _modified(method, change, inside, outside)


def averaged(method: MethodLike, decay: float | None = None) -> LinearMethod:
    """The same method, but reporting an average of its points. The loop does not change.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    decay : float, optional
        A number in [0, 1) selects the moving average ``(1 - decay) * z / (z - decay)``. The default
        is the midpoint ``(x[k] + x[k-1]) / 2``, whose zero at -1 removes errors that alternate in
        sign.

    Returns
    -------
    LinearMethod
        The method with the average as its reported point.

    See Also
    --------
    filtered : Any other filter on the reported point.

    Examples
    --------
    >>> gmm.averaged(gmm.heavy_ball(1, 10))
    LinearMethod(order=2, name='HB, midpoint')
    """
    method = as_method(method)
    if decay is None:
        return _modified(method, "midpoint", iterates=Rational(exact([1, 1]), exact([2, 0]), True))
    if (decay := checks.nonnegative("decay", decay)) >= 1:
        raise ValueError(f"decay must be below 1, or the average never moves; got {decay}")
    average = Rational(exact([1 - Fraction(decay), 0]), exact([1, -decay]), True)
    return _modified(method, f"average {decay:g}", iterates=average)


def _modified(
    method: AnyMethod, change: str, gradient: Rational = _NO_FILTER, iterates: Rational = _NO_FILTER
) -> LinearMethod:
    dt = common_timebase(method=timebase_of(method), gradient=gradient.dt, iterates=iterates.dt)
    N, D, R = recursion_of(method).polynomials()
    # All three keep one denominator, so the outer filter's poles are cancelled in the loop.
    N = np.convolve(np.convolve(N, gradient.numerator), iterates.denominator)
    D = np.convolve(np.convolve(D, gradient.denominator), iterates.denominator)
    R = np.convolve(np.convolve(R, gradient.numerator), iterates.numerator)
    recursion = Recursion.of(*cancelled([N, D, R], method))
    name = f"{label(method)}, {change}" if change else method.name
    return linear_method(recursion, name, dt, keeps_poles(method))

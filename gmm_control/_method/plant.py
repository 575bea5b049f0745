"""A plant in the loop: the method drives a system, and the gradient is measured at its output."""

import numbers
from typing import Any

import control as ct
import numpy as np
from scipy import signal
from scipy.linalg import expm, matrix_balance

from .._algebra.factors import ROUNDING, without_common_delay
from .._algebra.polynomial import Polynomial, exact, offsets, without_root_at_one
from .._algebra.rational import (
    Rational,
    System,
    coefficients,
    is_continuous,
    read_system,
    require_siso,
    system_matrix,
)
from .._algebra.timebase import Timebase, common_timebase, sampling_time
from .._base import checks
from .._base.checks import Array
from .linear import (
    LinearMethod,
    MethodLike,
    given_name,
    label,
    linear_method,
    loop_of,
    recursion_of,
    timebase_of,
)
from .loops import require_proper
from .momentum import Method
from .recursion import Recursion

# A zero cancels a pole if they differ by this share of their distance from 1. Rounding splits a
# double root by 1e-8. A miss does no harm: the pole then shows in the rate.
_CANCELS = 1e-6
_IF_MIMO = (
    "if it has the form P(z)·H, with one SISO system P and a matrix H, pass P, feed the "
    "controller H.T @ gradient, and take the curvatures of u -> f(H @ u)"
)


def with_plant(
    controller: MethodLike | float, plant: System | float, *, dt: float | None = None
) -> LinearMethod:
    """The method that a controller and a plant make together.

    With the gradient error w, it runs this loop on each coordinate::

        u = -controller * (grad f(y) + w)
        y = plant * u

    It reports the output y of the plant, and starts in the steady state in which y is the starting
    point. No pole is cancelled. If a stable pole of one system is a zero of the other, it still
    counts in the rate, because a disturbance would excite it.

    Parameters
    ----------
    controller : Method, LinearMethod, system or float
        A discrete-time, proper SISO system, or a method, which stands for its `loop_tf`. The
        controller or the plant needs a pole at 1, and at least one of them must have no direct
        feedthrough.
    plant : control.StateSpace, control.TransferFunction, scipy.signal.lti or dlti, or float
        A proper SISO system without a zero at 1. It may be unstable. If it is sampled fast, pass it
        in continuous time or in state space, where rounding disturbs its poles less.
    dt : float, optional
        The sampling time. A continuous plant needs it, and is sampled with a zero-order hold.

    Returns
    -------
    LinearMethod
        It has the common sampling time of the arguments.

    Raises
    ------
    ValueError
        If two time bases differ, the loop is algebraic or has the wrong sign, or a pole on or
        outside the unit circle is cancelled.

    See Also
    --------
    synthesize : Designs the controller.
    rate_limit : The best rate that any controller can have.
    delayed : Adds a delay to the result.

    References
    ----------
    Hauswirth, He, Bolognani, Hug and Dörfler (2024), "Optimization algorithms as robust feedback
    controllers", arXiv:2103.11329, survey this feedback optimization.

    Examples
    --------
    >>> s, curvatures = ct.tf("s"), gmm.Interval(1, 20)
    >>> for controller in (gmm.nesterov(curvatures), gmm.Method(0.02)):
    ...     method = gmm.with_plant(controller, 2 / (s + 2), dt=0.1)
    ...     print(round(gmm.convergence_rate(method, curvatures), 4))
    1.1497
    0.9771
    """
    sampled = read_plant(plant, dt)
    if isinstance(controller, (Method, LinearMethod)):
        system = loop_of(controller)
        name = label(controller)
    else:
        controller = _as_system("controller", controller)
        system = read_system("controller", controller)
        require_proper("controller", system)
        name = given_name(controller) or "controller"
    return in_series(system, sampled, f"{name}, with {given_name(plant) or 'plant'}")


def read_plant(plant: System | float, dt: float | None) -> Rational:
    """The plant in discrete time, with a monic denominator, if some controller may drive it."""
    timebase = True if dt is None else sampling_time(dt)
    system = _as_system("plant", plant)
    require_siso("plant", system, _IF_MIMO)
    if is_continuous(system) and len(matrix := _continuous_matrix(system)) > 1:
        system = _sampled(matrix, timebase)
    found = read_system("plant", system)
    require_proper("plant", found)
    timebase = common_timebase(plant=found.dt, dt=timebase)
    above, below = (p / found.denominator[0] for p in (found.numerator, found.denominator))
    if (pole := _unstable_cancellation(above, below)) is not None:
        raise ValueError(
            f"plant has an unstable cancellation: its pole at {pole} is also a zero, so no "
            "controller can move it; take it out with control.minreal if it is not real"
        )
    if not above.sum():
        raise ValueError(
            "plant has a zero at 1, so no constant input holds its output at the minimizer; "
            "measure the gradient at an output with a DC gain"
        )
    return Rational(above, below, timebase)


def in_series(controller: Rational, plant: Rational, name: str | None = None) -> LinearMethod:
    """The method with the loop ``plant * controller``, in which every pole of both counts."""
    dt = common_timebase(controller=controller.dt, plant=plant.dt)
    N = np.convolve(controller.numerator, plant.numerator)
    A = np.convolve(controller.denominator, plant.denominator)
    if len(N) >= len(A):
        raise ValueError(
            "controller and plant both have direct feedthrough, which makes an algebraic loop; "
            "divide the controller by z"
        )
    for above, below in ((controller, plant), (plant, controller), (controller, controller)):
        if (pole := _unstable_cancellation(above.numerator, below.denominator)) is not None:
            raise ValueError(
                f"the loop has an unstable cancellation: the pole at {pole} is also a zero, so "
                "no feedback moves it, and any disturbance stays in it; change the controller so "
                "that it leaves poles and zeros on and outside the unit circle alone"
            )
    if A.sum():
        raise ValueError(
            "neither controller nor plant has a pole at 1, so the minimizer is not a fixed point; "
            "multiply the controller by the integrator z / (z - 1)"
        )
    recursion = Recursion.of(*without_common_delay([N, without_root_at_one(A), N]))
    if recursion.alpha < 0:
        raise ValueError(
            "controller has the wrong sign for this plant, so the loop diverges at every "
            "curvature: the convention is u = -controller * gradient; pass -controller, or "
            "-loop_tf(controller) for a method"
        )
    return linear_method(recursion, name, dt, keeps_poles=True)


def reporting_input(controller: Rational, plant: Rational, name: str | None = None) -> LinearMethod:
    """The loop of `in_series`, which reports the plant's input, times the plant's DC gain.

    Its x[k+1] is the first input that the gradient of step k moves. A prox of that point therefore
    stands for an input that saturates, in a controller that is conditioned by the rule of Hanus,
    Kinnaert and Henrotte (1987): it goes on from the gradient that would have given that input.
    """
    loop = in_series(controller, plant)
    if not plant.denominator.sum():
        raise ValueError("plant has a pole at 1, so its input does not tell its steady state")
    N, D, _ = recursion_of(loop).polynomials()
    R = np.convolve(controller.numerator, plant.denominator)
    if R[0] * R.sum() < 0:
        raise ValueError(
            "controller first moves the input away from where it settles, so it cannot be "
            "conditioned; leave out its zeros outside the unit circle"
        )
    # Every polynomial is one in 1/z that is written from its first term, so zeros may be appended.
    length = max(len(D), len(np.trim_zeros(R)))
    N, D, R = (exact([*p, *[0] * length][:length]) for p in (N, D, R))
    recursion = Recursion.of(np.trim_zeros(N, "f"), D, R)
    return linear_method(recursion, name, timebase_of(loop), keeps_poles=True)


def _as_system(name: str, system: Any) -> Any:
    is_number = isinstance(system, numbers.Real)
    return ct.tf(checks.real(name, system), 1, True) if is_number else system


def _continuous_matrix(plant: Any) -> Array:
    """``[[D, C], [B, A]]``. python-control's conversion would cancel poles, unstable ones too."""
    if isinstance(plant, (ct.StateSpace, signal.StateSpace)):
        return system_matrix("plant", plant)
    above, below = coefficients("plant", plant)
    if len(above) > len(below):
        raise ValueError("plant has more zeros than poles, so it cannot be sampled; add its lags")
    above = np.pad(above, (len(below) - len(above), 0)) / below[0]
    below = below / below[0]
    matrix = np.eye(len(below), k=-1)
    matrix[0] = [above[0], *(above - above[0] * below)[1:]]
    matrix[1:2, 1:] = -below[1:]
    return matrix


def _sampled(matrix: Array, dt: Timebase) -> ct.StateSpace:
    """By a zero-order hold. Balancing first keeps the exponential accurate."""
    if dt is True:
        raise ValueError("plant is in continuous time, so pass the sampling time, as in dt=0.1")
    balanced = matrix_balance(matrix, permute=False)[0]
    with np.errstate(all="ignore"):
        held = expm(np.vstack([np.zeros(len(matrix)), dt * balanced[1:]]))
    if not np.isfinite(held).all():
        raise ValueError(f"plant overflows within one step of dt = {dt:g}; sample it faster")
    blocks = held[1:, 1:], held[1:, :1], balanced[:1, 1:], balanced[:1, :1]
    return ct.StateSpace(*blocks, dt, remove_useless_states=False)


def _unstable_cancellation(numerator: Polynomial, denominator: Polynomial) -> str | None:
    """A pole on or outside the unit circle that is also a zero, as text."""
    poles = offsets(denominator)
    poles = poles[abs(1 + poles) >= 1 - ROUNDING]
    zeros = offsets(numerator) if len(poles) else poles
    for pole in poles:
        if (abs(zeros - pole) <= _CANCELS * abs(pole)).any():
            return f"{np.real_if_close(1 + pole):.6g}"
    return None

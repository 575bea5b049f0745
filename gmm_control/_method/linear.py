"""Any linear method, and what an argument called `method` may be."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from .._algebra.factors import without_common_delay, without_common_factors, without_outer_filter
from .._algebra.polynomial import Polynomial, with_root_at_one
from .._algebra.rational import SYSTEMS, Rational, System, read_system
from .._algebra.timebase import Timebase
from .._base import checks
from .._base.display import html_table
from .loops import loop_recursion, warn_of_hidden_growth
from .momentum import Method
from .recursion import Recursion


@dataclass(frozen=True, init=False, repr=False)
class LinearMethod:
    """Any linear method, given by its open loop.

    With the gradient error w, the method runs this loop on each coordinate::

        y = -loop * (grad f(y) + w)

    It starts at rest at the starting point, and reports y as its answer. Every argument called
    `method` takes a `LinearMethod`, or the loop itself. The systems that are made from the method
    have the sampling time of the loop. A `LinearMethod` is immutable and hashable.

    Parameters
    ----------
    loop : control.TransferFunction, control.StateSpace or scipy.signal.dlti
        A discrete-time SISO system of order 100 at most. It needs a pole at 1, no direct
        feedthrough, and the sign of `loop_tf`. A pole within 1e-9 of 1 is moved to 1. Common
        factors are cancelled, unless the poles crowd so closely that this would change the result.
    name : str, optional
        The name in tables and legends. The default is the name of `loop`, if you gave it one.
        Equality and the hash ignore both the name and the sampling time.

    Raises
    ------
    ValueError
        If `loop` does not meet these conditions. Also if it is a transfer function whose rounded
        coefficients keep fewer than three digits of the loop, as happens when it is sampled fast.
        Below six digits there is a warning. A state-space system is read with the full precision of
        its matrices.

    See Also
    --------
    with_plant, delayed, filtered, averaged : Make a `LinearMethod` from another method.

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> z = ct.tf("z")
    >>> mine = gmm.LinearMethod(0.03 * z / ((z - 1) * (z - 0.5)) * (z - 0.2) / (z - 0.1))
    >>> mine.order
    3
    """

    _recursion: Recursion
    name: str | None = field(compare=False)
    _dt: Timebase = field(compare=False)
    #: Whether the poles are those of a plant, which no zero takes out of the rate.
    _keeps_poles: bool = field(compare=False)

    def __init__(self, loop: System, *, name: str | None = None) -> None:
        vars(self).update(vars(_read_method("loop", loop)))
        if name is not None:
            vars(self).update(name=checks.instance("name", name, str))

    @property
    def order(self) -> int:
        """The number of states for each coordinate."""
        return self._recursion.order

    def __reduce__(self) -> tuple[Any, ...]:
        alpha, *weights = self._recursion
        ratios = [[value.as_integer_ratio() for value in row] for row in [[alpha], *weights]]
        return LinearMethod._restore, (*ratios, self.name, self._dt, self._keeps_poles)

    @classmethod
    def _restore(cls, *stored: Any) -> "LinearMethod":
        """Pickles call this by its name."""
        return restore_linear_method(*stored)

    def __repr__(self) -> str:
        return f"LinearMethod(order={self.order}, name={self.name!r})"

    def _repr_html_(self) -> str:
        return html_table(["LinearMethod", "order"], [[self.name or "", str(self.order)]])


AnyMethod: TypeAlias = Method | LinearMethod
#: A method, or a loop that makes one.
MethodLike: TypeAlias = Method | LinearMethod | System


def linear_method(
    recursion: Recursion, name: str | None, dt: Timebase = True, keeps_poles: bool = False
) -> LinearMethod:
    """The method that runs `recursion`."""
    method = object.__new__(LinearMethod)
    vars(method).update(_recursion=recursion, name=name, _dt=dt, _keeps_poles=keeps_poles)
    return method


def as_method(method: MethodLike, name: str = "method") -> AnyMethod:
    """`method` itself, or the `LinearMethod` that it makes. Errors name the argument `name`."""
    if isinstance(method, (Method, LinearMethod)):
        return method
    if not isinstance(method, SYSTEMS):
        raise TypeError(
            f"{name} must be a Method, a LinearMethod, or its loop as a TransferFunction or a "
            f"StateSpace, got {checks.describe(method)}"
        )
    return _read_method(name, method)


def require_three_parameters(method: MethodLike, what: str) -> Method:
    """`method`, if it is a `Method`, as the function called `what` needs."""
    method = as_method(method)
    if not isinstance(method, Method):
        raise TypeError(
            f"{what} exists only for the three parameters of a Method, and method is {method!r}; "
            "Method.from_loop finds them in a loop of that form"
        )
    return method


def recursion_of(method: AnyMethod) -> Recursion:
    """What a method runs, exactly."""
    if isinstance(method, LinearMethod):
        return method._recursion
    alpha, beta, nu = map(Fraction, (method.alpha, method.beta, method.nu))
    return Recursion(alpha, (beta,), (nu,), (Fraction(0),))


def timebase_of(method: AnyMethod) -> Timebase:
    """The `dt` of the systems that a method was made from; True if none had one."""
    return method._dt if isinstance(method, LinearMethod) else True


def keeps_poles(method: AnyMethod) -> bool:
    """Whether a cancelled pole still counts, as it does once a plant is in the loop."""
    return isinstance(method, LinearMethod) and method._keeps_poles


def cancelled(polynomials: list[Polynomial], method: AnyMethod) -> list[Polynomial]:
    """Polynomials that come from `method`, less the common factors that it may lose."""
    return (without_common_delay if keeps_poles(method) else without_common_factors)(polynomials)


def loop_of(method: AnyMethod) -> Rational:
    """The map from the gradient to -y, without the poles of a filter on the iterates."""
    recursion = recursion_of(method)
    N, D, R = recursion.polynomials()
    if recursion.order != 2 or R[1]:  # three parameters stay in sight, even where they cancel
        if recursion.report != recursion.nu:
            N, D = without_outer_filter(N, D, R)
        N, D = cancelled([N, D], method)
    return Rational(np.trim_zeros(N, "f"), with_root_at_one(D), timebase_of(method))


def parameters(method: AnyMethod) -> dict[str, float | None]:
    """alpha, beta and nu for a table; None if the method has no such three."""
    return {name: getattr(method, name, None) for name in ("alpha", "beta", "nu")}


def label(method: AnyMethod) -> str:
    """The name of a method, or else its parameters or its order."""
    if isinstance(method, LinearMethod):
        return method.name or f"loop of order {method.order}"
    return method.name or f"({method.alpha:.4g}, {method.beta:.4g}, {method.nu:.4g})"


def given_name(system: object) -> str | None:
    """The name that a user gave. Default ones, also python-control's, end in a serial number."""
    name = getattr(system, "name", None)
    return None if name is None or re.search(r"\[\d+\](\$\w+)*$", name) else name


def restore_linear_method(*stored: Any) -> LinearMethod:
    """A pickled method: four rows of integer ratios, then the arguments of `linear_method`."""
    (alpha,), *weights = (tuple(Fraction(*ratio) for ratio in row) for row in stored[:4])
    return linear_method(Recursion(alpha, *weights), *stored[4:])


def _read_method(name: str, loop: System) -> LinearMethod:
    system = read_system(name, loop, integrates=True)
    recursion = loop_recursion(name, system)
    _, D, _ = recursion.polynomials()
    warn_of_hidden_growth(name, loop, system.denominator, with_root_at_one(D))
    return linear_method(recursion, given_name(loop), system.dt)

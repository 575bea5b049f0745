"""Ranges of curvature, and their use in place of the two arguments mu and L."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, overload

from .._base import checks

_F = TypeVar("_F", bound=Callable[[], Any])
_M = TypeVar("_M", contravariant=True)
_P = ParamSpec("_P")
_T = TypeVar("_T", covariant=True)


class Curvatures:
    """What has a smallest curvature `mu` and a largest `L`: an `Interval` or a `Quadratic`."""

    mu: Any  # a field of the one, and computed on demand by the other
    L: Any

    @property
    def kappa(self) -> float:
        """The condition number ``L / mu``."""
        return self.L / self.mu


class _OfCurvatures(Protocol[_P, _T]):
    """The two ways to call ``function(mu, L, ...)``, for editors and type checkers."""

    @overload
    def __call__(self, mu: float, L: float, *args: _P.args, **kwargs: _P.kwargs) -> _T: ...
    @overload
    def __call__(self, mu: Curvatures, *args: _P.args, **kwargs: _P.kwargs) -> _T: ...

    __name__: str


class _OfMethodAndCurvatures(Protocol[_M, _P, _T]):
    """The same for ``function(method, mu, L, ...)``."""

    @overload
    def __call__(
        self, method: _M, mu: float, L: float, *args: _P.args, **kwargs: _P.kwargs
    ) -> _T: ...
    @overload
    def __call__(self, method: _M, mu: Curvatures, *args: _P.args, **kwargs: _P.kwargs) -> _T: ...


# A function with defaults for mu and L keeps its one signature. That case stands first, since Jedi
# takes the first overload for all, and then shows the signature as it is written.
@overload
def takes_curvatures(function: _F) -> _F: ...
@overload
def takes_curvatures(  # type: ignore[overload-overlap]  # no method is a float
    function: Callable[Concatenate[float, float, _P], _T],
) -> _OfCurvatures[_P, _T]: ...
@overload
def takes_curvatures(
    function: Callable[Concatenate[_M, float, float, _P], _T],
) -> _OfMethodAndCurvatures[_M, _P, _T]: ...
def takes_curvatures(function: Callable[..., Any]) -> Any:
    """Let one `Interval` or `Quadratic` stand for the arguments `mu` and `L` of `function`.

    If `mu` is annotated as more than a float, it gets the object itself, and `L` its number.
    """
    parameters = inspect.signature(function).parameters
    place = list(parameters).index("mu")
    wants_the_object = parameters["mu"].annotation is not float

    @functools.wraps(function)
    def spread(*args: Any, **kwargs: Any) -> Any:
        by_position = len(args) > place
        given = args[place] if by_position else kwargs.get("mu")
        if isinstance(given, Curvatures):
            if "L" in kwargs:
                raise TypeError(f"{given!r} stands for both mu and L; leave L out")
            mu = given if wants_the_object else given.mu
            if by_position:
                args = (*args[:place], mu, given.L, *args[place + 1 :])
            else:
                kwargs |= {"mu": mu, "L": given.L}
        elif isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0:
            raise TypeError(
                f"mu must be a real number, got {checks.describe(given)}; in place of both mu "
                "and L, pass Interval(mu, L) or Quadratic(hessian)"
            )
        return function(*args, **kwargs)

    return spread


@dataclass(frozen=True, init=False)
class Interval(Curvatures):
    """Every curvature from `mu` to `L`: all quadratics with their eigenvalues in that range.

    In contrast, the list ``[mu, L]`` is one quadratic with two eigenvalues. For the rate and the
    H-infinity norm of a `Method` the two give the same answer, but the worst curvature of a
    `LinearMethod` can lie strictly between mu and L.

    An interval can be passed as `quadratic` wherever the answer does not depend on the dimension.
    It can also be passed in place of the two arguments `mu` and `L` of any function.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature, which are eigenvalues of a Hessian, with
        ``0 < mu <= L``. ``Interval(quadratic)`` spans the spectrum of a `Quadratic`.

    See Also
    --------
    Quadratic : One Hessian, with its own eigenvalues.

    Examples
    --------
    >>> curvatures = gmm.Interval(1, 16)
    >>> gmm.nesterov(curvatures).beta, curvatures.kappa
    (0.6, 16.0)
    """

    mu: float
    L: float

    @overload
    def __init__(self, mu: float, L: float) -> None: ...
    @overload
    def __init__(self, mu: Curvatures) -> None: ...
    @takes_curvatures  # type: ignore[misc]  # which supplies L
    def __init__(self, mu: float, L: float) -> None:
        for name, value in zip(("mu", "L"), checks.curvatures(mu, L), strict=True):
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.mu, self.L)


def as_interval(mu: float | Curvatures, L: float) -> Interval:
    """The interval of a function that was handed the object itself as `mu`."""
    return Interval(mu) if isinstance(mu, Curvatures) else Interval(mu, L)

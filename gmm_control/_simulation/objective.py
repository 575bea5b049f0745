"""A differentiable function to minimize."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array
from .._base.display import Result
from .._curvature.quadratic import Quadratic, QuadraticLike, as_quadratic, spectrum_of
from .recipes import Part, Recipe

# L-BFGS-B ends long before this on any function that it suits; the limit ends it on the others.
_SEARCH_STEPS = 10_000
_NEWTON_STEPS = 20  # each doubles the digits, so this is a limit that is not reached
# f is flat to rounding within about 1e-8 of its minimizer. These leave room for ill conditioning:
_SMALL_MOVE = 1e-5  # as a share of the size of x
_SMALL_GRADIENT = 1e-7  # as a share of the gradient at the start


class ConstantHessian(Part):
    """The `hessian` of an objective that is known to be a quadratic."""

    def __init__(self, quadratic: Quadratic, recipe: Recipe) -> None:
        super().__init__(lambda x: quadratic, recipe, "hessian")
        self.quadratic = quadratic


@dataclass(frozen=True, repr=False, eq=False)
class Objective(Result):
    """A cost to minimize: its value, its gradient, and whatever else is known about it.

    Each argument becomes an attribute of the same name, and cannot be changed later. An objective
    can be pickled, as `multiprocessing` requires, if its functions can. Those of `from_quadratic`
    and of the module `problems` can.

    Parameters
    ----------
    value, gradient : callable
        Each takes a point of shape (d,), which it must leave unchanged. `value` returns a number,
        and `gradient` an array of shape (d,).
    hessian : callable, optional
        It returns the Hessian at a point, as a `Quadratic` or anything from which one can be made.
        Only `adversarial_response` needs it.
    minimizer : array_like of shape (d,), optional
        The point x* at which the cost is least. If neither it nor `minimum` is given, `simulate`
        searches for it. `minimize` uses neither.
    minimum : float, optional
        The least value f*. By default it is the value at `minimizer`.
    mu, L : float, optional
        The least and the largest curvature, for choosing and certifying a method. ``mu=0`` says
        that the function is convex, but may be flat in places. `minimize` needs a positive mu,
        on which its error bound rests, and it tests mu and L against the gradients.
    name : str, optional
        A name for printouts.

    Examples
    --------
    >>> f = gmm.Objective(lambda x: np.cosh(x - 2).sum(), lambda x: np.sinh(x - 2), minimizer=[2])
    >>> f.minimum
    1.0
    """

    value: Callable[[Array], float] = field(repr=False)
    gradient: Callable[[Array], Any] = field(repr=False)
    _: KW_ONLY
    hessian: Callable[[Array], QuadraticLike] | None = field(default=None, repr=False)
    minimizer: Any = None  # an array_like, which becomes an array
    minimum: float | None = None
    mu: float | None = None
    L: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        checks.function("value", self.value)
        checks.function("gradient", self.gradient)
        if self.hessian is not None:
            checks.function("hessian", self.hessian)
        if self.name is not None:
            checks.instance("name", self.name, str)
        for name, check in ("mu", checks.nonnegative), ("L", checks.positive):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check(name, getattr(self, name)))
        if self.mu and self.L:
            checks.curvatures(self.mu, self.L)
        if self.minimizer is not None:
            minimizer = checks.frozen(checks.vector("minimizer", self.minimizer))
            object.__setattr__(self, "minimizer", minimizer)
        if self.minimum is not None:
            object.__setattr__(self, "minimum", checks.real("minimum", self.minimum))
        elif self.minimizer is not None:
            object.__setattr__(self, "minimum", checked_value(self, self.minimizer, "minimizer"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.minimizer is not None:  # pickle does not keep an array read-only
            checks.frozen(self.minimizer)

    @classmethod
    def from_quadratic(
        cls, quadratic: QuadraticLike, *, minimizer: ArrayLike | None = None, minimum: float = 0.0
    ) -> "Objective":
        """The quadratic cost ``f(x) = (x - minimizer)' Q (x - minimizer) / 2 + minimum``.

        Parameters
        ----------
        quadratic : Quadratic, or anything that makes one
            The Hessian Q.
        minimizer : array_like of shape (d,), optional
            The point at which the cost is least; by default zero.
        minimum : float
            The value at that point.

        Returns
        -------
        Objective
            It knows its Hessian, its minimizer, and its curvatures mu and L.

        Examples
        --------
        >>> gmm.Objective.from_quadratic([1, 4], minimizer=[1, 1]).value(np.zeros(2))
        2.5
        """
        quadratic = as_quadratic(quadratic)
        d = quadratic.dimension
        product = spectrum_of(quadratic).product
        center = np.zeros(d) if minimizer is None else checks.vector("minimizer", minimizer, d)
        minimum = checks.real("minimum", minimum)

        def value(x: Array) -> float:
            offset = x - center
            return float(offset @ product(offset)) / 2 + minimum

        recipe = Recipe("Objective.from_quadratic", quadratic, minimizer=center, minimum=minimum)
        return cls(
            Part(value, recipe, "value"),
            Part(lambda x: product(x - center), recipe, "gradient"),
            hessian=ConstantHessian(quadratic, recipe),
            minimizer=center,
            minimum=minimum,
            mu=quadratic.mu,
            L=quadratic.L,
        )


def as_objective(objective: "Objective | QuadraticLike") -> Objective:
    """`objective` itself, or the objective of a quadratic."""
    if isinstance(objective, Objective):
        return objective
    if callable(objective) and not hasattr(objective, "shape"):
        raise TypeError(
            "objective is a bare function; pass Objective(value, gradient, mu=..., L=...)"
        )
    return Objective.from_quadratic(as_quadratic(objective, "objective"))


def checked_value(objective: Objective, x: Array, place: str) -> float:
    """The value at `x` as a float, which must be finite."""
    return float(checks.vector(f"the value of objective at {place}", objective.value(x), 1)[0])


def with_minimizer(objective: Objective, start: Array) -> Objective:
    """`objective` with a minimizer found from `start`: by L-BFGS, then Newton's steps if it can."""

    def slope(x: Array) -> Array:
        return np.asarray(objective.gradient(x), dtype=float).ravel()

    with np.errstate(all="ignore"):
        options = {"ftol": 0.0, "gtol": 0.0, "maxiter": _SEARCH_STEPS}
        x = scipy.optimize.minimize(
            objective.value, start, jac=slope, method="L-BFGS-B", options=options
        ).x
        for _ in range(_NEWTON_STEPS if objective.hessian else 0):
            closer = x - _newton_step(objective, x, slope(x))
            if not np.linalg.norm(slope(closer)) < np.linalg.norm(slope(x)):
                break
            x = closer
        # The search stops where rounding hides any descent. There the gradient is no larger than
        # the change that a tiny move makes to it, unless there is no minimum to find.
        move = _SMALL_MOVE * (np.linalg.norm(x) + np.linalg.norm(start - x) or 1.0)
        size = float(np.linalg.norm(slope(x)))
        change = np.linalg.norm(slope(x - move * slope(x) / size) - slope(x)) if size else 0.0
    if not (size <= max(change, _SMALL_GRADIENT * np.linalg.norm(slope(start))) < math.inf):
        raise ValueError(
            f"no minimum of objective was found: the search ended with a gradient of norm "
            f"{size:.3g}; check the gradient, or give Objective its minimizer or its minimum"
        )
    return replace(objective, minimizer=x)


def _newton_step(objective: Any, x: Array, gradient: Array) -> Array:
    """Zero unless the Hessian is a dense positive definite matrix."""
    try:
        return scipy.linalg.cho_solve(scipy.linalg.cho_factor(objective.hessian(x)), gradient)
    except (TypeError, ValueError):
        return np.zeros_like(x)

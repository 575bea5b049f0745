"""A method as a custom minimizer for `scipy.optimize.minimize`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._base import checks
from .._base.bounds import BoundsLike
from .._base.checks import Array
from .._method.linear import AnyMethod, MethodLike, as_method
from .minimize import STEPS, TOLERANCE
from .objective import Objective
from .recipes import PublicFunction
from .run import Run


def scipy_method(method: MethodLike) -> Callable[..., OptimizeResult]:
    """Make a method into a custom minimizer for `scipy.optimize.minimize`.

    Pass the result as ``method=``, and SciPy runs the method as `minimize` does. It needs `jac`,
    which is a function or True. It takes SciPy's `args`, `bounds`, `tol` (by default 1e-8) and
    `callback`, and refuses `constraints`. The `options` are `maxiter`, `disp`, `mu`, `L` and
    `gradient_error`.

    With a positive `mu`, `tol` bounds the distance from the minimizer. Otherwise `tol` bounds the
    2-norm of the projected gradient, and ``.error_bound`` is inf. Without any `mu`, the function
    need not be convex. ``tol=0`` runs until rounding prevents further progress, and ``maxiter=0``
    reports on the starting point.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        With `bounds` it must be a `Method`. Unless its nu is 0, it can take gradients outside the
        bounds.

    Returns
    -------
    callable
        A custom minimizer, whose result is that of `minimize`. It can be pickled.

    See Also
    --------
    minimize : Also takes a prox, and chooses the method.

    Examples
    --------
    >>> from scipy.optimize import minimize
    >>> method = gmm.scipy_method(gmm.nesterov(1, 4))
    >>> minimize(lambda x: (x @ x, 2 * x), [3, 3], jac=True, method=method, bounds=[(1, 5)] * 2).x
    array([1., 1.])
    """
    return _Minimizer(as_method(method))


class _Minimizer:
    """What `scipy_method` returns. It is no closure, so that it can be pickled."""

    def __init__(self, method: AnyMethod) -> None:
        self._method = method

    def __repr__(self) -> str:
        return f"scipy_method({self._method!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return PublicFunction("scipy_method"), (self._method,)

    def __call__(
        self,
        fun: Callable[..., Any],
        x0: ArrayLike,
        args: tuple[object, ...] = (),
        *,
        jac: Callable[..., Any] | None = None,
        bounds: BoundsLike | None = None,
        constraints: object = (),
        callback: Callable[..., object] | None = None,
        tol: float = TOLERANCE,
        maxiter: float | None = None,
        disp: bool = False,
        mu: float | None = None,
        L: float | None = None,
        gradient_error: float = 0.0,
        **others: object,
    ) -> OptimizeResult:
        if constraints:
            raise ValueError(
                "scipy_method takes bounds, but no general constraints; pass their projection to "
                "gmm_control.minimize as prox, or use SciPy's SLSQP or trust-constr"
            )
        if not callable(jac):  # SciPy has made a function of True, and None of "2-point"
            raise ValueError(
                "scipy_method needs the gradient; pass scipy.optimize.minimize a function as jac, "
                "or jac=True if fun returns both"
            )
        # SciPy may add arguments, so those that are not known cannot be refused.
        if unused := sorted(name for name, value in others.items() if value is not None):
            checks.warn(f"scipy_method does not use {', '.join(unused)}")
        functions = _Functions(fun, jac, args)
        objective = Objective(functions.value, functions.gradient, mu=mu, L=L)
        if isinstance(maxiter, float) and maxiter.is_integer():  # SciPy takes 1e4
            maxiter = int(maxiter)
        steps = STEPS if maxiter is None else checks.count("maxiter", maxiter, least=0)
        run = Run(objective, x0, self._method, bounds, None, gradient_error)
        result = run.finish(checks.nonnegative("tol", tol), steps, callback)
        if functions.are_one:
            result.nfev = functions.points
        if disp:
            print(f"{result.message} ({result.nit} steps, {result.njev} gradients)")
        return result


class _Functions:
    """SciPy's `fun` and `jac`, which get copies, as they may overwrite their argument.

    With ``jac=True`` they are one function, which SciPy calls once for each new point.
    """

    def __init__(
        self, fun: Callable[..., Any], jac: Callable[..., Any], args: tuple[object, ...]
    ) -> None:
        self.value = partial(self._call, fun, args)
        self.gradient = partial(self._call, jac, args)
        self.are_one = type(fun).__name__ == "MemoizeJac"
        self.points = 0
        self._last: Any = None

    def _call(self, function: Callable[..., Any], args: tuple[object, ...], x: Array) -> Any:
        self.points += self.are_one and not np.array_equal(x, self._last)
        self._last = x
        return function(x.copy(), *args)

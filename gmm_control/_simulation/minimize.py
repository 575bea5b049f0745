"""Minimize a strongly convex function with a momentum method, to a bounded error."""

from collections.abc import Callable

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._base import checks
from .._base.bounds import BoundsLike
from .._base.checks import Array
from .._curvature.quadratic import QuadraticLike
from .._method.linear import MethodLike, as_method
from .._method.tunings import triple_momentum
from .objective import Objective, as_objective
from .run import Run

TOLERANCE = 1e-8
#: Triple momentum gains 13 digits in so many steps at kappa = 1e7, where floats give no more.
STEPS = 100_000


def minimize(
    objective: Objective | QuadraticLike,
    x0: ArrayLike,
    method: MethodLike | None = None,
    *,
    bounds: BoundsLike | None = None,
    prox: Callable[[Array, float], ArrayLike] | None = None,
    tolerance: float = TOLERANCE,
    steps: int | None = None,
    callback: Callable[..., object] | None = None,
    gradient_error: float = 0.0,
) -> OptimizeResult:
    """Minimize ``f + g``, for a smooth strongly convex f and a constraint or a convex penalty g.

    Without g any method will do. With g it must be a `Method`, which then runs::

        y[k]   = x[k] + nu * (x[k] - x[k-1])
        x[k+1] = prox(x[k] + beta * (x[k] - x[k-1]) - alpha * grad f(y[k]), alpha)

    The gradient is taken at y, which can lie outside the bounds unless ``nu = 0``. The run stores
    no past iterates, and takes one gradient for each step. At the end it takes 11 more near x, to
    measure how accurate the gradient is. If those show noise or a kink, it takes about 100.

    Parameters
    ----------
    objective : Objective, or a quadratic
        The function f. It needs a positive `mu`, and for the default method its `L`. Its
        `minimizer` is not used.
    x0 : array_like of shape (d,)
        The starting point, which is first moved into the `bounds`.
    method : Method, LinearMethod or loop, optional
        By default `triple_momentum`, whose rate holds for every such f and g.
    bounds : scipy.optimize.Bounds, or sequence of d pairs, optional
        A pair (lower, upper) for each variable, as in SciPy. None or an infinity stands for no
        bound. For a vector of lower bounds and one of upper bounds, pass ``Bounds(lower, upper)``.
    prox : callable, optional
        The proximal operator of g, in place of `bounds`. ``prox(v, step)`` returns the x that
        minimizes ``g(x) + |x - v|**2 / (2 * step)``.
    tolerance : float
        The run ends when its bound on the distance from the minimizer, ``|x - x*|`` in the 2-norm,
        is at most this.
    steps : int, optional
        The most steps to take; by default 100,000.
    callback : callable, optional
        It is called after each step, as in SciPy: as ``callback(x)``, or as
        ``callback(intermediate_result)`` for an object with ``.x``, ``.fun`` and ``.nit``. It may
        raise StopIteration to end the run.
    gradient_error : float
        A bound on the 2-norm of the gradient's error, if you know one. The error bound and the
        test of mu and L allow for it, and the gradients for measuring the error are saved. Give it
        when the gradient has a bias, as finite differences have, since no bias can be measured.

    Returns
    -------
    scipy.optimize.OptimizeResult
        It has the point ``.x``; the value ``.fun`` and the gradient ``.jac`` of f alone; the counts
        of steps, values and gradients ``.nit``, ``.nfev`` and ``.njev``; and ``.success``,
        ``.status`` and ``.message``. Its ``.error_bound`` bounds ``|x - x*|``; see the notes.

        The status is 0 for success, 1 if the steps ran out, 2 if errors in the gradient prevent
        `tolerance`, 3 for a result that is not finite, 4 if the gradients contradict mu or L, and
        99 if `callback` ended the run. With 3 and 4 the bound is inf, and ``.jac`` is None.

    See Also
    --------
    scipy_method : The same run, from `scipy.optimize.minimize`.
    simulate : A recorded run with gradient errors, for studying a method.
    certify_rate : With ``constrained=True``, the rate and the steps before the run.

    Notes
    -----
    The error bound assumes that mu is no more than the least curvature of f, and that the prox is
    right up to rounding. It also assumes that the gradient's error is within `gradient_error`, or
    else is noise that varies from point to point. The size of that noise is an estimate from
    samples, with a safety factor, and not a proof.

    References
    ----------
    Van Scoy, Freeman and Lynch (2018), "The fastest known globally convergent first-order method
    for minimizing strongly convex functions".

    Moré and Wild (2011), "Estimating computational noise".

    Examples
    --------
    >>> f = gmm.Objective.from_quadratic([[2, 1], [1, 2]], minimizer=[2, 0])
    >>> result = gmm.minimize(f, [0, 0], bounds=[(0, 1), (0, None)])
    >>> result.x.round(6), result.success, result.error_bound <= 1e-8
    (array([1. , 0.5]), True, True)
    """
    objective = as_objective(objective)
    if objective.mu is None:
        raise ValueError(
            "objective has no mu, on which the error bound rests; pass Objective(value, gradient, "
            "mu=..., L=...), or use scipy_method, which can stop on the gradient alone"
        )
    if not objective.mu:
        raise ValueError(
            "objective has mu = 0, but the error bound of minimize needs a positive least "
            "curvature; add mu/2 * |x|**2 to the function, with a small mu > 0, or use "
            "scipy_method, which can stop on the gradient alone"
        )
    if method is None:
        if objective.L is None:
            raise ValueError("objective has no L; give it to Objective, or pass a method")
        method = triple_momentum(objective.mu, objective.L)
    tolerance = checks.positive("tolerance", tolerance)
    steps = STEPS if steps is None else checks.count("steps", steps)
    run = Run(objective, x0, as_method(method), bounds, prox, gradient_error)
    return run.finish(tolerance, steps, callback)

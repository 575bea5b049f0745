"""Run a method until its distance from the minimizer is proved to be small.

If f is mu-strongly convex and s is any subgradient of the convex g at x, the minimizer x* of f + g
obeys ``|x - x*| <= |grad f(x) + s| / mu``. A prox that takes p to x supplies ``s = (p - x) /
alpha``. The method takes its gradient at y, not at x, so that one serves as an estimate, and the
gradient at x is taken only when the estimate says that the run may end.
"""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from .._analysis.norms import convergence_rate
from .._base import checks
from .._base.bounds import BoundsLike, read_bounds
from .._base.checks import Array
from .._curvature.interval import Interval
from .._curvature.quadratic import QuadraticLike
from .._method.linear import AnyMethod, MethodLike, as_method, label
from .._method.momentum import Method
from .._method.tunings import triple_momentum
from .._mode.realization import realization_of
from .iteration import Iteration, projection
from .objective import Objective, as_objective
from .oracle import Failure, Oracle, Status

TOLERANCE = 1e-8
#: Triple momentum gains 13 digits in so many steps at kappa = 1e7, where floats give no more.
_STEPS = 100_000
#: After a bound that fell short, a run goes on for this share of its steps before the next one.
#: That limits both the extra gradients and the extra steps.
_PAUSE = 0.1
#: From about this dimension on, testing a step takes twice as long as the step. So such a run
#: pauses after each test too, but for no more steps than it takes to make the tests cheap.
_LARGE = 10_000
_LONGEST_PAUSE = 24
#: Momentum amplifies rounding, and may keep the residual above the allowance for ever: by a factor
#: of about sqrt(kappa) / 10. So a residual within this factor of the allowance may have stalled.
_STALL_LEVEL = 1e3
#: It has, if it is still there when the rate has promised this further reduction. That leaves a
#: factor of 1e5 for transients.
_STALL_REDUCTION = 1e-8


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
) -> OptimizeResult:
    """Minimize ``f + g``, for a smooth strongly convex f and a constraint or a convex penalty g.

    Without g any method will do. With g it must be a `Method`, which then runs::

        y[k]   = x[k] + nu * (x[k] - x[k-1])
        x[k+1] = prox(x[k] + beta * (x[k] - x[k-1]) - alpha * grad f(y[k]), alpha)

    The gradient is taken at y, which can lie outside the bounds unless ``nu = 0``. The run takes
    one gradient for each step and a few more for its error bound, and stores no past iterates.

    Parameters
    ----------
    objective : Objective, or a quadratic
        f. It needs its `mu`, and for the default method its `L`. Its `minimizer` is not used.
    x0 : array_like of shape (d,)
        The start, which is moved into the `bounds`.
    method : Method, LinearMethod or loop, optional
        By default `triple_momentum`, whose rate holds for every such f and g.
    bounds : scipy.optimize.Bounds, or sequence of d pairs, optional
        As in SciPy: None or an infinity stands for no bound.
    prox : callable, optional
        In place of `bounds`. ``prox(v, step)`` minimizes ``g(x) + |x - v|**2 / (2 * step)``.
    tolerance : float
        The run ends when its bound on ``|x - x*|``, in the 2-norm, is at most this.
    steps : int, optional
        The most steps to take; by default 100,000.
    callback : callable, optional
        Called after each step, as in SciPy: ``callback(x)``, or ``callback(intermediate_result)``
        for ``.x .fun .nit``. It may raise StopIteration.

    Returns
    -------
    scipy.optimize.OptimizeResult
        ``.x``; ``.fun`` and ``.jac`` of f alone; the counts ``.nit .nfev .njev``; ``.success``
        and ``.message``; and ``.error_bound``, which is at least ``|x - x*|`` if mu is right and
        the gradient and the prox are right up to rounding. ``.status`` is 0 for success, 1 if the
        steps ran out, 2 if rounding prevents `tolerance`, 3 for a result that is not finite, 4 if
        the gradients contradict mu or L, and 99 if `callback` ended the run. With 3 and 4 the
        bound is inf, and ``.jac`` is None.

    See Also
    --------
    scipy_method : The same run, from `scipy.optimize.minimize`.
    simulate : A recorded run with gradient errors, for studying a method.
    certify_rate : With ``constrained=True``, the rate and the steps before the run.

    References
    ----------
    Van Scoy, Freeman and Lynch (2018), "The fastest known globally convergent first-order method
    for minimizing strongly convex functions".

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
    steps = None if steps is None else checks.count("steps", steps)
    return Run(objective, x0, as_method(method), bounds, prox).finish(tolerance, steps, callback)


class Run:
    """One run of `minimize`. If `objective` has no mu, the tolerance is on the residual itself."""

    def __init__(
        self,
        objective: Objective,
        x0: ArrayLike,
        method: AnyMethod,
        bounds: BoundsLike | None,
        prox: Callable[[Array, float], ArrayLike] | None,
    ) -> None:
        dimension = None if objective.minimizer is None else objective.minimizer.size
        x = checks.vector("x0", x0, dimension)
        _require_one_constraint(method, bounds, prox)
        if bounds is not None:
            prox = projection(*read_bounds(bounds, x.size, form="pairs"))
            prox(x, 0.0)
        self._oracle = Oracle(objective, x.size, float(abs(realization_of(method).step).max()))
        self._iteration = Iteration(method, None if prox is None else partial(self._apply, prox))
        self._iteration.start(x)
        self._subgradient = np.zeros_like(x)
        self._patience = partial(_patience, method, objective)
        self._steps = 0
        self._is_tested = True

    def finish(
        self, tolerance: float, steps: int | None, callback: Callable[..., object] | None
    ) -> OptimizeResult:
        """Run to the end, and say why it is the end."""
        with np.errstate(all="ignore"):
            try:
                return self._iterate(tolerance, steps or _STEPS, callback)
            except Failure as failure:
                status, cause = failure.args
                value = self._oracle.value(self._iteration.x)
                return self._result(status, cause, value, None, math.inf)

    def _iterate(
        self, tolerance: float, steps: int, callback: Callable[..., object] | None
    ) -> OptimizeResult:
        oracle = self._oracle
        asks_to_stop = self._notifier(callback)
        longest = _LONGEST_PAUSE if self._subgradient.size >= _LARGE and callback is None else 0
        modulus = oracle.mu or 1.0  # the residual over this is to be within the tolerance
        oracle.value(self._iteration.x)  # the allowance for rounding depends on it
        next_bound = 0
        stalls_at = math.inf
        while True:
            pause = min(int(_PAUSE * self._steps), longest)
            estimate = self._advance(min(1 + pause, steps - self._steps))
            interrupted = asks_to_stop()
            rounding = oracle.rounding()
            is_near = estimate <= max(tolerance * modulus - rounding, _STALL_LEVEL * rounding)
            if not (interrupted or self._steps == steps or (is_near and self._steps >= next_bound)):
                continue
            next_bound = self._steps + 2 + int(_PAUSE * self._steps)

            gradient = oracle.tested_gradient(self._iteration.x)
            value = oracle.value(self._iteration.x)
            if not math.isfinite(value):
                raise Failure(Status.NOT_FINITE, "the value of objective is not finite at x")
            rounding = oracle.rounding()
            residual = scipy.linalg.norm(gradient + self._subgradient)  # which does not underflow
            bound = float(residual + rounding) / modulus
            if residual > _STALL_LEVEL * rounding:
                stalls_at = math.inf
            elif math.isinf(stalls_at) and bound > tolerance:
                stalls_at = self._steps + self._patience()
            if interrupted:
                status, cause = Status.CALLBACK, "callback raised StopIteration"
            elif bound <= tolerance:
                status, cause = Status.SUCCESS, "the tolerance is met"
            elif residual <= rounding or self._steps >= stalls_at:
                status, cause = Status.ROUNDING, "rounding prevents this tolerance, so raise it"
            elif self._steps == steps:
                status, cause = Status.OUT_OF_STEPS, f"the steps ran out at {steps:,}"
            else:
                continue
            if oracle.mu:
                message = f"{cause}: the error bound is {bound:.3g}"
                return self._result(status, message, value, gradient, bound)
            message = f"{cause}: the projected gradient is at most {bound:.3g}"
            return self._result(status, message, value, gradient, math.inf)

    def _advance(self, steps: int) -> float:
        """Take some steps, test the last of them, and estimate the residual at the new x."""
        self._is_tested = False
        for _ in range(steps - 1):
            self._iteration.step(self._oracle.gradient(self._iteration.y))
            self._steps += 1
        self._is_tested = True
        gradient = self._oracle.tested_gradient(self._iteration.y)
        self._iteration.step(gradient)
        self._steps += 1
        residual = gradient + self._subgradient
        return math.sqrt(residual.dot(residual))

    def _apply(self, prox: Callable[..., ArrayLike], point: Array, step: float) -> Array:
        """`prox`, in place. In a step that is tested, it also leaves a subgradient there."""
        if self._is_tested:
            self._subgradient[:] = point
        point[:] = self._oracle.call("the result of prox", point.size, prox, point, step)
        if self._is_tested:
            self._subgradient -= point
            self._subgradient /= step
            if not math.isfinite(self._subgradient.dot(self._subgradient)):
                raise Failure(Status.NOT_FINITE, "the result of prox is not finite; check prox")
        return point

    def _notifier(self, callback: Callable[..., object] | None) -> Callable[[], bool]:
        """A function that calls `callback` in SciPy's way, and says whether to stop."""
        if callback is None:
            return lambda: False
        checks.function("callback", callback)
        wants_result = False
        with suppress(ValueError):  # some built-in functions have no signature
            wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}

        def notify() -> bool:
            x = self._iteration.x.copy()
            try:
                if wants_result:
                    result = OptimizeResult(x=x, fun=self._oracle.value(x), nit=self._steps)
                    callback(intermediate_result=result)
                else:
                    callback(x)
            except StopIteration:
                return True
            return False

        return notify

    def _result(
        self, status: Status, message: str, value: float, gradient: Array | None, bound: float
    ) -> OptimizeResult:
        return OptimizeResult(
            x=self._iteration.x,
            fun=value,
            jac=gradient,
            error_bound=bound,
            success=status is Status.SUCCESS,
            status=int(status),
            message=message,
            nit=self._steps,
            nfev=self._oracle.values,
            njev=self._oracle.gradients,
        )


def _patience(method: AnyMethod, objective: Objective) -> float:
    """The steps after which a residual that is near rounding has stalled; inf if not known."""
    if not objective.mu or objective.L is None:
        return math.inf
    rate = convergence_rate(method, Interval(objective.mu, objective.L))
    return -math.log(_STALL_REDUCTION) / (1 - rate) if rate < 1 else math.inf


def _require_one_constraint(method: AnyMethod, bounds: Any, prox: Any) -> None:
    """Refuse bounds or a prox that `method` cannot run."""
    if bounds is None and prox is None:
        return
    if not isinstance(method, Method):
        raise TypeError(
            f"bounds and prox need a Method: for method, which is {label(method)!r}, the place of "
            "the prox is not defined; Method.from_loop reads a loop with three parameters"
        )
    if prox is not None:
        checks.function("prox", prox)
        if bounds is not None:
            raise ValueError(
                "pass bounds or prox, not both: the prox of their sum is not known; if the penalty "
                "is a sum over the variables, clip the result inside prox"
            )
    if isinstance(bounds, Bounds) and np.any(bounds.keep_feasible) and method.nu:
        raise ValueError(
            "bounds has keep_feasible, but the gradient is taken at y, which can lie outside "
            "them; pass a method with nu = 0, such as gradient_descent"
        )

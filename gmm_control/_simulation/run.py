"""Run a method until a bound on its distance from the minimizer is small.

If f is mu-strongly convex and s is any subgradient of the convex g at x, the minimizer x* of f + g
obeys ``|x - x*| <= |grad f(x) + s| / mu``. A prox that takes p to x supplies ``s = (p - x) /
alpha``. The method takes its gradient at y, not at x, so that one serves as an estimate, and the
gradient at x is taken only when the estimate says that the run may end.
"""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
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
from .._method.linear import AnyMethod, label
from .._method.momentum import Method
from .._mode.realization import realization_of
from .iteration import Iteration, projection
from .objective import Objective
from .oracle import Failure, Oracle, Status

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
#: Noise can halt a run without any breach of mu or L. So from this step on, a run that makes no
#: progress measures it.
_FIRST_CHECKPOINT = 128
#: Noise below this share of what the tolerance allows is not worth telling from a kink.
_NEGLIGIBLE = 0.25
#: With this share of the stepsize, a prox is all but the projection onto its constraint.
_PROJECTING_STEP = 1e-12
_STAY_INSIDE = (
    "this method looks ahead, and took a gradient outside the bounds or the constraint; if "
    "objective is defined, or has its mu and L, only inside them, pass a method with nu = 0, such "
    "as gradient_descent(mu, L)"
)


class Run:
    """One run of `minimize`. If `objective` has no mu, the tolerance is on the residual itself."""

    def __init__(
        self,
        objective: Objective,
        x0: ArrayLike,
        method: AnyMethod,
        bounds: BoundsLike | None,
        prox: Callable[[Array, float], ArrayLike] | None,
        gradient_error: float,
    ) -> None:
        dimension = None if objective.minimizer is None else objective.minimizer.size
        x = checks.vector("x0", x0, dimension)
        self._gradient_error = checks.nonnegative("gradient_error", gradient_error)
        _require_one_constraint(method, bounds, prox)
        if bounds is not None:
            prox = projection(*read_bounds(bounds, x.size, form="pairs"))
            prox(x, 0.0)
        self._prox = prox
        self._looks_ahead = isinstance(method, Method) and method.nu != 0
        self._stepsize = float(abs(realization_of(method).step).max())
        self._oracle = Oracle(
            objective, x.size, self._stepsize, self._gradient_error, self._project
        )
        self._iteration = Iteration(method, None if prox is None else partial(self._apply, prox))
        self._iteration.start(x)
        self._subgradient = np.zeros_like(x)
        self._patience = cache(partial(_patience, method, objective))
        self._steps = 0
        self._stalls_at = math.inf
        self._checkpoint = _FIRST_CHECKPOINT // 2, math.inf  # a step, and its residual
        self._is_tested = True

    def finish(
        self, tolerance: float, steps: int, callback: Callable[..., object] | None
    ) -> OptimizeResult:
        """Run to the end, and say why it is the end. With a prox, `steps` must be positive."""
        with np.errstate(all="ignore"):
            try:
                return self._iterate(tolerance, steps, callback)
            except Failure as failure:
                remedy = failure.remedy
                if self._has_left(*failure.points):
                    remedy = f"{_STAY_INSIDE}; otherwise, {remedy}"
                value = self._oracle.value(self._iteration.x)
                message = f"{failure.cause}; {remedy}"
                return self._result(failure.status, message, value, None, math.inf)

    def _iterate(
        self, tolerance: float, steps: int, callback: Callable[..., object] | None
    ) -> OptimizeResult:
        oracle = self._oracle
        asks_to_stop = self._notifier(callback)
        longest = _LONGEST_PAUSE if self._subgradient.size >= _LARGE and callback is None else 0
        modulus = oracle.mu or 1.0  # the residual over this is to be within the tolerance
        goal = tolerance * modulus
        oracle.value(self._iteration.x)  # the allowance for rounding depends on it
        next_bound = 0
        while True:
            interrupted = False
            if steps:
                pause = min(int(_PAUSE * self._steps), longest)
                estimate = self._advance(min(1 + pause, steps - self._steps))
                interrupted = asks_to_stop()
                if self._is_stuck(estimate):
                    self._measure_noise(goal)
                allowance = oracle.allowance()
                is_near = estimate <= max(goal - allowance, _STALL_LEVEL * allowance)
                is_due = is_near and self._steps >= next_bound
                if not (interrupted or self._steps == steps or is_due):
                    continue
            next_bound = self._steps + 2 + int(_PAUSE * self._steps)

            gradient = oracle.tested_gradient(self._iteration.x)
            value = oracle.value(self._iteration.x)
            if not math.isfinite(value):
                cause = "the value of objective is not finite at x"
                raise Failure(Status.NOT_FINITE, cause, "check the function that gives the value")
            residual = scipy.linalg.norm(gradient + self._subgradient)  # which does not underflow
            must_end = interrupted or self._steps == steps
            if not must_end and self._verdict(residual, tolerance) is None:
                continue
            self._measure_noise(max(goal, residual) if must_end else goal)
            status = Status.CALLBACK if interrupted else self._verdict(residual, tolerance)
            if status is None and not must_end:
                continue
            status = Status.OUT_OF_STEPS if status is None else status
            bound = self._bound(residual)
            message = self._message(status, bound)
            return self._result(status, message, value, gradient, bound if oracle.mu else math.inf)

    def _is_stuck(self, estimate: float) -> bool:
        """Whether doubling the steps has not halved the residual. It is asked once a doubling."""
        steps, earlier = self._checkpoint
        if self._steps < 2 * steps:
            return False
        self._checkpoint = self._steps, estimate
        return estimate > earlier / 2

    def _measure_noise(self, residual: float) -> None:
        """Measure the noise here, as far as it matters beside this `residual`."""
        before = self._oracle.allowance()
        self._oracle.measure_noise(_NEGLIGIBLE * residual)
        if self._oracle.allowance() < before / 10:  # the noise was that of a point farther off
            self._stalls_at = math.inf

    def _bound(self, residual: float) -> float:
        """On the distance from the minimizer, or without mu on the true residual."""
        return float(residual + self._oracle.allowance()) / (self._oracle.mu or 1.0)

    def _verdict(self, residual: float, tolerance: float) -> Status | None:
        """Success, or that the gradient's errors prevent it; None if more steps may help."""
        if self._bound(residual) <= tolerance:
            return Status.SUCCESS
        allowance = self._oracle.allowance()
        if residual > _STALL_LEVEL * allowance:
            self._stalls_at = math.inf
        elif math.isinf(self._stalls_at):
            self._stalls_at = self._steps + self._patience()
        may_succeed = self._bound(0) < tolerance and math.isfinite(self._stalls_at)
        if (residual <= allowance and not may_succeed) or self._steps >= self._stalls_at:
            return Status.ROUNDING
        return None

    def _message(self, status: Status, bound: float) -> str:
        oracle = self._oracle
        reached = "the error bound is" if oracle.mu else "the projected gradient is at most"
        reached += f" {bound:.3g}"
        if status is Status.SUCCESS:
            return f"the tolerance is met: {reached}"
        if status is Status.CALLBACK:
            return f"callback raised StopIteration: {reached}"
        if status is Status.OUT_OF_STEPS:
            return f"the steps ran out at {self._steps:,}: {reached}; allow more steps"
        cause = "rounding"
        if 2 * max(oracle.noise, self._gradient_error) > oracle.allowance():
            cause = f"gradient_error = {self._gradient_error:.3g}"
            if oracle.noise > self._gradient_error:
                cause = f"rounding or other noise in the gradient, of up to {oracle.noise:.2g},"
        return (
            f"{cause} prevents this tolerance: {reached}; raise the tolerance to {3 * bound:.2g}, "
            "or compute the gradient more accurately"
        )

    def _advance(self, steps: int) -> float:
        """Take some steps, test the last of them, and estimate the residual at the new x."""
        for remaining in reversed(range(steps)):
            self._is_tested = not remaining
            evaluate = self._oracle.tested_gradient if self._is_tested else self._oracle.gradient
            try:
                gradient = evaluate(self._iteration.y)
            except (ValueError, ArithmeticError):  # such as the domain error of `math.log`
                if self._has_left(self._iteration.y):
                    checks.warn(f"the gradient of objective raised an error; {_STAY_INSIDE}")
                raise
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
                raise Failure(Status.NOT_FINITE, "the result of prox is not finite", "check prox")
        return point

    def _project(self, point: Array) -> Array:
        """The nearest point at which the constraint holds. It may overwrite `point`."""
        if self._prox is None:
            return point
        step = _PROJECTING_STEP * self._stepsize
        return self._oracle.call("the result of prox", point.size, self._prox, point, step)

    def _has_left(self, *points: Array) -> bool:
        """Whether looking ahead has taken one of these points outside the constraint."""
        return self._looks_ahead and any(
            abs(self._project(point.copy()) - point).max() > 1e-9 * abs(point).max()
            for point in points
        )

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

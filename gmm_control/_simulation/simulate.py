"""Run a method with gradient errors, and record the run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import EPS, Array
from .._base.display import Result, data_frame
from .._base.signals import INPUT, OUTPUT, numbered
from .._curvature.quadratic import QuadraticLike
from .._method.linear import (
    AnyMethod,
    MethodLike,
    as_method,
    label,
    require_three_parameters,
)
from .._method.momentum import Method
from .._plots.signals import plot_trajectory
from .divergence import diverges
from .iteration import Iteration
from .objective import Objective, as_objective, checked_value, with_minimizer

_ROUNDING = 64 * EPS  # a value may lie below the minimum by this share, as both are sums


class State(NamedTuple):
    """What a function that chooses the error at one step gets to see.

    Attributes
    ----------
    step : int
        The number k of the step, which starts at 0.
    x, previous, y : ndarray of shape (d,)
        The iterate ``x[k]``, the one before it, and the point ``y[k]`` at which the gradient is
        taken.
    gradient : ndarray of shape (d,)
        The exact gradient at `y`, before any delay or filter.
    """

    step: int
    x: Array
    previous: Array
    y: Array
    gradient: Array


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Result):
    """A run of a method. Column k of each array belongs to step k, as in python-control.

    Attributes
    ----------
    iterates : ndarray of shape (d, steps)
        The reported points ``x[k]``, beginning with ``x0``. After an overflow they are ``inf``.
    suboptimality : ndarray of shape (steps,)
        The excess cost ``f(x[k]) - f*``. After an overflow it is ``inf``.
    errors : ndarray of shape (d, steps)
        The gradient errors ``w[k]``. The last one acts after the last iterate.
    diverged : bool
        Whether the run diverges. On a quadratic this is true if the run excites a mode whose rate
        is 1 or more, however short the run is. On any cost it is true if the iterates overflowed,
        or went ten times farther than a convergent method can go on a quadratic, from the same
        start and with the same errors.
    method : Method or LinearMethod
        The method that was run.
    """

    iterates: Array
    suboptimality: Array
    errors: Array
    diverged: bool
    method: AnyMethod = field(repr=False)
    _origin: tuple[Objective, Array] | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_origin": None}  # a user's functions may not be picklable

    @property
    def gain(self) -> float:
        """How much this run amplified its errors: ``sqrt(sum(suboptimality) / sum(|w|**2))``.

        If the run starts at the minimizer, this is a lower bound on the method's l2 gain.
        """
        with np.errstate(over="ignore"):
            total = float(self.suboptimality.sum())
            energy = float((self.errors**2).sum())
        if total <= 0:
            return 0.0
        return math.sqrt(total / energy) if energy and total < math.inf else math.inf

    def plot(self, ax: Any = None, *, log: bool | None = None, **kwargs: Any) -> ct.ControlPlot:
        """Plot the suboptimality against the step.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in.
        log : bool, optional
            Whether the scale is logarithmic. By default it is, unless the run starts at the
            minimum.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.simulate(gmm.nesterov(1, 10), [1, 10], [1, 1], 30).plot()
        """
        if log is None:
            log = bool(self.suboptimality[0] > 0 or self.diverged)
        name = label(self.method) + (" (diverges)" if self.diverged else "")
        return plot_trajectory(self.suboptimality, checks.flag("log", log), name, ax, kwargs)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each step: the suboptimality, then x and w."""
        d = len(self.iterates)
        names = ["suboptimality", *numbered(OUTPUT["distance"], d), *numbered(INPUT, d)]
        columns = [self.suboptimality, *self.iterates, *self.errors]
        return data_frame(dict(zip(names, columns, strict=True))).rename_axis("step")


def simulate(
    method: MethodLike,
    objective: Objective | QuadraticLike,
    x0: ArrayLike,
    steps: int,
    errors: ArrayLike | Callable[[State], ArrayLike] | None = None,
    *,
    previous: ArrayLike | None = None,
) -> Trajectory:
    """Run a method with gradient errors, and record ``x[0]`` to ``x[steps - 1]``.

    This is for studying a method. It records ``f - f*``, so if `objective` knows neither its
    minimizer nor its minimum, it first finds them with L-BFGS-B, which takes evaluations of its
    own. To solve a problem, use `minimize`.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to run.
    objective : Objective, or a quadratic
        The cost f. The minimizer of a quadratic is zero.
    x0 : array_like of shape (d,)
        The starting point.
    steps : int
        The number of iterates to record, `x0` included.
    errors : array_like of shape (d, steps), or callable, optional
        The errors ``w[k]`` that are added to the gradient; by default there are none. A function
        is called at each step and returns ``w[k]``. Its argument is a `results.State`, with the
        attributes ``.step``, ``.x``, ``.previous``, ``.y`` and ``.gradient``.
    previous : array_like of shape (d,), optional
        The point ``x[-1]`` of a `Method`; by default `x0`. Any other method starts at rest.

    Returns
    -------
    Trajectory
        The ``.iterates``, their ``.suboptimality``, the ``.errors``, and whether the run
        ``.diverged``.

    See Also
    --------
    minimize : Runs a method to a tolerance, also with bounds or a prox.
    nlsys : The same iteration as a system of python-control.
    adversarial_response : Searches for errors that do the most harm.

    Examples
    --------
    >>> gmm.simulate(gmm.Method(0.25), [2], x0=[4], steps=4).iterates.tolist()
    [[4.0, 2.0, 1.0, 0.5]]

    Robustly stable gradient descent does not survive an 11% error in the gradient:

    >>> method = gmm.rs_gradient_descent(1, 100)
    >>> gmm.simulate(method, [1, 100], [1, 1], 2000, lambda state: 0.11 * state.gradient).diverged
    True
    """
    method = as_method(method)
    objective = as_objective(objective)
    x = checks.vector("x0", x0, None if objective.minimizer is None else objective.minimizer.size)
    initial = np.tile(x, (method.order, 1))
    if previous is not None:
        initial[1:] = checks.vector("previous", previous, x.size)
        require_three_parameters(method, "the argument previous")
    return simulate_from(method, objective, initial, steps, errors)


def simulate_from(
    method: AnyMethod, objective: Objective, initial: Array, steps: int, errors: Any = None
) -> Trajectory:
    """`simulate` from any state: `initial` is one of `Realization`."""
    x = initial[0]
    steps = checks.count("steps", steps)
    limits.require_room("a trajectory", (x.size, steps), "ask for fewer steps")
    choose = errors if callable(errors) else None
    applied = _error_rows(None if choose else errors, x.size, steps)
    checked_value(objective, x, "x0")
    checks.vector("the gradient of objective at x0", objective.gradient(x), x.size)
    if objective.minimum is None:
        objective = with_minimizer(objective, x)

    with np.errstate(all="ignore"):
        iterates, values = _run(method, objective, initial, applied, choose)
        done = int(np.isfinite(values).sum())
        diverged = diverges(method, objective, iterates[:done], initial, applied, bool(choose))
        if 0 < done < steps and not diverged and _undefined(iterates[done], values[done]):
            raise ValueError(
                f"objective or its gradient is not a number at step {done}, though the iterates "
                "had not run away; they may have left its domain"
            )
    iterates[done:] = values[done:] = math.inf
    minimum = cast(float, objective.minimum)
    values -= minimum
    values[(values < 0) & (values >= -_ROUNDING * abs(minimum))] = 0
    for array in (iterates, values, applied):
        checks.frozen(array)
    diverged |= done < steps
    return Trajectory(iterates.T, values, applied.T, diverged, method, (objective, initial))


def origin(run: Trajectory) -> tuple[Objective, Array]:
    """The objective and the state from which `simulate_from` repeats a run."""
    if run._origin is None:
        raise ValueError("run was pickled or copied, and has lost its objective; simulate it again")
    return run._origin


def _error_rows(errors: Any, d: int, steps: int) -> Array:
    if errors is None:
        return np.zeros((steps, d))
    array = checks.real_array("errors", errors)
    if array.shape != (d, steps) and (d, array.shape) != (1, (steps,)):
        hint = "; transpose it" if array.shape == (steps, d) else ""
        raise ValueError(
            f"errors must have shape (d, steps) = {(d, steps)}, got {array.shape}{hint}"
        )
    return array.reshape(d, steps).T.copy()


def _run(
    method: AnyMethod,
    objective: Objective,
    initial: Array,
    errors: Array,
    choose: Callable[[State], ArrayLike] | None,
) -> tuple[Array, Array]:
    """The iterates and their values, up to the first that is not finite. The rest are inf."""
    iterates = np.full_like(errors, math.inf)
    values = np.full(len(errors), math.inf)
    iteration = Iteration(method)
    iteration.start(initial)
    before = initial[1 if isinstance(method, Method) else 0]
    try:
        for k, error in enumerate(errors):
            iterates[k] = x = iteration.x
            values[k : k + 1] = objective.value(x)
            if not math.isfinite(values[k]):
                break
            slope = np.asarray(objective.gradient(iteration.y), dtype=float).ravel()
            if choose:
                slope = slope.copy()  # `choose` may call the gradient, and that may reuse its array
                if not np.isfinite(slope).all():
                    break
                state = State(k, x.copy(), before.copy(), iteration.y, slope.copy())
                error[:] = checks.vector(f"the result of errors at step {k}", choose(state), x.size)
            iteration.step(slope + error)
            before = x
    except OverflowError:  # how `math` and Python's floats say inf
        values[k] = math.inf
    return iterates, values


def _undefined(x: Array, value: float) -> bool:
    """Whether the run ended on NaN, rather than on an overflow."""
    return bool(np.isnan(value if np.isfinite(x).all() else x).any())

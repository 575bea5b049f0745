"""A method on any differentiable function, as a nonlinear system."""

from collections.abc import Callable
from copy import copy
from typing import Any

import control as ct
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array
from .._method.linear import MethodLike, as_method
from .._mode.realization import realization_of
from .._systems.keywords import system_keywords
from .iteration import Iteration

_LARGEST_DIMENSION = 100_000  # python-control names every signal


def nlsys(
    method: MethodLike, gradient: Callable[[Array], ArrayLike], dimension: int, **kwargs: Any
) -> ct.NonlinearIOSystem:
    """A method on any cost, as a discrete-time system from the gradient error to the iterate.

    The input is the error ``w``, and the output is the iterate ``x``. The state of a `Method` is
    ``(x[k], x[k-1])``, so start it from ``numpy.tile(x0, 2)``. Start a `LinearMethod` from
    ``numpy.tile(x0, method.order)``. Do not pass x0 alone, because python-control pads a short
    initial state with zeros.

    A gradient that is not finite raises ValueError, since python-control would otherwise report
    success on NaN. To study a method that diverges, use `simulate`.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to run.
    gradient : callable
        It maps a point of shape (dimension,) to the gradient there.
    dimension : int
        The number of variables, at most 100,000.
    **kwargs
        python-control's `name`, `inputs`, `outputs`, `states` and `dt`. By default `dt` is that of
        the method's loop, or True.

    Returns
    -------
    control.NonlinearIOSystem
        It has `dimension` inputs and as many outputs.

    See Also
    --------
    simulate : The same run, with its suboptimality.
    ss : The linear system, on a quadratic.

    Examples
    --------
    >>> sys = gmm.nlsys(gmm.Method(0.5), lambda x: x - 4, 1)
    >>> ct.input_output_response(sys, np.arange(4), 0, [0, 0]).outputs.tolist()
    [0.0, 2.0, 3.0, 3.5]
    """
    method = as_method(method)
    checks.function("gradient", gradient)
    d = checks.count("dimension", dimension, most=_LARGEST_DIMENSION)
    unstarted = Iteration(method)

    def resumed(state: Array) -> Iteration:
        iteration = copy(unstarted)  # python-control holds the state, so calls share nothing
        iteration.start(state.reshape(-1, d))
        return iteration

    def update(time: float, state: Array, error: Array, params: object) -> Array:
        iteration = resumed(state)
        slope = checks.vector(f"the gradient at time {time}", gradient(iteration.y), d)
        iteration.step(slope + error)
        return iteration.state.ravel()

    def output(time: float, state: Array, error: Array, params: object) -> Array:
        return resumed(state).x

    keywords = system_keywords(kwargs, method, d, "distance", realization_of(method).state_names(d))
    return ct.NonlinearIOSystem(update, output, **keywords)

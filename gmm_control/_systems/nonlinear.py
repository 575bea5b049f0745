"""A method on any differentiable function, as a nonlinear system."""

from collections.abc import Callable
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._method import Method, check_method
from .realization import system_keywords

_LARGEST_DIMENSION = 100_000  # python-control names every signal


def nlsys(
    method: Method, gradient: Callable[[Array], ArrayLike], dimension: int, **kwargs: Any
) -> ct.NonlinearIOSystem:
    """The discrete-time system from the gradient error ``w`` to the iterate ``x``.

    Its state is ``(x[k], x[k-1])``, so start it from ``numpy.tile(x0, 2)``: python-control pads a
    shorter initial state with zeros. A gradient that is not finite raises ValueError, where
    python-control would report success on NaN; `simulate` reports divergence instead.

    Parameters
    ----------
    method : Method
    gradient : callable
        Maps a point, of shape (dimension,), to the gradient there.
    dimension : int
        At most 100,000.
    **kwargs
        python-control's `name`, `inputs`, `outputs`, `states` and `dt` (by default True).

    Examples
    --------
    >>> sys = gmm.nlsys(gmm.Method(0.5), lambda x: x - 4, 1)
    >>> ct.input_output_response(sys, np.arange(4), 0, [0, 0]).outputs.tolist()
    [0.0, 2.0, 3.0, 3.5]
    """
    alpha, beta, nu = check_method(method).alpha, method.beta, method.nu
    _checks.function("gradient", gradient)
    d = _checks.count("dimension", dimension, most=_LARGEST_DIMENSION)

    def update(time: float, state: Array, error: Array, params: object) -> Array:
        x, velocity = state[:d], state[:d] - state[d:]
        slope = _checks.vector(f"the gradient at time {time}", gradient(x + nu * velocity), d)
        return np.concatenate([x + beta * velocity - alpha * (slope + error), x])

    def iterate(time: float, state: Array, error: Array, params: object) -> Array:
        return state[:d]

    return ct.NonlinearIOSystem(update, iterate, **system_keywords(kwargs, d, "distance"))

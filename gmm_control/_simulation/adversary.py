"""A search for bad gradient errors on an objective that is not quadratic.

The worst errors on a quadratic are a slowly decaying cosine along one eigenvector. They are applied
to the quadratic that fits the objective at each iterate, and set against a greedy choice among
random errors. Both are from Gürbüzbalaban (2023), arXiv:2309.11481.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._analysis.norms import peak
from .._analysis.worst_mode import converges, rank_of
from .._base import checks
from .._base.checks import Array
from .._curvature.quadratic import Quadratic, QuadraticLike, as_quadratic, eigenvector, spectrum_of
from .._method.linear import AnyMethod, MethodLike, as_method
from .._mode.damped import damped_cosine
from .._mode.realization import realization_of
from .objective import Objective, as_objective
from .simulate import State, Trajectory, simulate

_Errors = Callable[[State], Array]
_SAME_EIGENVALUE = 1e-9  # relative; well above the rounding of a dense eigensolver
_LEAST_OVERLAP = 1e-3  # a shorter projection on an eigenspace says little about the direction


def adversarial_response(
    method: MethodLike,
    objective: Objective | QuadraticLike,
    steps: int,
    *,
    h: float | ArrayLike | None = None,
    trials: int = 20,
    energy: float = 1.0,
    seed: int = 0,
) -> Trajectory:
    """Search for the gradient errors that do the most harm, on a cost that need not be quadratic.

    This is the adversary of Gürbüzbalaban (2023). Each run starts at the minimizer. For each decay
    `h`, the adversary tries two kinds of errors, both of which die out like ``(1 - h)**k``:

    - At each step it applies the `worst_case_input` of the quadratic that has the Hessian of the
      current iterate. It tries this with both signs.
    - At each step it draws `trials` uniformly random errors, and applies the one that makes f
      largest at the first iterate that it affects. That is ``x[k+1]``, unless there is a delay.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to run.
    objective : Objective, or a quadratic
        The cost f. It needs its `hessian` and its `minimizer`.
    steps : int
        The length of each run.
    h : float or sequence of float, optional
        The decays to try, each between 0 and 1. By default there are five, from 1/2 down to
        ``2 / steps``.
    trials : int
        The number of random errors to choose from at each step. 0 leaves out that kind of error.
    energy : float
        The most energy ``sum(|w[k]|**2)`` that the errors may have. It affects the amplification
        only if the cost is not quadratic.
    seed : int
        The seed of the random errors.

    Returns
    -------
    Trajectory
        The run with the largest ``.gain``, which is a lower bound on the l2 gain.

    See Also
    --------
    certify_gain : An upper bound, for all functions with the same mu and L.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> f = gmm.problems.smooth_nonquadratic(dimension=10)
    >>> run = gmm.adversarial_response(gmm.nesterov(f.mu, f.L), f, steps=200)
    >>> 0.9 < run.gain <= 1
    True
    """
    method = as_method(method)
    objective = as_objective(objective)
    if objective.hessian is None or objective.minimizer is None:
        raise ValueError("objective needs its hessian and its minimizer; give both to Objective")
    steps = checks.count("steps", steps)
    trials = checks.count("trials", trials, least=0, most=100_000)
    size = math.sqrt(checks.positive("energy", energy))
    rng = np.random.default_rng(checks.count("seed", seed, least=0))
    given = np.geomspace(0.5, min(2 / steps, 0.5), 5) if h is None else checks.vector("h", h)
    decays = [checks.proper_fraction("h", value) for value in np.unique(given)]

    def adversaries() -> Iterator[_Errors]:
        for decay in decays:
            yield _local_worst_case(method, objective, decay, size)
            yield _local_worst_case(method, objective, decay, -size)
            if trials:
                yield _best_of_random(method, objective, decay, size, trials, rng)

    runs = (
        simulate(method, objective, objective.minimizer, steps, _within(size, errors))
        for errors in adversaries()
    )
    return max(runs, key=lambda run: run.gain)


def _within(size: float, errors: _Errors) -> _Errors:
    """Cut the errors off where their l2 norm would pass `size`."""
    left = size**2

    def limited(state: State) -> Array:
        nonlocal left
        error = errors(state)
        spent = float(error @ error)
        if spent > left:
            error *= math.sqrt(left / spent)
        left = max(left - spent, 0)
        return error

    return limited


def _local_worst_case(method: AnyMethod, objective: Objective, h: float, size: float) -> _Errors:
    assert objective.hessian is not None
    hessian = objective.hessian
    last = None

    @lru_cache(maxsize=1)  # the Hessian of a quadratic objective is one object throughout
    def resonance(local: Quadratic) -> tuple[float, int]:
        if not converges(method, local):
            return math.pi, -1
        top = peak(method, local)
        return top.omega, rank_of(local, top.eigenvalue)

    def errors(state: State) -> Array:
        nonlocal last
        local = as_quadratic(hessian(state.x), f"objective at step {state.step}")
        omega, rank = resonance(local)
        direction = eigenvector(local, rank)
        # An eigenvector is known only up to its sign, or within its eigenspace, and errors that
        # jump about would cancel. So stay as close to the last direction as that allows.
        if last is not None:
            direction = _nearest_in_eigenspace(local, rank, last, direction)
        last = direction
        return size * damped_cosine(h, omega, state.step) * direction

    return errors


def _nearest_in_eigenspace(local: Quadratic, rank: int, last: Array, found: Array) -> Array:
    space = found[:, None]
    if spectrum_of(local).is_direct:
        values = local.eigenvalues
        same = np.flatnonzero(abs(values - values[rank]) <= _SAME_EIGENVALUE * values[rank])
        space = np.column_stack([spectrum_of(local).column(i) for i in same.tolist()])
    projection = space @ (last @ space)
    length = np.linalg.norm(projection)
    return projection / length if length > _LEAST_OVERLAP else found


def _best_of_random(
    method: AnyMethod,
    objective: Objective,
    h: float,
    size: float,
    trials: int,
    rng: np.random.Generator,
) -> _Errors:
    A, B, C = realization_of(method).matrices()
    inner = np.tile(objective.minimizer, (len(A), 1))  # the state of the method
    # From the next state to the first iterate that an error reaches.
    reached = C[1]
    for _ in A:
        if reached @ B:
            break
        reached = reached @ A

    def errors(state: State) -> Array:
        inner[:] = A @ inner + np.outer(B, state.gradient)
        exact = reached @ inner
        length = size * damped_cosine(h, 0.0, state.step)
        draws = (rng.uniform(-1, 1, state.x.size) for _ in range(trials))
        candidates = (length * draw / np.linalg.norm(draw) for draw in draws)
        worst = max(candidates, key=lambda error: objective.value(exact + reached @ B * error))
        inner[:] += np.outer(B, worst)
        return worst

    return errors

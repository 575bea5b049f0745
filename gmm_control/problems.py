"""Costs on which to try a method.

Each is an `Objective` that knows its Hessian, its minimizer, and its curvatures mu and L. Each can
be pickled. The pickle holds the arguments, from which the problem is built again when it is opened.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.special
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Array
from ._curvature.interval import Curvatures, takes_curvatures
from ._curvature.rows import Regression, Rows
from ._simulation.objective import Objective, with_minimizer
from ._simulation.recipes import Part, Recipe

__all__ = ["cycle_laplacian", "logistic_regression", "ridge_regression", "smooth_nonquadratic"]


@dataclass(frozen=True, repr=False, eq=False)
class _RidgeRegression(Objective, Regression):
    """What `ridge_regression` returns: an `Objective` that also stands for its mu and L."""

    _rows: Rows = field(repr=False, kw_only=True)
    _recipe: Recipe = field(repr=False, kw_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return partial(replace, **public), (self._recipe,)

    def __copy__(self) -> "_RidgeRegression":
        return replace(self)


_RidgeRegression.__name__ = "Objective"  # which is what users see, and all that they need


def cycle_laplacian(dimension: int = 100, *, regularization: float = 0.01) -> Objective:
    """The quadratic whose Hessian is a cycle graph's Laplacian plus ``regularization * I``.

    The defaults are those of Gürbüzbalaban's first experiment.

    Parameters
    ----------
    dimension : int
        The number of nodes, at least 3.
    regularization : float
        A positive number, which becomes the least curvature mu.

    Returns
    -------
    Objective
        Its minimizer is zero.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> f = gmm.problems.cycle_laplacian()
    >>> round(f.mu, 9), round(f.L, 9)
    (0.01, 4.01)
    """
    d = checks.count("dimension", dimension, least=3, most=limits.SPECTRUM)
    regularization = checks.positive("regularization", regularization)
    neighbours = np.roll(np.eye(d), 1, axis=0)
    hessian = (2 + regularization) * np.eye(d) - neighbours - neighbours.T
    objective = _quadratic_problem(hessian, np.zeros(d), 0.0, "cycle Laplacian")
    recipe = Recipe("problems.cycle_laplacian", d, regularization=regularization)
    return _picklable(objective, recipe)


@takes_curvatures
def smooth_nonquadratic(
    mu: float | Curvatures = 0.5,
    L: float = 30.0,
    *,
    dimension: int = 100,
    terms: int = 5,
    r: float = 1e-6,
    seed: int = 0,
) -> Objective:
    """A smooth cost whose curvature switches sharply at a few hyperplanes.

    The cost is ``f(x) = sum(g(A'x - b)) + mu/2 * |x|**2``, where ``g(t) = t**2/2 * exp(-r/t)`` for
    t > 0, and g is zero elsewhere. The entries of A and b are drawn uniformly from [-1/2, 1/2], and
    A is then scaled to the norm ``sqrt(L - mu)``. The function is from Van Scoy, Freeman and Lynch
    (2018). The defaults, except for `r`, are those of Gürbüzbalaban's second experiment.

    Parameters
    ----------
    mu, L : float
        The least and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    dimension, terms : int
        The numbers of variables and of hyperplanes, which are the rows and the columns of A.
    r : float
        The positive width within which the curvature switches at each hyperplane.
    seed : int
        The seed from which A and b are drawn.

    Returns
    -------
    Objective
        Its minimizer has been found numerically.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> f = gmm.problems.smooth_nonquadratic()
    >>> bool(np.linalg.norm(f.gradient(f.minimizer)) < 1e-12)
    True
    """
    mu, L = checks.curvatures(mu.mu if isinstance(mu, Curvatures) else mu, L)
    d = checks.count("dimension", dimension, most=limits.SPECTRUM)
    terms = checks.count("terms", terms, most=limits.SPECTRUM)
    r = checks.positive("r", r)
    seed = checks.count("seed", seed, least=0)
    rng = np.random.default_rng(seed)
    A = rng.uniform(-0.5, 0.5, (d, terms))
    b = rng.uniform(-0.5, 0.5, terms)
    A *= math.sqrt(L - mu) / np.linalg.norm(A, 2)

    def parts(x: Array) -> tuple[Array, Array]:
        t = np.maximum(x @ A - b, r / 1000)  # below this, exp(-r/t) is zero in floating point
        return t, np.exp(-r / t)

    def value(x: Array) -> float:
        t, fade = parts(x)
        return float(t * t @ fade + mu * (x @ x)) / 2

    def gradient(x: Array) -> Array:
        t, fade = parts(x)
        return A @ ((t + r / 2) * fade) + mu * x

    def hessian(x: Array) -> Array:
        t, fade = parts(x)
        return (A * ((1 + r / t + (r / t) ** 2 / 2) * fade)) @ A.T + mu * np.eye(d)

    objective = Objective(value, gradient, hessian=hessian, mu=mu, L=L, name="smooth non-quadratic")
    recipe = Recipe("problems.smooth_nonquadratic", mu, L, dimension=d, terms=terms, r=r, seed=seed)
    return _picklable(with_minimizer(objective, np.zeros(d)), recipe)


def ridge_regression(
    features: ArrayLike, targets: ArrayLike, regularization: float
) -> _RidgeRegression:
    """The cost of a least-squares fit with a ridge penalty.

    It is ``f(x) = mean((features @ x - targets)**2) / 2 + regularization/2 * |x|**2``.

    Parameters
    ----------
    features : array_like of shape (samples, d)
        One row for each sample. No intercept is added.
    targets : array_like of shape (samples,)
        The values to fit.
    regularization : float
        The weight of the penalty. It may be zero if the features have full column rank.

    Returns
    -------
    Objective
        It keeps the samples, which `critical_batch_size`, `minibatch_level` and designs with
        `batch` use. It can also be passed in place of the arguments `mu` and `L` of any function.

    Examples
    --------
    >>> gmm.problems.ridge_regression([[1], [1]], [1, 3], regularization=1).minimizer.round(9)
    array([1.])
    """
    X, y = _data(features, "targets", targets)
    regularization = checks.nonnegative("regularization", regularization)
    hessian = X.T @ X / len(y) + regularization * np.eye(X.shape[1])
    stacked = np.vstack([X, math.sqrt(regularization * len(y)) * np.eye(X.shape[1])])
    x = np.linalg.lstsq(stacked, np.pad(y, (0, X.shape[1])))[0]
    residuals = X @ x - y
    minimum = float(np.mean(residuals**2) + regularization * (x @ x)) / 2
    objective = _quadratic_problem(hessian, x, minimum, "ridge regression")
    rows = Rows(X, residuals[:, None] * X + regularization * x, hessian)
    recipe = Recipe("problems.ridge_regression", X, y, regularization)
    return _RidgeRegression(**vars(_picklable(objective, recipe)), _rows=rows, _recipe=recipe)


def logistic_regression(features: ArrayLike, labels: ArrayLike, regularization: float) -> Objective:
    """The cost of a logistic regression with a ridge penalty.

    It is ``f(x) = mean(log(1 + exp(-labels * (features @ x)))) + regularization/2 * |x|**2``.

    Parameters
    ----------
    features : array_like of shape (samples, d)
        One row for each sample. No intercept is added.
    labels : array_like of shape (samples,)
        The class of each sample, as -1 and 1, as 0 and 1, or as booleans.
    regularization : float
        The positive weight of the penalty, which becomes the least curvature mu.

    Returns
    -------
    Objective
        Its L is ``mu + |features|**2 / (4 * samples)``, in the spectral norm. Its minimizer has
        been found numerically.

    Examples
    --------
    >>> gmm.problems.logistic_regression([[2], [-2]], [1, 0], regularization=0.5).L
    1.5...
    """
    with suppress(ValueError):  # a ragged list gets its own message below
        if np.asarray(labels).dtype == bool:
            labels = np.asarray(labels, dtype=float)
    X, y = _data(features, "labels", labels)
    mu = checks.positive("regularization", regularization)
    if not (set(y) <= {0, 1} or set(y) <= {-1, 1}):
        raise ValueError(f"labels must be -1 and 1, or 0 and 1, got {np.unique(y)[:5].tolist()}")
    signed = np.where(y > 0, 1, -1)[:, None] * X

    def value(x: Array) -> float:
        return float(np.logaddexp(0, -(signed @ x)).mean() + mu / 2 * (x @ x))

    def gradient(x: Array) -> Array:
        return mu * x - scipy.special.expit(-(signed @ x)) @ signed / len(y)

    def hessian(x: Array) -> Array:
        chance = scipy.special.expit(signed @ x)
        return (X.T * (chance * (1 - chance))) @ X / len(y) + mu * np.eye(X.shape[1])

    L = mu + float(np.linalg.norm(X, 2)) ** 2 / (4 * len(y))
    objective = Objective(value, gradient, hessian=hessian, mu=mu, L=L, name="logistic regression")
    recipe = Recipe("problems.logistic_regression", X, y, mu)
    return _picklable(with_minimizer(objective, np.zeros(X.shape[1])), recipe)


def _data(features: ArrayLike, name: str, values: ArrayLike) -> tuple[Array, Array]:
    X = checks.real_array("features", features)
    if X.ndim != 2:
        raise ValueError(f"features must have shape (samples, d), got {X.shape}")
    limits.require_dimension("a regression", X.shape[1], limits.SPECTRUM, "build an Objective")
    return X, checks.vector(name, values, len(X))


def _quadratic_problem(hessian: Array, minimizer: Array, minimum: float, name: str) -> Objective:
    objective = Objective.from_quadratic(hessian, minimizer=minimizer, minimum=minimum)
    return replace(objective, hessian=lambda x: hessian.copy(), name=name)


def _picklable(objective: Objective, recipe: Recipe) -> Objective:
    """`objective`, whose functions are pickled as those of the result of `recipe`."""
    names = "value", "gradient", "hessian"
    parts: dict[str, Any] = {name: Part(getattr(objective, name), recipe, name) for name in names}
    return replace(objective, **parts)

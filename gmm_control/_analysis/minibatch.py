"""Minibatch least squares, whose noise grows with the distance from x*.

The error of a minibatch gradient is white. Its covariance W is that at the minimizer, plus a linear
function of the covariance of y, all over the batch size B. The method in turn makes y's covariance
from W. So with T for the way round this loop, in the long run::

    B * W = T(W) + W0

T is a positive map. The loop is stable in mean square if B is above its spectral radius, which is
the *critical batch size*. For real data, T comes from the fourth moments of the rows. For Gaussian
features it couples the modes through one trace, and only the diagonal of W matters.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, eigs, gmres

from .._base import checks
from .._base.checks import EPS, Array
from .._curvature.quadratic import Quadratic, QuadraticLike, as_quadratic
from .._curvature.rows import Regression, Rows, rows_of
from .._method.linear import AnyMethod, MethodLike, as_method
from .._mode import mode_of
from .._mode.sampling import TIE
from .worst_mode import converges

_KRYLOV = 12  # vectors between ARPACK's restarts; most data needs 12 to 25 products in all
_GMRES_STEPS = 100  # at most; it takes about 10 at four times the critical batch size


def critical_batch_size(method: MethodLike, quadratic: QuadraticLike | Regression) -> float:
    """The batch size at and below which a method diverges on minibatch least squares.

    The error of a minibatch gradient grows with the distance from the minimizer. If the batches are
    too small, the method feeds on its own noise, and the mean square of that distance grows without
    bound.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Objective or Quadratic
        The data. For the objective of `problems.ridge_regression`, the answer is exact for its
        rows, drawn with replacement. For a Hessian, the answer **assumes Gaussian features** with
        that covariance. Real data with a few heavy rows can need batches 30 times as large.

    Returns
    -------
    float
        The critical batch size, or ``inf`` if the method diverges even with exact gradients.

    See Also
    --------
    minibatch_level : The error at which the method settles on larger batches.
    most_robust_method : With `batch`, it designs a method for a given batch size.

    Examples
    --------
    >>> round(gmm.critical_batch_size(gmm.nesterov(0.5, 30), [0.5, 2, 5, 12, 30]), 3)
    8.188

    One row in a hundred holds all of the curvature here, which the Hessian does not show:

    >>> f = gmm.problems.ridge_regression([[10]] + 99 * [[0]], np.ones(100), 0)
    >>> [round(gmm.critical_batch_size(gmm.Method(1), data), 6) for data in (f, [f.L])]
    [99.0, 2.0]
    """
    noise = _noise_if_convergent(as_method(method), quadratic)
    return noise.critical_size if noise else math.inf


def minibatch_level(method: MethodLike, quadratic: QuadraticLike | Regression, batch: int) -> float:
    """The mean of ``f(x[k]) - f*`` at which a method settles on minibatch least squares.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Objective or Quadratic
        The data. For the objective of `problems.ridge_regression`, the answer is exact for its rows
        and residuals. For a Hessian, the answer **assumes Gaussian features** and residuals of
        variance 1, so multiply it by the variance of your residuals.
    batch : int
        The number of rows in each gradient, drawn with replacement.

    Returns
    -------
    float
        The long-run mean, or ``inf`` unless `batch` is above the `critical_batch_size`.

    Examples
    --------
    >>> round(gmm.minibatch_level(gmm.nesterov(0.5, 30), [0.5, 2, 5, 12, 30], 64), 5)
    0.01617
    >>> f = gmm.problems.ridge_regression([[1], [1]], [1, 3], 0)
    >>> round(gmm.minibatch_level(gmm.Method(1), f, 10), 9)  # x is the mean of ten targets
    0.05
    """
    batch = check_batch(batch)
    noise = _noise_if_convergent(as_method(method), quadratic)
    return noise.level(batch) if noise else math.inf


def check_batch(batch: object) -> int:
    """A batch size that a float holds exactly."""
    return checks.count("batch", batch, most=2**53)


class MinibatchNoise(ABC):
    """The loop through a method and its minibatches. W is scaled as in `Rows`."""

    def __init__(self, method: AnyMethod, eigenvalues: Array) -> None:
        self._modes = mode_of(method, eigenvalues)

    @cached_property
    def critical_size(self) -> float:
        """The spectral radius of T; ``inf`` if a mode diverges."""
        if not self._modes.stable().all():
            return math.inf
        with np.errstate(over="ignore"):
            variances = self._modes.variance("gradient")
        return self._spectral_radius(variances) if np.isfinite(variances).all() else math.inf

    def level(self, batch: float) -> float:
        """``E f - f*`` in the long run; ``inf`` unless `batch` is above the critical size."""
        if not batch > self.critical_size:
            return math.inf
        with np.errstate(over="ignore", divide="ignore"):
            level = self._modes.eigenvalue * self._modes.variance() @ self._error_variances(batch)
        return float(level) if level >= 0 else math.inf  # rounding, at the critical size itself

    @abstractmethod
    def _spectral_radius(self, variances: Array) -> float:
        """Given each mode's squared H2 norm from the error to the gradient."""

    @abstractmethod
    def _error_variances(self, batch: float) -> Array:
        """The diagonal of W."""


class _GaussianNoise(MinibatchNoise):
    """With u for the variances of the gradient, ``T(W) = u * W + sum(u * W)`` and ``W0 = 1``."""

    def _spectral_radius(self, variances: Array) -> float:
        largest = float(variances.max())
        shares = variances / largest

        def excess(size: float) -> float:
            return 1 / np.sum(shares / (size - shares)) - 1

        return largest * brentq(excess, 1.5, 3 * shares.sum(), xtol=EPS, rtol=4 * EPS)

    def _error_variances(self, batch: float) -> Array:
        variances = self._modes.variance("gradient")
        load = np.sum(variances / (batch - variances))
        return 1 / (batch - variances) / (1 - load)


class _RowNoise(MinibatchNoise):
    """T acts on d by d matrices, so Krylov methods find its radius and solve with it."""

    def __init__(self, method: AnyMethod, rows: Rows) -> None:
        super().__init__(method, rows.eigenvalues)
        self._rows = rows

    @cached_property
    def _covariance(self) -> Array:
        return self._modes.gradient_covariance()

    def _operator(self, scale: float) -> LinearOperator:
        """``I + scale * T``, on flattened matrices."""
        covariance = scale * self._covariance

        def product(W: Array) -> Array:
            return W + self._rows.noise_from(covariance * W.reshape(covariance.shape)).ravel()

        return LinearOperator((covariance.size, covariance.size), product, dtype=float)

    def _spectral_radius(self, variances: Array) -> float:
        # The identity keeps ARPACK going where T is zero, and makes the radius the one largest.
        largest = float(variances.max())
        shifted = self._operator(1 / largest)
        start = np.eye(len(variances)).ravel()
        if len(start) == 1:
            radius = shifted @ start
        else:
            radius = eigs(shifted, 1, v0=start, ncv=min(_KRYLOV, len(start)), tol=TIE)[0]
        return largest * max(float(radius[0].real) - 1, 0.0)

    def _error_variances(self, batch: float) -> Array:
        at_minimizer = self._rows.noise_at_minimizer
        scale = at_minimizer.max() or 1.0
        system = self._operator(-1 / batch)
        source = at_minimizer.ravel() / scale
        W = gmres(system, source, rtol=TIE / 10, restart=_GMRES_STEPS, maxiter=1)[0]
        # Next to the critical size W is huge, and rounding keeps GMRES from its own tolerance.
        if abs(system @ W - source).max() > math.sqrt(EPS) * abs(W).max():
            raise np.linalg.LinAlgError(
                f"the level was not found: batch = {batch} is too close to the critical batch "
                f"size {self.critical_size}; use a larger batch"
            )
        return W.reshape(at_minimizer.shape).diagonal() * scale / batch


def minibatch_noise(method: AnyMethod, data: Quadratic | Rows) -> MinibatchNoise:
    """The noise of these rows, or of Gaussian features with this covariance."""
    if isinstance(data, Rows):
        return _RowNoise(method, data)
    return _GaussianNoise(method, data.eigenvalues)


def minibatch_data(quadratic: object) -> Quadratic | Rows:
    """What the minibatches are drawn from, for an argument `quadratic`."""
    if isinstance(quadratic, Regression):
        return rows_of(quadratic)
    if hasattr(quadratic, "gradient"):
        raise TypeError(
            "quadratic is an Objective without rows; minibatches need that of "
            "problems.ridge_regression, or a Hessian, which assumes Gaussian features"
        )
    return as_quadratic(quadratic)


def _noise_if_convergent(method: AnyMethod, quadratic: object) -> MinibatchNoise | None:
    data = minibatch_data(quadratic)
    noise = minibatch_noise(method, data)
    spectrum = data if isinstance(data, Quadratic) else Quadratic(data.eigenvalues)
    return noise if converges(method, spectrum) else None

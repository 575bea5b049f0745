"""Where the poles can move under a perturbation of bounded size.

A feedback of norm epsilon can put a pole at z exactly if the transfer matrix has a norm of at least
1 / epsilon there. That matrix is diagonal in the Hessian's eigenvectors, so the set is a union of
scalar ones, each bounded by a root locus: Gürbüzbalaban (2023), arXiv:2309.11481.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import EPS, Array, Complex
from .._base.display import Result
from .._curvature.quadratic import QuadraticLike, as_quadratic
from .._method.linear import AnyMethod, MethodLike, as_method, label
from .._mode import mode_of
from .._mode.open_loop import open_loop
from .._plots.planes import plot_spectral_sets


@dataclass(frozen=True, repr=False, eq=False)
class SpectralValueSet(Result):
    """The points to which a feedback ``w = Delta z`` of bounded size can move the poles.

    With the matrices of `ss`, these are the eigenvalues of ``A + B @ Delta @ C`` for all complex
    matrices Delta of norm at most `epsilon`. A point is in the set if the transfer function of some
    mode has a modulus of at least ``1 / epsilon`` there.

    Attributes
    ----------
    radius : float
        The largest modulus of a point in the set. This is the worst rate under such a feedback.
    epsilon : float
        The bound on the norm of Delta.
    method : Method or LinearMethod
        The method that was analyzed.
    """

    radius: float
    epsilon: float
    method: AnyMethod = field(repr=False)
    _eigenvalues: Array = field(repr=False)  # distinct and ascending

    @property
    def poles(self) -> Complex:
        """The poles without any feedback, for each distinct eigenvalue of the Hessian."""
        return mode_of(self.method, self._eigenvalues).poles().ravel()

    def contains(self, z: ArrayLike) -> Any:
        """Whether the point `z` is in the set, up to rounding.

        Parameters
        ----------
        z : complex or array_like
            One or more points of the complex plane.

        Returns
        -------
        bool or ndarray
            One answer for each point, in the shape of `z`.

        Examples
        --------
        >>> gmm.spectral_value_set(gmm.Method(0.5), [1], 0.1).contains([0.52, 0.6]).tolist()
        [True, False]
        """
        if np.iscomplexobj(z):
            values: Any = np.asarray(z)
            points = checks.real_array("z", values.real) + 1j * checks.real_array("z", values.imag)
        else:
            points = checks.real_array("z", z) + 0j
        near = np.maximum(abs(points.real), abs(points.imag)) <= 1.001 * self.radius + 1e-6
        inside = near & (self._excess(np.where(near, points, 0)) <= 64 * EPS)
        return inside if inside.ndim else bool(inside)

    @cached_property
    def boundary(self) -> tuple[Complex, ...]:
        """The boundary as a tuple of arcs. Each arc is an array of complex points."""
        limits.require_dimension(
            "the boundary of a spectral value set",
            len(self._eigenvalues),
            min(limits.SPECTRUM, 4 * limits.SPECTRUM // self.method.order**2),
            "pass fewer eigenvalues, or use .contains and .radius",
        )
        turn = np.exp(1j * np.linspace(0, 2 * math.pi, 1441))
        arcs = []
        for eigenvalue in self._eigenvalues:
            # On this mode's own boundary, z is a pole under a feedback of the full size.
            for curve in mode_of(self.method, eigenvalue).perturbed_poles(self.epsilon * turn):
                exposed = self._excess(curve) > -1e-12
                if exposed.any():
                    cuts = np.flatnonzero(np.diff(exposed)) + 1
                    arcs += np.split(curve, cuts)[0 if exposed[0] else 1 :: 2]
        return tuple(checks.frozen(arc) for arc in arcs)

    def plot(
        self, ax: Any = None, *, epsilons: ArrayLike | None = None, **kwargs: Any
    ) -> ct.ControlPlot:
        """Draw the boundary of the set, with the poles and the unit circle.

        A star marks the point at which the set first touches the circle as epsilon grows. That
        happens at ``epsilon = 1 / hinf_norm``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        epsilons : array_like, optional
            Other values of epsilon, whose sets are drawn too.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.spectral_value_set(gmm.nesterov(1, 9), [1, 9], 0.5).plot(epsilons=[1])
        """
        others = [] if epsilons is None else checks.vector("epsilons", epsilons).tolist()
        regions = {e: spectral_value_set(self.method, self._eigenvalues, e) for e in others}
        regions[self.epsilon] = self
        boundaries = {size: regions[size].boundary for size in sorted(regions)}
        name = label(self.method)
        return plot_spectral_sets(boundaries, self.poles, self._critical(), name, ax, kwargs)

    def _critical(self) -> tuple[float, float] | None:
        """The size at which the set reaches the unit circle, and the angle; None if it is past."""
        with np.errstate(all="ignore"):
            gains = mode_of(self.method, self._eigenvalues).gain()
        worst = mode_of(self.method, float(self._eigenvalues[gains.argmax()]))
        return (1 / worst.gain(), float(worst.peak_omega())) if worst.stable() else None

    def _excess(self, z: Complex) -> Array:
        """The least ``|p| - epsilon * weight * |R|`` over the modes, relative to its terms."""
        # p = A + step * N, so |p|**2 - (epsilon * weight * |R|)**2 is a convex parabola in the
        # step, and only the two eigenvalues around its vertex matter.
        loop = open_loop(self.method)
        with np.errstate(all="ignore"):
            A, N, R = loop.at(z - 1)
            slope = loop.alpha * (self.epsilon * abs(R)) ** 2 / 4 - (A * N.conjugate()).real
            above = np.searchsorted(self._eigenvalues, slope / (loop.alpha * abs(N) ** 2))
            mode = mode_of(self.method, self._eigenvalues.take([above - 1, above], mode="clip"))
            perturbation = self.epsilon * mode.weight() * abs(R)
            of_A, of_N, _ = loop.rounding(z - 1)
            terms = of_A + mode.at_one * of_N + perturbation + math.ulp(0.0)
            return ((abs(A + mode.at_one * N) - perturbation) / terms).min(axis=0)


def spectral_value_set(
    method: MethodLike, quadratic: QuadraticLike, epsilon: float
) -> SpectralValueSet:
    """The points to which a feedback ``w = Delta z`` of bounded size can move the poles of `ss`.

    The set grows with `epsilon`, and reaches the unit circle at ``epsilon = 1 / hinf_norm``. Its
    shape depends on every eigenvalue of the Hessian, so all of them are computed.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues.
    epsilon : float
        The largest norm that the complex matrix Delta may have. It is zero or positive.

    Returns
    -------
    SpectralValueSet
        It can test whether it holds a point, and can plot itself.

    See Also
    --------
    stability_radius : The smallest epsilon that destabilizes the method, with its Delta.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> region = gmm.spectral_value_set(gmm.nesterov(0.5, 3), [0.5, 3], epsilon=1)
    >>> round(region.radius, 9), region.contains(0.9), region.contains(-0.9)
    (1.0, True, False)
    """
    method = as_method(method)
    quadratic = as_quadratic(quadratic)
    epsilon = checks.nonnegative("epsilon", epsilon)
    eigenvalues = np.unique(quadratic.eigenvalues)
    with np.errstate(all="ignore"):
        radius = mode_of(method, eigenvalues).perturbed_rate(epsilon)
    if not radius < (largest := limits.largest_pole(method.order)):
        raise ValueError(
            f"epsilon = {epsilon} and {method} move the poles beyond {largest:.3g}, where the "
            "formulas overflow; use a smaller epsilon or stepsize"
        )
    return SpectralValueSet(radius, epsilon, method, eigenvalues)

"""Where the poles can move under a perturbation of bounded size."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _limits
from .._checks import EPS, Array, Complex
from .._display import Result
from .._linear import label
from .._method import Method, check_method
from .._mode.second_order import SecondOrderMode
from .._plots.planes import plot_spectral_sets
from .._quadratic.quadratic import QuadraticLike, as_quadratic

_LARGEST = 1e75  # of a point or a radius; fourth powers of it must not overflow


@dataclass(frozen=True, repr=False, eq=False)
class SpectralValueSet(Result):
    """The poles of ``A + B @ Delta @ C`` for all complex Delta of norm at most `epsilon`.

    It is the union, over all eigenvalues, of the points z with
    ``|p(z)| <= epsilon * alpha * sqrt(lambda / 2) * |z|``.

    Attributes
    ----------
    radius : float
        The largest modulus in the set: the worst rate under such perturbations.
    epsilon : float
    method : Method
    """

    radius: float
    epsilon: float
    method: Method = field(repr=False)
    _eigenvalues: Array = field(repr=False)  # distinct and ascending

    @property
    def poles(self) -> Complex:
        """The unperturbed poles, two for each distinct eigenvalue."""
        return SecondOrderMode.of(self.method, self._eigenvalues).poles().ravel()

    def contains(self, z: ArrayLike) -> Any:
        """Whether the point `z` is in the set, up to rounding; elementwise for an array."""
        if np.iscomplexobj(z):
            values: Any = np.asarray(z)
            points = _checks.real_array("z", values.real) + 1j * _checks.real_array(
                "z", values.imag
            )
        else:
            points = _checks.real_array("z", z) + 0j
        near = np.maximum(abs(points.real), abs(points.imag)) <= _LARGEST
        inside = near & (self._excess(np.where(near, points, 0)) <= 64 * EPS)
        return inside if inside.ndim else bool(inside)

    @cached_property
    def boundary(self) -> tuple[Complex, ...]:
        """The boundary as arcs, each an array of points that lie on it to rounding."""
        _limits.require_dimension(
            "the boundary of a spectral value set",
            len(self._eigenvalues),
            _limits.SPECTRUM,
            "pass fewer eigenvalues, or use .contains and .radius",
        )
        turn = np.exp(1j * np.linspace(0, 2 * math.pi, 1441))
        arcs = []
        for eigenvalue in self._eigenvalues:
            # On this mode's own boundary, z is a pole when b moves by the full amount.
            mode = SecondOrderMode.of(self.method, eigenvalue)
            shift = self.epsilon * mode.weight() * turn
            square = mode.discriminant() + shift * (2 * mode.b + shift)
            root = np.sqrt(abs(square)) * np.exp(0.5j * np.unwrap(np.angle(square)))
            for curve in (np.array([root, -root]) - mode.b - shift) / 2:
                exposed = self._excess(curve) > -1e-12
                if exposed.any():
                    cuts = np.flatnonzero(np.diff(exposed)) + 1
                    arcs += np.split(curve, cuts)[0 if exposed[0] else 1 :: 2]
        return tuple(_checks.frozen(arc) for arc in arcs)

    def plot(
        self, ax: Any = None, *, epsilons: ArrayLike | None = None, **kwargs: Any
    ) -> ct.ControlPlot:
        """The boundary, the poles and the unit circle; `epsilons` adds the sets of other sizes."""
        others = [] if epsilons is None else _checks.vector("epsilons", epsilons).tolist()
        boundaries = {}
        for size in sorted({self.epsilon, *others}):
            own = size == self.epsilon
            region = self if own else spectral_value_set(self.method, self._eigenvalues, size)
            boundaries[size] = region.boundary
        return plot_spectral_sets(boundaries, self.poles, label(self.method), ax, kwargs)

    def _excess(self, z: Complex) -> Array:
        """The least ``|p(z)| - epsilon * weight * |z|`` over the modes, relative to its terms."""
        # p(z) = free + lambda * slope, so |p|**2 - (epsilon * weight * |z|)**2 is a convex parabola
        # in lambda, and only the two eigenvalues around its vertex matter.
        alpha, beta, nu = self.method.alpha, self.method.beta, self.method.nu
        free, slope = (z - 1) * (z - beta), (1 + nu) * z - nu
        pull = alpha * (self.epsilon * abs(z)) ** 2 / 4 - (free * slope.conjugate()).real
        with np.errstate(all="ignore"):
            vertex = pull / (alpha * abs(slope) ** 2)
        above = np.searchsorted(self._eigenvalues, vertex)
        mode = SecondOrderMode.of(
            self.method, self._eigenvalues.take([above - 1, above], mode="clip")
        )
        reach = self.epsilon * mode.weight() * abs(z)
        terms = (1 + abs(z)) * (beta + abs(z) + mode.at_one * (1 + nu)) + reach
        return ((abs(free + mode.at_one * slope) - reach) / terms).min(axis=0)


def spectral_value_set(
    method: Method, quadratic: QuadraticLike, epsilon: float
) -> SpectralValueSet:
    """Where feedback ``w = Delta z`` of norm at most `epsilon` can move the poles of `ss`.

    The set reaches the unit circle at ``epsilon = 1 / hinf_norm``. Its shape depends on the
    interior eigenvalues too, so it needs the whole spectrum.

    Returns
    -------
    SpectralValueSet
        With ``.radius``, ``.contains(z)``, ``.boundary`` and ``.poles``.

    Examples
    --------
    >>> region = gmm.spectral_value_set(gmm.nesterov(0.5, 3), [0.5, 3], epsilon=1)
    >>> round(region.radius, 9), region.contains(0.9), region.contains(-0.9)
    (1.0, True, False)
    """
    method, quadratic = check_method(method), as_quadratic(quadratic)
    epsilon = _checks.nonnegative("epsilon", epsilon)
    eigenvalues = np.unique(quadratic.eigenvalues)
    with np.errstate(all="ignore"):
        modes = SecondOrderMode.of(method, eigenvalues)
        radius = float(modes.perturbed_rate(epsilon * modes.weight()).max())
    if not radius <= _LARGEST:
        raise ValueError(
            f"epsilon = {epsilon} and {method} move the poles beyond {_LARGEST:g}, where the "
            "formulas overflow; use a smaller epsilon or stepsize"
        )
    return SpectralValueSet(radius, epsilon, method, eigenvalues)

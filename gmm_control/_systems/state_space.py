"""A method on a quadratic as a `control.StateSpace` that knows its closed forms."""

from typing import Any

import control as ct
import numpy as np

from .._analysis import norms, radii, spectral_sets, worst_case
from .._analysis.margins import Margins, margins
from .._curvature.quadratic import Quadratic, QuadraticLike, as_quadratic
from .._method.linear import AnyMethod, MethodLike, as_method
from .._mode.realization import realization_of
from .cross_check import CrossCheck, cross_check
from .keywords import system_keywords, warn_if_output_was_meant
from .realization import realization
from .solver import Solver

_MATRICES = ("A", "B", "C", "D")
_REBUILT = {*_MATRICES, "updfcn", "outfcn", "_method", "_quadratic", "_output", "_as_built"}


class GMMStateSpace(ct.StateSpace):
    """A method on a quadratic cost, as a `control.StateSpace` that knows its closed forms.

    `ss` makes one. Its input is the gradient error. Use it like any other system of
    python-control. Arithmetic on it gives plain state-space systems.

    Each method below calls the function of the same name, which is described more fully, with the
    system's own `method` and `quadratic`. If you edit a matrix or make `dt` continuous, the closed
    forms no longer describe the system, and these methods raise ValueError. `noise_gain`,
    `worst_case_input`, `stability_radius`, `real_radius_bounds` and `spectral_value_set` need the
    output ``"suboptimality"``.

    Parameters
    ----------
    method, quadratic, output, **kwargs
        As for `ss`.

    Examples
    --------
    >>> sys = gmm.ss(gmm.Method(0.125), [1, 10])
    >>> isinstance(sys, gmm.GMMStateSpace), sys.convergence_rate()
    (True, 0.875)
    """

    def __init__(
        self,
        method: MethodLike,
        quadratic: QuadraticLike,
        output: str = "suboptimality",
        **kwargs: Any,
    ) -> None:
        self._method = as_method(method)
        self._quadratic = as_quadratic(quadratic)
        self._output = output
        A, B, C = realization(self._method, self._quadratic, output)
        d = self._quadratic.dimension
        warn_if_output_was_meant(kwargs, output)
        states = realization_of(self._method).state_names(d)
        keywords = system_keywords(kwargs, self._method, d, output, states)
        super().__init__(A, B, C, np.zeros((d, d)), remove_useless_states=False, **keywords)
        self._as_built = {name: getattr(self, name).copy() for name in _MATRICES}

    @property
    def method(self) -> AnyMethod:
        """The method that the system was built from."""
        return self._method

    @property
    def quadratic(self) -> Quadratic:
        """The quadratic that the system was built from."""
        return self._quadratic

    def convergence_rate(self) -> float:
        """The factor by which the distance to the minimizer shrinks in each step."""
        return norms.convergence_rate(*self._source())

    def hinf_norm(self) -> float:
        """The H-infinity norm from the gradient error to the output, or ``inf`` if it diverges.

        For the suboptimality output, it is the smallest gamma for which every run from the
        minimizer has ``sum(f(x[k]) - f*) <= gamma**2 * sum(|w[k]|**2)``. It is then never below
        ``1 / sqrt(2 * mu)``. It is computed from the worst mode, without the matrices.
        """
        return norms.hinf_norm(*self._source(), output=self._output)

    def h2_norm(self) -> float:
        """The root mean square of the output under white gradient errors of unit variance."""
        return norms.h2_norm(*self._source(), output=self._output)

    def noise_gain(self) -> float:
        """The amplification of white gradient noise: the largest H2 norm of a single mode."""
        return norms.noise_gain(*self._suboptimality_source())

    def peak(self) -> norms.Peak:
        """The H-infinity norm, with the frequency and the curvature at which it is reached.

        The frequency is in radians per step, whatever `dt` is. If the system diverges, this raises
        ValueError.
        """
        return norms.peak(*self._source(), output=self._output)

    def is_optimally_robust(self) -> bool:
        """Whether the H-infinity norm to the suboptimality is the lowest possible."""
        return norms.is_optimally_robust(*self._source())

    def cross_check(self, *, solver: Solver | None = None) -> CrossCheck:
        """Check the closed form of the H-infinity norm against a general solver.

        Parameters
        ----------
        solver : callable, optional
            Your own solver, as for `gmm_control.cross_check`. The default is slycot.

        Returns
        -------
        CrossCheck

        Examples
        --------
        >>> gmm.ss(gmm.Method(0.1), [1, 10]).cross_check().agrees
        True
        """
        return cross_check(*self._source(), output=self._output, solver=solver)

    def margins(self) -> Margins:
        """The gain, phase, delay and relative noise margins of the method's loop."""
        return margins(*self._source())

    def stability_radius(self, field: str = "complex") -> radii.StabilityRadius:
        """The norm of the smallest Delta whose feedback ``w = Delta z`` destabilizes the system.

        Parameters
        ----------
        field : {"complex", "real"}
            Whether the entries of Delta may be complex, or must be real.

        Returns
        -------
        StabilityRadius
            It holds the norm as ``.radius``, and Delta as ``.perturbation``.

        Examples
        --------
        >>> round(gmm.ss(gmm.Method(0.1), [2, 10]).stability_radius("real").radius, 9)
        2.0
        """
        return radii.stability_radius(*self._suboptimality_source(), field)

    def real_radius_bounds(self) -> tuple[float, float]:
        """Gürbüzbalaban's lower and upper bounds on the real stability radius of a `Method`."""
        return radii.real_radius_bounds(*self._suboptimality_source())

    def multiplicative_noise_level(self) -> float:
        """The complex stability radius, as a share of the largest that any method can have."""
        return radii.multiplicative_noise_level(*self._source())

    def relative_noise_margin(self) -> float:
        """The relative error of the gradient under which the method is sure to converge."""
        return radii.relative_noise_margin(*self._source())

    def spectral_value_set(self, epsilon: float) -> spectral_sets.SpectralValueSet:
        """The points to which a feedback ``w = Delta z`` of bounded size can move the poles.

        Parameters
        ----------
        epsilon : float
            The largest norm that the complex matrix Delta may have.

        Returns
        -------
        SpectralValueSet

        Examples
        --------
        >>> round(gmm.ss(gmm.Method(0.1), [2, 10]).spectral_value_set(1).radius, 9)
        0.9
        """
        return spectral_sets.spectral_value_set(*self._suboptimality_source(), epsilon)

    def worst_case_input(self, h: float | None = None) -> worst_case.WorstCaseInput:
        """Gradient errors of unit energy that nearly reach the H-infinity norm.

        Parameters
        ----------
        h : float, optional
            The share by which the errors decay in each step. By default they decay slowly enough to
            reach 99% of the norm.

        Returns
        -------
        WorstCaseInput

        Examples
        --------
        >>> gmm.ss(gmm.Method(0.1), [2, 10]).worst_case_input().omega
        0.0
        """
        return worst_case.worst_case_input(*self._suboptimality_source(), h)

    def _edits(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name, built in self._as_built.items()
            if not np.array_equal(getattr(self, name), built)
        }

    def _source(self) -> tuple[AnyMethod, Quadratic]:
        if edited := [*self._edits(), *([] if self.isdtime(strict=True) else ["dt"])]:
            raise ValueError(
                f"this system's {' and '.join(edited)} changed after it was built, so the closed "
                "forms no longer describe it; use control.linfnorm, or build a new one with ss"
            )
        return self._method, self._quadratic

    def _suboptimality_source(self) -> tuple[AnyMethod, Quadratic]:
        if self._output != "suboptimality":
            raise ValueError(
                f"this is defined for output='suboptimality', and the system has "
                f"output={self._output!r}; use ss(sys.method, sys.quadratic)"
            )
        return self._source()

    def __reduce__(self) -> tuple[Any, ...]:
        # A StateSpace holds closures over itself, which can be neither pickled nor copied. So
        # pickle and copy build the system anew and then restore what has changed since.
        changed: dict[str, Any] = {name: np.array(matrix) for name, matrix in self._edits().items()}
        for name, value in vars(self).items():
            if name not in _REBUILT:
                changed[name] = dict(value) if isinstance(value, dict) else value
        return type(self), (self._method, self._quadratic, self._output), changed


def ss(
    method: MethodLike, quadratic: QuadraticLike, output: str = "suboptimality", **kwargs: Any
) -> GMMStateSpace:
    """A method on a quadratic cost, as a discrete-time state-space system.

    The input ``w`` is the gradient error. The state of a `Method` is ``(x[k] - x*, x[k-1] - x*)``,
    where ``x*`` is the minimizer.

    The state of any other method has as many blocks as its order. They hold past values of an inner
    sequence or, if the poles crowd together, coordinates that rounding disturbs less. In either
    case, every block is ``x0 - x*`` when the method is at rest at ``x0``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues. Its dimension may be at most 2,000,
        and the system may have at most 4,000 states.
    output : {"suboptimality", "distance", "gradient"}
        The suboptimality output ``z`` has one entry for each eigenvalue, in ascending order, and
        satisfies ``|z|**2 = f(x[k]) - f*``. The distance output ``x`` is ``x[k] - x*``. The
        gradient output ``g`` is ``grad f(y[k])``.
    **kwargs
        python-control's `name`, `inputs`, `outputs`, `states` and `dt`. The three lists only label
        the signals, and need one name for each. By default the system is named after its method, as
        in ``NAG[3]``. If the method was made from systems with a sampling time, it keeps that.
        Otherwise the sampling time is `dt`, which is True by default.

    Returns
    -------
    GMMStateSpace
        A `control.StateSpace` whose methods give its norms, stability margins and stability radii.

    See Also
    --------
    tf : The same as a transfer matrix.
    nlsys : The method on any function.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> sys = gmm.ss(gmm.nesterov(0.5, 30), [0.5, 30])
    >>> sys.input_labels, sys.output_labels, sys.nstates
    (['w[0]', 'w[1]'], ['z[0]', 'z[1]'], 4)
    >>> print(f"{sys.hinf_norm():.6f} {ct.linfnorm(sys)[0]:.6f}")
    1.000000 1.000000
    """
    return GMMStateSpace(method, quadratic, output, **kwargs)

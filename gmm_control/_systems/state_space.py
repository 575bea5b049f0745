"""A method on a quadratic as a `control.StateSpace` that knows its closed forms."""

from typing import Any

import control as ct
import numpy as np

from .._analysis import norms, radii, spectral_sets, worst_case
from .._linear import AnyMethod, MethodLike, as_method, recursion_of
from .._quadratic.quadratic import Quadratic, QuadraticLike, as_quadratic
from .cross_check import CrossCheck, cross_check
from .realization import realization, system_keywords

_MATRICES = ("A", "B", "C", "D")


class GMMStateSpace(ct.StateSpace):
    """The system from the gradient error to an output, as `ss` makes it.

    It is an ordinary `control.StateSpace`, and algebra on it gives plain ones. Each method below
    is the function of the same name, applied to `method` and `quadratic`. Once a matrix has been
    edited, or `dt` is no longer discrete, they raise ValueError instead of describing a system that
    is gone. Those about the feedback ``w = Delta z`` or the worst input need the suboptimality
    output.
    """

    def __init__(
        self,
        method: MethodLike,
        quadratic: QuadraticLike,
        output: str = "suboptimality",
        **kwargs: Any,
    ) -> None:
        self._method, self._quadratic = as_method(method), as_quadratic(quadratic)
        self._output = output
        A, B, C = realization(self._method, self._quadratic, output)
        d = self._quadratic.dimension
        keywords = system_keywords(kwargs, d, output, recursion_of(self._method).state_names(d))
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
        """See `gmm_control.convergence_rate`."""
        return norms.convergence_rate(*self._source())

    def hinf_norm(self) -> float:
        """See `gmm_control.hinf_norm`."""
        return norms.hinf_norm(*self._source(), output=self._output)

    def h2_norm(self) -> float:
        """See `gmm_control.h2_norm`."""
        return norms.h2_norm(*self._source(), output=self._output)

    def peak(self) -> norms.Peak:
        """See `gmm_control.peak`. The frequency is in rad per step, whatever `dt` is."""
        return norms.peak(*self._source(), output=self._output)

    def is_optimally_robust(self) -> bool:
        """See `gmm_control.is_optimally_robust`."""
        return norms.is_optimally_robust(*self._source())

    def cross_check(self) -> CrossCheck:
        """See `gmm_control.cross_check`."""
        return cross_check(*self._source(), output=self._output)

    def stability_radius(self, field: str = "complex") -> radii.StabilityRadius:
        """See `gmm_control.stability_radius`."""
        return radii.stability_radius(*self._suboptimality_source(), field)

    def real_radius_bounds(self) -> tuple[float, float]:
        """See `gmm_control.real_radius_bounds`."""
        return radii.real_radius_bounds(*self._suboptimality_source())

    def multiplicative_noise_level(self) -> float:
        """See `gmm_control.multiplicative_noise_level`."""
        return radii.multiplicative_noise_level(*self._source())

    def relative_noise_margin(self) -> float:
        """See `gmm_control.relative_noise_margin`."""
        return radii.relative_noise_margin(*self._source())

    def spectral_value_set(self, epsilon: float) -> spectral_sets.SpectralValueSet:
        """See `gmm_control.spectral_value_set`."""
        return spectral_sets.spectral_value_set(*self._suboptimality_source(), epsilon)

    def worst_case_input(self, h: float | None = None) -> worst_case.WorstCaseInput:
        """See `gmm_control.worst_case_input`."""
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
        for name in ("name", "dt", "params", "input_index", "output_index", "state_index"):
            value = getattr(self, name)
            changed[name] = dict(value) if isinstance(value, dict) else value
        return type(self), (self._method, self._quadratic, self._output), changed


def ss(
    method: MethodLike, quadratic: QuadraticLike, output: str = "suboptimality", **kwargs: Any
) -> GMMStateSpace:
    """A method on a quadratic as a discrete-time state-space system.

    The input ``w`` is the gradient error. The state of a `Method` is
    ``(x[k] - x*, x[k-1] - x*)``, and that of any other a block for each of its `order`. At rest at
    x0, every block is ``x0 - x*``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
    quadratic : Quadratic, or what makes one
        Of dimension at most 2,000, and with at most 4,000 states in all.
    output : {"suboptimality", "distance", "gradient"}
        ``z``, with ``|z|**2 = f(x[k]) - f*`` and one entry for each eigenvalue in ascending order;
        or ``x``, which is ``x[k] - x*``; or ``g``, which is ``grad f(y[k])``.
    **kwargs
        python-control's `name`, `inputs`, `outputs`, `states` and `dt` (by default True).

    Examples
    --------
    >>> sys = gmm.ss(gmm.nesterov(0.5, 30), [0.5, 30])
    >>> sys.input_labels, sys.output_labels, sys.nstates
    (['w[0]', 'w[1]'], ['z[0]', 'z[1]'], 4)
    >>> print(f"{sys.hinf_norm():.6f} {ct.linfnorm(sys)[0]:.6f}")
    1.000000 1.000000
    """
    return GMMStateSpace(method, quadratic, output, **kwargs)

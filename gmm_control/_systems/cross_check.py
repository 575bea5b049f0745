"""The closed form beside slycot, with the frequency response as the referee."""

import math
from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np

from .._analysis.norms import hinf_norm, peak, slowest
from .._checks import EPS, Array, frozen
from .._display import Result
from .._interval import Curvatures
from .._linear import AnyMethod, MethodLike, as_method, label, recursion_of
from .._mode import mode_of
from .._plots.frequency import plot_singular_values
from .._quadratic.quadratic import Quadratic, QuadraticLike, as_curvatures, spectrum_of
from . import slycot_norm
from .realization import realization

_FULL_SYSTEM = 400  # the most states that slycot gets; it takes seconds there
_SAMPLED_MODES = 40
_WIDEST_TOLERANCE = 0.05  # so that the check can fail however ill-conditioned the system is


@dataclass(frozen=True, repr=False, eq=False)
class CrossCheck(Result):
    """Two independent values of one H-infinity norm.

    Attributes
    ----------
    closed_form, slycot : float
        The two values; ``inf`` stands for divergence.
    relative_difference : float
        Their difference over the larger one: 0 if both are infinite, 1 if only one is.
    tolerance : float
        The difference that slycot's stopping rule and rounding in this system can explain.
    agrees : bool
        Whether the difference is within the tolerance.
    verdict : str
        The outcome in words. If the values differ, it says which of them the response attains.
    system : str
        What slycot was given: the full system, or which modes.
    omega, slycot_omega : float or None
        The frequency at which each side finds its peak, unless it finds divergence.
    attained : tuple of float, or None
        If two finite values differ: the largest singular value of ``C (zI - A)^-1 B`` at `omega`
        and at `slycot_omega`.
    modes : ndarray
        The eigenvalues of the system that slycot was given.
    method : Method or LinearMethod
    output : str
    """

    closed_form: float
    slycot: float
    relative_difference: float
    tolerance: float
    agrees: bool
    verdict: str
    system: str
    omega: float | None = field(repr=False)
    slycot_omega: float | None = field(repr=False)
    attained: tuple[float, float] | None = field(repr=False)
    modes: Array = field(repr=False)
    method: AnyMethod = field(repr=False)
    output: str = field(repr=False)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The singular values on a grid that holds 0, pi and every peak, and both values."""
        if self.omega is None:
            raise ValueError(
                "method diverges on this quadratic, so it has no frequency response to plot; "
                "control.pole_zero_plot shows why"
            )
        peaks = {"closed form": (self.omega, self.closed_form)}
        if self.slycot_omega is not None:
            peaks["slycot"] = (self.slycot_omega, self.slycot)
        omega = self._frequencies([at for at, _ in peaks.values()])
        values = mode_of(self.method, self.modes[:, None]).magnitude(omega, self.output)
        ordered = np.sort(values, axis=0)[::-1]
        return plot_singular_values(omega, ordered, peaks, label(self.method), ax, kwargs)

    def _frequencies(self, marked: list[float]) -> Array:
        """An even grid, plus points that close in on both ends and on every resonance."""
        modes = mode_of(self.method, self.modes)
        centers = np.unique(np.append(abs(np.angle(modes.poles())), [0.0, math.pi, *marked]))
        offsets = np.geomspace(min(1 - modes.rate().max(), 0.01) / 4, 0.1, 25)
        near = centers[:, None] + np.concatenate([-offsets, [0], offsets])
        return np.unique(np.clip(np.append(near, np.linspace(0, math.pi, 400)), 0, math.pi))


def cross_check(
    method: MethodLike, quadratic: QuadraticLike, *, output: str = "suboptimality"
) -> CrossCheck:
    """Check `hinf_norm` against slycot's general solver on the state-space system.

    Up to 400 states slycot gets the full system. Above, it gets 40 modes evenly spaced by rank,
    with mu, L and the peak's among them; or only those three for a sparse matrix, an operator or an
    `Interval`. Stability is tested apart, from the eigenvalues of A, so a divergent method gets
    ``inf`` on both sides. The arguments are those of `hinf_norm`.

    Returns
    -------
    CrossCheck
        With ``.closed_form .slycot .relative_difference .agrees``, and ``.tolerance .verdict``.

    Examples
    --------
    >>> check = gmm.cross_check(gmm.triple_momentum(0.5, 50), [0.5, 7, 50])
    >>> round(check.closed_form, 9), round(check.slycot, 9), check.agrees
    (1.9, 1.9, True)
    """
    method, quadratic = as_method(method), as_curvatures(quadratic)
    closed_form = hinf_norm(method, quadratic, output=output)
    top = peak(method, quadratic, output=output) if closed_form < math.inf else None
    worst = top.eigenvalue if top else slowest(method, quadratic)[1]
    checked, system = _choose_modes(quadratic, recursion_of(method).order, worst)
    matrices = realization(method, checked, output)
    slycot, slycot_omega = slycot_norm.slycot_norm(*matrices)

    smaller, larger = sorted([closed_form, slycot])
    difference = 0.0 if smaller == larger else 1 - smaller / larger
    tolerance = _tolerance(method, checked) if top else 0.0
    attained = None
    if difference <= tolerance:
        verdict = "the two agree" if top else "both find that the method diverges"
    elif top and slycot_omega is not None:
        attained = (_response(*matrices, top.omega), _response(*matrices, slycot_omega))
        verdict = _referee(closed_form, slycot, attained, tolerance)
    else:
        verdict = (
            f"only {'slycot' if top else 'the closed form'} finds that the method diverges; "
            "a pole within rounding of the unit circle does that"
        )
    return CrossCheck(
        closed_form=closed_form,
        slycot=slycot,
        relative_difference=difference,
        tolerance=tolerance,
        agrees=difference <= tolerance,
        verdict=verdict,
        system=system,
        omega=top.omega if top else None,
        slycot_omega=slycot_omega,
        attained=attained,
        modes=frozen(checked.eigenvalues),
        method=method,
        output=output,
    )


def _choose_modes(curvatures: Curvatures, order: int, worst: float) -> tuple[Quadratic, str]:
    """The system for slycot, and its description. It always has the `worst` mode."""
    ends = [curvatures.mu, curvatures.L]
    few = Quadratic(ends if worst in ends else [ends[0], worst, ends[1]])
    named = "the modes at mu and L" + ("" if worst in ends else " and the worst between them")
    if not isinstance(curvatures, Quadratic):
        return few, named
    d = curvatures.dimension
    if d <= _FULL_SYSTEM // max(order, 2):
        return curvatures, f"the full system of {order * d} states"
    if not spectrum_of(curvatures).is_direct:
        return few, f"{named}, of {d:,}"
    ranks = np.linspace(0, d - 1, min(_SAMPLED_MODES, _FULL_SYSTEM // order)).round().astype(int)
    modes = np.union1d(curvatures.eigenvalues[ranks], [worst])
    return Quadratic(modes), f"{len(modes)} of {d:,} modes, evenly spaced by rank from mu to L"


def _tolerance(method: AnyMethod, quadratic: Quadratic) -> float:
    """Twice slycot's stopping rule, plus the effect of rounding errors in A.

    They move p(z) by some eps * |A|**2, against its smallest modulus on the unit circle.
    """
    modes = [
        mode_of(method, eigenvalue) for eigenvalue in np.unique(quadratic.eigenvalues).tolist()
    ]
    size = max(abs(mode.denominator()).sum() for mode in modes)
    rounding = 8 * EPS * math.sqrt(quadratic.dimension) * float(size) ** 2
    clearance = float(min(mode.clearance() for mode in modes))
    return min(4 * slycot_norm.TOLERANCE + rounding / clearance, _WIDEST_TOLERANCE)


def _response(A: Array, B: Array, C: Array, omega: float) -> float:
    """The largest singular value at one frequency, by plain linear algebra."""
    resolvent = np.linalg.solve(np.exp(1j * omega) * np.eye(len(A)) - A, B)
    return float(np.linalg.norm(C @ resolvent, 2))


def _referee(
    closed_form: float, slycot: float, attained: tuple[float, float], tolerance: float
) -> str:
    reached = max(attained)
    evidence = (
        f"the response is {attained[0]:.10g} at the closed form's frequency "
        f"and {attained[1]:.10g} at slycot's"
    )
    if math.isclose(reached, closed_form, rel_tol=tolerance):
        fault = "missed the peak" if slycot < closed_form else "overshoots"
        return f"the closed form is attained and slycot {fault}: {evidence}"
    if math.isclose(reached, slycot, rel_tol=tolerance):
        return f"slycot's value is attained and the closed form is wrong: {evidence}"
    return f"neither value is attained, so rounding rules this system: {evidence}"

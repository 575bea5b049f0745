"""The closed form beside a general solver: slycot, or the user's own."""

import math
from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np
from scipy.linalg import svdvals

from .._algebra.polynomial import size
from .._analysis.norms import hinf_norm, peak, worst_rate
from .._base.checks import EPS, Array, frozen
from .._base.display import Result
from .._curvature.interval import Curvatures
from .._curvature.quadratic import (
    CurvaturesLike,
    Quadratic,
    as_curvatures,
    spectrum_of,
)
from .._method.linear import AnyMethod, MethodLike, as_method, label, recursion_of
from .._mode import mode_of
from .._mode.interface import Mode
from .._mode.realization import realization_of
from .._plots.frequency import plot_singular_values
from . import slycot_norm
from .realization import realization
from .solver import DEFAULT_TOLERANCE, Solver, call_solver, check_solver, fresh_system, solver_name
from .verdict import Claim, Evidence, explain_gap, gap

_FULL_SYSTEM = 400  # the most states that a solver gets; slycot takes seconds there
_SAMPLED_MODES = 40
_FAR_OUTSIDE = 1.5  # no rounding brings a pole in from here, though the bound grows with A
_SLYCOT_STOPS = 4 * slycot_norm.TOLERANCE  # twice its stopping rule


@dataclass(frozen=True, repr=False, eq=False)
class CrossCheck(Result):
    """One H-infinity norm, computed both from the closed form and by a general solver.

    Attributes
    ----------
    closed_form, solver_value : float
        The two values, in which ``inf`` stands for divergence. `solver_value` is None if the solver
        returned NaN.
    solver : str
        The name of the solver.
    slycot : float or None
        slycot's value, which is computed even if you chose another solver. In that case it is None
        if slycot failed.
    relative_difference : float
        The difference of the two values, divided by the larger. It is 0 if both are infinite, and 1
        if only one is.
    tolerance : float
        The relative difference that the solver's stopping rule and rounding can explain. It is
        never above 5%.
    agrees : bool
        Whether the difference is within the tolerance.
    conclusive : bool
        False if the values differ visibly but rounding can explain that. The check then shows
        little either way.
    verdict : str
        The outcome in words. If the values differ, it says whether one is wrong, and which.
    system : str
        Whether the solver was given the full system, or else which of its modes.
    omega, solver_omega, slycot_omega : float or None
        The frequency of the peak according to the closed form, the solver and slycot. Each is None
        if its source finds divergence or names no frequency.
    attained : tuple of float, or None
        If two finite values differ, this holds the largest singular value of ``C (zI - A)^-1 B`` at
        `omega` and at `solver_omega`. If the solver names no frequency, `slycot_omega` is used.
    modes : ndarray
        The eigenvalues of the Hessian whose modes the solver was given.
    method : Method or LinearMethod
        The method that was analyzed.
    output : str
        The output to which the norm is taken.
    """

    closed_form: float
    slycot: float | None
    solver: str
    solver_value: float | None
    relative_difference: float
    tolerance: float
    agrees: bool
    verdict: str
    system: str
    omega: float | None = field(repr=False)
    slycot_omega: float | None = field(repr=False)
    solver_omega: float | None = field(repr=False)
    conclusive: bool = field(repr=False)
    attained: tuple[float, float] | None = field(repr=False)
    modes: Array = field(repr=False)
    method: AnyMethod = field(repr=False)
    output: str = field(repr=False)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the singular values against the frequency, and mark both values of the norm.

        The frequencies include 0, pi and every resonance. If you draw on the axes of
        `control.singular_values_plot`, the plot adopts their units and their time step.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on.
        dB : bool, optional
            Whether to draw decibels. By default this is done only on axes of python-control whose
            vertical scale is linear.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.cross_check(gmm.Method(0.1, 0.9), [1, 10]).plot()
        """
        if self.omega is None:
            raise ValueError(
                "method diverges on this quadratic, so it has no frequency response to plot; "
                "control.pole_zero_plot shows why"
            )
        peaks: list[tuple[str, float | None, float]] = [
            ("closed form", self.omega, self.closed_form)
        ]
        if self.solver_value is not None:
            peaks.append((self.solver, self.solver_omega, self.solver_value))
        omega = self._frequencies([at for _, at, _ in peaks if at is not None])
        values = mode_of(self.method, self.modes[:, None]).magnitude(omega, self.output)
        ordered = np.sort(values, axis=0)[::-1]
        return plot_singular_values(omega, ordered, peaks, label(self.method), ax, kwargs)

    def _shown(self) -> list[tuple[str, str]]:
        repeats = (self.solver, self.solver_value) == ("slycot", self.slycot)
        return [item for item in super()._shown() if not (repeats and item[0].startswith("solver"))]

    def _frequencies(self, marked: list[float]) -> Array:
        """An even grid, plus points that close in on both ends and on every resonance."""
        modes = mode_of(self.method, self.modes)
        centers = np.unique(np.append(abs(np.angle(modes.poles())), [0.0, math.pi, *marked]))
        offsets = np.geomspace(min(1 - modes.rate().max(), 0.01) / 4, 0.1, 25)
        near = centers[:, None] + np.concatenate([-offsets, [0], offsets])
        return np.unique(np.clip(np.append(near, np.linspace(0, math.pi, 400)), 0, math.pi))


def cross_check(
    method: MethodLike,
    quadratic: CurvaturesLike,
    *,
    output: str = "suboptimality",
    solver: Solver | None = None,
) -> CrossCheck:
    """Check the closed form of the H-infinity norm against a general solver.

    Up to 400 states, the solver is given the full state-space system. Above that, it is given 40
    modes, evenly spaced by the rank of their eigenvalues. These include the modes at mu and at L,
    and the mode that has the peak. For a sparse matrix, an operator or an `Interval`, it is given
    only those three.

    Parameters
    ----------
    method, quadratic, output
        As for `hinf_norm`.
    solver : callable, optional
        Your own solver. It is called with its own copy of the system, a `control.StateSpace` with
        ``dt = 1``, and returns the norm or ``(norm, frequency)``. It is allowed a relative error of
        1e-6, and its exceptions are passed on. The default is slycot, after a test of the
        eigenvalues of A so that a divergent method gets ``inf``.

    Returns
    -------
    CrossCheck
        ``.agrees`` says whether the two values agree, and ``.verdict`` explains any difference.

    See Also
    --------
    validate_solver : Tests a solver on many systems with known norms.

    References
    ----------
    Bruinsma and Steinbuch (1990), "A fast algorithm to compute the H∞-norm of a transfer function
    matrix", on which slycot's AB13DD rests.

    Examples
    --------
    >>> check = gmm.cross_check(gmm.triple_momentum(0.5, 50), [0.5, 7, 50])
    >>> round(check.closed_form, 9), round(check.slycot, 9), check.agrees
    (1.9, 1.9, True)
    >>> gmm.cross_check(gmm.Method(0.3), [1, 10], solver=ct.linfnorm).verdict
    'only the closed form finds that the method diverges; ... may be the L-infinity norm'
    """
    if solver is not None:
        check_solver(solver)
    method = as_method(method)
    quadratic = as_curvatures(quadratic)
    closed_form = hinf_norm(method, quadratic, output=output)
    top = peak(method, quadratic, output=output) if closed_form < math.inf else None
    worst = top.eigenvalue if top else worst_rate(method, quadratic)[1]
    checked, system = _choose_modes(quadratic, method.order, worst)
    A, B, C = realization(method, checked, output)
    matrices = A, B, C, np.zeros((len(C), B.shape[1]))

    closed = Claim("the closed form", closed_form, top.omega if top else None)
    claim, slycot = _claims(solver, matrices)
    evidence = Evidence(
        matrices=matrices,
        stable=(slycot is not None and slycot.value < math.inf) or slycot_norm.is_stable(A),
        rounding=_rounding(method, checked, stable=top is not None),
        stopping=_SLYCOT_STOPS if solver is None else DEFAULT_TOLERANCE,
        witness=None if solver is None else slycot,
    )
    verdict = explain_gap(closed, claim, evidence)
    difference = gap(closed_form, claim.value)
    return CrossCheck(
        closed_form=closed_form,
        slycot=slycot.value if slycot else None,
        solver=claim.source,
        solver_value=None if math.isnan(claim.value) else claim.value,
        relative_difference=difference,
        tolerance=verdict.tolerance,
        agrees=difference <= verdict.tolerance,
        conclusive=verdict.conclusive,
        verdict=verdict.text,
        system=system,
        omega=closed.omega,
        slycot_omega=slycot.omega if slycot else None,
        solver_omega=claim.omega,
        attained=verdict.attained,
        modes=frozen(checked.eigenvalues),
        method=method,
        output=output,
    )


def _choose_modes(curvatures: Curvatures, order: int, worst: float) -> tuple[Quadratic, str]:
    """The system for the solver, and its description. It always has the `worst` mode."""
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


def _claims(solver: Solver | None, matrices: tuple[Array, ...]) -> tuple[Claim, Claim | None]:
    """The answer of the solver in use, and slycot's, whose failure does not stop another solver."""
    if solver is None:
        claim = _by_slycot(matrices)
        return claim, claim
    try:
        slycot = _by_slycot(matrices)
    except np.linalg.LinAlgError:
        slycot = None
    value, omega = call_solver(solver, fresh_system(matrices, 1))
    if omega is None or not math.isfinite(omega + value):
        return Claim(solver_name(solver), value, None), slycot
    # The response is even and periodic, so every frequency stands for one from 0 to pi.
    return Claim(solver_name(solver), value, abs(math.remainder(omega, math.tau))), slycot


def _by_slycot(matrices: tuple[Array, ...]) -> Claim:
    return Claim("slycot", *slycot_norm.slycot_norm(*matrices[:3]))


def _rounding(method: AnyMethod, quadratic: Quadratic, stable: bool) -> float:
    """A bound on the relative change of p(z) on the unit circle, by rounding errors in A.

    For a divergent method only the pole that is hardest to bring inside counts.
    """
    modes = [mode_of(method, value) for value in np.unique(quadratic.eigenvalues).tolist()]
    with np.errstate(all="ignore"):  # a divergent mode may overflow
        deciding = modes if stable else [mode for mode in modes if not mode.stable()]
        if not deciding or max(mode.rate() for mode in deciding) > _FAR_OUTSIDE:
            return 0.0
        form = realization_of(method)
        if len(form.step) == 1:  # in the companion form, p(z) moves by some eps * |A|**2
            scale = float(max(size(recursion_of(method).closed(m.eigenvalue)) for m in modes)) ** 2
            gaps = [mode.clearance() if stable else mode.modulus(_angle(mode)) for mode in deciding]
        else:  # and in any form by a share of eps * |A| * |inv(z - A)|
            A, B, (ahead, _) = form.matrices()
            closed = [A + mode.eigenvalue * np.outer(B, ahead) for mode in deciding]
            scale = np.linalg.norm(closed, axis=(1, 2)).max()
            gaps = [
                svdvals(np.exp(1j * _angle(mode)) * np.eye(len(A)) - matrix)[-1]
                for mode, matrix in zip(deciding, closed, strict=True)
            ]
        least = np.min(gaps) if stable else np.max(gaps)
        return float(8 * EPS * math.sqrt(quadratic.dimension) * scale / least)


def _angle(mode: Mode) -> float:
    """The frequency of the largest pole."""
    return abs(float(np.angle(max(mode.poles(), key=abs))))

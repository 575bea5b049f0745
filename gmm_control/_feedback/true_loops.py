"""A scalar law in multivariable loops, judged by eigenvalues and slycot's H-infinity norms."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import control as ct
import numpy as np

from .._base.checks import Array
from .._synthesis.demands import Demand, Effort, Margin, Stable
from .._synthesis.factored import Factored
from .._systems.slycot_norm import slycot_norm


class TrueLoops:
    """The figures of the law K on the worst of some loops, each found when it is asked for.

    Each of the `plants` is a square system F from the input to the gradient in the metric, and
    either it or K has no direct feedthrough. With ``S = inv(I + F K)``, the margin is 1 over the
    norm of ``F K S``, and the effort is the norm of ``K S hessian``. The `hessian` is the DC gain
    of the nominal F, so there the effort is 1 at frequency 0.
    """

    def __init__(
        self,
        controller: Factored,
        plants: Sequence[ct.StateSpace],
        hessian: Array,
        demands: Sequence[Demand] = (),
    ) -> None:
        self.controller = controller
        self._hessian = hessian
        self._demands = demands
        law = controller.state_space(True)
        identity = np.eye(len(hessian))
        A, B, C, D = (np.kron(each, identity) for each in (law.A, law.B, law.C, law.D))
        self._direct = D
        #: For each loop: A, B, and the matrices C of the gradient and of the input.
        self._loops = [
            (
                np.block([[F.A - F.B @ D @ F.C, F.B @ C], [-B @ F.C, A - B @ F.D @ C]]),
                np.vstack([F.B @ D, B]),
                np.hstack([F.C, F.D @ C]),
                np.hstack([-D @ F.C, C]),
            )
            for F in plants
        ]

    @cached_property
    def rates(self) -> list[float]:
        """For each loop, the largest modulus of a pole."""
        return [float(abs(np.linalg.eigvals(A)).max()) for A, *_ in self._loops]

    @property
    def rate(self) -> float:
        """The slowest."""
        return max(self.rates)

    @property
    def margin(self) -> float:
        """The relative noise margin; 0 if a loop diverges."""
        return 1 / max(norm for norm, _ in self._to_gradient)

    @property
    def effort(self) -> float:
        """Infinite if a loop diverges."""
        return max(norm for norm, _ in self._to_input)

    @property
    def shortfall(self) -> float:
        """The logarithm of the worst factor by which a demand is missed; 0 if a loop diverges."""
        converges = self.rate < 1 and self.margin > 0
        return shortfall(self.margin, self.effort, self._demands) if converges else 0.0

    def missed_peaks(self) -> Iterator[tuple[int, float]]:
        """For each demand that is missed, the loop and the frequency at which it is missed most."""
        for peaks, figures in (
            (self._to_gradient, (self.margin, 0.0)),
            (self._to_input, (math.inf, self.effort)),
        ):
            worst = max(range(len(peaks)), key=lambda place: peaks[place][0])
            omega = peaks[worst][1]
            if omega is not None and shortfall(*figures, self._demands):
                yield worst, omega

    @property
    def is_feasible(self) -> bool:
        """Whether every loop converges and meets every demand."""
        return self.rate < 1 and all(demand.is_met(self) for demand in self._demands)

    @property
    def is_stable(self) -> bool:
        """Whether the law's zeros, and its poles but for those at 1, lie inside the unit circle."""
        return Stable(share=1).least_rate(self.controller) < 1

    @cached_property
    def _to_gradient(self) -> list[tuple[float, float | None]]:
        return [slycot_norm(A, B, C) for A, B, C, _ in self._loops]

    @cached_property
    def _to_input(self) -> list[tuple[float, float | None]]:
        D = self._direct @ self._hessian
        return [slycot_norm(A, B @ self._hessian, C, D) for A, B, _, C in self._loops]


def shortfall(margin: float, effort: float, demands: Sequence[Demand]) -> float:
    """The logarithm of the worst factor by which these figures miss a demand, or 0."""
    missed = [each.value / margin for each in demands if isinstance(each, Margin)]
    missed += [effort / each.value for each in demands if isinstance(each, Effort)]
    return math.log(max([1, *missed]))

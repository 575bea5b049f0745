"""The demands on a design. Each is one object with its value, its cones and its check.

The search knows a demand only by these methods. It estimates how well a proposal meets the demand,
and asks for the cones that keep the next proposal within it. What is returned must then pass
`is_met`, on figures that the analysis has found.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from .._base import checks
from .._base.checks import EPS, Array, Complex
from .factored import Values

#: A demand that is met exactly, as margin=1 is at frequency 0, may be missed by this factor.
ROUNDING = 1 - 1e-9
_ALLOWANCE = 5e-4  # the share by which a bound is tightened, since a peak lies between the samples


class Figures(Protocol):
    """What the analysis finds for a controller, on the worst model."""

    @property
    def margin(self) -> float: ...


@dataclass(frozen=True)
class Peak(ABC):
    """A bound on the H-infinity norm from the gradient's error to a signal, at every curvature c.

    For the controller n / d and the plant N / D, let ``p = d * D + c * n * N``. The demand is
    ``|c * n * weight| <= |p|`` on the unit circle. Their ratio is the *headroom*.
    """

    value: float
    #: Of the argument that sets it.
    name: ClassVar[str]

    @abstractmethod
    def weight(self, plant: Values) -> Complex:
        """What takes ``c * n / p`` to the signal, over its bound."""

    @abstractmethod
    def achieved(self, headroom: float) -> float:
        """The `value` that a loop with this headroom just meets."""

    @abstractmethod
    def is_met(self, figures: Figures) -> bool:
        """The final check."""

    @np.errstate(all="ignore")
    def headroom(self, controller: Values, plant: Values, curvatures: Array | float) -> Array:
        """At each point; the demand holds where it is at least 1."""
        N, D = controller.times(plant)
        ratios = abs(N + D / curvatures) / abs(controller.numerator * self.weight(plant))
        return np.fmax(np.fmin(ratios, EPS**-2), EPS)

    def cones(
        self, controller: Values, plant: Values, curvatures: Array, missed: float, change: Array
    ) -> Array:
        """For each model and point, a bound and the two parts of what it bounds.

        They say ``|c * n * weight / p0| <= Re(p / p0)``, where p0 is the present p (Rantzer and
        Megretski). The values of the `controller` are affine functions, as in `ConeProgram`. The bound
        may be `missed` by a factor, whose logarithm has the affine function `change` as its change.
        """
        N, D = controller.times(plant)
        p = N * curvatures + D
        # At frequency 0 all loops have the same headroom, so the allowance must vanish there.
        allowance = 1 + _ALLOWANCE * np.minimum(1, abs(D[0] / p[0]) ** 2)
        scale = allowance * curvatures * self.weight(plant) / (missed * p[0])
        bounded = controller.numerator * scale
        bound = (p / p[0]).real + change[:, None, None] * abs(bounded[0])
        return np.stack([bound, bounded.real, bounded.imag], axis=-1)


class Margin(Peak):
    """The least `relative_noise_margin`, which is 1 / the peak of the complementary sensitivity."""

    name = "margin"

    def weight(self, plant: Values) -> Complex:
        return self.value * plant.numerator

    def achieved(self, headroom: float) -> float:
        return self.value * headroom

    def is_met(self, figures: Figures) -> bool:
        return figures.margin >= self.value * ROUNDING**2


Demand = Peak


def read_demands(margin: float) -> tuple[Demand, ...]:
    """From the arguments of `synthesize`."""
    if (margin := checks.nonnegative("margin", margin)) > 1:
        raise ValueError(
            f"margin must be at most 1, since an error as large as the gradient can cancel it; "
            f"got {margin}"
        )
    return (Margin(margin),) if margin else ()

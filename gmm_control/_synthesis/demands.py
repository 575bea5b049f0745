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
from .factored import Factored, Quotient

#: A demand that is met exactly, as margin=1 is at frequency 0, may be missed by this factor.
ROUNDING = 1 - 1e-9
_ALLOWANCE = 5e-4  # the share by which a bound is tightened, since a peak lies between the samples


class Figures(Protocol):
    """What the analysis finds for a controller, on the worst model."""

    @property
    def margin(self) -> float: ...
    @property
    def effort(self) -> float: ...
    @property
    def is_stable(self) -> bool: ...


@dataclass(frozen=True)
class PeakBound(ABC):
    """A bound on the H-infinity norm from the gradient's error to a signal, at every curvature c.

    For the controller n / d and the plant N / D, let ``p = d * D + c * n * N``. The demand is
    ``|c * n * weight| <= |p|`` on the unit circle. Their ratio is the *headroom*.
    """

    value: float
    #: Of the argument that sets it.
    name: ClassVar[str]

    @abstractmethod
    def weight(self, plant: Quotient) -> Complex:
        """What takes ``c * n / p`` to the signal, over its bound."""

    @abstractmethod
    def achieved(self, headroom: float) -> float:
        """The `value` that a loop with this headroom just meets."""

    @abstractmethod
    def is_met(self, figures: Figures) -> bool:
        """The final check."""

    @np.errstate(all="ignore")
    def headroom(self, controller: Quotient, plant: Quotient, curvatures: Array | float) -> Array:
        """At each point; the demand holds where it is at least 1."""
        N, D = controller.times(plant)
        ratios = abs(N + D / curvatures) / abs(controller.numerator * self.weight(plant))
        return np.fmax(np.fmin(ratios, EPS**-2), EPS)

    def cones(
        self, controller: Quotient, plant: Quotient, curvatures: Array, missed: float, change: Array
    ) -> Array:
        """For each model and point, a bound and the two parts of what it bounds.

        They say ``|c * n * weight / p0| <= Re(p / p0)``, where p0 is the present p (Rantzer and
        Megretski). The values of the `controller` are affine functions, as in `ConeProgram`. The
        bound is now `missed` by a factor, and the affine function `change` adds to its logarithm.
        """
        N, D = controller.times(plant)
        p = N * curvatures + D
        # At frequency 0 all loops have the same headroom, so the allowance must vanish there.
        allowance = 1 + _ALLOWANCE * np.minimum(1, abs(D[0] / p[0]) ** 2)
        scale = allowance * curvatures * self.weight(plant) / (missed * p[0])
        bounded = controller.numerator * scale
        bound = (p / p[0]).real + change[:, None, None] * abs(bounded[0])
        return np.stack([bound, bounded.real, bounded.imag], axis=-1)


class Margin(PeakBound):
    """The least `relative_noise_margin`, which is 1 / the peak of the complementary sensitivity."""

    name = "margin"

    def weight(self, plant: Quotient) -> Complex:
        return self.value * plant.numerator

    def achieved(self, headroom: float) -> float:
        return self.value * headroom

    def is_met(self, figures: Figures) -> bool:
        return figures.margin >= self.value * ROUNDING**2


class Effort(PeakBound):
    """The largest H-infinity norm from the gradient's error, over c, to the plant's input."""

    name = "effort"

    def weight(self, plant: Quotient) -> Complex:
        return plant.denominator / self.value

    def achieved(self, headroom: float) -> float:
        return self.value / headroom

    def is_met(self, figures: Figures) -> bool:
        return figures.effort * ROUNDING**2 <= self.value


@dataclass(frozen=True)
class Stable:
    """The controller's zeros, and its poles but for the integrators, lie inside the unit circle.

    A search would push some to its very edge. So they must also decay at this `share` of the
    loop's speed, which puts them within the radius ``rate**share``.
    """

    share: float = 0.1

    def radius(self, rate: float) -> float:
        """That which the roots may have."""
        return rate**self.share if rate < 1 else rate

    def least_rate(self, controller: Factored) -> float:
        """The rate whose `radius` holds the roots. A loop counts as no faster than that."""
        roots = np.append(controller.zeros, controller.poles[controller.poles != 0])
        radius = float(abs(1 + roots).max(initial=0))
        return radius ** (1 / self.share) if radius < 1 else radius

    def admitted(self, controller: Factored, zeros: int) -> Factored:
        """A start for the search: roots are mirrored into the circle, also those at infinity."""
        above, below = (_mirrored(roots) for roots in (controller.zeros, controller.poles))
        gain = controller.gain * _stretch(controller.zeros) / abs(_stretch(controller.poles))
        return Factored(np.append(above, np.full(zeros - len(above), -1)), below, gain)

    def cones(self, ratios: Complex) -> Array:
        """For affine values of a polynomial on the circle, over those of a stable one.

        While their real part is positive, no root crosses the circle.
        """
        return np.stack([ratios.real, 0 * ratios.real, 0 * ratios.real], axis=-1)

    def is_met(self, figures: Figures) -> bool:
        """The final check."""
        return figures.is_stable


Demand = PeakBound | Stable


def read_demands(margin: float, effort: float | None, stable: bool) -> tuple[Demand, ...]:
    """From the arguments of `synthesize`."""
    if (margin := checks.nonnegative("margin", margin)) > 1:
        raise ValueError(
            f"margin must be at most 1, since an error as large as the gradient can cancel it; "
            f"got {margin}"
        )
    demands: list[Demand] = [Margin(margin)] if margin else []
    if effort is not None:
        demands.append(Effort(checks.positive("effort", effort)))
    if checks.flag("stable", stable):
        demands.append(Stable())
    return tuple(demands)


def _mirrored(roots: Complex) -> Complex:
    """Offsets, with those of points outside the unit circle replaced by those of their inverses."""
    mirrored = roots.copy()
    outside = abs(1 + roots) > 1
    mirrored[outside] = -roots[outside] / (1 + roots[outside])
    return mirrored


def _stretch(roots: Complex) -> float:
    """The factor by which mirroring divides their polynomial at z = 1."""
    return float(np.prod(-(1 + roots[abs(1 + roots) > 1])).real)

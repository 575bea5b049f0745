"""The demands on a design. Each is one object with its value, its cones and its check.

The search knows a demand only by these methods. It estimates how well a proposal meets the demand,
and asks for the cones that keep the next proposal within it. What is returned must then pass
`is_met`, on figures that the analysis has found.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_UP, Context
from typing import ClassVar, Protocol

import numpy as np

from .._base import checks
from .._base.checks import EPS, Array, Complex
from .._mode.offsets import offset
from .._mode.sampling import on_circle, samples
from .factored import Factored, Quotient

#: A demand that is met exactly, as margin=1 is at frequency 0, may be missed by this factor.
ROUNDING = 1 - 1e-9
_ALLOWANCE = 5e-4  # the share by which a bound is tightened, since a peak lies between the samples
_INSET = 0.05  # the share by which the cones keep clear of the leftmost pole that is allowed
_FAR = 2.0  # the radius that stands for a pole beyond that
_CELLS = 16  # on a circle, far from all roots


class Peaks(Protocol):
    """The figures of a controller that a `PeakBound` limits, on the worst model."""

    @property
    def margin(self) -> float: ...
    @property
    def effort(self) -> float: ...


class Figures(Peaks, Protocol):
    """All that the analysis finds for it."""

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
    #: What a sentence calls it.
    term: ClassVar[str]
    #: The share of a loop's headroom that a refusal offers. Nearer to 1, the rate tends to 1.
    _share: ClassVar[float]

    @abstractmethod
    def weight(self, plant: Quotient) -> Complex:
        """What takes ``c * n / p`` to the signal, over its bound."""

    @abstractmethod
    def achieved(self, headroom: float) -> float:
        """The `value` that a loop with this headroom just meets."""

    @abstractmethod
    def is_met(self, figures: Peaks) -> bool:
        """The final check."""

    def attained(self, headroom: float, digits: int) -> float:
        """What is `achieved`, rounded towards the weaker demand."""
        rounding = ROUND_DOWN if self.achieved(2) > self.value else ROUND_UP
        return float(Context(digits, rounding).create_decimal(self.achieved(headroom)))

    def offered(self, headroom: float) -> float:
        """A round `value` that a loop with this headroom meets with room to spare."""
        return self.attained(self._share * headroom, 2)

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
    term = "relative noise margin"
    _share = 0.97

    def weight(self, plant: Quotient) -> Complex:
        return self.value * plant.numerator

    def achieved(self, headroom: float) -> float:
        return self.value * headroom

    def is_met(self, figures: Peaks) -> bool:
        return figures.margin >= self.value * ROUNDING**2


class Effort(PeakBound):
    """The largest H-infinity norm from the gradient's error, over c, to the plant's input."""

    name = term = "effort"
    _share = 0.8

    def weight(self, plant: Quotient) -> Complex:
        return plant.denominator / self.value

    def achieved(self, headroom: float) -> float:
        return self.value / headroom

    def is_met(self, figures: Peaks) -> bool:
        return figures.effort * ROUNDING**2 <= self.value


@dataclass(frozen=True)
class Stable:
    """The controller's zeros, and its poles but for the integrators, lie inside the unit circle.

    Attributes
    ----------
    share : float
        A search would push some roots to the very edge. So they must decay at this share of the
        loop's speed, which puts them within the radius ``rate**share``.
    leftmost : float, optional
        A pole near -1 makes the input chatter. With this negative number, the poles lie in the
        disk whose diameter runs from here to that radius.
    """

    share: float = 0.1
    leftmost: float | None = None

    def least_rate(self, controller: Factored) -> float:
        """The rate whose disks hold the roots. A loop counts as no faster than that."""
        poles = 1 + controller.poles[controller.poles != 0]
        reach = abs(poles)
        if self.leftmost is not None:
            inset = np.maximum(poles.real - self.leftmost, EPS)
            reach = np.where(inset > EPS, np.fmin(poles.real + poles.imag**2 / inset, _FAR), _FAR)
        radius = float(np.append(abs(1 + controller.zeros), reach).max(initial=0))
        return radius ** (1 / self.share) if radius < 1 else radius

    def admitted(self, controller: Factored, zeros: int) -> Factored:
        """A start for the search: roots are mirrored into their disks, also zeros at infinity."""
        above, growth = _mirrored(controller.zeros, 1.0)
        below, loss = _mirrored(controller.poles, self._disks(1.0, _INSET)[1][1])
        above = np.append(above, np.full(zeros - len(above), -1))
        return Factored(above, below, controller.gain * growth / abs(loss))

    def cones(
        self, controller: Factored, own: Callable[[Complex], Complex], rates: Array, slope: Array
    ) -> Array:
        """For points on the edges of both disks, a value that must not be negative, as a cone.

        It is the real part of a polynomial over its present value on a larger circle, so no root
        can cross the edge. `own` gives the numerator and the denominator as affine functions, as in
        `ConeProgram`. The `rates` are an outer one, the present one, and one a little faster. The
        affine function `slope` says how many times that little is gained.
        """
        all_roots = controller.zeros, controller.poles[controller.poles != 0]
        disks = map(self._disks, rates, (-_INSET, _INSET, _INSET))
        parts = []
        for which, circles in enumerate(zip(*disks, strict=True)):
            center, radius = circles[0]
            omega = math.pi * samples(on_circle(all_roots[which] - center, radius), _CELLS)
            outer, inner, shrunk = (own(offset(omega, r) + c)[which] for c, r in circles)
            parts.append(((inner + np.outer(slope, (shrunk - inner)[0])) / outer[0]).real)
        return np.hstack(parts)[..., None] * [1, 0, 0]

    def is_met(self, figures: Figures) -> bool:
        """The final check."""
        return figures.is_stable

    def _disks(self, rate: float, inset: float) -> list[tuple[float, float]]:
        """The center and the radius, for the zeros and for the poles."""
        right = rate**self.share if rate < 1 else rate
        left = -right if self.leftmost is None else self.leftmost * (1 - inset)
        return [(0.0, right), ((right + left) / 2, (right - left) / 2)]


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


def _mirrored(roots: Complex, radius: float) -> tuple[Complex, float]:
    """Offsets, with those outside a disk that touches z = 1 mirrored in its edge.

    The factor by which that divides their polynomial at z = 1 comes second.
    """
    scaled = roots / radius
    outside = abs(1 + scaled) > 1
    mirrored = roots.copy()
    mirrored[outside] = -roots[outside] / (1 + scaled[outside])
    return mirrored, float(np.prod(-1 - scaled[outside]).real)

"""The exact trade-off between the rate and the H-infinity norm (here, the gain) on quadratics.

A rate of ``1 - gap`` needs ``alpha * mu >= gap**2``, with equality when the mode at mu has a double
pole there. That mode's gain is then the least possible, and the smallest stepsize also gives the
least gain at L. So each family's front is a curve with the gap as its parameter. For "gmm" one
number is left, the product of the poles at L, and the gain has a single minimum in it.
"""

import math
from collections.abc import Callable

from scipy.optimize import brentq, minimize_scalar

from .._analysis.norms import gain_floor
from .._base.checks import EPS
from .._method.momentum import Method
from .._mode.second_order import SecondOrderMode
from .families import Family


class ClosedForm:
    """The front of one family."""

    def __init__(self, family: Family) -> None:
        name, self._mu, self._L = family
        self._family = "gd" if self._mu == self._L else name
        kappa = self._L / self._mu
        if self._family == "gd":
            widest = 2 / (kappa + 1)
        else:
            widest = 2 / (math.sqrt(3 * kappa + 1) if name == "nag" else math.sqrt(kappa) + 1)
        self._widest_gap = _narrowed(
            widest, lambda gap: self._rate(self._at(gap)) <= min(1 - gap + 4 * EPS, 1 - EPS / 2)
        )

    def fastest(self, gain: float) -> Method:
        """The fastest method whose norm is at most `gain`, which is at least the lowest one."""

        def excess(gap: float) -> float:
            return 1 - gain / min(SecondOrderMode.of(self._at(gap), self._L).gain(), 1e300)

        if gain == math.inf or excess(self._widest_gap) <= 4 * EPS:
            return self._at(self._widest_gap)
        low = self._widest_gap / 4  # in every family, the norm is the lowest possible there
        gap = brentq(excess, low, self._widest_gap, xtol=1e-300, rtol=4 * EPS, disp=False)
        return self._at(_narrowed(gap, lambda gap: excess(gap) <= 0))

    def most_robust(self, rate: float) -> Method:
        """The method of least gain, and then least rate, that reaches `rate`; else the fastest."""
        least_norm = self.fastest(gain_floor(self._mu))
        if self._rate(least_norm) <= rate:
            return least_norm
        # Many gaps round to one rate, and at large kappa their gains differ. So find the least.
        short, enough = (1 - rate) / 2, self._widest_gap
        while short < (gap := (short + enough) / 2) < enough:
            short, enough = (short, gap) if self._rate(self._at(gap)) <= rate else (gap, enough)
        return self._at(enough)

    def _rate(self, method: Method) -> float:
        return SecondOrderMode.worst_rate(method, self._mu, self._L)[0]

    def _at(self, gap: float) -> Method:
        """The most robust method with the rate ``1 - gap``."""
        if self._family == "gd":
            return Method(gap / self._mu)
        # A double pole splits by sqrt(eps) under rounding. A little more stepsize makes it split
        # into a complex pair, whose modulus stays put.
        step = gap * (gap + 16 * EPS)
        if self._family == "nag":
            beta = (1 - gap) / (1 + gap)
            return Method(step / self._mu, beta, beta)
        product = (1 - gap) ** 2
        step_at_L = step * self._L / self._mu
        nu = 0.0
        if self._family == "gmm" and step_at_L > step:
            nu = (product - _best_product(step_at_L, gap)) / (step_at_L - step)
        return Method(step / self._mu, product + step * nu, nu)


def _best_product(step: float, gap: float) -> float:
    """The product c of the poles that gives a mode its least gain, with both within the rate."""
    rate = 1 - gap
    highest = rate**2  # a complex pair on the circle of radius `rate`
    lowest = rate * (step / (1 + rate) - 1) + 8 * EPS  # a real pole at -rate
    if lowest >= highest:
        return highest

    def cost(product: float) -> float:
        return -SecondOrderMode(step, product, 0.0, 1.0).clearance()

    bounds = math.log(1 - highest), math.log(1 - lowest)
    found = minimize_scalar(lambda t: cost(-math.expm1(t)), bounds=bounds, options={"xatol": 1e-10})
    return min(highest, lowest, min(max(-math.expm1(found.x), lowest), highest), key=cost)


def _narrowed(gap: float, good: Callable[[float], bool]) -> float:
    """`gap`, less as little as rounding demands."""
    share = EPS
    while share < 0.5 and not good(gap):
        gap, share = gap * (1 - share), 2 * share
    return gap

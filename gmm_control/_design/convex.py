"""Design with rate and gain both certified on the whole smooth strongly convex class.

This problem is not convex. The search starts from the best known tunings of the family and improves
on them locally, guided by the solver's estimates. Only what passes the exact check is returned.
"""

import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from .. import _tunings
from .._analysis.norms import gain_floor
from .._certificates.certify import certify_gain, certify_rate
from .._certificates.estimates import GAIN_FACTOR, estimate_gain, estimate_rate, rate_tolerance
from .._checks import Array
from .._method import Method
from .closed_form import QuadraticDesigner

_HOPELESS = 1e9  # the merit of a method without a certificate
_AT_FLOOR = 1.0001  # an estimate within this factor of the floor is the floor

# Runs of the simplex search: the family to move in, the first step, and the number of evaluations.
_PLANS: dict[str, list[tuple[str, float, int]]] = {
    "gd": [],
    "hb": [("hb", 0.2, 70), ("hb", 0.05, 50)],
    "nag": [("nag", 0.03, 45), ("nag", 0.0075, 25)],
    "gmm": [("gmm", 0.5, 35)],
}
# Below this kappa the best method can lie in a second valley, just beyond Nesterov's.
_MILD = 8
_MILD_PLAN = [("nag", 0.03, 20), ("gmm", 0.1, 45)]


class _Demand(NamedTuple):
    """Caps on rate and gain. The one that is `inf`, or else the rate, is to be minimized."""

    rate: float
    gain: float


class ConvexDesigner:
    """The certified front of one family; used like `QuadraticDesigner`."""

    gain_tolerance = 2e-3

    def __init__(self, mu: float, L: float, family: str, bar: Any) -> None:
        self._mu, self._L, self._bar = mu, L, bar
        self._family = "gd" if mu == L else family
        self._mild = self._family == "gmm" and _MILD * mu > L
        self._floor = gain_floor(mu)
        #: The certified values.
        self.rate = cache(lambda method: certify_rate(method, mu, L).upper)
        self.gain = cache(lambda method: certify_gain(method, mu, L).upper)
        self._rate_estimate = cache(self._estimate_rate)
        self._gain_estimate = cache(self._estimate_gain)

    def reaches(self, method: Method, rate: float) -> bool:
        """Whether `method` has `rate`, to the certificate's tolerance at the family's limit."""
        return self.rate(method) <= rate + 2 * rate_tolerance(rate)

    def fastest(self, gain: float = math.inf) -> Method:
        """The fastest method found whose gain is at most `gain`, which is not below the floor."""
        target = max(gain / GAIN_FACTOR / _AT_FLOOR, self._floor * _AT_FLOOR)
        allowed = min(max(gain, self._floor * GAIN_FACTOR * _AT_FLOOR**2), sys.float_info.max)

        def merit(method: Method) -> float:
            slowness = self._slowness(method)
            if gain == math.inf or slowness == math.inf:
                return slowness
            return slowness + 3 * max(math.log(self._gain_estimate(method) / target), 0)

        for method in self._search(merit, self._seeds(_Demand(math.inf, target))):
            hopeful = gain == math.inf or self._gain_estimate(method) <= target
            if hopeful and self.gain(method) <= allowed and self.rate(method) < 1:
                return method
        raise ValueError(
            f"no method of the family {self._family!r} could be certified at kappa = "
            f"{self._L / self._mu:.6g}, which is past the solver's reach; use objective='quadratic'"
        )

    def most_robust(self, rate: float) -> Method:
        """The method of least gain, and then least rate, that reaches `rate`; else the fastest."""
        # The gain climbs from the floor within a share of about 1 / sqrt(kappa) of the gap.
        steepness = 30 * math.sqrt(self._L / self._mu)

        def merit(method: Method) -> float:
            slowness = self._slowness(method)
            if slowness == math.inf:
                return slowness
            excess = math.log(max(self._gain_estimate(method) / self._floor, _AT_FLOOR))
            return excess + slowness / 10 + steepness * max(slowness + math.log1p(-rate), 0)

        seeds = self._seeds(_Demand(rate - 1.01 * rate_tolerance(rate), math.inf))
        for method in self._search(merit, seeds):
            hopeful = self._rate_estimate(method) <= rate
            if hopeful and self.rate(method) <= rate and self.gain(method) < math.inf:
                return method
        return self.fastest()

    def _seeds(self, demand: _Demand) -> list[Method]:
        mu, L, family = self._mu, self._L, self._family
        descent = QuadraticDesigner(mu, L, "gd")  # its certified values are those on quadratics
        if demand.rate < 1:
            seeds = [descent.most_robust(demand.rate)]
        else:
            seeds = [descent.fastest(max(demand.gain / _AT_FLOOR, self._floor))]
        if family in ("nag", "gmm"):
            seeds += [_tunings.nesterov(mu, L), _tunings.fastest_nesterov(mu, L)]
        if family == "hb":
            momenta = [beta * (1 - mu / L) ** 2 for beta in (0.1, 0.3, 0.5, 0.7, 0.85)]
            seeds += [
                Method(c * (1 - b) / L, b) for b in momenta for c in (2, 4) if c * (1 - b) < 2
            ]
        if family == "gmm":
            seeds += [_tunings.triple_momentum(mu, L), self._accelerated(demand)]
        if self._mild:
            seeds += self._beyond_nesterov(demand)
        return seeds

    def _beyond_nesterov(self, demand: _Demand) -> list[Method]:
        """Around Nesterov's momentum, at the longest step that the mode at L allows."""
        usual, seeds = _tunings.fastest_nesterov(self._mu, self._L).beta, []
        for beta, nu in usual * np.array(
            [(0.85, 0.85), (1.1, 1.2), (1.17, 1.37), (1.23, 1.37), (1.28, 1.35)]
        ):
            if (rate := demand.rate) < 1:  # a pole at -rate
                step = (1 + rate) * (rate + beta) / (rate + nu * (1 + rate))
            else:  # the gain at omega = pi
                step = 2 * (1 + beta) / (1 + 2 * nu + _AT_FLOOR * gain_floor(self._L) / demand.gain)
            seeds.append(Method(step / self._L, beta, nu))
        return seeds

    def _accelerated(self, demand: _Demand) -> Method:
        """The best `robust_accelerated`, along which the gain falls as the rate grows."""
        mu, L = self._mu, self._L
        fastest = 1 - math.sqrt(mu / L)
        target = demand.gain if demand.rate == math.inf else self._floor * _AT_FLOOR
        # The gain is at the floor about a quarter of 1 / kappa above the fastest rate.
        low, high = fastest, min(fastest + mu / L, _tunings.slowest_accelerated_rate(mu, L))
        for _ in range(10 if target < math.inf else 0):
            middle = (low + high) / 2
            robust = self._gain_estimate(_tunings.robust_accelerated(mu, L, middle)) <= target
            low, high = (low, middle) if robust else (middle, high)
        return _tunings.robust_accelerated(mu, L, max(min(high, demand.rate), fastest))

    def _search(self, merit: Callable[[Method], float], seeds: list[Method]) -> list[Method]:
        """Every method tried, best first."""
        tried = {seed: merit(seed) for seed in seeds}

        def cost(point: Array, family: str) -> float:
            method = _method(point, family, self._L)
            tried[method] = merit(method)
            return min(tried[method], _HOPELESS)

        for family, scale, evaluations in _MILD_PLAN if self._mild else _PLANS[self._family]:
            members = (m for m in tried if family != "nag" or m.nu == m.beta)
            start = _point(min(members, key=tried.__getitem__), family, self._L)
            if step := scale * self._step_unit(start, family):
                simplex = start - step * np.eye(len(start) + 1, len(start), -1)
                options = {
                    "initial_simplex": simplex,
                    "maxfev": evaluations,
                    "xatol": 0,
                    "fatol": 0,
                }
                minimize(cost, start, (family,), method="Nelder-Mead", options=options)
        return sorted((m for m in tried if tried[m] < math.inf), key=tried.__getitem__)

    def _step_unit(self, start: Array, family: str) -> float:
        if family != "gmm":
            return 1 - self._mu / self._L
        # The whole front lies close to TMM, and no method has a better rate on the class.
        fastest = _point(_tunings.triple_momentum(self._mu, self._L), family, self._L)
        return min(float(abs(start - fastest).max()), 0.2)

    def _slowness(self, method: Method) -> float:
        """The logarithm of the number of steps that gain one digit, roughly."""
        rate = self._rate_estimate(method)
        return -math.log1p(-rate) if rate < 1 else math.inf

    def _estimate_rate(self, method: Method) -> float:
        self._bar.update()
        return estimate_rate(method, self._mu, self._L)

    def _estimate_gain(self, method: Method) -> float:
        return estimate_gain(method, self._mu, self._L)


def _point(method: Method, family: str, L: float) -> Array:
    """Coordinates in which the valleys run nearly straight."""
    damping = 1 - method.beta
    point = [math.log(method.alpha * L / damping), math.log(damping), method.nu]
    return np.array(point if family == "gmm" else point[:2])


def _method(point: Array, family: str, L: float) -> Method:
    damping = math.exp(min(point[1], 0))
    nu = {"hb": 0.0, "nag": 1 - damping, "gmm": max(point[-1], 0.0)}[family]
    return Method(math.exp(point[0]) * damping / L, 1 - damping, nu)

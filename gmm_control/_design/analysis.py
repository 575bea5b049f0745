"""What a design knows of methods on the quadratics with curvatures from mu to L."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial

from .._analysis.minibatch import minibatch_noise
from .._analysis.norms import convergence_rate, gain_floor, hinf_norm, noise_gain
from .._analysis.radii import relative_noise_margin
from .._base.checks import EPS
from .._method.momentum import Method
from .._mode.sampling import TIE
from .closed_form import ClosedForm
from .constraints import MAX_BACKOFF, ModeConstraints
from .families import Family
from .measures import MEASURES, Caps, without
from .setting import Setting

_FIGURES: dict[str, Callable[..., float]] = {
    "rate": convergence_rate,
    "gain": hinf_norm,
    "noise": noise_gain,
    "margin": relative_noise_margin,
}


class Analysis:
    """The values of methods for one setting, by their names in `MEASURES`.

    Users are promised `value`. A search follows `constraints`, and ranks by `estimate`.
    """

    #: Whether estimates are the values themselves.
    exact = True
    #: The relative error of the constraints, which is that of a searched peak.
    error = TIE
    #: By what share a value may miss its ideal and still count as that.
    tolerance = TIE
    #: With differences for derivatives, no search meets its constraints more closely than this.
    least_backoff = 1e-8
    #: The least ``1 - rate`` that is tried.
    least_gap = EPS
    widest_margin = 1.0

    def __init__(self, setting: Setting, tick: Callable[[], object]) -> None:
        self.setting = setting
        self.family = Family(setting.family, setting.curvatures.mu, setting.curvatures.L)
        self.tick = tick
        self.value = self.estimate = cache(self._value)
        #: The best values of the measures that have one, and the tightest caps on them.
        self.ideals = {"gain": gain_floor(self.family.mu), "margin": self.widest_margin}
        self.tightest = {n: MEASURES[n].eased(v, self.tolerance) for n, v in self.ideals.items()}
        self._modes = lru_cache(4)(partial(ModeConstraints, setting=setting))  # one gradient's

    def cost(self, name: str, method: Method) -> float:
        """Of the `estimate`."""
        return MEASURES[name].cost(self.estimate(name, method))

    def attainable(self, caps: Caps) -> Caps:
        """`caps`, with none tighter than the `tightest`."""
        limited = self.tightest.items()
        return caps | {n: v for n, v in limited if n in caps and MEASURES[n].meets(caps[n], v)}

    def meets(self, method: Method, caps: Caps, *, proved: bool = True) -> bool:
        """Whether `method` meets every cap and converges; unless `proved`, by the estimates."""
        figure = self.value if proved else self.estimate
        caps = self.attainable(caps)
        met = (MEASURES[name].meets(figure(name, method), caps[name]) for name in caps)
        return all(met) and figure("rate", method) < 1

    def constraints(self, method: Method, name: str, cap: float) -> list[float]:
        """Numbers that are all positive where `method` meets the cap."""
        return getattr(self._modes(method), name)(cap)

    def backoff(self, rate: float) -> float:
        """How far inside its constraints a search near `rate` aims, which is also its accuracy.

        The last bit of beta is ``EPS / (1 - rate)`` of the damping.
        """
        return min(max(self.least_backoff, 10 * EPS / (1 - rate)), MAX_BACKOFF)

    def rate_tolerance(self, rate: float) -> float:
        """By how much the fastest method may miss `rate`: the closed form splits a double pole."""
        return 1e-13

    def known(self, goal: str, caps: Caps) -> Method | None:
        """The closed form for rate and gain alone, if it happens to meet the other caps."""
        if self.setting.delay or goal not in ("rate", "gain"):
            return None
        front = ClosedForm(self.family)
        gain = caps.get("gain", math.inf)
        method = front.fastest(gain) if goal == "rate" else front.most_robust(caps["rate"])
        others = without(caps, "rate", "gain")
        return method if not others or self.meets(method, others) else None

    def _value(self, name: str, method: Method) -> float:
        running = self.setting.running(method)
        if name in _FIGURES:
            return _FIGURES[name](running, self.setting.curvatures)
        noise = minibatch_noise(running, self.setting.data)
        return noise.critical_size if name == "batch" else noise.level(self.setting.batch or 0)

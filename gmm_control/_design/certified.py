"""What a design knows of methods on the whole smooth strongly convex class.

The solver's estimates, with one step of memory, guide the search. So do the constraints on
quadratics, which are exact and which a method must meet on the class too. Only what passes the
exact check is returned. Minibatches are still judged on their own least squares.
"""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq

from .._certificates import estimates
from .._certificates.estimates import GAIN_FACTOR, rate_margin, rate_tolerance
from .._certificates.questions.gain import certify_gain
from .._certificates.questions.noise import certify_noise
from .._certificates.questions.rate import certify_rate
from .._method.momentum import Method
from .._method.tunings import triple_momentum
from .analysis import Analysis
from .measures import MEASURES, Caps
from .setting import Setting

_CERTIFY: dict[str, Callable] = {"rate": certify_rate, "gain": certify_gain, "noise": certify_noise}
_ESTIMATE = {"gain": estimates.estimated_gain, "noise": estimates.estimated_noise_gain}
_MARGIN_SHARES = (1.0, 0.999, 0.99, 0.9)  # of the estimate; as a rule the first is proved
_KEPT_SPEED = 5e-3  # the share that a method keeps at its margin; with less the estimate is ragged
# The rate and the margin are sought as shares of the speed and the margin on quadratics.
_LEAST_SHARE = 5e-4  # less is as good as none
_FULL_SHARE = 1 - 1e-7  # the solver cannot tell more from all
_CLEAR = 3e-7  # a solver's margin above this needs no second solve, and is past the kink at zero
_FIRST_WIDTH = 2e-4  # of a bracket: most methods lie a finite difference from the last
_WIDER = 16  # so that four brackets reach any share


class CertifiedAnalysis(Analysis):
    """Its values are the upper bounds of certificates."""

    exact = False
    error = 1e-10
    tolerance = 2 * (GAIN_FACTOR - 1)  # half for the proof, and half as room for the search
    least_backoff = 5e-5  # which is well within that room
    least_gap = 1e-9  # the solver resolves no slower rate
    widest_margin = 1 - 2 * _KEPT_SPEED  # an error as large as the gradient can cancel it

    def __init__(self, setting: Setting, tick: Callable[[], object]) -> None:
        super().__init__(setting, tick)
        self.tightest["margin"] = self.widest_margin
        self.estimate = cache(self._estimate)
        self._on_quadratics = super()._value
        self._last_share = {"rate": _FULL_SHARE, "margin": _FULL_SHARE}

    def constraints(self, method: Method, name: str, cap: float) -> list[float]:
        on_class = math.expm1(min(MEASURES[name].cost(cap) - self.cost(name, method), 1))
        return [*super().constraints(method, name, cap), on_class]

    def rate_tolerance(self, rate: float) -> float:
        return 2 * rate_tolerance(rate)

    def known(self, goal: str, caps: Caps) -> Method | None:
        """No method is faster on the class than triple momentum."""
        name, mu, L = self.family
        if goal != "rate" or self.setting.delay or (name != "gmm" and mu < L):
            return None
        method = triple_momentum(mu, L)
        return method if not caps or self.meets(method, caps) else None

    def is_worst_on_quadratics(self, method: Method) -> bool:
        """Whether the class holds no function on which `method` is slower."""
        rate = self._on_quadratics("rate", method)
        return self.estimate("rate", method) <= rate + self.rate_tolerance(rate)

    def _value(self, name: str, method: Method) -> float:
        self.tick()
        subject = self.setting.running(method), self.setting.curvatures
        if name in _CERTIFY:
            return _CERTIFY[name](*subject).upper
        if name != "margin":
            return self.estimate(name, method)
        for delta in (share * self.estimate(name, method) for share in _MARGIN_SHARES):
            if delta and certify_rate(*subject, relative_error=delta).upper < 1:
                return delta
        return 0.0

    def _estimate(self, name: str, method: Method) -> float:
        """What a certificate will prove, but to enough digits for a derivative."""
        subject = self.setting.running(method), self.family.mu, self.family.L
        if name in _ESTIMATE:
            return GAIN_FACTOR * _ESTIMATE[name](*subject)
        if name not in self._last_share or (gap := 1 - self._on_quadratics("rate", method)) <= 0:
            return self._on_quadratics(name, method)
        if name == "rate":
            share = self._largest_share(name, lambda s: rate_margin(*subject, 1 - s * gap))
            return 1 - share * gap + rate_tolerance(1 - share * gap)
        widest = self._on_quadratics(name, method)
        slow = 1 - _KEPT_SPEED * gap
        return widest * self._largest_share(name, lambda s: rate_margin(*subject, slow, s * widest))

    def _largest_share(self, name: str, margin: Callable[[float], float]) -> float:
        """Where the solver's `margin` ends. The bracket grows from the last method's answer."""
        clearance = cache(lambda share: margin(share) - _CLEAR)
        share = self._last_share[name]
        step = math.copysign(_FIRST_WIDTH, clearance(share))
        while (beyond := min(max(share + step, _LEAST_SHARE), _FULL_SHARE)) != share:
            if step * clearance(beyond) <= 0:
                self._last_share[name] = brentq(clearance, share, beyond, xtol=1e-8, disp=False)
                return self._last_share[name]
            share = beyond
            step *= _WIDER
        self._last_share[name] = _FULL_SHARE
        return float(step > 0)

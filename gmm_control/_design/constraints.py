"""The caps on quadratics, as constraints that a search can differentiate.

A measure is the worst of several modes, so it has kinks, and the best design lies on them. It also
runs to infinity at the edge of stability, and for a large kappa the best design lies next to that.
So each cap is split into one constraint for each mode, which is positive where the cap is met.
Most are ``cap / value - 1``. That is nearly straight up to the edge, and goes on straight beyond it
if the value takes a minus sign there.
"""

import math
from collections.abc import Callable
from functools import cached_property

from .._analysis.minibatch import minibatch_noise
from .._analysis.norms import gain_floor
from .._base.checks import EPS
from .._method.momentum import Method
from .._mode import mode_of, mode_type
from .._mode.interface import Mode
from .._mode.sampling import TIE
from .measures import TINY
from .setting import Setting

#: No search is asked to keep a constraint above this: a design that needs more is not worth having.
MAX_BACKOFF = 2e-3


class ModeConstraints:
    """Of one method. Each of `MEASURES` has a function here, from its cap to its constraints."""

    def __init__(self, method: Method, setting: Setting) -> None:
        self._method = method
        self._setting = setting
        self._running = setting.running(method)
        self._mu, self._L = setting.curvatures.mu, setting.curvatures.L
        self._ends = [mode_of(self._running, end) for end in (self._mu, self._L)]
        if setting.batch:
            self._noise = minibatch_noise(self._running, setting.data)

    def rate(self, cap: float) -> list[float]:
        """No real pole has passed `cap` or ``-cap``, and no two poles have passed its circle."""
        constraints = []
        for mode in self._ends:
            poles = sorted(mode.poles().tolist(), key=abs)
            # A delayed gradient descent has lost a pole at 0.
            poles = [0] * (2 + self._setting.delay - len(poles)) + poles
            constraints += [
                math.prod([cap - z for z in poles]).real / mode.at_one,
                math.prod([cap + z for z in poles]).real,
                (cap * cap - abs(poles[-1] * poles[-2])) / (1 - cap),
            ]
        return constraints

    def gain(self, cap: float) -> list[float]:
        return _above_ideal(cap, self._peaks("suboptimality"), gain_floor(self._mu))

    def noise(self, cap: float) -> list[float]:
        variances = self._signed(lambda mode: abs(mode.variance()))
        return [(cap * cap / variance - 1) / 2 for variance in variances]

    def margin(self, cap: float) -> list[float]:
        constraints = _above_ideal(1 / cap, self._gradient_gains, 1.0)
        if cap > 1 - 2 * TIE:  # the response at L starts from 1 at omega = 0, so it must bend down
            damping = 1 - self._method.beta
            lag = 1 + damping * (self._setting.delay - self._method.nu - 0.5)
            constraints.append(1 - 2 * self._ends[1].at_one * lag / (damping * damping or EPS))
        return constraints

    def batch(self, cap: float) -> list[float]:
        """It is level far below the cap, where the critical size may be all rounding."""
        return [cap / max(self._noise.critical_size, cap / 100) - self._one_if_stable()]

    def minibatch(self, cap: float) -> list[float]:
        """Far outside the cap on the critical size, a larger batch keeps the level finite."""
        level = self._noise.level(max(self._setting.batch or 0, 2 * self._noise.critical_size))
        return [cap / (level or TINY) - self._one_if_stable()]

    def _one_if_stable(self) -> float:
        """Beyond the edge it grows with the rate, which shows a search the way back."""
        return max(1, *(mode.rate() for mode in self._ends))

    @cached_property
    def _gradient_gains(self) -> list[float]:
        """The peaks that compete: at pi for L, elsewhere near L, and further inside the range."""
        middle = max(self._mu, self._L / 2)
        gains = [self._signed(lambda mode: mode.magnitude(math.pi, "gradient"))[1]]
        for ends in (self._mu, middle), (middle, self._L):
            gain = mode_type(self._running).worst_gain(self._running, *ends, "gradient")[0]
            gains.append(gain if gain < math.inf else -abs(self._peaks("gradient")[1]))
        return gains

    def _peaks(self, output: str) -> list[float]:
        return self._signed(lambda mode: mode.magnitude(mode.peak_omega(output), output))

    def _signed(self, size: Callable[[Mode], float]) -> list[float]:
        return [size(mode) if mode.stable() else -size(mode) for mode in self._ends]


def _above_ideal(cap: float, gains: list[float], ideal: float) -> list[float]:
    """Every method has the `ideal` gain at omega = 0. No step changes that, so it is no limit."""
    at_ideal = max(cap / ideal - 1, MAX_BACKOFF)
    return [at_ideal if abs(gain / ideal - 1) <= TIE else cap / gain - 1 for gain in gains]

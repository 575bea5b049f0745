"""The solver's fast estimates of what the certificates will prove. They guide searches.

Nothing here is checked. Each is ``inf`` where the method diverges on a quadratic, or the solver
finds no bound; `memory` is that of the certificates, but 1 by default.
"""

import math

from .._linear import MethodLike
from .memory import checked_memory, estimates
from .search import GAIN_FACTOR, rate_tolerance
from .setting import Setting

__all__ = ["GAIN_FACTOR", "estimate_gain", "estimate_noise", "estimate_rate", "rate_tolerance"]


def estimate_rate(
    method: MethodLike, mu: float, L: float, memory: int | None = 1, *, relative_error: float = 0.0
) -> float:
    """The rate. As a rule `certify_rate` proves it, or one that is `rate_tolerance` above."""
    return _estimate(Setting("rate", method, mu, L, relative_error), memory)


def estimate_gain(method: MethodLike, mu: float, L: float, memory: int | None = 1) -> float:
    """The gain. As a rule `certify_gain` proves `GAIN_FACTOR` times as much."""
    return _estimate(Setting("gain", method, mu, L), memory)


def estimate_noise(method: MethodLike, mu: float, L: float, memory: int | None = 1) -> float:
    """The noise gain. As a rule `certify_noise` proves `GAIN_FACTOR` times as much."""
    return _estimate(Setting("noise", method, mu, L), memory)


def _estimate(setting: Setting, memory: int | None) -> float:
    memory = checked_memory(setting, memory)
    if not setting.is_tractable():
        return math.inf
    return setting.upper(min(bound for _, bound in estimates(setting, memory)))

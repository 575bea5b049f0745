"""The figures of a method that a design can cap, or make best."""

import math
from typing import NamedTuple

#: Stands for a figure of zero, which has no logarithm.
TINY = 1e-300


class Measure(NamedTuple):
    """A figure of a method. A search sees it as a *cost*: a logarithm that is to be small."""

    words: str
    sign: int = 1  #: -1 if more is better

    def cost(self, value: float) -> float:
        return self.sign * math.log(value or TINY)

    def value(self, cost: float) -> float:
        return math.exp(self.sign * cost)

    def meets(self, value: float, cap: float) -> bool:
        """Whether `value` is as good as `cap`."""
        return self.sign * value <= self.sign * cap

    def eased(self, value: float, by: float) -> float:
        """The value whose cost is higher `by` so much."""
        return self.value(self.cost(value) + by)


class _Rate(Measure):
    """Its cost is the logarithm of the number of steps, ``1 / (1 - rate)``."""

    def cost(self, value: float) -> float:
        return -math.log1p(-value) if value < 1 else math.inf

    def value(self, cost: float) -> float:
        return -math.expm1(-cost)


MEASURES = {
    "rate": _Rate("rate"),
    "gain": Measure("H\u221e norm"),
    "noise": Measure("noise gain"),
    "margin": Measure("relative noise margin", sign=-1),
    "minibatch": Measure("minibatch level"),
    "batch": Measure("critical batch size"),
}
#: What `measure=` takes.
ROBUSTNESS = ("gain", "noise", "margin", "minibatch")

#: The worst value that each of some measures may have.
Caps = dict[str, float]


def without(caps: Caps, *names: str) -> Caps:
    """The caps on the other measures."""
    return {name: cap for name, cap in caps.items() if name not in names}

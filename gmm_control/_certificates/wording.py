"""A certificate in one sentence."""

import math
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal

from .setting import Setting

_NAMES = {"rate": "rate", "gain": "gain", "noise": "noise gain"}
_DIGITS = 3  # of a gain, or of a rate's distance from 1


def verdict(setting: Setting, lower: float, upper: float, status: str, period: int | None) -> str:
    """What holds on quadratics, and what on the rest of the class."""
    name, delta = _NAMES[setting.kind], setting.relative_error
    under = f"under relative errors up to {delta:g}, " if delta else ""
    if status == "diverges" and not period:
        rate = f", with the rate {_figure(setting, lower)}" if setting.kind == "rate" else ""
        return f"{under}it diverges on a quadratic{rate}"
    if status == "certified":
        rest = f"and at most {_figure(setting, upper, up=True)} on every function of the class"
    elif period:
        rest = f"but a cycle of period {period} on another function of the class"
    else:
        rest = "and no proof either way for the other functions of the class"
    return f"{under}{name} {_figure(setting, lower)} on quadratics, {rest}"


def _figure(setting: Setting, value: float, *, up: bool = False) -> str:
    """A few digits; rounded `up`, a bound stays a bound."""
    scale = 1 - value if setting.kind == "rate" and value < 1 else value
    if not 0 < scale < math.inf:
        return f"{value:g}"
    last = Decimal(1).scaleb(Decimal(scale).adjusted() + 1 - _DIGITS)
    rounded = float(Decimal(value).quantize(last, ROUND_CEILING if up else ROUND_HALF_EVEN))
    return repr(rounded).removesuffix(".0")

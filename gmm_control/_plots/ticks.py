"""Tick labels that read as plain numbers."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

#: Places and labels, in rad per step.
FREQUENCY_TICKS = np.linspace(0, np.pi, 5), ["0", "π/4", "π/2", "3π/4", "π"]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _PlainLogFormatter(LogFormatter):
    """Labels the ticks that `LogFormatter` would, but writes 0.9 for its 9e-01."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def log_scale(axes: Axes) -> None:
    """A logarithmic y-axis in plain numbers, between the powers of ten too if it is short."""
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(_PlainLogFormatter(minor_thresholds=(2, 0.6)))


def powers_of_ten(low: float, high: float, most: int) -> list[float]:
    """At `most` so many evenly spaced ticks from `low` to `high`."""
    exponents = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [10.0**exponent for exponent in exponents[:: math.ceil(len(exponents) / most) or 1]]


def power_of_ten_text(tick: float) -> str:
    """A narrow label for 0 or a power of ten of either sign, which needs no typesetting."""
    exponent = round(math.log10(abs(tick))) if tick else 0
    size = f"{abs(tick):g}" if -2 < exponent < 3 else "10" + str(exponent).translate(_SUPERSCRIPTS)
    return "\u2212" * int(tick < 0) + size

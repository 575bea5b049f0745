"""Tick labels that read as plain numbers."""

from matplotlib.axis import Axis
from matplotlib.ticker import LogFormatter


class _PlainLogFormatter(LogFormatter):
    """Labels the ticks that `LogFormatter` would, but writes 0.9 for its 9e-01."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis in plain numbers, between the powers of ten too if it is short."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(_PlainLogFormatter(minor_thresholds=(2, 0.6)))

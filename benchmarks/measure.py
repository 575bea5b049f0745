"""Timing and reporting. Each figure is a ratio of two measurements from the same run."""

import math
import time
import tracemalloc
from collections.abc import Callable

missed: list[str] = []


def seconds(*functions: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time per call of each function. They take turns, so that load hits all alike."""
    best, calls = [math.inf] * len(functions), [1] * len(functions)
    for _ in range(rounds):
        for i, function in enumerate(functions):
            start = time.perf_counter()
            for _ in range(calls[i]):
                function()
            best[i] = min(best[i], (time.perf_counter() - start) / calls[i])
            calls[i] = math.ceil(0.05 / best[i])
    return best


def megabytes(function: Callable[[], object]) -> float:
    """The peak of what Python and NumPy allocate during one call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def report(
    what: str, value: float, *, at_least: float | None = None, at_most: float | None = None
) -> None:
    """One row of the table."""
    target = ""
    if at_least is not None or at_most is not None:
        met = value >= at_least if at_least is not None else value <= at_most
        target = f"at least {at_least:,g}" if at_least is not None else f"at most {at_most:,g}"
        if not met:
            target += ": MISSED"
            missed.append(what)
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"| {what} | {shown} | {target} |", flush=True)

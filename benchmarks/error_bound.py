"""Try to break the `.error_bound` of `minimize`, on problems whose minimizer is known.

There are boxes, balls, l1 penalties and no constraint in equal shares. The gradients of
referees/composite.py are right to rounding, and those of referees/noisy.py lose digits. It needs
the extra `test`, and a minute.
"""

import sys
from collections import defaultdict
from statistics import median

from tqdm import trange

from referees.composite import seeded_run
from referees.noisy import misstated_run, noisy_problem, noisy_run

from . import measure
from .measure import report

RUNS = 2000
NOISY_RUNS = 3000
MISSTATED_RUNS = 300
ENDINGS = {0: "met their tolerance", 1: "ran out of steps", 2: "were ended by rounding"}
CONTRADICTION = 4
#: Above the error of single precision in every problem of referees/noisy.py that is biased.
SINGLE_ERROR = 1e-4


def report_extra_gradients(results: list) -> None:
    extra = [result.njev - result.nit for result in results]
    report("the same: gradients besides those of the steps, median", median(extra))
    report("the same: most", max(extra))


def accurate_gradients() -> None:
    runs = [seeded_run(seed, decades=4) for seed in trange(RUNS, disable=None)]
    shares = defaultdict(list)
    for result, _, distance in runs:
        shares[result.status].append(distance / result.error_bound)
    for status, ending in ENDINGS.items():
        ended = shares.pop(status)
        what = f"{len(ended):,} runs that {ending}: least (bound - distance) / bound"
        report(what, 1 - max(ended), at_least=0)
    alarms = sum(map(len, shares.values()))
    report(f"{RUNS:,} accurate gradients: false alarms", alarms, at_most=0)
    report_extra_gradients([result for result, *_ in runs])


def noisy_gradients() -> None:
    runs = {seed: noisy_run(seed) for seed in trange(NOISY_RUNS, disable=None)}
    results = [result for result, *_ in runs.values()]
    blamed = sum(result.status not in ENDINGS for result in results)
    report(f"{NOISY_RUNS:,} gradients that lose digits: a true μ or L blamed", blamed, at_most=0)
    report_extra_gradients(results)

    biased = {seed for seed in runs if noisy_problem(seed).is_biased}
    false = {seed for seed, (result, _, distance) in runs.items() if distance > result.error_bound}
    what = f"{NOISY_RUNS - len(biased):,} of them whose error varies with x: false bounds"
    report(what, len(false - biased), at_most=0)
    report(f"{len(biased)} whose error is a constant: false bounds", len(false & biased))
    declared = [noisy_run(seed, gradient_error=SINGLE_ERROR) for seed in biased]
    count = sum(distance > result.error_bound for result, _, distance in declared)
    report("the same with `gradient_error`", count, at_most=0)


def misstated_curvatures() -> None:
    """Least squares, whose mu and L are tight. A run need not meet the curvature that is wrong."""
    seeds = range(0, 3 * MISSTATED_RUNS, 3)
    for what, factors in ("μ doubled", (2, 1)), ("L 10% too low", (1, 0.9)):
        for gradients, exact in ("accurate", True), ("lose digits", False):
            runs = [misstated_run(seed, *factors, exact=exact) for seed in seeds]
            caught = sum(result.status == CONTRADICTION for result, _ in runs)
            report(f"{MISSTATED_RUNS} runs with {what}, gradients {gradients}: caught", caught)
        false = sum(distance > result.error_bound for result, distance in runs)
        report("the same: false bounds among the others", false)


if __name__ == "__main__":
    print("| figure | measured | target |\n|---|---:|---|")
    accurate_gradients()
    noisy_gradients()
    misstated_curvatures()
    sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)

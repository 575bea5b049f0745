"""Hold predictive controllers of random plants to their guarantees.

The plants have all kinds of bounds, and their signals have units that are spread over six decades.
Each plan in each arithmetic is set beside that of an active-set method, in Python and in C that
runs under the undefined-behaviour sanitizer. It needs a C compiler, and some minutes.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from tqdm import trange

from referees.firmware import audit
from referees.plans import random_samples, random_setup, random_units

from . import measure
from .measure import report

KINDS = "double", "single", "integers"


def examine(seed: int, count: int, folder: Path) -> dict:
    """For each arithmetic, the largest error over its bound and that bound over the tolerance."""
    plain, rng = random_setup(seed), np.random.default_rng(seed)
    setup = random_units(plain, rng)
    start = time.process_time()
    double = setup.controller()
    found = {"seconds": time.process_time() - start, "is_soft": setup.stiffness is not None}
    counts = sorted([double.steps, plain.controller().steps])
    found["units"] = counts[1] / counts[0] if counts[1] else 1.0

    limits = setup.keywords["max_state"]
    controllers = [double, double.single(limits), double.fixed_point(limits)]
    reports = audit(setup, controllers, *random_samples(setup, count, rng), folder)
    for kind, controller, (error, _) in zip(KINDS, controllers, reports, strict=True):
        found[kind] = error
        found[f"{kind} bound"] = np.max(controller.error_bound / setup.keywords["tolerance"])
    return found | {"faults": sum(faults for _, faults in reports)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=100)
    parser.add_argument("--states", type=int, default=40)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        seeds = trange(options.systems, disable=None)
        rows = [examine(seed, options.states, Path(folder)) for seed in seeds]
    found = {key: np.array([row[key] for row in rows]) for key in rows[0]}

    print("| figure | measured | target |\n|---|---:|---|")
    for kind in KINDS:
        report(f"{kind}: largest error / `.error_bound`", found[kind].max(), at_most=1)
    faults = "refused calls, inputs past a bound, and integers that differ between C and Python"
    report(faults, found["faults"].sum(), at_most=0)
    for problem, chosen in ("hard", ~found["is_soft"]), ("soft", found["is_soft"]):
        report(f"plants with {problem} bounds", chosen.sum())
        factor = found["units"][chosen].max(initial=1)
        report(f"{problem}: largest factor by which units change the steps", factor, at_most=1.25)
        for kind in KINDS[1:]:
            median = np.median(found[f"{kind} bound"][chosen])
            report(f"{problem}, {kind}: median `.error_bound` / tolerance", median)
    report("median CPU seconds of `mpc`", np.median(found["seconds"]))
    sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)


if __name__ == "__main__":
    main()

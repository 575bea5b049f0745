"""Hold predictive controllers of random plants to their guarantees.

Each answer, in floats, in integers and from both compiled C files, is set beside that of an
active-set method. Each closed loop is set beside that of `control.optimal`. It needs a C compiler,
and some minutes.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from tqdm import trange

from referees import predictive as reference

from . import measure
from .measure import report

SAMPLES = 4  # of a closed loop


def integers_of(controller, max_state):
    """With the default bits, or with all that fit if 32 cannot hold the tolerance."""
    try:
        return controller.fixed_point(max_state), False
    except ValueError as refusal:
        most = int(str(refusal).partition("fraction_bits=")[2].split()[0])
        return controller.fixed_point(max_state, fraction_bits=most), True


def examine(seed: int, count: int, folder: Path) -> dict:
    problem, rng = reference.random_case(seed), np.random.default_rng(seed)
    tolerance = 10.0 ** -(2 + seed % 5)
    start = time.process_time()
    controller = problem.controller(tolerance=tolerance)
    seconds = time.process_time() - start
    states = problem.states(count, rng)
    integers, short = integers_of(controller, abs(states).max())
    library = reference.compiled(controller.to_c("a") + integers.to_c("b"), folder / f"{seed}")

    m, (lower, upper) = problem.sys.ninputs, problem.bounds
    optima = problem.optima(states)
    floats, fixed = (np.array([c.solve(x) for x in states]) for c in (controller, integers))
    c_double = np.array([reference.call(library.a_solve, x, m)[1] for x in states])
    words = reference.words(states, integers)
    c_fixed = np.array([reference.call(library.b_solve, x, m)[1] for x in words])
    inputs = np.vstack([*floats.mT, *fixed.mT, c_double])

    ours = reference.closed_loop(controller, problem.sys, states[0], SAMPLES)
    theirs = reference.closed_loop_of_python_control(problem, states[0], SAMPLES)
    return {
        "floats": np.linalg.norm(floats - optima, axis=(1, 2)).max() / tolerance,
        "double": np.linalg.norm(c_double - optima[:, :, 0], axis=1).max() / tolerance,
        "fixed": np.linalg.norm(fixed - optima, axis=(1, 2)).max() / integers.error_bound,
        "bits": (c_fixed != reference.words(fixed[:, :, 0], integers)).sum(),
        "outside": ((inputs < lower) | (inputs > upper)).sum(),
        "loop": abs(ours - theirs).max() / max(tolerance, 1e-4),
        "kappa": controller.quadratic.kappa,
        "seconds": seconds,
        "short": short,
        "method": controller.method.name,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=100)
    parser.add_argument("--states", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        seeds = trange(options.systems, disable=None)
        rows = [examine(seed, options.states, Path(folder)) for seed in seeds]
    found = {key: [row[key] for row in rows] for key in rows[0]}

    print("| figure | measured | target |\n|---|---:|---|")
    report("largest error of `.solve` / `tolerance`", max(found["floats"]), at_most=1)
    report("the same for the first input in C, in double", max(found["double"]), at_most=1)
    report("largest error in integers / `.error_bound`", max(found["fixed"]), at_most=1)
    report("integer inputs from C that differ from `.solve`", sum(found["bits"]), at_most=0)
    report("inputs outside their bounds", sum(found["outside"]), at_most=0)
    report(
        "closed loop: largest gap to `control.optimal` / `tolerance`, or 1e-4 if that is more",
        max(found["loop"]),
        at_most=1,
    )
    report(
        "systems whose tolerance 32 bits cannot hold, run with all that fit", sum(found["short"])
    )
    report("largest condition number", max(found["kappa"]))
    report("median CPU seconds of `mpc`", np.median(found["seconds"]))
    for name, count in Counter(found["method"]).most_common():
        report(f"systems for which {name} has the fewest steps", count)
    sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)


if __name__ == "__main__":
    main()

"""Try to break the constrained certificates, with boxes, balls, l1 penalties and hostile errors.

Each of 50 methods meets 20 seeded problems. It takes a minute or two.
"""

import argparse
import itertools
import sys

import numpy as np
from tqdm import trange

import gmm_control as gmm
from referees import hostile
from referees.support import random_method

from . import measure
from .measure import report

PROBLEMS = 20  # for each method
FIGURES = {
    "rate": "a rate and its constant",
    "relative": "the same under a relative error",
    "steps": "a step count",
    "peak": "a peak-to-peak gain",
    "envelope": "the bound on each step under bounded errors",
}


def certified_method(seed, rng):
    """A tuning, or in one case of four a random method; with kappa to 300, and not too slow."""
    while True:
        L = 10 ** rng.uniform(0.2, 2.5)
        tuning = hostile.TUNINGS[rng.integers(len(hostile.TUNINGS))]
        method = tuning(1, L) if seed % 4 else random_method(rng, L)
        if gmm.certify_rate(method, 1, L, constrained=True, memory=1).upper < 0.98:
            return method, L


def runs(seed):
    rng = np.random.default_rng(seed)
    claims = hostile.Claims(*certified_method(seed, rng))
    return [hostile.shares(claims, rng) for _ in range(PROBLEMS)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="of methods")
    seeds = trange(parser.parse_args().count, disable=None, leave=False)
    found = list(itertools.chain.from_iterable(map(runs, seeds)))
    print("| figure | measured | target |\n|---|---:|---|")
    broken = sum(not all(share <= 1 for share in each.values()) for each in found)
    report(f"problems of {len(found):,} on which a run breaks a bound", broken, at_most=0)
    for key, words in FIGURES.items():
        report(f"largest share of {words} that is reached, %", 100 * max(f[key] for f in found))
    return f"missed: {'; '.join(measure.missed)}" if measure.missed else 0


if __name__ == "__main__":
    sys.exit(main())

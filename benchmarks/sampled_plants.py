"""Rates of loops round sampled plants, against the eigenvalues of their matrices in mpmath.

Run it as ``python -m benchmarks.sampled_plants [COUNT]``.
"""

import sys

import numpy as np

from referees.sampled import errors_of_a_random_loop

from .measure import report


def run(count: int = 200) -> None:
    errors = np.array([errors_of_a_random_loop(seed) for seed in range(count)])
    routes = ("the loop as sampled", "the loop rotated", "`with_plant`", "the poles of `ss`")
    for route, worst in zip(routes, errors.max(axis=0), strict=True):
        report(f"worst relative error of 1 - rate in {count} plants: {route}", worst, at_most=1e-6)


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))

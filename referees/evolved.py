"""The best designs that differential evolution finds, stored so that no test has to search.

``python -m referees.evolved`` searches again, and rewrites ``evolved.json``.
"""

import itertools
import json
import math
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution

import gmm_control as gmm

from .demands import FAMILIES, random_demand
from .support import floor

FILE = Path(__file__).with_suffix(".json")


def stored(name):
    """For each case of the search `name`, its arguments and then what was found."""
    return json.loads(FILE.read_text(encoding="utf-8"))[name]


def under_a_gain(kappa, family, power):
    """The largest 1 - rate with an H-infinity norm of ``kappa**power`` times the lowest."""
    cap = floor(1) * kappa**power

    def cost(x):
        beta = -np.expm1(x[1]) * (family != "gd")
        nu = {"nag": beta, "gmm": x[2] ** 2}.get(family, 0)
        found = gmm.parameter_map(x[0] / kappa, beta, nu, [1, kappa])
        slowness = -np.log(np.maximum(1 - found.rate, 1e-30))
        return (
            slowness + 10 * np.clip(np.log(found.gain / cap), 0, 9) + np.maximum(found.rate - 1, 0)
        )

    bounds = [(1e-3, 4.5), (-math.log(kappa) / 2 - 3, 0), (0, 1.2)]
    options = {"vectorized": True, "updating": "deferred", "polish": False, "seed": 0, "tol": 0}
    return math.exp(-differential_evolution(cost, bounds, maxiter=200, **options).fun)


def seeded_demand(objective, seed):
    return random_demand(np.random.default_rng([*objective.encode(), *seed]), objective, 2)


def under_demands(objective, seed):
    """The least cost of a `seeded_demand`."""
    return seeded_demand(objective, seed).evolve(maxiter=150)


if __name__ == "__main__":
    objectives = ("rate", "gain", "noise", "margin", "minibatch")
    searches = {
        under_a_gain: itertools.product([1.5, 20, 1e3, 1e6], FAMILIES, [0, 0.05, 0.3]),
        under_demands: [*((name, []) for name in objectives), ("rate", [32])],
    }
    parts = []
    for search, cases in searches.items():
        rows = ",\n".join(json.dumps([*case, search(*case)]) for case in cases)
        parts.append(f'"{search.__name__}": [\n{rows}\n]')
    FILE.write_text("{" + ",\n".join(parts) + "}\n", encoding="utf-8")

"""Try to beat the certificates of random methods, and see how tight they are.

A third of the methods are loops of order 3 to 8. It needs the extra `test`, and 15 minutes.
"""

import argparse
import math
import sys
import time
from collections import Counter

import control as ct
import numpy as np
from tqdm import trange

import gmm_control as gmm
from referees.support import random_loop, random_method

from . import measure
from .measure import report

STEPS, RUNS = 120, 300  # of a simulation, in which each coordinate is a run of its own
ROUNDING = 1 + 1e-7  # of the referees
# One method in this many is verified a second time, and has the default memory under noise and
# relative errors too. For all of them, that would triple the time.
THOROUGH = 10
SIGMAS = 5  # standard errors by which a Monte Carlo mean may pass a bound that is tight


def random_case(rng, higher):
    mu = 10 ** rng.uniform(-6, 6)
    if higher:
        L = mu * 10 ** rng.uniform(0, 2)
        return random_loop(rng, mu, L, stable=rng.random() < 0.8).method, mu, L
    L = mu * 10 ** rng.uniform(0, 4)
    return random_method(rng, L), mu, L


def kinked(mu, L, rng):
    """In each coordinate, the curvature is L between two random points and mu elsewhere."""
    low, high = np.sort(rng.standard_normal((2, RUNS)) * 10 ** rng.uniform(-2, 1, RUNS), axis=0)
    start = np.clip(0, low, high)

    def terms(x):
        inside = np.clip(x, low, high)
        return mu / 2 * x**2 + (L - mu) * (inside - start) * (x - (inside + start) / 2)

    def gradient(x):
        return mu * x + (L - mu) * (np.clip(x, low, high) - start)

    return gmm.Objective(lambda x: terms(x).sum(), gradient, minimizer=np.zeros(RUNS)), terms


def beaten_by_a_quadratic(rate, gain, noise):
    """By NumPy's eigenvalues and slycot's norms."""
    for curvature in np.geomspace(rate.mu, rate.L, 5):
        system = ct.ss(*ct.ssdata(gmm.ss(rate.method, [curvature])), True)
        if (radius := max(abs(system.poles()))) > rate.upper * ROUNDING:
            return True
        if radius >= 1:
            return min(gain.upper, noise.upper) < math.inf
        balanced = ct.ss(system.A, system.B * curvature, system.C / curvature**0.5, 0, True)
        variance = balanced.C @ ct.dlyap(balanced.A, balanced.B @ balanced.B.T) @ balanced.C.T
        norms = np.array([ct.linfnorm(balanced)[0], variance.item() ** 0.5]) / curvature**0.5
        if (norms > ROUNDING * np.array([gain.upper, noise.upper])).any():
            return True
    return False


def beaten_by_a_run(rate, relative, gain, noise, rng):
    method, (f, terms) = rate.method, kinked(rate.mu, rate.L, rng)
    x0, beaten = rng.standard_normal(RUNS), False
    for found in (found for found in (rate, relative) if found.status == "certified"):
        share = found.relative_error * rng.choice([-1, 1], RUNS)
        run = gmm.simulate(method, f, x0, STEPS, lambda at, share=share: share * at.gradient)
        envelope = found.constant * found.upper ** np.arange(STEPS)
        beaten |= (abs(run.iterates.T / x0) > envelope[:, None] * ROUNDING + 1e-12).any()
    size = (rate.mu * rate.L) ** 0.5
    errors = size * rng.standard_normal((RUNS, STEPS))
    if gain.status == "certified":
        run = gmm.simulate(method, f, x0, STEPS, errors * 0.9 ** np.arange(STEPS))
        bound = gain.cumulative_bound((run.errors**2).sum(), run.suboptimality[0])
        beaten |= run.suboptimality.sum() > bound or gain.witness.simulate(20).gain > gain.upper
    if noise.status == "certified":
        means = terms(gmm.simulate(method, f, f.minimizer, STEPS, errors).iterates.T).mean(axis=0)
        beaten |= means.mean() - SIGMAS * means.std() / RUNS**0.5 > (size * noise.upper) ** 2
    return beaten


def examine(seed, tally):
    """Add to `tally`, and return the time of the witness over that of its certificate."""
    rng = np.random.default_rng(seed)
    case = random_case(rng, higher=seed % 3 == 0)
    start = time.process_time()
    gain = gmm.certify_gain(*case)
    middle = time.process_time()
    attained = gain.attained
    ratio = (time.process_time() - middle) / (middle - start)
    memory = None if seed % THOROUGH == 0 else 1 + seed % 2
    rate, noise = gmm.certify_rate(*case), gmm.certify_noise(*case, memory=memory)
    relative = gmm.certify_rate(*case, relative_error=10 ** rng.uniform(-2, -0.3), memory=memory)
    found = {"rate": rate, "relative": relative, "gain": gain, "noise": noise}
    wrong = (
        beaten_by_a_quadratic(rate, gain, noise)
        or beaten_by_a_run(*found.values(), rng)
        or not gain.lower <= attained <= gain.upper
        or not gain.witness.verify()
        or (not memory and any(c.verify() == (c.status == "undecided") for c in found.values()))
    )
    if wrong:
        print(f"seed {seed} is unsound: {case}", file=sys.stderr)
    tally.update([(kind, each.status) for kind, each in found.items()], wrong=int(wrong))
    tally["no constant"] += rate.status == "certified" and rate.constant == math.inf
    if gain.status != "certified":
        return 0.0
    if 100 * gain.mu >= gain.L:
        tight, gap = gain.upper <= 1.002 * attained, gain.upper > 1.002 * gain.lower
        tally.update(mild=1, tight=int(tight), gap=int(gap), closed=int(gap and tight))
    return ratio


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000, help="of methods")
    count, tally = parser.parse_args().count, Counter()
    slowest = max(examine(seed, tally) for seed in trange(count, disable=None, leave=False))
    print("| figure | measured | target |\n|---|---:|---|")
    report(f"methods of {count:,} with an unsound certificate", tally["wrong"], at_most=0)
    report("shown to diverge, %", 100 * tally["gain", "diverges"] / count)
    for kind in ("rate", "gain"):
        report(f"{kind} left undecided, %", 100 * tally[kind, "undecided"] / count)
    report("certified rates without a finite constant", tally["no constant"])
    what = "`upper / attained` at most 1.002, % of the {:,} {}"
    mild, gap = tally["mild"], tally["gap"]
    tight, closed = 100 * tally["tight"] / max(mild, 1), 100 * tally["closed"] / max(gap, 1)
    report(what.format(mild, "certified gains with kappa to 100"), tight, at_least=95)
    report(what.format(gap, "of those that `lower` leaves open"), closed)
    report("largest time of a witness / that of its certificate", slowest, at_most=20)
    return f"missed: {'; '.join(measure.missed)}" if measure.missed else 0


if __name__ == "__main__":
    sys.exit(main())

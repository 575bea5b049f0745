"""Design for seeded random plants, close each loop again in python-control, and compare with a PI.

It needs the extra `test`, and about ten minutes.
"""

import argparse
import math
import re
import sys
import time
from collections import Counter

import numpy as np
from tqdm import trange

import gmm_control as gmm
from gmm_control._synthesis.classical import best_pi
from gmm_control._synthesis.ideal import ideal_loop
from gmm_control._synthesis.specification import specify
from referees.plants import faults, random_case, robust_case

from . import measure
from .measure import report

OUTCOMES = {
    (True, True): "both `synthesize` and a PI controller meet the demands",
    (True, False): "only `synthesize` meets them",
    (False, True): "only a PI controller meets them",
    (False, False): "neither meets them",
}


def pi_rate(mu: float, L: float, arguments: dict) -> float:
    """The best of two searches for a PI controller that meets the demands; inf if none does."""
    tuned = best_pi(specify(mu, L, **arguments))
    rates = [tuned.rate if tuned.is_feasible else math.inf]
    try:
        rates.append(gmm.synthesize(mu, L, order=1, progress=False, **arguments).rate)
    except ValueError:
        rates.append(math.inf)
    return min(rates)


def designed(mu: float, L: float, arguments: dict) -> tuple[gmm.results.Synthesis, float]:
    """A design and its CPU time."""
    start = time.process_time()
    return gmm.synthesize(mu, L, progress=False, **arguments), time.process_time() - start


def run(count: int, is_robust: bool) -> None:
    outcomes: Counter[tuple[bool, bool]] = Counter()
    seconds, orders, speedups, losses = [], [], [], []
    wrong = in_vain = 0
    for seed in trange(count, disable=None):
        mu, L, arguments = (robust_case if is_robust else random_case)(seed)
        arguments["margin"] = 0.5
        pi = pi_rate(mu, L, arguments)
        try:
            design, took = designed(mu, L, arguments)
        except ValueError as refusal:  # then what the message offers must be had
            print(f"seed {seed}: {refusal}", file=sys.stderr)
            outcomes[False, pi < 1] += 1
            offer = re.findall(r"(margin|effort)=([\d.e+-]+)", str(refusal))
            if not offer:
                continue
            arguments |= {name: float(value) for name, value in offer}
            try:
                design, took = designed(mu, L, arguments)
            except ValueError as again:
                print(f"seed {seed}, as offered: {again}", file=sys.stderr)
                in_vain += 1
                continue
        else:
            outcomes[True, pi < 1] += 1
            if pi < 1:
                speedups.append(math.log(design.rate) / math.log(pi))
            if not is_robust:
                ideal = ideal_loop(specify(mu, L, **arguments))
                losses.append(math.log(ideal.rate) / math.log(design.rate))
        seconds.append(took)
        orders.append(design.order)
        if found := faults(design, mu, L, **arguments):
            print(f"seed {seed}: {found}", file=sys.stderr)
            wrong += 1

    print("| figure | measured | target |\n|---|---:|---|")
    report(f"of {count} plants: a claim that python-control does not bear out", wrong, at_most=0)
    for outcome, text in OUTCOMES.items():
        report(text, outcomes[outcome], at_most=0 if outcome == (False, True) else None)
    report("the demands that a refusal offers are refused too", in_vain, at_most=0)
    report("the PI's steps / ours, least", min(speedups), at_least=0.99)
    for name, share in {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}.items():
        report(f"the PI's steps / ours, {name}", np.quantile(speedups, share))
    for name, share in {"median": 0.5, "nine in ten": 0.9, "largest": 1}.items() if losses else ():
        report(f"our steps / the estimate for any order, {name}", np.quantile(losses, share))
    report("order, median", np.median(orders))
    report("order, largest", max(orders))
    report("CPU seconds of a design, median", np.median(seconds))
    report("CPU seconds of a design, largest", max(seconds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="of plants (default 100)")
    robust = "with time constants off by 20%%, a bound on the effort and a stable controller"
    parser.add_argument("--robust", action="store_true", help=robust)
    options = parser.parse_args()
    run(options.count, options.robust)
    sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)

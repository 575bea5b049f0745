"""Design for seeded random plants, and close each loop again in python-control.

It needs the extra `test`, and about twelve minutes.
"""

import argparse
import math
import re
import sys
import time

import numpy as np
from tqdm import trange

import gmm_control as gmm
from gmm_control._synthesis.ideal import ideal_loop
from referees.plants import faults, integrator_rate, random_case

from . import measure
from .measure import report

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--count", type=int, default=200, help="of plants (default 200)")
count = parser.parse_args().count

seconds, orders, speedups, losses = [], [], [], []
wrong = slower = refused = 0
for seed in trange(count, disable=None):
    mu, L, arguments = random_case(seed)
    margin = 0.5
    start = time.process_time()
    try:
        design = gmm.synthesize(mu, L, progress=False, **arguments)
    except ValueError as error:  # then the margin that the message offers must be had
        print(f"seed {seed}: {error}", file=sys.stderr)
        refused += 1
        slower += integrator_rate(mu, L, **arguments) < 1
        margin = float(re.search(r"margin=([\d.e-]+)", str(error))[1])
        start = time.process_time()
        design = gmm.synthesize(mu, L, margin=margin, progress=False, **arguments)
    seconds.append(time.process_time() - start)
    orders.append(design.order)
    if margin == 0.5:  # next to the largest margin, the estimate is poor
        losses.append(math.log(ideal_loop(design._spec).rate) / math.log(design.rate))
    if found := faults(design, mu, L, margin, **arguments):
        print(f"seed {seed}: {found}", file=sys.stderr)
        wrong += 1
    if (plain := integrator_rate(mu, L, margin, **arguments)) < 1:
        speedups.append(math.log(design.rate) / math.log(plain))
        slower += design.rate > plain

print("| figure | measured | target |\n|---|---:|---|")
report(f"of {count} plants: a wrong rate or margin, or a rate below the limit", wrong, at_most=0)
report("slower than the best plain integrator", slower, at_most=0)
report("the margin 0.5 refused, and the margin that the message offers met", refused)
report("plants that a plain integrator can handle", len(speedups))
report("its steps / ours, median", np.median(speedups))
report("its steps / ours, least", min(speedups))
for name, share in {"median": 0.5, "nine in ten": 0.9, "largest": 1}.items():
    report(f"our steps / the estimate for any order, {name}", np.quantile(losses, share))
report("order, median", np.median(orders))
report("order, largest", max(orders))
report("CPU seconds of a design, median", np.median(seconds))
report("CPU seconds of a design, largest", max(seconds))
sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)

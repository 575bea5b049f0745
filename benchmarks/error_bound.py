"""Try to break the `.error_bound` of `minimize`, on problems whose minimizer is known exactly.

There are boxes, balls, l1 penalties and no constraint in equal shares; see tests/composite.py.
It needs the extra `test`, and a minute.
"""

import sys
from collections import defaultdict

from tqdm import trange

from referees.composite import seeded_run

from . import measure
from .measure import report

RUNS = 2000
ENDINGS = {0: "met their tolerance", 1: "ran out of steps", 2: "were ended by rounding"}

shares = defaultdict(list)
extra_gradients = []
for seed in trange(RUNS, disable=None):
    result, _, distance = seeded_run(seed, decades=4)
    shares[result.status].append(distance / result.error_bound)
    extra_gradients.append(result.njev - result.nit)

print("| figure | measured | target |\n|---|---:|---|")
for status, ending in ENDINGS.items():
    ended = shares.pop(status)
    what = f"{len(ended):,} runs that {ending}: least (bound - distance) / bound"
    report(what, 1 - max(ended), at_least=0)
report("runs that ended with a false alarm", sum(map(len, shares.values())), at_most=0)
report("most gradients of a run besides those of its steps", max(extra_gradients))
sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)

"""Print the project's measured figures as a Markdown table. It takes about 25 minutes."""

import argparse
import importlib
import sys

from . import measure

GROUPS = (
    "closed_forms",
    "loops",
    "sampled_plants",
    "certificates",
    "design",
    "synthesis",
    "feedback",
    "running",
    "mpc",
    "scale",
    "files",
    "validation",
    "dashboard",
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", choices=GROUPS, help="run one group")
only = parser.parse_args().only

print("| figure | measured | target |\n|---|---:|---|")
for group in [only] if only else GROUPS:
    importlib.import_module(f"benchmarks.{group}").run()
sys.exit(f"missed: {'; '.join(measure.missed)}" if measure.missed else 0)

"""The names of signals and systems, as python-control sees them."""

import itertools
import re

INPUT = "w"
OUTPUT = {"suboptimality": "z", "distance": "x", "gradient": "g"}
_serial = itertools.count()  # `control.interconnect` needs each system to have a name of its own


def numbered(name: str, dimension: int) -> list[str]:
    """``name[0]``, ``name[1]``, and so on."""
    return [f"{name}[{i}]" for i in range(dimension)]


def system_name(stem: str) -> str:
    """As python-control's ``sys[3]``. It reads a dot and a leading minus, and plots read ``$``."""
    plain = re.sub(r"^-|[^-+,()\w ]", "_", stem)
    return f"{plain}[{next(_serial)}]"

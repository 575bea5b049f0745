"""A progress bar for searches that take seconds."""

import sys
from typing import Any

from . import _checks


def progress_bar(
    progress: bool | None, description: str, unit: str = "methods", total: int | None = None
) -> Any:
    """A counter on standard error. None shows it on a terminal and in a notebook only."""
    from tqdm import tqdm  # only long searches pay for loading it

    if progress is None:
        progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    hidden = not _checks.flag("progress", progress)
    return tqdm(desc=description, unit=f" {unit}", total=total, disable=hidden, leave=False)

"""Keep python-control's next plot out of a figure of ours.

Without `ax`, python-control draws into the current figure whenever that has the right number of
axes, whatever they show. It offers no way to decline, and our figure must stay the current one for
``plt.savefig``. So the figure tells that one function of python-control a number that never fits.
Should the function be renamed, its plots overlay on ours as they do on each other.
"""

import inspect
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


def claim(figure: Figure) -> None:
    """From now on python-control draws into `figure` only if it is given the axes."""
    vars(figure)["get_axes"] = partial(_get_axes, figure)


def _get_axes(figure: Figure) -> Sequence[Any]:
    frame = inspect.currentframe()
    caller = frame.f_back if frame else None
    if not caller or caller.f_code.co_name != "_process_ax_keyword":
        return figure.axes
    if not caller.f_locals.get("create_axes", True):  # pole-zero plots go on to use `plt.gca`
        plt.figure()
    return range(sys.maxsize)

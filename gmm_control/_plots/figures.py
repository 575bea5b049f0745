"""Opening and closing figures, so that a notebook shows each plot below the cell that made it.

A notebook shows a figure once, in the run of the cell that opened it. Running the cell again
removes that display, while Matplotlib keeps the figure open. So each figure remembers its run.
"""

import re
import sys
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
from matplotlib._pylab_helpers import Gcf
from matplotlib.figure import Figure

#: The largest width of a figure in inches, at Matplotlib's usual 100 dpi. On a screen of 1366 by
#: 768, JupyterLab leaves 934 pixels for an output, and the frame of a widget takes 8 of them.
WIDEST = 9.2

_NOTEBOOK_BACKENDS = re.compile("inline|widget|ipympl|nbagg|notebook", re.IGNORECASE)


class _Run(NamedTuple):
    """One run of a notebook's cell. JupyterLab names the cell, but not every front end does."""

    request: str
    cell: str | None


def prepare_pyplot() -> None:
    """Load the backend, and close the figures that earlier runs of this cell opened.

    Call this before entering a context of rcParams. A notebook's backend turns on interactive mode
    as it loads, and leaving the context would turn it off again, which hides all later figures.
    """
    plt.draw_if_interactive()  # the public call that loads the backend and opens no figure
    now = _this_run()
    if now is None or now.cell is None:
        return
    # pyplot's own way to reach a figure, `plt.figure(number)`, would make it the current one.
    for manager in Gcf.get_all_fig_managers():
        then = _run_of(manager.canvas.figure)
        if then and then.cell == now.cell and then.request != now.request:
            plt.close(manager.num)


def new_figure(**options: Any) -> Figure:
    """A figure of pyplot, which is closed when its cell is run again and plots again."""
    figure = plt.figure(**options)
    vars(figure)["gmm_control"] = _this_run()
    return figure


def current_figure() -> Figure | None:
    """That of pyplot, unless it holds a plot that was made in an earlier run of a cell."""
    if not plt.get_fignums():
        return None
    figure = plt.gcf()
    now, then = _this_run(), _run_of(figure)
    if now is None or (then and then.request == now.request):
        return figure
    if figure.axes:
        return None
    vars(figure)["gmm_control"] = now._replace(cell=None)  # another cell may be showing it
    return figure


def _run_of(figure: Figure) -> _Run | None:
    return vars(figure).get("gmm_control")


def _this_run() -> _Run | None:
    """None unless a cell is running and figures go into its output. A callback is no such run."""
    ipython = sys.modules.get("IPython")
    shell: Any = ipython.get_ipython() if ipython else None
    if not hasattr(shell, "get_parent") or not _NOTEBOOK_BACKENDS.search(plt.get_backend()):
        return None
    message = shell.get_parent() or {}
    header = message.get("header", {})
    if header.get("msg_type") != "execute_request":
        return None
    return _Run(header["msg_id"], message.get("metadata", {}).get("cellId"))

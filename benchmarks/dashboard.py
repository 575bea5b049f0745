"""A redraw of the dashboard, against a figure of four plots that is built anew for each move.

Both are timed as in a notebook, from the move to the PNG that goes to the browser.
"""

import io
import itertools
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_webagg_core import FigureCanvasWebAggCore, FigureManagerWebAgg

import gmm_control as gmm

from .measure import report, seconds

MOVES = 4  # in one timing; all go to new values, so that no cache helps


def rebuilt() -> None:
    """What a slider would run if it called the results' `plot`, and then the inline backend."""
    sys = gmm.ss(gmm.Method(1.5, 0.7), np.geomspace(1 / 30, 1, 5))
    figure, axes = plt.subplot_mosaic("PFE;PFS", figsize=(13, 4.6), layout="constrained")
    sys.spectral_value_set(sys.stability_radius().radius).plot(axes["P"], legend_loc="lower left")
    figure.suptitle(f"rate {sys.convergence_rate():.4f}, gain {sys.hinf_norm():.3f}")
    sys.cross_check().plot(axes["F"], legend_loc="best")
    sys.worst_case_input(h=0.03).plot([axes["E"], axes["S"]], steps=150)
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    plt.close(figure)


def dragged(slider: str, start: float, method: object) -> Callable[[], None]:
    """Hold a slider at the share `start` of its length. Each call drags it on by `MOVES` pixels."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the dashboard is a still picture")
        board = gmm.explore(method=method)
    plt.close(board.figure)
    canvas = FigureCanvasWebAggCore(board.figure)  # that of ipympl, without a browser
    FigureManagerWebAgg(canvas, 0)
    (axes,) = (axes for axes in board.figure.axes if axes.get_label() == slider)
    x, y = axes.transAxes.transform((start, 0.5))
    pixels = itertools.count(round(x))

    def drag(event: str = "motion_notify_event") -> None:
        for _ in range(MOVES):
            before = board.method, board.curvatures
            canvas.callbacks.process(event, MouseEvent(event, canvas, next(pixels), y, 1))
            canvas.draw()
            canvas.get_diff_image()
            assert (board.method, board.curvatures) != before
            assert gmm.convergence_rate(board.method, board.curvatures) < 1  # or it is less work

    drag("button_press_event")
    return drag


def run() -> None:
    plt.switch_backend("agg")
    late = gmm.averaged(gmm.delayed(gmm.Method(0.003, 0.6, 0.6), 1))
    drags = {
        "alpha": dragged("alpha", 0.5, None),
        "kappa, which tunes preset and front anew": dragged("kappa", 0.3, None),
        "kappa, in the thousands": dragged("kappa", 0.77, None),
        "alpha, with a delay and the midpoint": dragged("alpha", 0.13, late),
    }
    anew, *redraws = seconds(rebuilt, *drags.values())
    for what, time in zip(drags, redraws, strict=True):
        report(f"a figure built anew / a redraw: {what}", anew * MOVES / time, at_least=6)

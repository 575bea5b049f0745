"""The subcommand ``explore``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.backend_bases import FigureCanvasBase

from .._base.display import printable
from .._classroom.dashboard import DEFAULT, Dashboard, is_live
from .._curvature.interval import Interval
from .._method.linear import AnyMethod, label
from .._method.tunings import standard_methods
from .methods import add_methods, given_methods, method_data
from .problem import add_problem, given_problem, problem_data
from .report import Report

_DPI = 200  # a saved picture then fills a full HD slide


def add_arguments(parser: ArgumentParser) -> None:
    """Where to start, and where to save."""
    parser.epilog = f"Without --mu, --L or --hessian, mu is {DEFAULT.mu:g} and L is {DEFAULT.L:g}."
    parser.add_argument(
        "--save", metavar="FILE", help="write a .png, .pdf or .svg file instead of opening a window"
    )
    names = list(standard_methods(DEFAULT))
    choices = f"the standard method to start from, by default heavy_ball: {', '.join(names)}"
    parser.add_argument("--preset", choices=names, metavar="NAME", help=choices)
    add_problem(parser)
    add_methods(parser)


def run(arguments: Namespace) -> Report:
    """Open the live dashboard in a window, or save it as a picture."""
    file = arguments.save
    formats = FigureCanvasBase.get_supported_filetypes()
    # Matplotlib would add an ending of its own, and write another file than the one named.
    if file is not None and Path(file).suffix[1:].lower() not in formats:
        raise ValueError(f"--save {file!r} names no picture format; end it in .png, .pdf or .svg")
    if (arguments.mu, arguments.L, arguments.hessian) == (None, None, None):
        arguments.mu, arguments.L = DEFAULT.mu, DEFAULT.L
    problem = given_problem(arguments)
    curvatures = Interval(problem.mu, problem.L)
    methods = {row.name: row.method for row in given_methods(arguments, curvatures)}
    if arguments.preset and "yours" in methods:
        raise ValueError("the dashboard shows one method; give --preset or your own, not both")
    method = methods.get("yours", methods[arguments.preset or "heavy_ball"])
    if file is None:
        board = _in_a_window(curvatures, method)
    else:
        board = Dashboard(curvatures, method, window=False)
        board.figure.savefig(file, dpi=_DPI)
    name = label(board.method)
    shown = board.curvatures
    done = "closed at" if file is None else f"wrote {printable(file)}:"
    data = problem_data(problem if shown == curvatures else shown)
    data |= {"method": method_data(name, board.method), "saved": file}
    return Report(f"{done} {name} for mu = {shown.mu:.6g}, L = {shown.L:.6g}", data)


def _in_a_window(curvatures: Interval, method: AnyMethod) -> Dashboard:
    """Returns once the window is closed."""
    advice = "write the picture with --save FILE"
    try:
        board = Dashboard(curvatures, method)
    except ImportError as error:  # the user has chosen a backend, and it cannot start
        raise ValueError(f"no window can open: {error}; {advice}") from None
    if not is_live(board.figure):
        plt.close(board.figure)
        raise ValueError(
            f"there is no screen to open a window on; {advice}. If you do have a screen, "
            "Matplotlib lacks a toolkit: install tkinter or PySide6, and leave MPLBACKEND unset"
        )
    plt.show()
    return board

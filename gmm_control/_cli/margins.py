"""The subcommand ``margins``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .._analysis.margins import margins
from .._analysis.norms import noise_gain
from .._base.display import text_table
from .._compare import problem_text
from .._curvature.interval import Curvatures
from .._method.linear import AnyMethod
from .methods import add_methods, changes_text, given_methods
from .problem import add_problem, given_problem, problem_data
from .report import Report

#: The heading of each figure of `margin_data`.
_HEADINGS = {
    "gain_margin": "gain margin",
    "phase_margin": "phase margin, degrees",
    "delay_margin": "delay margin, steps",
    "relative_noise_margin": "relative noise margin",
    "noise_gain": "noise gain",
}


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the methods."""
    add_problem(parser)
    add_methods(parser)


def run(arguments: Namespace) -> Report:
    """Print the gain, phase, delay and relative noise margins of methods, and their noise gains."""
    problem = given_problem(arguments)
    methods = given_methods(arguments, problem)
    rows = [given.data | margin_data(given.method, problem) for given in methods]
    table = text_table(["method", *_HEADINGS.values()], [_cells(row) for row in rows])
    text = f"{changes_text(arguments)}{problem_text(problem.mu, problem.L)}\n\n{table}"
    return Report(text, problem_data(problem) | {"methods": rows})


def margin_data(method: AnyMethod, problem: Curvatures) -> dict[str, Any]:
    """The margins and the noise gain, for JSON."""
    found = margins(method, problem)
    figures = (found.gain, found.phase, found.delay, found.relative_noise)
    return dict(zip(_HEADINGS, (*figures, noise_gain(method, problem)), strict=True))


def _cells(row: dict[str, Any]) -> list[str]:
    if not row["gain_margin"]:
        return [row["name"], "diverges", *["-"] * (len(_HEADINGS) - 1)]
    return [row["name"], *(f"{row[key]:.5g}" for key in _HEADINGS)]

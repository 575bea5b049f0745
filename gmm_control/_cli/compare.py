"""The subcommand ``compare``."""

import math
from argparse import ArgumentParser, Namespace

from .. import _compare
from .methods import add_methods, changes_text, given_methods
from .problem import add_problem, given_problem, problem_data
from .report import Report

_OF_THE_CHECK = "closed_form slycot relative_difference tolerance agrees conclusive verdict"


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the methods."""
    add_problem(parser)
    add_methods(parser)


def run(arguments: Namespace) -> Report:
    """Compare the rates and H-infinity norms of methods, and check each norm with slycot."""
    quadratic = given_problem(arguments)
    methods = given_methods(arguments, quadratic)
    table = _compare.compare({name: method for name, method, _ in methods}, quadratic)
    rows = [
        given.data
        | {"rate": row.rate, "diverges": row.gain == math.inf, "gain": row.gain}
        | {key: getattr(row.check, key) for key in _OF_THE_CHECK.split()}
        | {"omega": row.omega, "eigenvalue": row.eigenvalue}
        for given, row in zip(methods, table, strict=True)
    ]
    # Two ends stand for --mu and --L.
    system = {"dimension": table.dimension or 2, "slycot_system": table.rows[0].check.system}
    data = problem_data(quadratic) | system | {"methods": rows}
    return Report(changes_text(arguments) + str(table), data)

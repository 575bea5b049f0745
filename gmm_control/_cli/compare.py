"""The subcommand ``compare``."""

import math
from argparse import ArgumentParser, Namespace

from .. import _compare
from .methods import add_methods, changes_text, given_methods
from .problem import add_problem, given_problem, problem_data
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the methods."""
    add_problem(parser)
    add_methods(parser)


def run(arguments: Namespace) -> Report:
    """Rate and H-infinity norm on a quadratic, in closed form and by slycot."""
    quadratic = given_problem(arguments)
    methods = given_methods(arguments, quadratic)
    table = _compare.compare({name: method for name, method, _ in methods}, quadratic)
    rows = [
        given.data
        | {
            "rate": row.rate,
            "diverges": row.gain == math.inf,
            "gain": row.gain,
            "closed_form": row.check.closed_form,
            "slycot": row.check.slycot,
            "relative_difference": row.check.relative_difference,
            "tolerance": row.check.tolerance,
            "agrees": row.check.agrees,
            "conclusive": row.check.conclusive,
            "verdict": row.check.verdict,
            "omega": row.omega,
            "eigenvalue": row.eigenvalue,
        }
        for given, row in zip(methods, table, strict=True)
    ]
    # Two ends stand for --mu and --L.
    system = {"dimension": table.dimension or 2, "slycot_system": table.rows[0].check.system}
    return Report(
        changes_text(arguments) + str(table), problem_data(quadratic) | system | {"methods": rows}
    )

"""The subcommand ``compare``."""

import math
from argparse import ArgumentParser, Namespace

from .. import _compare
from .._tunings import standard_methods
from .methods import add_method, method_data, own_method
from .problem import add_problem, given_problem, problem_data
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the methods."""
    add_problem(parser)
    add_method(parser)


def run(arguments: Namespace) -> Report:
    """Rate and H-infinity norm on a quadratic, in closed form and by slycot."""
    own, quadratic = own_method(arguments), given_problem(arguments)
    table = _compare.compare(standard_methods(quadratic.mu, quadratic.L) | own, quadratic)
    rows = [
        method_data(row.name, row.method)
        | {
            "rate": row.rate,
            "diverges": row.gain == math.inf,
            "closed_form": row.check.closed_form,
            "slycot": row.check.slycot,
            "relative_difference": row.check.relative_difference,
            "tolerance": row.check.tolerance,
            "agrees": row.check.agrees,
            "verdict": row.check.verdict,
            "omega": row.omega,
            "eigenvalue": row.eigenvalue,
        }
        for row in table
    ]
    system = {"dimension": table.dimension, "slycot_system": table.rows[0].check.system}
    return Report(str(table), problem_data(quadratic) | system | {"methods": rows})

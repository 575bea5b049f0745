"""The flags that say which curvatures are meant."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from .._analysis.norms import gain_floor
from .._curvature.interval import Curvatures, Interval
from .._curvature.quadratic import Quadratic


def add_problem(parser: ArgumentParser) -> None:
    """Add the flags that `given_problem` reads."""
    add = parser.add_argument_group("the problem: --mu and --L, or --hessian").add_argument
    add("--mu", type=float, help="the smallest curvature. With --hessian, it saves computing it")
    add("--L", type=float, help="the largest curvature. With --hessian, it saves computing it")
    add("--hessian", metavar="FILE", help="a file that holds the Hessian or its eigenvalues")
    add("--ridge", type=float, help="add this multiple of the identity, as an L2 penalty does")
    add("--symmetrize", action="store_true", default=None, help="replace H by (H + H')/2")
    add("--variable", metavar="NAME", help="the array, STRUCT.field, sheet or column to read")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the file's decimal mark: . or ,")
    either = BooleanOptionalAction
    add("--header", action=either, help="whether the first row of a table holds labels")
    add("--index", action=either, help="whether the first column of a table holds labels")


def given_problem(arguments: Namespace) -> Quadratic | Interval:
    """The Hessian of the file, or else every curvature from mu to L."""
    names = ("variable", "decimal", "header", "index", "ridge", "symmetrize")
    reading = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if arguments.hessian is not None:
        return Quadratic.from_file(arguments.hessian, mu=arguments.mu, L=arguments.L, **reading)
    if reading:
        raise ValueError(f"--{next(iter(reading))} applies to a file; give --hessian too")
    if arguments.mu is None or arguments.L is None:
        raise ValueError("give both --mu and --L, or --hessian FILE")
    return Interval(arguments.mu, arguments.L)


def problem_data(quadratic: Curvatures) -> dict[str, Any]:
    """The problem, for JSON. The command also prints its ``source`` above the text."""
    mu = quadratic.mu
    figures = {"mu": mu, "L": quadratic.L, "kappa": quadratic.kappa, "floor": gain_floor(mu)}
    return figures | {"source": quadratic.source if isinstance(quadratic, Quadratic) else None}

"""The command line."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from .._design.choose import OBJECTIVES
from .._design.quadratics import FAMILIES
from .._version import __version__
from . import commands


class _Parser(argparse.ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        # Abbreviations would break whenever a new flag shares a prefix.
        super().__init__(allow_abbrev=False, **kwargs)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments, with the subcommand's function as `run`."""
    parser = _Parser(
        prog="gmm-control",
        description="Rate and robustness of gradient descent, heavy ball, Nesterov's method "
        "and their relatives.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="{compare,certify,design}")

    def command(run: Any) -> argparse.ArgumentParser:
        summary = run.__doc__
        subparser = subparsers.add_parser(run.__name__, help=summary, description=summary)
        subparser.set_defaults(run=run)
        subparser.add_argument("--json", action="store_true", help="print JSON; inf becomes null")
        _add_problem(subparser)
        return subparser

    _add_method(command(commands.compare))
    _add_method(command(commands.certify))
    _add_design(command(commands.design))
    return parser.parse_args(argv)


def _add_problem(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the problem: --mu and --L, or --hessian").add_argument
    add("--mu", type=float, help="smallest curvature; with --hessian it spares the eigensolver")
    add("--L", type=float, help="largest curvature; likewise")
    add("--hessian", metavar="FILE", help="a .mtx, .npy, .npz, .mat or delimited text file")
    add("--variable", metavar="NAME", help="which array of a .mat or .npz file")
    add("--decimal", choices=(".", ","), metavar="MARK", help="decimal mark of a text file: . or ,")
    either = argparse.BooleanOptionalAction
    add("--header", action=either, help="whether the first row of a text file holds labels")
    add("--index", action=either, help="whether its first column does")


def _add_method(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your own method, beside the standard ones").add_argument
    add("--alpha", type=float, help="stepsize")
    add("--beta", type=float, help="momentum (default 0)")
    add("--nu", type=float, help="look-ahead (default 0)")


def _add_design(parser: argparse.ArgumentParser) -> None:
    cap = parser.add_mutually_exclusive_group().add_argument
    cap("--gain", type=float, help="the fastest method with at most this gain (default: the floor)")
    cap("--rate", type=float, help="the most robust method with at most this rate")
    parser.add_argument("--family", choices=FAMILIES, default="gmm", help="(default gmm)")
    parser.add_argument(
        "--objective",
        choices=OBJECTIVES,
        default="quadratic",
        help="for quadratics (default), or certified for all smooth strongly convex functions",
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress")

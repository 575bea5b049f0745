"""The command line."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .._version import __version__
from . import certify, compare, design, explore, export, grade, lesson, margins, synthesize

#: Each is a module with `add_arguments(parser)`, and `run(arguments)`, which returns a `Report`.
_COMMANDS = {
    "compare": compare,
    "margins": margins,
    "certify": certify,
    "design": design,
    "synthesize": synthesize,
    "export": export,
    "grade": grade,
    "explore": explore,
    "lesson": lesson,
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        # Abbreviations would break whenever a new flag shares a prefix.
        super().__init__(allow_abbrev=False, **kwargs)
        # Before Python 3.14, argparse takes a coefficient such as -1e-3 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments, with the subcommand's function as `run`."""
    parser = _Parser(
        prog="gmm-control",
        description="Find out how fast and how robust gradient descent, heavy ball, Nesterov's "
        "method and their relatives are, or design such a method.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar=f"{{{','.join(_COMMANDS)}}}")
    for name, command in _COMMANDS.items():
        summary = command.run.__doc__
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(run=command.run)
        subparser.add_argument(
            "--json", action="store_true", help="print the result as JSON, with null for infinity"
        )
        command.add_arguments(subparser)
    return parser.parse_args(argv)

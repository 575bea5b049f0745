"""The flags that the subcommands `design` and `synthesize` share."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .._design.setting import OBJECTIVES


def add_search(parser: ArgumentParser, demands: Any) -> None:
    """Add ``--objective`` to the argument group `demands`, and ``--quiet`` to the parser."""
    demands.add_argument(
        "--objective",
        choices=OBJECTIVES,
        default="quadratic",
        help="design for quadratic costs (the default), or with a proof for all smooth strongly "
        "convex costs",
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def progress(arguments: Namespace) -> bool | None:
    """The argument of that name for a search."""
    return False if arguments.quiet else None

"""The subcommand ``export``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._base.display import printable
from .._validation.battery import reference_systems
from .._validation.exchange import FORMAT_VERSION, write_battery
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The file, and the arguments of `reference_systems`."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the file to write, ending in .mat or .npz")
    add("--count", type=int, help="the number of systems (default 288)")
    add("--seed", type=int, default=0, help="another seed gives other systems (default 0)")
    add("--force", action="store_true", help="overwrite FILE if it exists")


def run(arguments: Namespace) -> Report:
    """Write systems with exact H-infinity norms, to test a solver outside Python."""
    path = arguments.file.expanduser()
    systems = reference_systems(count=arguments.count, seed=arguments.seed)
    try:
        write_battery(path, systems, arguments.force)
    except FileExistsError:
        raise ValueError(f"{path} exists; choose another name, or give --force") from None
    text = (
        f"Wrote {len(systems)} systems to {printable(str(path))}.\n"
        "Save each one's number and your solver's norm as a line of CSV, for gmm-control grade."
    )
    data = {"file": str(path), "count": len(systems), "seed": arguments.seed}
    return Report(text, data | {"format_version": FORMAT_VERSION})

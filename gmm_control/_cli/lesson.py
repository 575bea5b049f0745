"""The subcommand ``lesson``."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._base.display import printable
from .._classroom.lesson import EXERCISES, notebooks
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The folder, and whether its files may be replaced."""
    parser.add_argument("folder", metavar="FOLDER", help="it is created if it does not exist")
    parser.add_argument("--force", action="store_true", help="replace notebooks that have changed")


def run(arguments: Namespace) -> Report:
    """Copy the 90-minute lesson into a folder: one notebook of exercises, and one with answers."""
    if not arguments.folder:
        raise ValueError("FOLDER is empty; for the current folder, give a dot")
    folder = Path(arguments.folder)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder")
    files = {folder / name: content for name, content in notebooks().items()}
    changed = [path for path in files if path.exists() and path.read_bytes() != files[path]]
    if changed and not arguments.force:
        raise ValueError(
            f"{' and '.join(map(str, changed))} may hold your work, so nothing was written; name "
            "another folder, or give --force to lose that work"
        )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        if path in changed or not path.exists():
            path.write_bytes(content)
    start = shlex.quote(str(folder / EXERCISES))
    lines = [
        f"The lesson is in {folder}: {' and '.join(path.name for path in files)}.",
        f"With jupyterlab and ipympl installed, start it by: jupyter lab {start}",
    ]
    return Report("\n".join(map(printable, lines)), {"files": list(map(str, files))})

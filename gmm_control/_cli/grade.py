"""The subcommand ``grade``."""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._files.content import decoded, read_all
from .._files.notes import counted
from .._systems.solver import DEFAULT_TOLERANCE
from .._validation.answers import read_answers
from .._validation.exchange import read_battery
from .._validation.grading import ValidationRow, check_tolerance, graded
from .._validation.report import COLUMNS, Validation
from .._validation.snippets import WRITERS
from .report import Report

_FULL_DIGITS = 17  # they tell any two doubles apart


def add_arguments(parser: ArgumentParser) -> None:
    """The two files, and how to judge."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the file of systems that export wrote")
    add("answers", type=Path, metavar="ANSWERS", help="a CSV file of system numbers and norms")
    add(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        help="the largest relative error that passes (default %(default)s)",
    )
    add("--skip", action="append", metavar="KIND", help="leave out a kind of system, like unstable")
    add("--code", choices=list(WRITERS), help="also print each failing system in this language")


def run(arguments: Namespace) -> Report:
    """Grade a solver's answers for the exported systems. The exit status is 1 if one fails."""
    tolerance = check_tolerance(arguments.tolerance)
    path = arguments.answers.expanduser()
    systems = read_battery(arguments.file.expanduser())
    try:
        with path.open("rb") as file:
            answers = read_answers(decoded(read_all(file)), systems)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    rows = tuple(graded(*pair, tolerance) for pair in zip(systems, answers, strict=True))
    report = Validation(_without(arguments.skip or [], rows), path.name, tolerance)

    notes = _lost_digits(report)
    if ignored := [answer.ignored for answer in answers if answer.ignored]:
        count = counted(len(ignored), "line")
        notes.append(f"Ignored an optional cell that is no valid number in {count} ({ignored[0]}).")
    failures = report.failures if arguments.code else ()
    code = {row.name: row.code(language=arguments.code) for row in failures}
    data = {
        "passed": report.passed,
        "tolerance": tolerance,
        "failures": [row.name for row in report.failures],
        "notes": notes,
        "code": code,
        "rows": [{name: getattr(row, name) for name in COLUMNS} for row in report],
    }
    return Report("\n\n".join([str(report), *notes, *code.values()]), data, int(not report.passed))


def _without(skipped: list[str], rows: tuple[ValidationRow, ...]) -> tuple[ValidationRow, ...]:
    kinds = dict.fromkeys(row.kind for row in rows)
    if unknown := [kind for kind in skipped if kind not in kinds]:
        known = ", ".join(map(repr, kinds))
        raise ValueError(f"--skip {unknown[0]!r} is no kind of this battery; it has {known}")
    if set(kinds) == set(skipped):
        raise ValueError("--skip leaves no system to grade")
    return tuple(row for row in rows if row.kind not in skipped)


def _lost_digits(report: Validation) -> list[str]:
    """A warning if the file, and not the solver, may be at fault: MATLAB's csvwrite keeps five."""
    valued = [row for row in report if row.error < math.inf]
    digits = next(
        digits
        for digits in range(1, _FULL_DIGITS + 1)
        if all(float(f"{row.value:.{digits}g}") == row.value for row in valued)
    )
    if not any(row.failed and float(f"{row.norm:.{digits}g}") == row.value for row in valued):
        return []
    return [
        f"No answer has more than {digits} digits, too few for this tolerance. "
        f"Write them with the format %.{_FULL_DIGITS}g."
    ]

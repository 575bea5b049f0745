"""The subcommand ``certify``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .._certificates.certify import certify_gain, certify_rate
from .._certificates.results import Certificate
from .._compare import problem_text
from .._display import rate_text, text_table
from .methods import add_methods, changes_text, given_methods
from .problem import add_problem, given_problem, problem_data
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the methods."""
    add_problem(parser)
    add_methods(parser)


def run(arguments: Namespace) -> Report:
    """Proved rate and gain for all smooth strongly convex functions."""
    quadratic = given_problem(arguments)
    mu, L = quadratic.mu, quadratic.L
    cells, rows = [], []
    for name, method, data in given_methods(arguments, quadratic):
        rate, gain = certify_rate(method, mu, L), certify_gain(method, mu, L)
        figures = [*bounds(rate, rate_text), *bounds(gain, "{:.7g}".format)]
        cells.append([name, *figures, _status(rate, gain)])
        rows.append(data | certificate_data(rate, gain))
    header = (
        "method",
        "quadratic rate",
        "certified rate",
        "quadratic gain",
        "certified gain",
        "status",
    )
    note = "Each certified figure has been checked in exact rational arithmetic."
    text = (
        f"{changes_text(arguments)}{problem_text(mu, L)}\n\n{text_table(header, cells)}\n\n{note}"
    )
    return Report(text, problem_data(quadratic) | {"methods": rows})


def certificate_data(rate: Certificate, gain: Certificate) -> dict[str, Any]:
    """Both certificates, for JSON."""
    both = {
        name: {"lower": found.lower, "upper": found.upper, "status": found.status}
        for name, found in (("rate", rate), ("gain", gain))
    }
    return both | {"cycle_period": rate.cycle.period if rate.cycle else None}


def bounds(certificate: Certificate, show: Any) -> list[str]:
    """The cells for the value on quadratics and for the proved one."""
    proved = certificate.status == "certified"
    return [show(certificate.lower), show(certificate.upper) if proved else "none"]


def _status(rate: Certificate, gain: Certificate) -> str:
    if rate.status == "diverges":
        return (
            f"diverges: cycle of period {rate.cycle.period}"
            if rate.cycle
            else "diverges: quadratic"
        )
    return rate.status if rate.status == gain.status else f"rate {rate.status}, gain {gain.status}"

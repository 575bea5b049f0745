"""The subcommand ``design``."""

import math
import textwrap
from argparse import ArgumentParser, Namespace

from .._certificates.certify import certify_gain, certify_rate
from .._certificates.results import Certificate
from .._compare import problem_text
from .._design.choose import fastest_method, most_robust_method
from .._design.designer import OBJECTIVES
from .._design.families import FAMILIES
from .._display import rate_text, text_table
from .certify import bounds, certificate_data
from .methods import method_data
from .problem import add_problem, given_problem, problem_data
from .report import Report


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the demands."""
    add_problem(parser)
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


def run(arguments: Namespace) -> Report:
    """The fastest method for a gain, or the most robust for a rate."""
    quadratic = given_problem(arguments)
    mu, L = quadratic.mu, quadratic.L
    choices = {"family": arguments.family, "objective": arguments.objective}
    progress = False if arguments.quiet else None
    if arguments.rate is None:
        method = fastest_method(mu, L, arguments.gain, **choices, progress=progress)
    else:
        method = most_robust_method(mu, L, arguments.rate, **choices, progress=progress)
    rate, gain = certify_rate(method, mu, L), certify_gain(method, mu, L)
    advice = _advice(rate, gain, arguments.objective)
    cells = [["rate", *bounds(rate, rate_text)], ["gain", *bounds(gain, "{:.7g}".format)]]
    parts = [
        problem_text(mu, L),
        f"{method.name}: alpha = {method.alpha!r}, beta = {method.beta!r}, nu = {method.nu!r}",
        text_table(("", "on quadratics", "certified beyond them"), cells),
        textwrap.fill(advice, 88),
    ]
    data = problem_data(quadratic) | choices | method_data(method.name, method)
    return Report("\n\n".join(parts), data | certificate_data(rate, gain) | {"advice": advice})


def _advice(rate: Certificate, gain: Certificate, objective: str) -> str:
    remedy = "Unless your objective is quadratic, use --objective convex."
    if rate.cycle:
        return (
            "NOT SAFE beyond quadratics: on a smooth strongly convex function with the same mu and "
            f"L, this method cycles for ever, with period {rate.cycle.period}. {remedy}"
        )
    if math.inf in (rate.upper, gain.upper):
        return f"NOT KNOWN TO BE SAFE beyond quadratics: no proof was found either way. {remedy}"
    safe = "It converges on every smooth strongly convex function with this mu and L"
    weaker = gain.upper > 1.002 * gain.lower or 1 - rate.upper < 0.99 * (1 - rate.lower)
    if weaker and objective == "quadratic":
        return f"{safe}, but only the certified figures hold there. {remedy}"
    return f"{safe}, with the certified figures."

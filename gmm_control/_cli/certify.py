"""The subcommand ``certify``."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .._base import checks
from .._base.display import rate_text, text_table
from .._base.progress import progress_bar
from .._certificates.certificate import Certificate
from .._certificates.question import require_order, require_place_for_prox
from .._certificates.questions.gain import certify_gain
from .._certificates.questions.noise import certify_noise
from .._certificates.questions.peak_to_peak import certify_peak_to_peak
from .._certificates.questions.rate import certify_rate
from .._compare import problem_text
from .methods import add_methods, changes_text, given_methods
from .problem import add_problem, given_problem, problem_data
from .report import Report

_TABLES = (
    ("rate on quadratics", "certified rate"),
    ("H-infinity norm on quadratics", "attained l2 gain", "certified l2 gain"),
    ("noise gain on quadratics", "certified noise gain"),
    ("peak-to-peak gain on quadratics", "certified peak-to-peak gain"),
)
_NOTE = """\
Each certified figure is an upper bound for all smooth strongly convex functions with this mu and L.
Its proof has been checked in exact rational arithmetic.
The l2 gain is the largest amplification of gradient errors of finite energy into sqrt(f - min f).
On quadratics it is the H-infinity norm. The attained l2 gain is reached on one function.
The noise gain is the amplification of white noise in the gradient, for each coordinate.
The peak-to-peak gain is the long-run distance to the minimizer over the largest gradient error."""
_CONSTRAINED = """\
The rates and the peak-to-peak gains hold with any convex constraint or penalty.
The l2 gains and the noise gains hold only without one.
"""


def add_arguments(parser: ArgumentParser) -> None:
    """The problem, the methods, the relative error and the constraint."""
    add_problem(parser)
    add_methods(parser)
    parser.add_argument(
        "--relative-error",
        type=float,
        default=0.0,
        metavar="DELTA",
        help="prove rates that hold under errors of up to DELTA times the norm of the gradient",
    )
    parser.add_argument(
        "--constrained",
        action="store_true",
        help="prove rates and peak-to-peak gains that hold with any projection or proximal step",
    )


def run(arguments: Namespace) -> Report:
    """Prove how fast and how robust methods are on all smooth strongly convex functions."""
    delta = checks.nonnegative("--relative-error", arguments.relative_error)
    constrained = arguments.constrained
    quadratic = given_problem(arguments)
    methods = given_methods(arguments, quadratic)
    for row in methods:
        require_order(row.method)
        if constrained:
            require_place_for_prox(row.method, "--constrained")
    show = "{:.7g}".format
    lines, rows = [], []
    with progress_bar(None, "Certificates", total=len(methods)) as bar:
        for name, method, data in methods:
            rate = certify_rate(method, quadratic, relative_error=delta, constrained=constrained)
            gain = certify_gain(method, quadratic)
            noise = certify_noise(method, quadratic)
            peak = certify_peak_to_peak(method, quadratic, constrained=constrained)
            found = certificate_data(rate, gain, noise) | {"peak_to_peak": _data(peak)}
            lower, upper = bounds(found["gain"], show)
            lines.append(
                (
                    [name, *bounds(found["rate"], rate_text), _status(rate)],
                    [name, lower, show(gain.attained), upper, _status(gain)],
                    [name, *bounds(found["noise"], show), _status(noise)],
                    [name, *bounds(found["peak_to_peak"], show), _status(peak)],
                )
            )
            rows.append(data | found | {"attained_gain": gain.attained})
            bar.update()
    tables = [
        text_table(("method", *header, "status"), cells)
        for header, cells in zip(_TABLES, zip(*lines, strict=True), strict=True)
    ]
    under = f"The rates hold under relative errors up to {delta:g}.\n" * bool(delta)
    under += _CONSTRAINED * constrained
    heading = f"{changes_text(arguments)}{under}{problem_text(quadratic.mu, quadratic.L)}"
    asked = {"relative_error": delta, "constrained": constrained, "methods": rows}
    return Report("\n\n".join([heading, *tables, _NOTE]), problem_data(quadratic) | asked)


def certificate_data(rate: Certificate, gain: Certificate, noise: Certificate) -> dict[str, Any]:
    """The three certificates, for JSON."""
    period = rate.cycle.period if rate.cycle else None
    return {"rate": _data(rate), "gain": _data(gain), "cycle_period": period, "noise": _data(noise)}


def bounds(figure: dict[str, Any], show: Any) -> list[str]:
    """The value on quadratics and the proved one, from an entry of `certificate_data`."""
    proved = figure["status"] == "certified"
    return [show(figure["lower"]), show(figure["upper"]) if proved else "none"]


def _data(found: Certificate) -> dict[str, Any]:
    return {"lower": found.lower, "upper": found.upper, "status": found.status}


def _status(found: Certificate) -> str:
    if found.status != "diverges":
        return found.status
    return f"diverges: {f'cycle of period {found.cycle.period}' if found.cycle else 'quadratic'}"

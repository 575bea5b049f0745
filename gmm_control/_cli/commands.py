"""The subcommands. Each returns its report twice: as text, and as data for JSON."""

import math
import textwrap
from argparse import Namespace
from typing import Any

from .. import _checks, _compare
from .._analysis.norms import gain_floor
from .._certificates.certify import certify_gain, certify_rate
from .._certificates.results import Certificate
from .._compare import problem_text
from .._design.choose import fastest_method, most_robust_method
from .._display import rate_text, text_table
from .._method import Method
from .._quadratic.quadratic import Quadratic
from .._tunings import standard_methods

Report = tuple[str, dict[str, Any]]


def compare(arguments: Namespace) -> Report:
    """Rate and H-infinity norm on a quadratic, in closed form and by slycot."""
    own, quadratic = _own_method(arguments), _quadratic(arguments)
    table = _compare.compare(standard_methods(quadratic.mu, quadratic.L) | own, quadratic)
    rows = [
        _parameters(row.name, row.method)
        | {
            "rate": row.rate,
            "diverges": row.gain == math.inf,
            "closed_form": row.check.closed_form,
            "slycot": row.check.slycot,
            "relative_difference": row.check.relative_difference,
            "tolerance": row.check.tolerance,
            "agrees": row.check.agrees,
            "verdict": row.check.verdict,
            "omega": row.omega,
            "eigenvalue": row.eigenvalue,
        }
        for row in table
    ]
    system = {"dimension": table.dimension, "slycot_system": table.rows[0].check.system}
    return str(table), _problem(quadratic) | system | {"methods": rows}


def certify(arguments: Namespace) -> Report:
    """Proved rate and gain for all smooth strongly convex functions."""
    own, quadratic = _own_method(arguments), _quadratic(arguments)
    mu, L = quadratic.mu, quadratic.L
    cells, rows = [], []
    for name, method in (standard_methods(mu, L) | own).items():
        rate, gain = certify_rate(method, mu, L), certify_gain(method, mu, L)
        bounds = [*_bounds(rate, rate_text), *_bounds(gain, "{:.7g}".format)]
        cells.append([name, *bounds, _status(rate, gain)])
        rows.append(_parameters(name, method) | _certificates(rate, gain))
    header = (
        "method",
        "quadratic rate",
        "certified rate",
        "quadratic gain",
        "certified gain",
        "status",
    )
    note = "Each certified figure has been checked in exact rational arithmetic."
    text = f"{problem_text(mu, L)}\n\n{text_table(header, cells)}\n\n{note}"
    return text, _problem(quadratic) | {"methods": rows}


def design(arguments: Namespace) -> Report:
    """The fastest method for a gain, or the most robust for a rate."""
    quadratic = _quadratic(arguments)
    mu, L = quadratic.mu, quadratic.L
    choices = {"family": arguments.family, "objective": arguments.objective}
    progress = False if arguments.quiet else None
    if arguments.rate is None:
        method = fastest_method(mu, L, arguments.gain, **choices, progress=progress)
    else:
        method = most_robust_method(mu, L, arguments.rate, **choices, progress=progress)
    rate, gain = certify_rate(method, mu, L), certify_gain(method, mu, L)
    advice = _advice(rate, gain, arguments.objective)
    cells = [["rate", *_bounds(rate, rate_text)], ["gain", *_bounds(gain, "{:.7g}".format)]]
    parts = [
        problem_text(mu, L),
        f"{method.name}: alpha = {method.alpha!r}, beta = {method.beta!r}, nu = {method.nu!r}",
        text_table(("", "on quadratics", "certified beyond them"), cells),
        textwrap.fill(advice, 88),
    ]
    data = _problem(quadratic) | choices | _parameters(method.name, method)
    return "\n\n".join(parts), data | _certificates(rate, gain) | {"advice": advice}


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


def _quadratic(arguments: Namespace) -> Quadratic:
    reading = {
        name: getattr(arguments, name) for name in ("variable", "decimal", "header", "index")
    }
    if arguments.hessian is not None:
        return Quadratic.from_file(arguments.hessian, mu=arguments.mu, L=arguments.L, **reading)
    if stray := [name for name, value in reading.items() if value is not None]:
        raise ValueError(f"--{stray[0]} describes a file; give --hessian too")
    if arguments.mu is None or arguments.L is None:
        raise ValueError("give both --mu and --L, or --hessian FILE")
    return Quadratic(_checks.curvatures(arguments.mu, arguments.L))


def _own_method(arguments: Namespace) -> dict[str, Method]:
    if arguments.alpha is not None:
        return {"yours": Method(arguments.alpha, arguments.beta or 0.0, arguments.nu or 0.0)}
    if arguments.beta is not None or arguments.nu is not None:
        raise ValueError("--beta and --nu need the stepsize too; give --alpha")
    return {}


def _problem(quadratic: Quadratic) -> dict[str, Any]:
    mu = quadratic.mu
    return {"mu": mu, "L": quadratic.L, "kappa": quadratic.kappa, "floor": gain_floor(mu)}


def _parameters(name: str | None, method: Method) -> dict[str, Any]:
    return {"name": name, "alpha": method.alpha, "beta": method.beta, "nu": method.nu}


def _certificates(rate: Certificate, gain: Certificate) -> dict[str, Any]:
    both = {
        name: {"lower": found.lower, "upper": found.upper, "status": found.status}
        for name, found in (("rate", rate), ("gain", gain))
    }
    return both | {"cycle_period": rate.cycle.period if rate.cycle else None}


def _bounds(certificate: Certificate, show: Any) -> list[str]:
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

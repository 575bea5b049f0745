"""The subcommand ``design``."""

import math
import textwrap
from argparse import ArgumentParser, Namespace
from typing import Any

from .._analysis.minibatch import critical_batch_size, minibatch_level
from .._analysis.norms import convergence_rate, hinf_norm, noise_gain
from .._base.display import rate_text, text_table
from .._certificates.estimates import MAX_ORDER
from .._certificates.questions.gain import certify_gain
from .._certificates.questions.noise import certify_noise
from .._certificates.questions.rate import certify_rate
from .._compare import problem_text
from .._curvature.interval import Interval
from .._curvature.quadratic import Quadratic, as_quadratic
from .._design.choose import fastest_method, most_robust_method
from .._design.families import FAMILIES
from .._design.measures import ROBUSTNESS
from .._method.linear import AnyMethod
from .._method.modifiers import with_delay
from .._method.momentum import Method
from .advice import GAUSSIAN, safety, when_not_to_use
from .certify import bounds, certificate_data
from .margins import margin_data
from .methods import method_data
from .problem import add_problem, given_problem, problem_data
from .report import Report
from .search import add_search, progress

_CERTIFIED = {"rate": "rate", "gain": "H-infinity norm", "noise": "noise gain"}
_LABELS = {
    "gain_margin": "gain margin",
    "phase_margin": "phase margin, degrees",
    "relative_noise_margin": "relative noise margin",
    "tolerated_delay": "tolerated delay, steps",
    "critical_batch_size": "critical batch size",
    "minibatch_level": "minibatch level",
}


def add_arguments(parser: ArgumentParser) -> None:
    """The problem and the demands."""
    add_problem(parser)
    group = parser.add_argument_group(
        "the demands",
        "Without --rate, the result is the fastest method that meets the limits that you give.",
    )
    cap, add = group.add_mutually_exclusive_group().add_argument, group.add_argument
    cap(
        "--gain",
        type=float,
        help="the largest H-infinity norm allowed. The default is the lowest possible, "
        "1/sqrt(2 mu), and inf removes this requirement",
    )
    cap("--rate", type=float, help="find the most robust method whose rate is at most RATE")
    add("--noise", type=float, help="the largest noise gain allowed, for white gradient noise")
    add(
        "--margin",
        type=float,
        help="the smallest relative noise margin allowed: the method must converge under errors "
        "of up to this share of the gradient",
    )
    add(
        "--measure",
        choices=ROBUSTNESS,
        help="what to optimize with --rate: the H-infinity norm (gain, the default), the noise "
        "gain, the relative noise margin, or the long-run error on minibatches",
    )
    group = parser.add_argument_group("where the method runs")
    add = group.add_argument
    add("--delay", type=int, default=0, metavar="N", help="the gradient arrives N steps late")
    add(
        "--batch",
        type=int,
        metavar="B",
        help="each gradient comes from B rows with Gaussian features. This needs --hessian",
    )
    add(
        "--family",
        choices=FAMILIES,
        default="gmm",
        help="search gradient descent, heavy ball, Nesterov's method, or all three parameters "
        "(gmm, the default)",
    )
    add_search(parser, group)


def run(arguments: Namespace) -> Report:
    """Design the fastest method for your gradient errors, or the most robust for a given rate."""
    _check_flags(arguments)
    problem = given_problem(arguments)
    choices = {name: getattr(arguments, name) for name in ("family", "objective", "delay", "batch")}
    options: dict[str, Any] = choices | {"progress": progress(arguments)}
    if arguments.rate is None:
        caps = {name: getattr(arguments, name) for name in ("gain", "noise", "margin")}
        method = fastest_method(problem, **caps, **options)
    else:
        measure = arguments.measure or "gain"
        method = most_robust_method(problem, arguments.rate, measure=measure, **options)

    running = with_delay(method, arguments.delay)
    data = problem_data(problem) | choices | method_data(method.name, method)
    data |= margin_data(running, Interval(problem)) | _class_data(running, Interval(problem))
    data |= {"tolerated_delay": arguments.delay + data["delay_margin"], "sgd": _sgd(method)}
    data |= {"critical_batch_size": None, "minibatch_level": None}
    unjudged = "give --hessian and --batch to design for them"
    if isinstance(problem, Quadratic):
        try:
            data["critical_batch_size"] = critical_batch_size(running, problem)
        except ValueError as error:  # the design itself may have needed only mu and L
            unjudged = str(error)
    if arguments.batch:
        data["minibatch_level"] = minibatch_level(running, as_quadratic(problem), arguments.batch)
    assumption = "" if data["critical_batch_size"] is None else GAUSSIAN
    words = {
        "advice": safety(data),
        "assumption": assumption,
        "caution": when_not_to_use(data, unjudged),
    }
    parts = [problem_text(problem.mu, problem.L), _method_text(data), _table(data)]
    parts += [textwrap.fill(text, 88, break_on_hyphens=False) for text in words.values() if text]
    return Report("\n\n".join(parts), data | words)


def _check_flags(arguments: Namespace) -> None:
    if arguments.rate is None and arguments.measure:
        raise ValueError("--measure says what to optimize at a given rate; give --rate too")
    for flag in ("noise", "margin"):
        if arguments.rate is not None and getattr(arguments, flag) is not None:
            raise ValueError(f"--{flag} is not allowed with --rate; use --measure {flag}")
    if arguments.batch is not None and arguments.hessian is None:
        raise ValueError("--batch needs every eigenvalue of the Hessian; give --hessian FILE")


def _class_data(method: AnyMethod, curvatures: Interval) -> dict[str, Any]:
    """Rate, gain and noise gain, on quadratics and certified."""
    if method.order > MAX_ORDER:
        figures = {"rate": convergence_rate, "gain": hinf_norm, "noise": noise_gain}
        return {"cycle_period": None} | {
            name: {"lower": figure(method, curvatures), "upper": math.inf, "status": "undecided"}
            for name, figure in figures.items()
        }
    certifiers = certify_rate, certify_gain, certify_noise
    return certificate_data(*(certify(method, curvatures) for certify in certifiers))


def _sgd(method: Method) -> dict[str, Any] | None:
    return method.to_sgd() if method.nu in (0, method.beta) else None


def _method_text(data: dict[str, Any]) -> str:
    lines = ["{name}: alpha = {alpha!r}, beta = {beta!r}, nu = {nu!r}".format(**data)]
    if data["sgd"]:
        lines.append(
            f"for torch.optim.SGD: {', '.join(f'{k}={v!r}' for k, v in data['sgd'].items())}"
        )
    if delay := data["delay"]:
        lines.append(f"All figures are for gradients {delay} step{'s' * (delay > 1)} late.")
    return "\n".join(lines)


def _table(data: dict[str, Any]) -> str:
    cells = []
    for key, label in _CERTIFIED.items():
        cells.append([label, *bounds(data[key], rate_text if key == "rate" else "{:.7g}".format)])
    cells += [[label, f"{data[k]:.5g}", ""] for k, label in _LABELS.items() if data[k] is not None]
    return text_table(("", "on quadratics", "certified beyond them"), cells)

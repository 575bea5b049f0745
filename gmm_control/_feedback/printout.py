"""What a feedback optimizer says about itself."""

import math
import textwrap

from .._base.display import printable, rate_text
from .._synthesis.demands import Effort, Margin
from .._synthesis.result import roots_text
from .design import Design, Request
from .plant import Plant
from .running import Runner

_HEAD = 12  # the width of the column of headings
_WIDTH = 100
_AT_ONCE = 0.01  # with any rate below this, a loop settles in one sample
_SAME = 1.05  # a law that saves fewer steps than this is as good as the PI controller


def printout(plant: Plant, runner: Runner, request: Request, design: Design) -> str:
    """Lines with a heading each."""
    cost, law = runner.cost, design.law
    models = len(plant.dynamics) * len(plant.gains)
    where = f"on the worst of {models} models" if models > 1 else "on the model"
    rows = [
        ("law", f"order {law.order}, gain {law.gain:.6g}"),
        ("  zeros", roots_text(law.zeros)),
        ("  poles", roots_text(law.poles)),
        ("curvatures", f"from {cost.mu:.4g} to {cost.L:.4g} in the metric"),
        ("rate", _rate(design, where, request.has_bounds)),
        ("best PI", _beside_pi(design)),
        ("margin", _margin(design, request)),
        ("effort", _effort(design, request)),
        ("projection", _projection(runner, request)),
        ("proved", _proved(design, runner, request)),
        ("not proved", design.unproved),
    ]
    return "\n".join(_wrapped(heading, text) for heading, text in rows if text)


def signals_text(labels: list[str]) -> str:
    """The first and the last of many."""
    shown = labels if len(labels) <= 4 else [labels[0], "...", labels[-1]]
    return printable(", ".join(shown))


def _wrapped(heading: str, text: str) -> str:
    indents = {"initial_indent": heading.ljust(_HEAD), "subsequent_indent": " " * _HEAD}
    return textwrap.TextWrapper(_WIDTH, **indents).fill(text)  # type: ignore[arg-type]


def _rate(design: Design, where: str, has_bounds: bool) -> str:
    if design.rate >= 1:
        return f"{rate_text(design.rate)} {where}: the loop DOES NOT CONVERGE"
    return (
        f"{rate_text(design.rate)} {where}, on quadratics" + " while no bound is met" * has_bounds
    )


def _beside_pi(design: Design) -> str:
    if design.pi_rate is None:
        return "none was found that meets the same demands"
    if design.pi_rate == design.rate:
        return "this law is the best PI controller that was found"
    text = f"{rate_text(design.pi_rate)} under the same demands"
    if design.rate >= 1:
        return text
    ratio = math.log(max(design.pi_rate, _AT_ONCE)) / math.log(max(design.rate, _AT_ONCE))
    if ratio < 1 / _SAME:
        return f"{text}, so at worst it takes {1 / ratio:.3g} times as many samples"
    if ratio > _SAME:
        return f"{text}, so at worst this law takes {ratio:.3g} times as many samples"
    return f"{text}, which is about as fast"


def _margin(design: Design, request: Request) -> str:
    if design.rate >= 1:
        return ""
    is_missed = not Margin(request.margin).is_met(design)
    missed = f", BELOW the {request.margin:g} that was asked for" * is_missed
    return f"relative noise margin {design.margin:.3g}{missed}"


def _effort(design: Design, request: Request) -> str:
    if design.rate >= 1:
        return ""
    text = f"{design.effort:.3g} times the steady input"
    if request.effort is not None and not Effort(request.effort).is_met(design):
        return f"{text}, ABOVE the {request.effort:g} that was asked for"
    return text


def _proved(design: Design, runner: Runner, request: Request) -> str:
    if design.certificate is None or runner.is_linear:
        return ""
    costs = "every reference" if runner.cost.objective is None else "every cost of the class"
    bounds = " and all bounds" * request.has_bounds
    text = f"rate {rate_text(design.certificate.upper)} on every model, for {costs}{bounds}"
    if design.mismatch_rate is None:
        return text
    text += ", if the input is weighed through that model's dynamics"
    if design.mismatch_rate >= 1:
        return text
    return f"{text}; and rate {rate_text(design.mismatch_rate)} with the nominal ones, as it runs"


def _projection(runner: Runner, request: Request) -> str:
    solver = runner.projection.solver
    if solver is None:
        return "it clips each input" * request.has_bounds
    return f"{solver.steps:,} steps in a sample in which an input meets a bound"

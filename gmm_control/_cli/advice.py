"""What the subcommand ``design`` says of a design in words, from its data for JSON."""

import math
from typing import Any

from .._design.setting import BATCH_RESERVE

#: What a Hessian alone can say of minibatches.
GAUSSIAN = (
    "The figures for minibatches assume Gaussian features. Real data can need batches 30 times as "
    "large: to design for your own rows, pass problems.ridge_regression to the Python functions."
)

# Certificates are this close to the values on quadratics when those are the truth.
_SAME_GAIN = 1.002
_SAME_SPEED = 0.99


def safety(data: dict[str, Any]) -> str:
    """Whether it converges beyond quadratics."""
    rate, gain = data["rate"], data["gain"]
    remedy = "Unless your objective is quadratic, use --objective convex."
    if data["cycle_period"]:
        return (
            "NOT SAFE beyond quadratics: on a smooth strongly convex function with the same mu and "
            f"L, this method cycles for ever, with period {data['cycle_period']}. {remedy}"
        )
    if math.inf in (rate["upper"], gain["upper"]):
        remedy = f" {remedy}" * (data["objective"] == "quadratic")
        return f"NOT KNOWN TO BE SAFE beyond quadratics: no proof was found either way.{remedy}"
    safe = "It converges on every smooth strongly convex function with this mu and L"
    slower = 1 - rate["upper"] < _SAME_SPEED * (1 - rate["lower"])
    if data["objective"] == "quadratic" and (slower or gain["upper"] > _SAME_GAIN * gain["lower"]):
        return f"{safe}, but only the certified figures hold there. {remedy}"
    return f"{safe}, with the certified figures."


def when_not_to_use(data: dict[str, Any], unjudged: str) -> str:
    """One sentence on where its margins end. `unjudged` is for a missing critical batch size."""
    delay = data["tolerated_delay"]
    cases = [
        f"if curvatures can be {_percent(data['gain_margin'] - 1)} above L",
        f"if errors can reach {_percent(data['relative_noise_margin'])} of the gradient",
        f"if gradients can be {delay + 1} step{'s' * (delay > 0)} late",
    ]
    if (critical := data["critical_batch_size"]) is None:
        cases.append(f"on minibatches ({unjudged})")
    elif (least := math.ceil(BATCH_RESERVE * critical)) > 1:
        cases.append(f"on batches of fewer than {least:,}")
    return f"Do not use it {', '.join(cases[:-1])}, or {cases[-1]}."


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share < 1 else f"{100 * share:,.0f}%"

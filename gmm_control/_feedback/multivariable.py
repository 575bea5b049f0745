"""A PI controller for any stable multivariable plant, tuned and judged on the true loops.

One set of dynamics for all channels can mislead: a design made so for four tanks promised the rate
0.92 and had 1.066. So nothing is approximated here, and only two parameters are free.
"""

from decimal import ROUND_DOWN, ROUND_UP, Context
from typing import Any

import control as ct
import numpy as np

from .._base.display import rate_text
from .._base.limits import REDUCE_BEFORE_SAMPLING
from .._synthesis.demands import read_demands
from .._synthesis.factored import Factored
from .._synthesis.tuning import fastest
from .cost import Cost
from .design import Design, Request
from .pi_search import best_multivariable_pi
from .plant import Plant, dc_gain, scaled
from .recurrence import waiting
from .true_loops import TrueLoops

#: Of the loop. Its eigenvalues are found a few thousand times, which then takes minutes.
MAX_STATES = 200
_OFFERED_SHARE = 0.95  # of the best that was found; nearer to it, the rate tends to 1
_UNPROVED = (
    "for a general multivariable plant, nothing is proved while an input is at a bound; simulate "
    "closed_loop() through the overloads that you expect"
)


def multivariable_design(plant: Plant, cost: Cost, request: Request, bar: Any) -> Design:
    """The best PI controller, or the figures of the user's law beside it."""
    _require_size(plant, cost)
    demands = read_demands(request.margin, request.effort, False)
    hessian = cost.from_outputs @ plant.H + cost.from_inputs
    pis, models = [], {}
    for model in _input_models(plant, cost):
        loops = _open_loops(plant, cost, model)
        pis.append(judged := best_multivariable_pi(loops, hessian, demands, bar.update))
        if request.law is not None:
            judged = TrueLoops(Factored.of_plant(request.law), loops, hessian, demands)
        models[judged] = model
    pi, chosen = fastest(pis), fastest(list(models))
    if request.law is None and not pi.is_feasible:
        raise ValueError(_why_none_was_found(plant, cost, request, pi))
    return Design(
        chosen.controller,
        chosen.rate,
        chosen.margin,
        chosen.effort,
        pi.rate if pi.is_feasible else None,
        models[chosen],
        None,
        None,
        _UNPROVED if request.has_bounds else "",
    )


def _require_size(plant: Plant, cost: Cost) -> None:
    inputs = plant.H.shape[1]
    states = max(each.system.nstates for each in plant.dynamics)
    total = states + inputs * (1 + plant.delay + cost.weighs_inputs)
    if total > MAX_STATES:
        raise ValueError(
            f"the loop of a general multivariable plant is limited to {MAX_STATES} states, and "
            f"this one has {total:,} with its delay and its controller. If the channels share "
            "their dynamics, pass those as a SISO plant and the steady-state gain as H, which has "
            f"no such limit; otherwise {REDUCE_BEFORE_SAMPLING}"
        )


def _input_models(plant: Plant, cost: Cost) -> list[ct.StateSpace]:
    """The scalar systems through which the input may pass before R weighs it.

    One sample of delay adds no slow pole to the loop, which suits a small R. With a large R the
    proportional gain must then stay below 1, so a lag with the plant's mean residence time is tried
    too. That time is the slope of the plant's phase at frequency 0, averaged over the channels.
    """
    models = [waiting(1)]
    if cost.weighs_inputs and (total := np.trace(cost.from_outputs @ plant.H)):
        G = plant.nominal
        settled = np.linalg.inv(np.eye(G.nstates) - G.A)
        samples = np.trace(cost.from_outputs @ G.C @ settled @ settled @ G.B) / total
        if samples > 1:
            models.append(ct.ss(1 - 1 / samples, 1 / samples, 1, 0, True))
    return models


def _open_loops(plant: Plant, cost: Cost, model: ct.StateSpace) -> list[ct.StateSpace]:
    """For each of the plant's models, the system from the input to the gradient in the metric."""
    inputs = plant.H.shape[1]
    loops = [scaled(each, cost.from_outputs) for each in plant.models]
    if cost.weighs_inputs:
        weighed = scaled(ct.append(*[model] * inputs), cost.from_inputs)
        loops = [loop + weighed for loop in loops]
    return [loop * waiting(plant.delay, inputs) for loop in loops]


def _why_none_was_found(plant: Plant, cost: Cost, request: Request, closest: TrueLoops) -> str:
    for each in plant.dynamics:
        steady = cost.from_outputs @ dc_gain(each.system) + cost.from_inputs
        if np.linalg.eigvals(steady).real.min() <= 0:
            return (
                f"the steady-state gain of plant[{each.place}] differs so much from the nominal "
                "one that, on it, the nominal gradient points uphill for some input; give models "
                "that differ less, or a larger R"
            )
    if closest.rate >= 1 or not closest.margin:
        return (
            "found no PI controller that converges on every model; the best has the rate "
            f"{rate_text(closest.rate)}. Lower the uncertainty, or add an inner loop"
        )
    asked, offered = [], []
    if closest.margin < request.margin:
        margin = Context(2, ROUND_DOWN).create_decimal(_OFFERED_SHARE * closest.margin)
        offered.append(f"margin={float(margin):g}")
    if request.effort is not None and closest.effort > request.effort:
        effort = Context(2, ROUND_UP).create_decimal(closest.effort / _OFFERED_SHARE)
        offered.append(f"effort={float(effort):g}")
    asked += [f"the relative noise margin {request.margin:g}"] if request.margin else []
    asked += [f"the effort {request.effort:g}"] if request.effort else []
    return (
        f"found no PI controller with {' and '.join(asked)} on every model; the best has the "
        f"relative noise margin {closest.margin:.3g} and the effort {closest.effort:.3g}. Ask for "
        f"{' with '.join(offered)}, or lower the uncertainty"
    )

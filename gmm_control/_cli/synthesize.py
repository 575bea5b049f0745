"""The subcommand ``synthesize``."""

from argparse import ArgumentParser, Namespace
from typing import Any

import control as ct
import numpy as np

from .._curvature.interval import Curvatures
from .._synthesis.result import Synthesis
from .._synthesis.synthesize import synthesize
from .margins import margin_data
from .methods import coefficients
from .problem import add_problem, given_problem, problem_data
from .report import Report
from .search import add_search, progress


def add_arguments(parser: ArgumentParser) -> None:
    """The curvatures, the plant and the demands."""
    add_problem(parser)
    add = parser.add_argument_group("the plant (default: none)").add_argument
    each: dict[str, Any] = {"type": coefficients, "nargs": "+", "metavar": "C"}
    add("--plant-num", **each, help="its numerator, from the highest power of z down")
    add("--plant-den", **each, help="and its denominator")
    add("--continuous", action="store_true", help="they are in s; it is sampled every --dt")
    add("--dt", type=float, help="the sampling time")
    late = "the gradient arrives N steps late; with several, the design suits each"
    add("--delay", type=int, nargs="+", default=[0], metavar="N", help=late)
    group = parser.add_argument_group("the demands")
    add = group.add_argument
    margin = "the least relative noise margin (default 0.5); 0 removes this requirement"
    add("--margin", type=float, default=0.5, help=margin)
    add("--effort", type=float, help="the largest input for a unit of noise on the output")
    stable = "keep the controller's zeros, and its poles but the integrators, in the unit circle"
    add("--stable", action="store_true", help=stable)
    add("--tracking", type=int, default=0, metavar="N", help="1 follows a ramp, 2 a parabola")
    add("--order", type=int, metavar="N", help="the controller has at most N states")
    add_search(parser, group)


def run(arguments: Namespace) -> Report:
    """A controller that steers a plant to the minimizer, and the best rate of any."""
    problem = given_problem(arguments)
    names = ("dt", "delay", "tracking", "margin", "stable", "objective")
    choices = {name: getattr(arguments, name) for name in names}
    if len(arguments.delay) == 1:
        (choices["delay"],) = arguments.delay
    design = synthesize(
        problem,
        plant=_plant(arguments),
        effort=arguments.effort,
        order=arguments.order,
        progress=progress(arguments),
        **choices,
    )
    matrices = {name: getattr(design.controller, name).tolist() for name in "ABCD"}
    data = problem_data(problem) | choices | _worst_margin_data(design, problem)
    data |= {"effort": design.effort, "max_effort": arguments.effort}
    data |= {"rate": design.rate, "limit": design.limit, "order": design.order}
    data |= {"certified": design.certificate is not None, "controller": matrices}
    lines = [f"{name} = {matrix}" for name, matrix in matrices.items()]
    recipe = "To run it, with g the gradient: u = -(C x + D g), and the next x is A x + B g."
    return Report("\n".join([str(design), "", recipe, *lines]), data)


def _worst_margin_data(design: Synthesis, problem: Curvatures) -> dict[str, Any]:
    rows = [margin_data(method, problem) for method in design.methods]
    return {key: (max if key == "noise_gain" else min)(row[key] for row in rows) for key in rows[0]}


def _plant(arguments: Namespace) -> ct.TransferFunction | None:
    given = (arguments.plant_num, arguments.plant_den)
    if not (any(given) or arguments.continuous):
        return None
    if not all(given):
        raise ValueError("a plant needs both --plant-num and --plant-den")
    if arguments.continuous and arguments.dt is None:
        raise ValueError("--continuous needs the sampling time; give --dt")
    numerator, denominator = map(np.concatenate, given)
    if not denominator.any():
        raise ValueError("--plant-den is zero; give the coefficients of the plant's denominator")
    return ct.tf(numerator, denominator, 0 if arguments.continuous else True)

"""The runs that `FeedbackOptimizer.plot` shows."""

import math

import numpy as np

from .._base.checks import Array
from .._plots.saturation import Signals
from .closed_loop import Loop, model_process
from .plant import Plant
from .running import Runner

_REACH = 0.7  # the step needs this share of the way to a bound, so a brisk loop meets the bound
_DECAY = 1e-2  # a run lasts until its slowest mode has shrunk, or grown, by this factor
_LEAST_SAMPLES = 30
_MOST_SAMPLES = 3_000
_SETTLED = 0.005  # of a signal's range; what comes well after all are that close is cut off


def step_response(runner: Runner, plant: Plant, rate: float) -> tuple[Signals, Signals]:
    """The outputs and the inputs on each model, from rest.

    With a weight the reference steps, and with an objective the disturbance.
    """
    lower, upper = runner.projection.lower, runner.projection.upper
    step = plant.H @ _steady_input(lower, upper)
    if runner.cost.objective is None:
        inputs, references = np.concatenate([step, 0 * step]), step[:, None]
    else:
        inputs, references = -step, np.empty((len(step), 0))
    speed = abs(math.log(max(rate, _DECAY)))
    samples = math.ceil(-math.log(_DECAY) / max(speed, 1 / _MOST_SAMPLES)) + plant.delay
    samples = min(max(2 * samples, _LEAST_SAMPLES) if rate < 1 else samples + 2, _MOST_SAMPLES)
    loops = (Loop(runner, model_process(plant, model), plant.delay) for model in plant.models)
    runs = np.array([loop.response(inputs, samples) for loop in loops])
    y, u = np.split(runs[..., : _worth_showing(runs)], [len(step)], axis=1)
    return Signals(plant.outputs, y, references), Signals(plant.inputs, u, np.c_[lower, upper])


def _steady_input(lower: Array, upper: Array) -> Array:
    """On the way from rest to the farther of the finite bounds; 1 away if there is none."""
    rest = np.clip(0, lower, upper)
    up, down = (np.where(np.isfinite(side), side - rest, 0) for side in (upper, lower))
    way = _REACH * np.where(up >= -down, up, down)
    return np.clip(rest + np.where(way != 0, way, np.where(upper > rest, 1, -1)), lower, upper)


def _worth_showing(runs: Array) -> int:
    """The number of samples."""
    moving = abs(runs - runs[..., -1:]) > _SETTLED * np.ptp(runs, axis=-1, keepdims=True)
    last = np.flatnonzero(moving.any(axis=(0, 1))).max(initial=0)
    return max(math.ceil(1.2 * last), _LEAST_SAMPLES)

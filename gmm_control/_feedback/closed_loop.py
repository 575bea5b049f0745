"""A feedback optimizer in a loop with its model, or with another plant."""

from collections.abc import Callable
from typing import Any, NamedTuple

import control as ct
import numpy as np

from .._algebra.rational import SYSTEMS
from .._algebra.timebase import common_timebase
from .._base.checks import Array
from .._base.signals import numbered
from .plant import Plant, sampled, shape_of
from .running import Runner

_ALGEBRAIC = (
    "plant and controller both have a direct feedthrough, which makes an algebraic loop; give the "
    "plant a sample of delay, or design the controller for this plant"
)


class Process(NamedTuple):
    """A discrete plant. Both functions take the time, the state and the input."""

    states: int
    update: Callable[[float, Array, Array], Array]
    output: Callable[[float, Array, Array], Array]


def linear_process(system: ct.StateSpace, H: Array | None) -> Process:
    """A multivariable system; or with H, one copy of a SISO system on each input, and then H."""
    A, B, C, D = system.A, system.B, system.C, system.D
    if H is None:
        return Process(len(A), lambda t, x, u: A @ x + B @ u, lambda t, x, u: C @ x + D @ u)
    shape = len(A), H.shape[1]
    return Process(
        shape[0] * shape[1],
        lambda t, x, u: (A @ x.reshape(shape) + B * u).ravel(),
        lambda t, x, u: H @ (C[0] @ x.reshape(shape) + D[0] * u),
    )


def model_process(plant: Plant, model: ct.StateSpace) -> Process:
    """For one of the plant's own models."""
    return linear_process(model, plant.H if plant.shared else None)


def read_process(system: Any, plant: Plant, runner: Runner) -> Process:
    """For a plant that is passed in place of the model."""
    is_nonlinear = isinstance(system, ct.NonlinearIOSystem) and not isinstance(system, SYSTEMS)
    shape = (system.noutputs, system.ninputs) if is_nonlinear else shape_of("plant", system)
    takes_dynamics = plant.given_H is not None and not is_nonlinear
    if shape != plant.H.shape and not (takes_dynamics and shape == (1, 1)):
        outputs, inputs = plant.H.shape
        raise ValueError(
            f"plant must have {inputs} inputs and {outputs} outputs, as the controller's model has"
            f"{', or be the SISO dynamics that multiply H' * takes_dynamics}; it has {shape[1]} "
            f"and {shape[0]}"
        )
    dt = common_timebase(controller=plant.dt, plant=system.dt or True)
    if not is_nonlinear:
        linear = sampled("plant", system, dt)
        if linear.D.any() and not plant.delay and runner.recurrence.late is None:
            raise ValueError(_ALGEBRAIC)
        return linear_process(linear, plant.given_H if shape == (1, 1) else None)
    if system.nstates is None or (system.nstates and not system.dt):
        raise ValueError(
            "a nonlinear plant must be discrete and say how many states it has; pass dt and states "
            "to control.nlsys, with an update function that integrates over one sample"
        )
    return Process(system.nstates, system.dynamics, system.output)


class Loop(NamedTuple):
    """Its state is the plant's, then the controller's, and then the measurements under way.

    Its inputs are (r, d), or d alone with an objective, and its outputs are (y, u).
    """

    runner: Runner
    process: Process
    delay: int

    @property
    def sizes(self) -> list[int]:
        """Of the three parts of the state."""
        outputs = self.runner.cost.from_outputs.shape[1]
        controller = self.runner.recurrence.order * self.runner.channels
        return [self.process.states, controller, self.delay * outputs]

    def step(self, time: float, state: Array, inputs: Array) -> tuple[Array, Array]:
        """The outputs and the next state."""
        x, inner, waiting = np.split(state, np.cumsum(self.sizes[:2]))
        count = self.runner.cost.from_outputs.shape[1]
        references, disturbance = inputs[:-count], inputs[-count:]
        with np.errstate(over="ignore", invalid="ignore"):
            if self.delay:
                measured = waiting[-count:]
            else:
                measured = self.process.output(time, x, self.runner.held(inner)) + disturbance
            u, inner = self.runner.step(inner, np.concatenate([references, measured]))
            y = self.process.output(time, x, u) + disturbance
            x = self.process.update(time, x, u)
        # A nonlinear plant shows its feedthrough only now.
        if not self.delay and not np.array_equal(y, measured):
            raise ValueError(_ALGEBRAIC)
        waiting = np.concatenate([y, waiting])[:-count]
        return np.concatenate([y, u]), np.concatenate([np.ravel(x), inner, waiting])

    def response(self, inputs: Array, samples: int) -> Array:
        """The outputs from rest under constant inputs, with a column for each sample."""
        state = np.zeros(sum(self.sizes))
        columns = []
        for time in range(samples):
            outputs, state = self.step(time, state, inputs)
            columns.append(outputs)
        return np.transpose(columns)

    def system(self, **keywords: Any) -> ct.NonlinearIOSystem:
        """As python-control takes it."""
        plant, _, waiting = self.sizes
        states = [*numbered("plant", plant), *self.runner.state_names, *numbered("late", waiting)]
        return ct.NonlinearIOSystem(
            lambda t, x, u, params: self.step(t, x, u)[1],
            lambda t, x, u, params: self.step(t, x, u)[0],
            states=states,
            **keywords,
        )

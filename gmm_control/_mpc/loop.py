"""A predictive controller as a system of python-control, alone and in the loop with a plant."""

import copy
from collections.abc import Callable
from typing import Any, TypeAlias

import control as ct
import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.signals import system_name
from .plant import PlantModel

#: From the controller's inputs and its state to the plant's inputs.
Law: TypeAlias = Callable[[Array, Array], Array]


class LawSystem(ct.NonlinearIOSystem):
    """A system that runs on a `law`, and whose linearization is that of the `ideal` one.

    A finite difference of the law itself would see only its rounding, or a jump where it stops one
    step sooner.
    """

    def __init__(self, law: Law, ideal: Law, **keywords: Any) -> None:
        super().__init__(self._next_state, self._outputs, **keywords)
        self._law = law
        self._ideal = ideal

    def linearize(self, *args: Any, **kwargs: Any) -> ct.StateSpace:
        """Linearize with the optimal inputs, free of rounding, as `control.linearize` does.

        Parameters
        ----------
        *args, **kwargs
            The operating point and the options of `control.NonlinearIOSystem.linearize`.

        Returns
        -------
        control.StateSpace

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1), tolerance=1e-3)
        >>> ct.linearize(controller.fixed_point(10), [], [0]).D.round(4).tolist()
        [[-0.618]]
        """
        ideal = copy.copy(self)
        ideal._law = self._ideal
        ideal.updfcn, ideal.outfcn = ideal._next_state, ideal._outputs
        return ct.NonlinearIOSystem.linearize(ideal, *args, **kwargs)

    def _next_state(self, time: float, state: Array, inputs: Array, params: Any) -> Array:
        return self._outputs(time, state, inputs, params) if self.nstates else np.zeros(0)

    def _outputs(self, time: float, state: Array, inputs: Array, params: Any) -> Array:
        return self._law(inputs, state[: self.nstates])


class ClosedLoop(LawSystem):
    """From the references to the plant's outputs and inputs. Its first states are the plant's."""

    def __init__(
        self, plant: Any, controller: LawSystem, law: Law, ideal: Law, references: int
    ) -> None:
        super().__init__(
            law,
            ideal,
            name=system_name("loop"),
            dt=ct.common_timebase(plant.dt, controller.dt),
            inputs=controller.input_labels[:references],
            outputs=plant.output_labels + plant.input_labels,
            states=plant.state_labels + controller.state_labels,
            params=plant.params,
        )
        self._plant = plant

    def _next_state(self, time: float, state: Array, inputs: Array, params: Any) -> Array:
        x, u = self._close(state, inputs)
        following = self._plant.dynamics(time, x, u, params or None)
        return np.append(following, u[: self.nstates - len(x)])

    def _outputs(self, time: float, state: Array, inputs: Array, params: Any) -> Array:
        x, u = self._close(state, inputs)
        return np.append(self._plant.output(time, x, u, params or None), u)

    def _close(self, state: Array, references: Array) -> tuple[Array, Array]:
        x, previous = np.split(np.asarray(state, float), [self._plant.nstates])
        return x, self._law(np.append(references, x), previous)


def plant_for_loop(plant: Any, model: PlantModel) -> Any:
    """The model itself, or a copy of another plant that fits the controller."""
    if plant is None:
        return model.system()
    if not isinstance(plant, ct.NonlinearIOSystem):
        raise TypeError(
            "plant must be a StateSpace or a NonlinearIOSystem with the states of the controller's "
            f"model, got {checks.describe(plant)}"
        )
    if (plant.nstates, plant.ninputs) != model.B.shape:
        raise ValueError(
            f"plant must have the {len(model.states)} states and {len(model.inputs)} inputs of the "
            f"controller's model, and has {plant.nstates} and {plant.ninputs}; join any other "
            "plant to an estimator and the controller with control.interconnect"
        )
    is_open = plant.dt is True or model.dt is True
    if not plant.isdtime(strict=True) or not (is_open or np.isclose(plant.dt, model.dt, atol=0)):
        raise ValueError(
            f"plant must be discrete with the controller's dt of {model.dt}, and has "
            f"dt={plant.dt}; sample its continuous-time model at that time"
        )
    return plant.copy(plant.name)

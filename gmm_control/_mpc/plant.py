"""The model of a predictive controller, checked, and held so that it can be pickled."""

from dataclasses import dataclass
from typing import Any

import control as ct
import numpy as np

from .._algebra.rational import not_discrete
from .._base import checks
from .._base.checks import Array


@dataclass(frozen=True, eq=False)
class PlantModel:
    """The matrices of a discrete `control.StateSpace`, its time base and its signals' names."""

    A: Array
    B: Array
    C: Array
    D: Array
    dt: Any
    inputs: list[str]
    outputs: list[str]
    states: list[str]

    @property
    def measures_state(self) -> bool:
        """Whether the outputs are the states."""
        return np.array_equal(self.C, np.eye(len(self.A))) and not self.D.any()

    def system(self) -> ct.StateSpace:
        """A new system of python-control."""
        names = {"inputs": self.inputs, "outputs": self.outputs, "states": self.states}
        return ct.ss(self.A, self.B, self.C, self.D, self.dt, remove_useless_states=False, **names)


def read_plant(sys: object) -> PlantModel:
    """A copy of what matters in `sys`."""
    if not isinstance(sys, ct.StateSpace):
        raise TypeError(
            f"sys must be a StateSpace, since the controller reads its states, got "
            f"{checks.describe(sys)}; convert it with control.ss or control.linearize"
        )
    if sys.dt is None:
        raise ValueError(not_discrete("sys", sys))
    if not sys.isdtime(strict=True):
        raise ValueError("sys must be discrete, and is continuous; pass sys.sample(dt)")
    if not sys.nstates or not sys.ninputs:
        raise ValueError(
            f"sys must have states and inputs, got {sys.nstates} and {sys.ninputs}; "
            "a static system has nothing to predict"
        )
    A, B = checks.real_array("sys.A", sys.A), checks.real_array("sys.B", sys.B)
    C, D = np.zeros((0, sys.nstates)), np.zeros((0, sys.ninputs))
    if sys.noutputs:
        C, D = checks.real_array("sys.C", sys.C), checks.real_array("sys.D", sys.D)
    return PlantModel(A, B, C, D, sys.dt, sys.input_labels, sys.output_labels, sys.state_labels)

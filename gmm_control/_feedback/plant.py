"""The plant of a feedback optimizer: its steady state, and the models on which a design must hold.

A plant has one of two forms. Either all channels share one SISO system, so that ``y = P(z) H u``,
and then the loop falls apart into scalar ones. Or it is any stable multivariable system.
"""

import numbers
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import control as ct
import numpy as np
from scipy import sparse

from .._algebra.rational import NEARLY_ONE, SYSTEMS, is_continuous
from .._algebra.timebase import Timebase, common_timebase, sampling_time
from .._base import checks
from .._base.checks import Array
from .._base.signals import numbered
from .._synthesis.models import MAX_DELAY, read_models

#: Inputs, and outputs. The metric is dense, and its eigenvalues take some seconds at this size.
MAX_CHANNELS = 2_000
_MAX_PLANTS = 7  # in a list; the uncertainty makes up to nine models of each
_SPLIT = 1e-6  # rounding moves a double pole at 1 by less than this


class Dynamics(NamedTuple):
    """One plant, sampled. `place` is its index in the list, and `stretch` scales its time."""

    system: ct.StateSpace
    place: int
    stretch: float


@dataclass(frozen=True, eq=False)
class Plant:
    """The models of a plant are each of its `dynamics` times each of its `gains`.

    Attributes
    ----------
    H : ndarray of shape (outputs, inputs)
        The steady-state gain of the nominal plant.
    dynamics : list of Dynamics
        The nominal one is first. If they are `shared`, they are SISO, and scaled so that the
        nominal one has the DC gain 1.
    gains : list of float
        The first is 1.
    shared : bool
        Whether all channels have the same dynamics.
    given_H : ndarray or None
        H as it was passed, which is what multiplies any other SISO plant.
    delay : int
        The samples by which the measurement is late.
    dt : float or True
    inputs, outputs : list of str
    """

    H: Array
    dynamics: list[Dynamics]
    gains: list[float]
    shared: bool
    given_H: Array | None
    delay: int
    dt: Timebase
    inputs: list[str]
    outputs: list[str]

    @property
    def nominal(self) -> ct.StateSpace:
        """The dynamics of the nominal model."""
        return self.dynamics[0].system

    @property
    def models(self) -> list[ct.StateSpace]:
        """All models, with the nominal one first."""
        return [scaled(each.system, gain) for each in self.dynamics for gain in self.gains]

    @property
    def is_algebraic(self) -> bool:
        """Whether the measurement depends on the input of the same sample."""
        return not self.delay and any(each.system.D.any() for each in self.dynamics)


def read_plants(plant: Any, H: Any, dt: Any, delay: Any, uncertainty: Any) -> Plant:
    """Check the arguments of `feedback_optimizer` that describe the plant, and sample it."""
    delay = checks.count("delay", delay, 0, MAX_DELAY)
    if (uncertainty := checks.nonnegative("uncertainty", uncertainty)) >= 1:
        raise ValueError(
            f"uncertainty is the share by which the gain and the time constants may be off, so it "
            f"must be below 1; got {uncertainty:g}. For 20%, pass 0.2"
        )
    factors = [1.0, 1 - uncertainty, 1 + uncertainty] if uncertainty else [1.0]
    given_H = None if H is None else _matrix(H)
    plants = _listed(plant, given_H)
    timebase = _timebase(plants, dt)
    shape = _common_shape(plants, given_H)

    dynamics = []
    for place, (name, system) in enumerate(plants.items()):
        has_time_constants = is_continuous(system) and _has_states(system)
        for stretch in factors if has_time_constants else [1.0]:
            model = sampled(name, system, timebase, stretch)
            _require_stable(name, model)
            dynamics.append(Dynamics(model, place, stretch))

    steady = dc_gain(dynamics[0].system)
    shared = shape == (1, 1)
    if shared:
        dynamics = [_normalized(each, steady.item()) for each in dynamics]
        steady = steady * (1 if given_H is None else given_H)
    first = next(iter(plants.values()))
    outputs, inputs = steady.shape
    names = _labels(first, "input", "u", inputs), _labels(first, "output", "y", outputs)
    return Plant(steady, dynamics, factors, shared, given_H, delay, timebase, *names)


def sampled(name: str, system: Any, dt: Timebase, stretch: float = 1.0) -> ct.StateSpace:
    """The plant in discrete time. A continuous one first gets `stretch` times its time constants.

    That is the same as sampling it at ``dt / stretch``.
    """
    interval = dt if dt is True or stretch == 1 else dt / stretch
    if shape_of(name, system) == (1, 1):
        return read_models(system, interval, 0)[0].factored.state_space(dt)

    if isinstance(system, ct.TransferFunction):
        system = ct.ss(system)
    elif not isinstance(system, ct.StateSpace):
        given = system.to_ss()
        system = ct.ss(given.A, given.B, given.C, given.D, system.dt or 0)
    for letter in "ABCD" if system.nstates else "D":
        checks.real_array(f"{name}.{letter}", getattr(system, letter))
    if system.nstates and system.dt is None:
        raise ValueError(f"{name} has no time base; build it with dt=0 if it is continuous")
    if system.nstates and is_continuous(system):
        if dt is True:
            raise ValueError(f"{name} is in continuous time, so pass the sampling time, as in dt=1")
        system = system.sample(interval)
    return ct.ss(system.A, system.B, system.C, system.D, dt, remove_useless_states=False)


def shape_of(name: str, system: Any) -> tuple[int, int]:
    """The numbers of outputs and of inputs of a linear system."""
    if isinstance(system, ct.InputOutputSystem) and not isinstance(system, SYSTEMS):
        raise TypeError(
            f"{name} must be a StateSpace or a TransferFunction, got {type(system).__name__}; "
            "design on control.linearize of a nonlinear plant, and try the plant itself in "
            "controller.closed_loop(plant)"
        )
    if not isinstance(system, SYSTEMS):
        raise TypeError(
            f"{name} must be a StateSpace, a TransferFunction or a list of them, got "
            f"{checks.describe(system)}; for a static matrix, pass None as the plant and the "
            "matrix as H"
        )
    if isinstance(system, ct.LTI):
        return system.noutputs, system.ninputs
    return np.shape(system.to_ss().D)


def scaled(system: ct.StateSpace, gain: float | Array) -> ct.StateSpace:
    """The same states, with `gain`, a number or a matrix, times the output."""
    matrices = system.A, system.B, np.dot(gain, system.C), np.dot(gain, system.D)
    return ct.ss(*matrices, system.dt, remove_useless_states=False)


def dc_gain(system: ct.StateSpace) -> Array:
    """The steady-state gain of a stable discrete system, as a matrix."""
    return system.D + system.C @ np.linalg.solve(np.eye(system.nstates) - system.A, system.B)


def _matrix(H: Any) -> Array:
    shape = H.shape if sparse.issparse(H) else (H := checks.real_array("H", H)).shape
    if len(shape) not in (0, 2):
        raise ValueError(
            f"H must be a matrix with a row for each output and a column for each input, got shape "
            f"{shape}; for a diagonal, pass numpy.diag(H)"
        )
    if max(shape, default=1) > MAX_CHANNELS:
        raise ValueError(
            f"H is limited to {MAX_CHANNELS:,} rows and columns, and has shape {shape}; split the "
            "plant into areas, or measure fewer outputs"
        )
    return np.atleast_2d(checks.real_array("H", H.toarray()) if sparse.issparse(H) else H)


def _listed(plant: Any, H: Array | None) -> dict[str, Any]:
    """The plants under the names by which messages call them."""
    if not isinstance(plant, (list, tuple)):
        plants = {"plant": plant}
    elif not 1 <= len(plant) <= _MAX_PLANTS:
        raise ValueError(
            f"a list of plants must hold from 1 to {_MAX_PLANTS}, got {len(plant)}; pass the "
            "nominal plant first, and then the extreme ones"
        )
    else:
        plants = {f"plant[{place}]": system for place, system in enumerate(plant)}
    for name, system in plants.items():
        if system is None and H is None:
            raise ValueError(f"{name} is None, which stands for y[k+1] = H u[k], so pass H")
        if system is None:
            plants[name] = ct.tf(1, [1, 0], True)
        elif isinstance(system, numbers.Real) and name == "plant":
            plants[name] = ct.tf(checks.real(name, system), 1, True)
        shape_of(name, plants[name])
    return plants


def _timebase(plants: dict[str, Any], dt: Any) -> Timebase:
    discrete = {name: system.dt for name, system in plants.items() if system.dt}
    return common_timebase(**discrete, dt=True if dt is None else sampling_time(dt))


def _common_shape(plants: dict[str, Any], H: Array | None) -> tuple[int, int]:
    shapes = {name: shape_of(name, system) for name, system in plants.items()}
    first = next(iter(shapes.values()))
    for name, (outputs, inputs) in shapes.items():
        if H is not None and (outputs, inputs) != (1, 1):
            raise ValueError(
                f"with H, {name} must be the SISO dynamics that all channels share, and it has "
                f"{inputs} inputs and {outputs} outputs; leave H out, since a multivariable plant "
                "has its own steady-state gain"
            )
        if (outputs, inputs) != first:
            raise ValueError(
                f"{name} has {inputs} inputs and {outputs} outputs, but the nominal plant has "
                f"{first[1]} and {first[0]}; all plants of the list must have the same signals"
            )
    return first


def _has_states(system: Any) -> bool:
    if hasattr(system, "A"):
        return bool(len(system.A))
    return bool(len(system.poles() if isinstance(system, ct.LTI) else system.poles))


def _require_stable(name: str, system: ct.StateSpace) -> None:
    poles = np.linalg.eigvals(system.A)
    if not poles.size or abs(poles).max() < 1 - NEARLY_ONE:
        return
    pole = poles[abs(poles).argmax()]
    if abs(pole - 1) <= _SPLIT:
        cause = "integrates (it has a pole at z = 1, or s = 0)"
    else:
        cause = f"is not stable (in discrete time it has a pole of modulus {abs(pole):.6g})"
    raise ValueError(
        f"{name} {cause}, so a constant input gives it no steady state to optimize. Close an inner "
        "loop that stabilizes it and pass that loop as the plant, or use synthesize, which takes "
        "such plants but no bounds"
    )


def _normalized(dynamics: Dynamics, nominal_gain: float) -> Dynamics:
    if dc_gain(dynamics.system).item() / nominal_gain <= 0:
        raise ValueError(
            f"the DC gains of plant[{dynamics.place}] and of the nominal plant have opposite "
            "signs, so no controller with an integrator converges on both; check the sign of each"
        )
    return dynamics._replace(system=scaled(dynamics.system, 1 / nominal_gain))


def _labels(system: Any, kind: str, default: str, count: int) -> list[str]:
    """The plant's own names. A SISO plant with the input "q" gives q[0], q[1], ... to channels."""
    labels = getattr(system, f"{kind}_labels", None) or [f"{default}[0]"]
    if len(labels) == count:
        return list(labels)
    return numbered(re.sub(r"\[\d+\]$", "", labels[0]), count)

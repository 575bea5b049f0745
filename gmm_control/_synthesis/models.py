"""The models that one controller must suit: each plant that is given, with each delay."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from .._algebra.rational import Rational
from .._algebra.timebase import common_timebase
from .._base import checks
from .._base.limits import REDUCE_BEFORE_SAMPLING
from .._method.plant import read_plant
from .factored import Factored

#: These keep a design within a minute or two, and with the controller within `limits.ORDER`.
MAX_PLANT_ORDER = 30
MAX_DELAY = 40
MAX_MODELS = 64


class PlantModel(NamedTuple):
    """A plant and a delay.

    Attributes
    ----------
    plant : Rational
        Sampled, as the analysis takes it. All models have one time base.
    delay : int
    factored : Factored
        The plant with the delay, as poles at z = 0.
    name : str
        For messages.
    """

    plant: Rational
    delay: int
    factored: Factored
    name: str

    @property
    def integrators(self) -> int:
        """The number of its poles at z = 1."""
        return int(np.count_nonzero(self.factored.poles == 0))


def is_list(argument: Any) -> bool:
    """Whether `plant` or `delay` is given as several."""
    return isinstance(argument, list | tuple | range) or getattr(argument, "ndim", 0) > 0


def read_models(plant: Any, dt: float | None, delay: Any) -> tuple[PlantModel, ...]:
    """Check and sample the plants. The first comes with each delay, then the second, and so on."""
    plants, delays = _entries("plant", plant), _entries("delay", delay)
    if len(plants) * len(delays) > MAX_MODELS:
        raise ValueError(
            f"a design is limited to {MAX_MODELS} models, and each plant with each delay makes "
            f"{len(plants) * len(delays):,}; keep the extreme ones, and check the others with "
            "with_plant"
        )
    steps = [checks.count(name, each, 0, MAX_DELAY) for name, each in delays.items()]
    sampled = {name: _read(name, each, dt) for name, each in plants.items()}
    timebase = common_timebase(**{name: each.dt for name, each in sampled.items()})
    models = []
    for name, each in sampled.items():
        factored = Factored.of_plant(each)
        for count in steps:
            label = "this plant" if len(plants) == 1 else name
            label += f" at delay {count}" * (len(steps) > 1)
            models.append(
                PlantModel(each._replace(dt=timebase), count, factored.delayed(count), label)
            )
    return tuple(models)


def _entries(name: str, argument: Any) -> dict[str, Any]:
    """Each under the name that a message gives it."""
    if not is_list(argument):
        return {name: argument}
    if not len(argument):
        raise ValueError(f"{name} is an empty list; give it at least one entry, or leave it out")
    if len(argument) > MAX_MODELS:
        raise ValueError(f"{name} is limited to {MAX_MODELS} entries, got {len(argument):,}")
    return {f"{name}[{place}]": each for place, each in enumerate(argument)}


def _read(name: str, plant: Any, dt: float | None) -> Rational:
    if name != "plant" and (plant is None or isinstance(plant, numbers.Real)):
        raise TypeError(  # the list may well have been meant as coefficients
            f"a list of plants must hold systems, but {name} is {checks.describe(plant)}; build "
            "each with control.tf or control.ss"
        )
    try:
        _require_order(getattr(plant, "nstates", None) or 0)  # before the work of reading it
        sampled = read_plant(1.0 if plant is None else plant, dt)
        _require_order(len(sampled.denominator) - 1)
    except (TypeError, ValueError) as error:
        if name == "plant":
            raise
        raise type(error)(f"in {name}: {error}") from None
    return sampled


def _require_order(order: int) -> None:
    if order > MAX_PLANT_ORDER:
        raise ValueError(
            f"plant is limited to order {MAX_PLANT_ORDER}, and has order {order:,}; pass a dead "
            f"time as delay, and {REDUCE_BEFORE_SAMPLING}"
        )

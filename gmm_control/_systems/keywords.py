"""python-control's keywords: the names of a system and of its signals, and its time base."""

from numbers import Integral
from typing import Any

import numpy as np

from .._algebra.timebase import common_timebase, sampling_time
from .._base import checks
from .._base.signals import INPUT, OUTPUT, numbered, system_name
from .._method.linear import AnyMethod, timebase_of

_SIGNALS = ("inputs", "outputs", "states")


def system_keywords(
    given: dict[str, Any],
    method: AnyMethod,
    dimension: int,
    output: str,
    states: list[str] | None = None,
) -> dict[str, Any]:
    """The keywords that were `given`, checked, over the defaults."""
    defaults: dict[str, Any] = {
        "name": system_name(method.name or "method"),
        "dt": True,
        "inputs": numbered(INPUT, dimension),
        "outputs": numbered(OUTPUT[output], dimension),
    }
    if states:
        defaults["states"] = states
    keywords = checked_keywords(given, defaults)
    return keywords | {"dt": common_timebase(dt=keywords["dt"], method=timebase_of(method))}


def checked_keywords(given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The `defaults`, which say what may be `given` and how many signals there are, overridden."""
    if unknown := given.keys() - defaults.keys():
        raise TypeError(f"unknown keywords {sorted(unknown)}; the choices are {sorted(defaults)}")
    keywords = dict(defaults)
    for key, value in given.items():
        if key == "dt":
            keywords[key] = sampling_time(value)
        elif value is not None:
            keywords[key] = _labels(key, value, len(defaults[key])) if key in _SIGNALS else value
    return keywords


def warn_if_output_was_meant(given: dict[str, Any], output: str) -> None:
    """``outputs="distance"`` is one letter away from what gives the distance."""
    labels = given.get("outputs")
    for label in labels if isinstance(labels, (list, tuple)) else [labels]:
        meant = label.partition("[")[0] if isinstance(label, str) else output
        if meant in OUTPUT and meant != output:
            checks.warn(
                f"outputs= only labels the signal, which is the {output}; for the {meant}, pass "
                f"output={meant!r}"
            )
            return


def _labels(key: str, value: Any, needed: int) -> int | list[str]:
    """A count, a name or names, if there is one for each signal."""
    labels: int | list[str]
    if isinstance(value, Integral):
        labels = count = checks.count(key, value, least=0)
    else:
        labels = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
        if not all(isinstance(label, str) for label in labels):
            raise TypeError(
                f"{key} must be a count, a name or a list of names, got {checks.describe(value)}"
            )
        count = len(labels)
        if len(set(labels)) < count:
            raise ValueError(f"{key} holds a name twice; give each signal its own")
    if count != needed:
        raise ValueError(
            f"{key} gives {count}, but this system has {needed} {key}; pass a list of {needed} "
            f"names, or leave {key} out"
        )
    return labels

"""The choice between designs on quadratics and on the class."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _checks
from .._progress import progress_bar
from .convex import ConvexDesigner
from .closed_form import FAMILIES, QuadraticDesigner

OBJECTIVES = ("quadratic", "convex")

_LARGEST_KAPPA = 1e15  # beyond it, the rate of gradient descent rounds to 1


@contextmanager
def open_designer(
    mu: float, L: float, family: str, objective: str, progress: bool | None
) -> Iterator[QuadraticDesigner | ConvexDesigner]:
    _checks.choice("family", family, FAMILIES)
    if progress is not None:
        _checks.flag("progress", progress)
    if L / mu > _LARGEST_KAPPA:
        raise ValueError(
            f"L / mu must be at most {_LARGEST_KAPPA:g} for a design, got {L / mu:g}; "
            "precondition or regularize the problem"
        )
    if _checks.choice("objective", objective, OBJECTIVES) == "quadratic":
        yield QuadraticDesigner(mu, L, family)
    else:
        with progress_bar(progress, "certified design") as bar:
            yield ConvexDesigner(mu, L, family, bar)

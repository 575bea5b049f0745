"""Tell a run that diverges from a transient."""

import math

import numpy as np

from .._checks import EPS, Array
from .._linear import AnyMethod, recursion_of
from .objective import Objective


def ran_away(
    method: AnyMethod,
    objective: Objective,
    iterates: Array,
    history: Array,
    errors: Array,
    fed: bool,
) -> bool:
    """Whether the last iterate is far beyond the reach of any stable recursion.

    The impulse response of n stable poles is at most ``comb(k + n - 1, k)`` at step k, and bounded
    errors add a factor k. Poles that a delay adds cannot gather, so they do not count.
    """
    steps, recursion = len(iterates), recursion_of(method).rounded()
    if steps <= recursion.order or steps < 3:
        return False
    center = (
        iterates[max(recursion.order - 1, 1)]
        if objective.minimizer is None
        else objective.minimizer
    )
    start = max(abs(history - center).max(), EPS * abs(center).max())
    sizes = np.maximum(errors[:steps].max(axis=1), -errors[:steps].min(axis=1))
    if fed:  # errors that are fed back grow with the iterates, so only the first tenth counts
        sizes = sizes[: (9 * np.argmax(sizes > 0) + steps) // 10 + 1]
    reach = start + steps * recursion.alpha * sizes.max()
    if objective.minimizer is None:  # the first steps stand in for the distance to x*
        reach += steps * start
    poles = max(1 + len(np.trim_zeros(recursion.beta, "b")), 2)
    growth = math.prod((steps + i) / (1 + i) for i in range(poles - 1))
    reach *= growth * (1 + 2 * sum(map(abs, recursion.report)))
    return bool(np.linalg.norm(iterates[-1] - center) > 10 * math.sqrt(len(center)) * reach)

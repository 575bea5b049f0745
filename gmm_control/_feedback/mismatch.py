"""The loops in which the plant differs from the controller's model of it.

The cost on the input passes through the nominal dynamics P0, and the cost on the output through the
real dynamics P. So along a direction in which R gives the share b of the curvature c, the loop is
``(c - b) P + b P0``. If P is a multiple of P0, that is a scalar loop with another curvature, which
the design and its proof cover. For other dynamics, its rate on quadratics is found here, on a grid.
"""

import control as ct
import numpy as np

from .._synthesis.factored import Factored
from .cost import Cost
from .plant import Plant, scaled
from .recurrence import waiting
from .true_loops import TrueLoops

_SHARES = 4  # values of b, and then of c for each
_CURVATURES = 5


class Mismatch:
    """It has no loops if R is zero, or if the plant has only one set of dynamics."""

    def __init__(self, plant: Plant, cost: Cost) -> None:
        self._loops: list[ct.StateSpace] = []
        if not cost.weighs_inputs:
            return
        shares = np.linalg.eigvals(cost.from_inputs).real
        late = waiting(plant.delay)
        for share in np.linspace(max(shares.min(), 0), shares.max(), _SHARES):
            modelled = scaled(plant.nominal, share)
            for rest in np.geomspace(max(cost.mu, share), cost.L, _CURVATURES) - share:
                self._loops += [
                    (scaled(each.system, gain * max(rest, 0)) + modelled) * late
                    for each in plant.dynamics[1:]
                    for gain in {min(plant.gains), max(plant.gains)}
                ]

    def __bool__(self) -> bool:
        return bool(self._loops)

    def rate(self, law: Factored) -> float:
        """The slowest; 0 if there are no such loops."""
        return TrueLoops(law, self._loops, np.eye(1)).rate if self._loops else 0.0

"""The controller as it runs: one sample, from its state and its inputs."""

from dataclasses import dataclass

import numpy as np

from .._base.checks import Array
from .._base.signals import numbered
from .cost import Cost
from .projection import Projection
from .recurrence import Recurrence


@dataclass(frozen=True, eq=False)
class Runner:
    """It holds no state itself. A state is a vector that begins with the last input."""

    cost: Cost
    recurrence: Recurrence
    projection: Projection

    @property
    def channels(self) -> int:
        """The number of the plant's inputs."""
        return len(self.cost.metric)

    @property
    def is_linear(self) -> bool:
        """Whether the cost is a weight and nothing is bounded. Then the rate needs no proof."""
        sides = self.projection.lower, self.projection.upper
        return self.cost.objective is None and not np.isfinite(sides).any()

    @property
    def state_names(self) -> list[str]:
        """u_last for the first state of each channel, and then x1, x2, and so on."""
        stems = ["u_last", *(f"x{i}" for i in range(1, self.recurrence.order))]
        return [name for stem in stems for name in numbered(stem, self.channels)]

    def held(self, state: Array) -> Array:
        """The input that the state alone gives: the output of a law without direct feedthrough."""
        rows = state.reshape(-1, self.channels)
        late = self.recurrence.late
        return self.projection.clipped(rows[0] if late is None else late @ rows)

    def step(self, state: Array, signals: Array) -> tuple[Array, Array]:
        """The plant's input and the next state, for the inputs (r, y), or y with an objective."""
        law = self.recurrence
        rows = state.reshape(-1, self.channels)
        _require_finite(signals, "an input of the controller is not finite")
        slope = self.cost.slope(signals)
        with np.errstate(over="ignore", invalid="ignore"):
            gradient = self.cost.from_outputs @ slope
            if self.cost.weighs_inputs:
                gradient += self.cost.from_inputs @ (law.model @ rows)
            wanted = law.free @ rows - law.gain * gradient
            _require_finite(wanted, "the controller's output overflows, so the loop has diverged")
            applied = self.projection(wanted)
            following = law.advanced(rows, gradient, wanted, applied)
        return applied if law.late is None else self.held(state), following.ravel()


def _require_finite(values: Array, cause: str) -> None:
    if not np.isfinite(values).all():
        raise ValueError(f"{cause}; check the measurements, and the plant against its model")

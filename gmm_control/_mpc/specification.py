"""What a predictive controller is asked to do: the arguments of `mpc`, checked."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base import checks
from .._base.bounds import Box, read_bounds
from .._base.checks import Array
from .._base.limits import REDUCE_BEFORE_SAMPLING
from .._base.signals import numbered
from .._base.weights import read_weight
from .._embedded.program import Answer
from .plant import PlantModel, read_plant
from .riccati import riccati_weight

#: Inputs times horizon. The Hessian is dense, and each step multiplies by it.
_MOST_PLANNED_INPUTS = 2_000
#: States, and states times horizon. Bounding the rounding of the predictions takes the first times
#: the square of the second, which is some seconds at these limits.
_MOST_STATES = 200
_MOST_PREDICTED = 20_000
#: Soft bounds over the whole horizon. Each is a row that each step multiplies by.
_MOST_ROWS = 4_000
#: A bound that acts alone is then passed by 1% of what it would be without its penalty.
USUAL_STIFFNESS = 100.0


class Block(NamedTuple):
    """A run of the controller's inputs, or of its state: what it is, and its entries' names."""

    meaning: str
    labels: list[str]


@dataclass(frozen=True, eq=False)
class Specification:
    """The program's parameters are the `references`, the state and the previous input, in turn.

    `stiffness` is None for the exact problem. Bounds that were not given are infinite.
    """

    plant: PlantModel
    horizon: int
    reference: bool | Literal["outputs"]
    Q: Array
    R: Array
    terminal: Array
    rate_weight: Array
    output_bounds: Box
    rate_bounds: Box
    stiffness: float | None
    answer: Answer

    @property
    def references(self) -> list[Block]:
        """None, or the desired state and input, or the desired outputs."""
        plant = self.plant
        if self.reference == "outputs":
            return [Block("the reference r", numbered("r", len(plant.outputs)))]
        if not self.reference:
            return []
        return [
            Block("the desired state xd", numbered("xd", len(plant.states))),
            Block("the desired input ud", numbered("ud", len(plant.inputs))),
        ]

    @property
    def inputs(self) -> list[Block]:
        """Of the controller. By their names, `control.interconnect` joins it to the plant."""
        plant = self.plant
        state = Block("the state", plant.outputs if plant.measures_state else plant.states)
        return [*self.references, state]

    @property
    def reference_size(self) -> int:
        """The entries of all references."""
        return sum(len(block.labels) for block in self.references)

    @property
    def previous_size(self) -> int:
        """The entries of the previous input, if that matters."""
        return self.answer.outputs if self.answer.remembers else 0


def is_bounded(bounds: Box) -> Any:
    """Which signals have a finite bound."""
    return np.isfinite(bounds).any(axis=0)


def specify(
    sys: object, horizon: int, Q: Any, R: Any, bounds: Any, *, terminal: Any, tolerance: Any,
    reference: Any, rate_weight: Any, control_horizon: Any, output_bounds: Any, rate_bounds: Any,
    stiffness: Any,
) -> Specification:  # fmt: skip
    """Check the arguments of `mpc`, and fill in its defaults."""
    plant = read_plant(sys)
    (n, m), p = plant.B.shape, len(plant.C)
    horizon = checks.count("horizon", horizon)
    moves = _moves(control_horizon, horizon)
    reference = _reference(reference, p)
    box = read_bounds(bounds, m, form="sides", item="input", input_range=True)
    rates = _rates(rate_bounds, m)
    outputs = read_bounds(output_bounds, p, form="sides", name="output_bounds", item="output")
    if stiffness is not None:
        stiffness = checks.positive("stiffness", stiffness)
    elif not np.isfinite(box).all() or is_bounded(rates).any() or is_bounded(outputs).any():
        stiffness = USUAL_STIFFNESS
    rows = moves * (is_bounded(box).sum() + is_bounded(rates).sum())
    rows += horizon * is_bounded(outputs).sum()
    _require_size(horizon, n, m, p if reference == "outputs" else 0, rows if stiffness else 0)

    size, hint = n, '; it weighs the states, and with reference="outputs" the outputs'
    if reference == "outputs":
        size, hint = p, '; with reference="outputs" it weighs the outputs'
    Q, R = read_weight("Q", Q, size, hint=hint), read_weight("R", R, m)
    remembers = rate_weight is not None or rate_bounds is not None
    rate_weight = read_weight("rate_weight", 0 if rate_weight is None else rate_weight, m)
    answer = Answer(
        *box,
        tolerance=_tolerance(tolerance, m),
        moves=moves,
        held=horizon - moves + 1,
        remembers=remembers,
        rates=rates if is_bounded(rates).any() else None,
    )
    if terminal is not None:
        terminal = read_weight("terminal", terminal, size, hint=hint)
    else:
        terminal = Q if reference == "outputs" else riccati_weight(plant.A, plant.B, Q, R)
    is_weighed = Q.any(axis=0) | terminal.any(axis=0) if reference == "outputs" else False
    _require_no_feedthrough(plant, is_weighed | is_bounded(outputs))
    return Specification(
        plant, horizon, reference, Q, R, terminal, rate_weight, outputs, rates, stiffness, answer
    )


def _moves(control_horizon: Any, horizon: int) -> int:
    if control_horizon is None:
        return horizon
    moves = checks.count("control_horizon", control_horizon)
    if moves > horizon:
        raise ValueError(
            f"control_horizon is {moves}, which is past the horizon of {horizon}; lower it, or "
            "leave it out so that the input can move at every step"
        )
    return moves


def _reference(reference: Any, outputs: int) -> bool | Literal["outputs"]:
    if isinstance(reference, bool | np.bool_):
        return bool(reference)
    if not isinstance(reference, str) or reference != "outputs":
        error = ValueError if isinstance(reference, str) else TypeError
        raise error(
            f'reference must be True or False, or "outputs", got {checks.describe(reference)}'
        )
    if not outputs:
        raise ValueError('reference="outputs" needs outputs, and sys has none; give it a matrix C')
    return "outputs"


def _rates(rate_bounds: Any, inputs: int) -> Box:
    lower, upper = read_bounds(rate_bounds, inputs, form="sides", name="rate_bounds", item="input")
    if (must_move := (lower > 0) | (upper < 0)).any():
        i = np.argmax(must_move)
        raise ValueError(
            f"rate_bounds must let each input stay where it is, but input {i} must change by "
            f"{lower[i]} to {upper[i]} in every sample; pass (-largest fall, largest rise)"
        )
    return lower, upper


def _tolerance(tolerance: Any, inputs: int) -> float | Array:
    if not isinstance(tolerance, list | tuple) and not np.ndim(tolerance):
        return checks.positive("tolerance", tolerance)
    each = checks.vector("tolerance", tolerance)
    checks.require_entries("tolerance", each, each > 0, "positive")
    if each.size not in (1, inputs):
        raise ValueError(
            f"tolerance must be a number or have an entry for each of the {inputs} inputs, got "
            f"{each.size}"
        )
    return each.item() if each.size == 1 else each


def _require_size(horizon: int, states: int, inputs: int, weighed: int, rows: int) -> None:
    shorten = "shorten horizon"
    for what, size, limit, way_on in (
        ("variables (inputs times horizon)", inputs * horizon, _MOST_PLANNED_INPUTS, shorten),
        ("states", states, _MOST_STATES, REDUCE_BEFORE_SAMPLING),
        ("predicted states (states times horizon)", states * horizon, _MOST_PREDICTED,
         f"{shorten}, or {REDUCE_BEFORE_SAMPLING}"),
        ("predicted outputs (outputs times horizon)", weighed * horizon, _MOST_PREDICTED,
         f"{shorten}, or leave out the outputs that are neither weighed nor bounded"),
        ("rows (soft bounds over the whole horizon)", rows, _MOST_ROWS,
         f"{shorten}, or write None for bounds that are never met"),
    ):  # fmt: skip
        if size > limit:
            raise ValueError(
                f"mpc is limited to {limit:,} {what}, and this problem has {size:,}; {way_on}"
            )


def _require_no_feedthrough(plant: PlantModel, is_used: Any) -> None:
    if (direct := is_used & plant.D.any(axis=1)).any():
        raise ValueError(
            f"output {np.argmax(direct)} is weighed or bounded, but sys.D feeds the inputs "
            "straight through to it, and mpc predicts y = C x; put the actuator's lag or a delay "
            "of one sample in front of the plant with control.series, which makes D zero"
        )

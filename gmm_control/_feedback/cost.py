"""The cost ``f(y) + u' R u / 2`` as the controller sees it: a gradient in a metric.

With the steady-state gain H, the cost of a constant input has a Hessian between
``mu H'H + R`` and ``L H'H + R``; for a weight Q both are ``H'QH + R``. The metric M is the upper
one, or its diagonal. The controller is fed the gradient times the inverse of M, so the curvatures
that its scalar law must handle are the eigenvalues of those Hessians relative to M.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from .._base import checks
from .._base.checks import EPS, Array
from .._base.weights import read_weight
from .._simulation.objective import Objective
from .plant import Plant

METRICS = ("full", "diagonal")
#: A cost counts as flat if its curvatures differ by more, once each input has a unit of its own.
#: The gradient in the metric then keeps no more than four digits.
_MAX_CONDITION = 1e12


@dataclass(frozen=True, eq=False)
class Cost:
    """The gradient in the metric is ``from_outputs @ slope + from_inputs @ u``.

    Attributes
    ----------
    objective : Objective or None
        If there is one, the slope is its gradient. For a weight the slope is ``y - r``.
    metric : ndarray of shape (inputs, inputs)
    from_outputs : ndarray of shape (inputs, outputs)
    from_inputs : ndarray of shape (inputs, inputs)
    mu, L : float
        The least and the largest curvature in the metric, on the nominal plant.
    """

    objective: Objective | None
    metric: Array
    from_outputs: Array
    from_inputs: Array
    mu: float
    L: float

    @property
    def weighs_inputs(self) -> bool:
        """Whether R is not zero."""
        return bool(self.from_inputs.any())

    def slope(self, signals: Array) -> Array:
        """From the controller's inputs, which are (r, y) for a weight and y for an objective."""
        outputs = self.from_outputs.shape[1]
        if self.objective is None:
            return signals[outputs:] - signals[:outputs]
        return checks.vector("the gradient of cost", self.objective.gradient(signals), outputs)


def read_cost(cost: Any, R: Any, metric: Any, plant: Plant) -> Cost:
    """Check the arguments of `feedback_optimizer` that describe the cost."""
    is_full = checks.choice("metric", metric, METRICS) == "full"
    H = plant.H
    outputs, inputs = H.shape
    R = read_weight("R", R, inputs)
    objective = None
    with np.errstate(over="ignore", invalid="ignore"):
        if isinstance(cost, Objective):
            objective = cost
            mu, L = _curvatures(cost, plant)
            sensitivity = H.T
            least, largest = mu * H.T @ H + R, L * H.T @ H + R
        elif callable(cost):
            raise TypeError(
                "cost must be a weight Q or an Objective, got a bare function; pass "
                "Objective(value, gradient, mu=..., L=...)"
            )
        else:
            sensitivity = H.T @ read_weight("cost", cost, outputs)
            least = largest = sensitivity @ H + R
    if not np.isfinite(largest).all():
        raise ValueError("the Hessian of the cost overflows; rescale the plant's signals")
    least, largest = (least + least.T) / 2, (largest + largest.T) / 2

    units = np.sqrt(np.where(largest.diagonal() > 0, largest.diagonal(), 1))
    scale = np.outer(units, units)
    condition = _require_curved(least / scale, largest / scale, plant.inputs, objective)
    M = largest if is_full else np.diag(largest.diagonal())
    mu = scipy.linalg.eigh(least / scale, M / scale, eigvals_only=True)[0]
    L = scipy.linalg.eigh(largest / scale, M / scale, eigvals_only=True)[-1]
    # The proofs must cover the true curvatures, which rounding has moved by up to this share.
    doubt = 4 * EPS * condition
    factor = scipy.linalg.cho_factor(M)
    from_outputs, from_inputs = (scipy.linalg.cho_solve(factor, each) for each in (sensitivity, R))
    return Cost(objective, M, from_outputs, from_inputs, mu * (1 - doubt), L * (1 + doubt))


def _curvatures(objective: Objective, plant: Plant) -> tuple[float, float]:
    """Those of an objective that fits the plant."""
    if not plant.shared:
        raise ValueError(
            "an Objective needs a plant whose channels share their dynamics, since nothing else is "
            "proved for a cost that is not quadratic. Pass those SISO dynamics as plant and the "
            "steady-state gain as H, or keep this multivariable plant and pass a weight Q as cost"
        )
    if objective.mu is None or objective.L is None:
        raise ValueError(
            "cost must have the least and the largest curvature, as in Objective(value, gradient, "
            "mu=0, L=1); mu may be 0 if R is positive"
        )
    outputs = len(plant.H)
    try:
        if objective.minimizer is not None:
            checks.vector("its minimizer", objective.minimizer, outputs)
        with np.errstate(all="ignore"):
            checks.vector("its gradient", objective.gradient(np.zeros(outputs)), outputs)
    except (ValueError, IndexError) as error:
        raise ValueError(
            f"cost must be a function of the plant's {outputs} outputs, and it fails at y = 0: "
            f"{error}"
        ) from error
    return objective.mu, objective.L


def _require_curved(
    least: Array, largest: Array, names: list[str], objective: Objective | None
) -> float:
    """The ratio of the extreme curvatures, if the cost has one minimizer."""
    values, directions = np.linalg.eigh(least)
    top = np.linalg.eigvalsh(largest)[-1]
    if values[0] > top / _MAX_CONDITION:
        return float(top / values[0])
    if objective is not None and not objective.mu:
        cause = "cost has mu = 0, so it can be flat"
    else:
        shares = abs(directions[:, 0])
        moved = [names[i] for i in np.flatnonzero(shares > 0.1 * shares.max())]
        listed = ", ".join(moved[:4]) + ", ..." * (len(moved) > 4)
        along = f"the input {listed}" if len(moved) == 1 else f"a combination of {listed}"
        cause = f"the cost is flat along {along}, which moves no output that it weighs"
    raise ValueError(
        f"{cause}. Then no input is the best, and the controller would drift; give every input a "
        "cost with a positive R, such as 0.001 times the size of H.T @ H"
    )

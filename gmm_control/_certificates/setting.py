"""A method on a class of functions, in the units in which the programs are written and solved."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from .. import _checks
from .._analysis.norms import convergence_rate, hinf_norm
from .._method import Method, check_method
from .._mode.second_order import SecondOrderMode
from .._quadratic.quadratic import Quadratic
from .._sdp.program import Number

_PLACES = ("x", "x_old", "x_new", "y", "y_old", "y_new")


class Scaled(NamedTuple):
    """The parameters for ``f / L``: the stepsize is ``alpha * L``, and ``m = mu / L``.

    Rates are the same in these units, and a squared gain is L times larger.
    """

    alpha: Number
    beta: Number
    nu: Number
    m: Number

    def converges_on_quadratics(self) -> bool:
        """Exactly so, for fractions."""
        return all(
            SecondOrderMode(self.alpha, self.beta, self.nu, end).stable() for end in (self.m, 1)
        )


class Setting:
    """A method with checked mu and L, and its `rate` and `gain` on the class's quadratics."""

    def __init__(self, method: Method, mu: float, L: float) -> None:
        self.method = check_method(method)
        self.mu, self.L = _checks.curvatures(mu, L)
        quadratic = Quadratic([self.mu, self.L])
        self.rate, self.gain = convergence_rate(method, quadratic), hinf_norm(method, quadratic)
        alpha, beta, nu, scale = map(Fraction, (method.alpha, method.beta, method.nu, self.L))
        self.exact = Scaled(alpha * scale, beta, nu, Fraction(self.mu) / scale)
        self.floats = Scaled(method.alpha * self.L, method.beta, method.nu, self.mu / self.L)

    @property
    def squared_gain(self) -> float:
        """The square of `gain`, for ``f / L``."""
        return (self.gain * math.sqrt(self.L)) ** 2

    def is_tractable(self) -> bool:
        """Whether the programs' coefficients stay far from overflow and underflow."""
        return (
            self.gain < math.inf
            and self.floats.alpha * self.floats.m > 1e-50
            and self.floats.nu < 1e50
        )

    # Scaling decides whether the solver succeeds. On the slowest trajectories with |x| = 1,
    # function values are of order m, and gradients and steps of order sqrt(m). A storage function
    # changes only by the share 1 - rate per step; so in the condition on that change, x itself must
    # be measured in larger units than everything else.

    def gain_units(
        self, squared_gain: float, weight: float | None = None
    ) -> list[dict[str, float]]:
        """Units for a storage function that sums the suboptimality to come, or has this weight."""
        gap = 1 - self.rate
        size = self.floats.m * (1 / gap if weight is None else weight)
        change, level = self._units(size, 1 / math.sqrt(gap)), self._units(size, 1.0)
        change["w"] = 1 / math.sqrt(squared_gain)
        return [change, level]

    def rate_units(self, rate: float) -> list[dict[str, float]]:
        """Units for a storage function that shrinks by ``rate**2`` per step."""
        m, speed = self.floats.m, min(2 * rate, 1.0)
        change, level = self._units(m * speed**2, 1 / math.sqrt(1 - rate)), self._units(m, 1.0)
        # Where one step all but ends the run, the past was much larger and the future is smaller.
        change["v"] /= speed
        level["v"] /= speed
        change["u_y_new"] *= speed
        change["phi_y_new"] *= speed**2
        return [change, level]

    def _units(self, size: float, position: float) -> dict[str, float]:
        slope = math.sqrt(self.floats.m / size)
        step = slope * math.sqrt(self.floats.alpha)
        units = defaultdict(lambda: 1.0, x=position / math.sqrt(size), v=step, v_old=step, g=slope)
        for place in _PLACES:
            units[f"u_{place}"], units[f"phi_{place}"] = slope, slope**2
        return units

"""What a certificate says, and how it is checked again."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from .. import _checks
from .._display import Result
from .._method import Method
from . import interpolation, matrix_inequality
from .cycles import Cycle, is_cycle
from .proofs import Proof
from .setting import Setting

Status = Literal["certified", "diverges", "undecided"]


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """Bounds on a rate or a gain over all L-smooth, mu-strongly convex functions.

    Attributes
    ----------
    lower : float
        The value on the worst quadratic of the class.
    upper : float
        A proved bound; ``inf`` unless the status is "certified".
    status : {"certified", "diverges", "undecided"}
        "diverges" means that on some function of the class the method does not converge.
        "undecided" means that there is no proof either way.
    cycle : Cycle or None
        The witness of "diverges", unless that is a quadratic.
    method : Method
    mu, L : float
    """

    lower: float
    upper: float
    status: Status
    method: Method = field(repr=False)
    mu: float = field(repr=False)
    L: float = field(repr=False)
    cycle: Cycle | None = field(default=None, repr=False)
    _proof: Proof | None = field(default=None, repr=False)

    def verify(self) -> bool:
        """Check the status and `upper` in exact rational arithmetic, without the solver.

        For "diverges" it checks the witness. "undecided" claims nothing, and gives False.
        """
        exact = Setting(self.method, self.mu, self.L).exact
        if self.status == "diverges":
            cycles = self.cycle is not None and is_cycle(exact, self.cycle.points)
            return self.upper == math.inf and (cycles or not exact.converges_on_quadratics())
        if self.status != "certified" or self._proof is None or not 0 <= self.upper < math.inf:
            return False
        return self._follows_from(Fraction(self._proof.bound)) and self._proof.holds(exact)

    def _follows_from(self, bound: Fraction) -> bool:
        raise NotImplementedError


class RateCertificate(Certificate):
    """A `Certificate` that ``|x[k] - x*| <= constant * upper**k`` under exact gradients."""

    def _follows_from(self, bound: Fraction) -> bool:
        return 0 <= bound <= self.upper < 1


class GainCertificate(Certificate):
    """A `Certificate` that, from ``x[-1] = x[0]``, for all errors and over any horizon, ::

        sum(f(x[k]) - f*) <= upper**2 * sum(|w[k]|**2) + H(x0)

    The four bounds below follow from it. Each is ``inf`` unless the status is "certified".
    Their argument `suboptimality` is ``f(x0) - f*``, or any bound on it.
    """

    def initial_term(self, suboptimality: float) -> float:
        """H(x0), the part of the cumulative suboptimality that is due to the start."""
        suboptimality = _checks.nonnegative("suboptimality", suboptimality)
        return self._initial_factor * suboptimality if self._proof else math.inf

    def cumulative_bound(self, energy: float, suboptimality: float = 0.0) -> float:
        """A bound on ``sum(f(x[k]) - f*)`` over the first steps, however many.

        `energy` is ``sum(|w[k]|**2)`` over the same steps.
        """
        energy, start = _checks.nonnegative("energy", energy), self.initial_term(suboptimality)
        return self.upper * self.upper * energy + start if self._proof else math.inf

    def ergodic_bound(self, steps: int, energy: float, suboptimality: float = 0.0) -> float:
        """A bound on ``f - f*`` at the mean of ``x[0]`` to ``x[steps - 1]``: O(1 / steps)."""
        return self.cumulative_bound(energy, suboptimality) / _checks.count("steps", steps)

    def power_bound(
        self, power: float, steps: int | None = None, suboptimality: float = 0.0
    ) -> float:
        """`ergodic_bound` for errors that persist, with a mean ``|w[k]|**2`` of at most `power`.

        Without `steps` it is the limit, ``upper**2 * power``.
        """
        limit = self.cumulative_bound(_checks.nonnegative("power", power))
        start = self.initial_term(suboptimality)
        return limit if steps is None else limit + start / _checks.count("steps", steps)

    @cached_property
    def _initial_factor(self) -> float:
        assert self._proof is not None
        proof, exact = self._proof, Setting(self.method, self.mu, self.L).exact
        point = {unknown: Fraction(value) for unknown, value in proof.point.items()}
        program = interpolation if proof.build is interpolation.gain_program else matrix_inequality
        factor = program.initial_factor(exact, point, *map(Fraction, proof.more))
        return math.nextafter(float(factor), math.inf)

    def _follows_from(self, bound: Fraction) -> bool:
        return bound <= Fraction(self.upper) ** 2 * Fraction(self.L)

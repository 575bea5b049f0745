"""The rate of a controller that takes a part of its gradient from a model of the plant.

A cost ``u' B u / 2`` on the input is weighed through the controller's model P0, while the real
plant is P. Both have the DC gain 1. With the whole cost f, the gradient that arrives is then::

    grad f(P u) + B e,    e = (P0 - P) u

So the loop is that around P with the error ``w = B e``. Since ``0 <= B <= b``, that error lies in a
sector: ``dot(w, w - b e) <= 0``. The mismatch e is a combination of the loop's last steps, once its
state holds the poles of both systems.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._algebra.rational import Rational
from ..._method.linear import linear_method, recursion_of
from ..._method.plant import reporting_input
from ..._method.recursion import Recursion
from ..._sdp.program import Condition
from ..model import Model
from ..units import Sizes
from ..window import Step, weighted
from .rate import RateQuestion


class MismatchQuestion(RateQuestion):
    """For every f of the class, and every symmetric B with eigenvalues from 0 to `weight`.

    With `constrained`, the prox acts on the plant's input. `plant` and `model` include their
    delays, and each is scaled to the DC gain 1.
    """

    def __init__(
        self,
        controller: Rational,
        plant: Rational,
        model: Rational,
        mu: float,
        L: float,
        weight: float,
        constrained: bool,
    ) -> None:
        real, modelled = (
            recursion_of(reporting_input(controller, _with_poles(*pair)))
            for pair in ((plant, model), (model, plant))
        )
        # A longer delay takes more last steps, so the shorter lists are filled up with zeros.
        steps = max(real.order, modelled.order) - 1
        beta, nu, report, modelled_nu = (
            weights + (Fraction(0),) * (steps - len(weights))
            for weights in (*real[1:], modelled.nu)
        )
        method = linear_method(Recursion(real.alpha, beta, nu, report), None, keeps_poles=True)
        super().__init__(method, mu, L, constrained=constrained)
        # A model drops the last steps that the method has no use for, but the error may use them.
        whole = Recursion(self.exact.recursion.alpha, beta, nu, report)
        self.exact = replace(self.exact, recursion=whole, has_errors=True)
        mismatch = np.array([0, *np.subtract(modelled_nu, nu)], dtype=object)
        #: From the state to the largest error, for the cost f / L.
        self._edge = Fraction(weight) / Fraction(self.L) * mismatch @ self.exact.system.basis

    def inequalities(self, model: Model, step: Step) -> Condition:
        edge = weighted([model.number(entry) for entry in self._edge], step.state)
        return {"sector": step.error @ (step.error - edge)}

    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        """The solver cannot weigh an error that is far below the rounding of the other terms."""
        share = max(float(abs(self._edge).max()), 1e-6)
        change, level = (each._replace(error=share * each.step) for each in super().sizes(bound))
        return change, level

    def proved_rate(self, memory: int) -> float:
        """A rate whose proof has passed the exact check, or else ``inf``."""
        proof = self.best_proof(self.memories_to_try(memory)) if self.is_tractable() else None
        return self.upper(proof.bound) if proof else np.inf


def _with_poles(system: Rational, other: Rational) -> Rational:
    """`system` at the DC gain 1, with each pole of `other` as a pole and as a zero."""
    above = system.numerator * system.denominator.sum() / system.numerator.sum()
    common = np.trim_zeros(other.denominator)
    if np.array_equal(common, np.trim_zeros(system.denominator)):
        common = common[:1]
    return Rational(np.convolve(above, common), np.convolve(system.denominator, common), system.dt)

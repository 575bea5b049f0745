"""The rate of convergence: ``V[k+1] <= bound**2 * V[k]`` for a positive definite V.

The bound multiplies V, so each rate has a program of its own, and Brent's method finds the least.
"""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial

from scipy.optimize import brentq

from ..._base import checks
from ..._curvature.interval import takes_curvatures
from ..._method.linear import AnyMethod, MethodLike
from ..._sdp.program import Condition, Number
from ..certificate import Certificate, certify
from ..claim import root_above
from ..envelope import Envelope, FromRest, best_envelope
from ..interpolation import Interpolation
from ..model import Model
from ..proofs import Argument, Proof, Storage
from ..question import Question, require_place_for_prox
from ..units import Sizes, rate_sizes
from ..window import Step

# Shares of the quadratics' gap to 1 at which a provable rate is sought; less is as good as none.
_GAP_SHARES = (0.5, 1e-2, 1e-4)
_FEWER_STEPS = 1.001  # what counts as help from more memory


def rate_tolerance(rate: float) -> float:
    """How far above the least provable rate a proof may be."""
    return max(min(1e-6, 1e-4 * (1 - rate)), 1e-15)


class RateQuestion(Question):
    """Under all errors with ``|w| <= relative_error * |grad f(y)|``."""

    name = "rate"
    is_strict = True

    def __init__(
        self,
        method: MethodLike,
        mu: float,
        L: float,
        relative_error: float = 0.0,
        constrained: bool = False,
    ) -> None:
        super().__init__(method, mu, L, constrained)
        self.relative_error = checks.nonnegative("relative_error", relative_error)
        if self.relative_error:
            delta = Fraction(self.relative_error)
            self.exact = replace(self.exact, relative_error=delta, has_errors=True)
            self.premise += f"under relative errors up to {self.relative_error:g}, "

    lower = least = Question.quadratic_rate

    def upper(self, bound: Number) -> float:
        return float(bound)

    def implies(self, bound: Fraction, upper: float) -> bool:
        return 0 <= bound <= upper < 1

    def significant(self, figure: float) -> float:
        return 1 - figure if figure < 1 else figure

    def decay(self, model: Model, bound: Number) -> Number:
        return bound * bound

    def inequalities(self, model: Model, step: Step) -> Condition:
        allowed = model.relative_error * step.gradient
        return {"relative": step.error @ step.error - allowed @ allowed} if allowed else {}

    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        return rate_sizes(self.floats, bound)

    def storage(self, argument: Interpolation, proof: Proof) -> Storage:
        from_rest = FromRest(self, argument.memory, proof.bound)
        start = from_rest.prove_start()
        proof = start or proof
        form = 1 / from_rest.scale(self.exact, Fraction(proof.bound)) * argument.form(proof)
        return Storage(form, start.bound if start else math.inf, proof)

    def least_bound(self, argument: Argument) -> float:
        margins: dict[float, float] = {}

        def margin(rate: float) -> float:
            if rate not in margins:
                margins[rate] = argument.margin(rate)
            return margins[rate]

        low = self.lower + rate_tolerance(self.lower)
        if low >= 1 or margin(low) > 0:
            return low if low < 1 else math.inf
        for share in _GAP_SHARES:
            high = 1 - share * (1 - self.lower)
            if low < high < 1 and margin(high) > 0:
                brentq(margin, low, high, xtol=rate_tolerance(high), disp=False)
                return min(rate for rate in margins if margins[rate] > 0)
            low = max(low, high)
        return math.inf

    def improved(self, bound: float) -> float:
        if bound < 1:
            return 1 - _FEWER_STEPS * (1 - bound)
        return min(1 - _GAP_SHARES[-1] * (1 - self.lower), math.nextafter(1, 0))

    def reaches(self, memory: int, bound: float) -> bool:
        return self.argument(memory).margin(bound) > 0  # one solve, where an estimate takes ten

    def prove_near(self, argument: Argument, bound: float, below: float = math.inf) -> Proof | None:
        step = rate_tolerance(bound)
        while bound < min(below, 1):
            if proof := argument.prove(bound):
                return proof
            bound += step
            step *= 4
        return None


@dataclass(frozen=True, repr=False, eq=False)
class RateCertificate(Certificate):
    """A `Certificate` for the rate of convergence, as `certify_rate` returns it.

    It proves that every run that starts at rest approaches the minimizer x* as follows::

        |x[k] - x*| <= constant * upper**k * |x[0] - x*|

    Its Lyapunov function satisfies ``V[k+1] <= upper**2 * V[k]`` from any state. If `constant` is
    finite, it also satisfies ``|x[k] - x*|**2 <= V[k]``.

    It has all the attributes of a `Certificate`, and the following ones.

    Attributes
    ----------
    relative_error : float
        The proof covers all gradient errors with ``|w[k]| <= relative_error * |grad f(y[k])|``.
    constrained : bool
        Whether the proof also covers every convex constraint or penalty, whose projection or
        proximal operator follows each step. The starting point need not be feasible.
    """

    _QUESTION = RateQuestion
    _ASKED = (*Certificate._ASKED, "relative_error", "constrained")

    relative_error: float = field(default=0.0, repr=False)
    constrained: bool = field(default=False, repr=False)

    @cached_property
    def constant(self) -> float:
        """The proved constant C in ``|x[k] - x*| <= C * upper**k * |x[0] - x*|``.

        It covers the overshoot at the start of a run. It is ``inf`` if there is no proof.
        """
        start = self._storage.start if self._proof else math.inf
        return root_above(Fraction(start)) if start < math.inf else math.inf

    def iterations(self, tolerance: float) -> float:
        """Prove how many steps are enough to shrink the distance to the minimizer by a factor.

        At the best provable rate, `constant` can be very large. The count therefore rests on a
        second proof, with a slightly slower rate and a smaller constant. That proof has the same
        memory, is chosen to give the fewest steps for this tolerance, and is checked exactly too.

        Parameters
        ----------
        tolerance : float
            The distance to reach, as a fraction of the initial distance.

        Returns
        -------
        int
            The step from which ``|x[k] - x*| <= tolerance * |x[0] - x*|`` holds. It is ``inf`` if
            there is no proof.

        Examples
        --------
        >>> gmm.certify_rate(gmm.triple_momentum(1, 10), 1, 10).iterations(1e-2)
        18
        """
        envelope = fewest_steps(self, tolerance)
        return envelope.steps(tolerance) if envelope else math.inf

    def _extras_hold(self) -> bool:
        found = filter(None, self._envelopes.values())
        return super()._extras_hold() and all(envelope.verify() for envelope in found)

    @cached_property
    def _envelopes(self) -> dict[float, Envelope | None]:
        return {}


def constrained_rate(
    method: AnyMethod, mu: float, L: float, memory: int | None = None
) -> RateCertificate:
    """With a prox of the reported point, for a caller who knows that the method runs so."""
    return certify(RateCertificate, RateQuestion(method, mu, L, constrained=True), memory)


def fewest_steps(certificate: RateCertificate, tolerance: float) -> Envelope | None:
    """The proof behind ``certificate.iterations(tolerance)``."""
    tolerance = checks.positive("tolerance", tolerance)
    if not certificate._proof or tolerance in certificate._envelopes:
        return certificate._envelopes.get(tolerance)

    def log_steps(rate: float, squared_constant: float) -> float:
        steps = (math.log(tolerance) - math.log(squared_constant) / 2) / math.log(rate)
        return math.log1p(max(steps, 0))

    found = []
    if certificate.constant < math.inf:
        proof = certificate._storage.proof
        found.append(Envelope(certificate.upper, certificate.constant, 0.0, proof))
    if isinstance(main := certificate._proof.argument, Interpolation):  # the paper's stays its own
        at = partial(FromRest, main.question, main.memory, lead=main.memory)
        found += filter(None, [best_envelope(certificate.upper, at, log_steps)])
    best = min(found, key=lambda envelope: envelope.steps(tolerance), default=None)
    certificate._envelopes[tolerance] = best
    return best


@takes_curvatures
def certify_rate(
    method: MethodLike,
    mu: float,
    L: float,
    *,
    relative_error: float = 0.0,
    constrained: bool = False,
    memory: int | None = None,
) -> RateCertificate:
    """Prove a rate of convergence for every L-smooth, mu-strongly convex cost.

    The rate is the factor by which the distance to the minimizer shrinks in each step. It is not
    squared. A semidefinite program finds a Lyapunov function that proves it, and the proof is then
    checked in exact arithmetic. The proved rate is within about 1e-6 of the best that a Lyapunov
    function with the same memory can prove.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to certify. Its order must be 12 or less.
    mu, L : float
        The smallest and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    relative_error : float
        Prove the rate under all gradient errors with
        ``|w[k]| <= relative_error * |grad f(y[k])|``. The default, 0, means exact gradients.
    constrained : bool
        Prove the rate for ``f + g``, where g is any convex constraint or penalty, and each step is
        followed by the projection or the proximal operator of g. The minimizer x* is then that of
        ``f + g``, and `relative_error` is a fraction of ``|grad f(y[k]) - grad f(x*)|``. The method
        must be a `Method`.
    memory : int, optional
        The number of steps that the Lyapunov function depends on, from 1 to 12. More memory can
        prove a better rate, and takes longer. By default it is 1, and is raised to 3 or 5 if the
        better rate saves at least 0.1% of the steps.

    Returns
    -------
    RateCertificate
        Its ``upper`` is the proved rate, and its ``lower`` is the rate on the worst quadratic. Its
        ``iterations(tolerance)`` proves a number of steps.

    See Also
    --------
    convergence_rate : The rate on quadratic costs.
    find_cycle : A cost on which a method does not converge.

    References
    ----------
    Van Scoy and Lessard, "The speed-robustness trade-off for first-order methods with additive
    gradient noise", arXiv:2109.05059.

    Examples
    --------
    >>> gmm.certify_rate(gmm.nesterov(1, 100), 1, 100)
    RateCertificate(lower=0.9, upper=0.92793..., status='certified')
    NAG on [1, 100]: the rate is 0.9 on quadratics, and at most 0.928 on every smooth ...
    >>> round(gmm.certify_rate(gmm.nesterov(1, 100), 1, 100, relative_error=0.3).upper, 4)
    0.9577
    >>> gmm.certify_rate(gmm.triple_momentum(1, 10), 1, 10, constrained=True).iterations(1e-2)
    18
    """
    question = RateQuestion(method, mu, L, relative_error, constrained)
    if question.constrained:
        require_place_for_prox(question.method)
    return certify(RateCertificate, question, memory)

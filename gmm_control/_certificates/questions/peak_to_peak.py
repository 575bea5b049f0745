"""The peak-to-peak gain: how far errors with ``|w| <= W`` keep a method from the minimizer.

For some rate below 1, V must meet::

    V[k+1] <= rate**2 * V[k] + c * W**2
    |x[k + memory] - x*|**2 <= V[k] + (bound - c / (1 - rate**2)) * W**2

Then ``V - c / (1 - rate**2) * W**2`` shrinks at that rate, and in the long run the squared distance
is at most ``bound * W**2``. The program is linear once the rate is fixed, and Brent's method finds
the best rate. That is the invariant ellipsoid of Abedor, Nagpal and Poolla (1996), "A linear matrix
inequality approach to peak-to-peak gain minimization", with V in place of the ellipsoid.
"""

import copy
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._analysis.norms import hinf_norm
from ..._base.checks import Array
from ..._curvature.interval import takes_curvatures
from ..._method.linear import MethodLike
from ..._mode.sampling import maximize
from ..._sdp.program import ONE, Condition, Number, added, symbol, times_bound
from ..._sdp.solver import Units
from ..certificate import Certificate, certify
from ..claim import root_above
from ..coordinates import System
from ..envelope import Envelope, FromRest, best_envelope, best_rates
from ..interpolation import Interpolation, Obligation
from ..model import Model
from ..proofs import Proof, Storage
from ..question import MainArgument, Question, require_place_for_prox
from ..units import Sizes, rate_sizes
from ..window import Step
from .rate import RateQuestion

_LARGEST = symbol(("w", -1))  # an error from before the window, which stands for the largest
_SQUARED_PEAK = _LARGEST @ _LARGEST

_CURVATURES = np.linspace(0, 1, 17)  # the l1 norm has few peaks, which are then refined
# A step response is followed for 2**10 samples at a time, each time three times as far apart, until
# this much of it is left. An odd spacing still sees a response that alternates.
_DOUBLINGS = 10
_SETTLED = 1e-9
# The log of the errors' part of an envelope, over the start's, is tuned in this range. Past it the
# lesser part no longer matters, and the solver would lose it.
_LOG_PARTS = (-12.0, 7.0)


class PeakQuestion(Question):
    """Under all errors of a bounded size."""

    name = "peak-to-peak gain"
    memories = (1, 3)  # each takes 20 solves; 5 gains a few percent more, but takes seconds
    rate = 0.0  # of V; it is the proof's choice, and no part of the claim

    def __init__(self, method: MethodLike, mu: float, L: float, constrained: bool = False) -> None:
        super().__init__(method, mu, L, constrained)
        self.exact = replace(self.exact, has_errors=True)

    @cached_property
    def lower(self) -> float:
        """The largest l1 norm of a mode. None is below its H-infinity norm."""
        gain = hinf_norm(self.method, self.curvatures, output="distance")
        if gain == math.inf:
            return gain

        def norms(places: Array, _: object) -> Array:
            return _l1_norms(self.floats.system, self.floats.m**places, self.quadratic_rate)

        return max(gain, float(maximize(norms, _CURVATURES)[0][0]) / self.L)

    @property
    def unit(self) -> Fraction:
        return Fraction(self.L) ** 2

    def decay(self, model: Model, bound: Number | None) -> Number:
        return model.number(self.rate) ** 2

    def supply(self, model: Model, step: Step, bound: Number | None) -> Condition:
        return {"c": _SQUARED_PEAK}

    def offset(self, model: Model, step: Step, bound: Number | None) -> Condition:
        """V is in units of ``m * |x|**2``, which is about ``f - f*``."""
        terms: Condition = {
            ONE: -model.m * (step.reported @ step.reported),
            "c": 1 / (self.decay(model, bound) - 1) * _SQUARED_PEAK,
        }
        return added(terms, times_bound(model.m * _SQUARED_PEAK, bound))

    def inequalities(self, model: Model, step: Step) -> Condition:
        return {"peak": step.error @ step.error - _SQUARED_PEAK}

    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        """Errors keep the run alive, so its signals do not shrink from step to step."""
        change, level = rate_sizes(self.floats, max(self.rate, 0.5))
        root = math.sqrt(max(bound, self.least))
        change = change._replace(error=change.position / root)
        return change, level._replace(error=level.position / root)

    def storage(self, argument: Interpolation, proof: Proof) -> Storage:
        return Storage(1 / self.exact.m * argument.form(proof), math.inf, proof)

    def argument(self, memory: int) -> Interpolation:
        def at(rate: float) -> Interpolation:
            return MainArgument(self.with_rate(rate), memory)

        rates = best_rates(self.fastest(memory), lambda rate: math.log(self.least_bound(at(rate))))
        return at(rates[0] if rates else self.quadratic_rate)

    def fastest(self, memory: int) -> float:
        """The least rate at which this memory has a proof, by the solver."""
        question = RateQuestion(self.method, self.mu, self.L, constrained=self.constrained)
        return question.estimate(memory).bound

    def with_rate(self, rate: float) -> "PeakQuestion":
        """The same question, for a V that shrinks at this rate."""
        question = copy.copy(self)
        question.rate = rate
        return question


def _l1_norms(system: System, curvatures: Array, rate: float) -> Array:
    """Of the modes, from below: the total variation of samples of their step responses.

    Powers of the closed loop are held less the identity, which keeps the digits of slow poles.
    """
    change = system.change(curvatures)
    state = np.zeros_like(change[..., :1])
    state[..., 0, 0] = 1  # at rest, and this far from where it will settle
    total = np.zeros(curvatures.shape)
    steps = 0
    while rate**steps > _SETTLED:
        states = state
        powers = [change]
        for _ in range(_DOUBLINGS):
            states = np.concatenate([states, states + powers[-1] @ states], axis=-1)
            powers.append(2 * powers[-1] + powers[-1] @ powers[-1])
        total += abs(np.diff(system.C[1] @ states)).sum(axis=-1)
        state = states[..., -1:]
        change = change + powers[1] + change @ powers[1]
        steps = 3 * steps + 2**_DOUBLINGS
    return (total + abs(system.C[1] @ state)[..., 0]) / curvatures


@dataclass(frozen=True, repr=False, eq=False)
class PeakToPeakCertificate(Certificate):
    """A `Certificate` for the peak-to-peak gain, as `certify_peak_to_peak` returns it.

    It proves that from any starting point, and for all bounded gradient errors w, the distance to
    the minimizer x* satisfies::

        limsup |x[k] - x*| <= upper * sup |w[k]|

    It has all the attributes of a `Certificate`, and the following one. Its ``lower`` is the l1
    norm of the impulse response from w to x, on the worst quadratic.

    Attributes
    ----------
    constrained : bool
        Whether the proof also covers every convex constraint or penalty, whose projection or
        proximal operator follows each step.

    Notes
    -----
    Let W be ``sup |w[k]|``, and let m be the memory of the proof. For some constants r < 1 and c,
    the Lyapunov function satisfies::

        V[k+1] <= r * V[k] + c * W**2
        |x[k+m] - x*|**2 <= V[k] + (upper**2 - c / (1 - r)) * W**2
    """

    _QUESTION = PeakQuestion
    _ASKED = (*Certificate._ASKED, "constrained")

    constrained: bool = field(default=False, repr=False)


@takes_curvatures
def certify_peak_to_peak(
    method: MethodLike,
    mu: float,
    L: float,
    *,
    constrained: bool = False,
    memory: int | None = None,
) -> PeakToPeakCertificate:
    """Prove how far bounded gradient errors can keep a method from the minimizer.

    For every L-smooth, mu-strongly convex cost, and for all bounded errors w, the distance to the
    minimizer x* satisfies::

        limsup |x[k] - x*| <= upper * sup |w[k]|

    The smallest such factor is the *peak-to-peak gain*. It tells you what rounding, or the bounded
    error of a sensor, costs in the long run. It is never below ``1 / mu``, because a constant error
    can move the point to which any method converges by ``|w| / mu``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to certify. Its order must be 12 or less.
    mu, L : float
        The smallest and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    constrained : bool
        Prove the bound for every convex constraint or penalty too, as in `certify_rate`. The method
        must be a `Method`.
    memory : int, optional
        The number of steps that the Lyapunov function depends on, from 1 to 12. More memory can
        prove a tighter bound, and takes longer. By default it is 1, and is raised to 3 if that
        improves the bound by at least 0.02%.

    Returns
    -------
    PeakToPeakCertificate
        Its ``upper`` is the proved bound, and its ``lower`` is the peak-to-peak gain on the worst
        quadratic.

    See Also
    --------
    certify_gain : The bound for errors of finite energy.
    certify_noise : The bound for white noise.

    References
    ----------
    Abedor, Nagpal and Poolla (1996), "A linear matrix inequality approach to peak-to-peak gain
    minimization", for linear systems.

    Examples
    --------
    >>> certificate = gmm.certify_peak_to_peak(gmm.nesterov(1, 10), 1, 10, memory=1)
    >>> round(certificate.lower, 2), round(certificate.upper, 2)
    (1.0, 1.03)
    """
    question = PeakQuestion(method, mu, L, constrained)
    if question.constrained:
        require_place_for_prox(question.method)
    return certify(PeakToPeakCertificate, question, memory)


@dataclass(frozen=True)
class _UnderErrors(FromRest):
    """``|x[k]|**2 <= (bound - weight * G) * rate**(2k) * |x[0]|**2 + G * W**2`` for some G."""

    weight: float = 0.0

    def obligations(self, model: Model, bound: Number | None) -> list[Obligation]:
        change, sign, start = super().obligations(model, bound)
        scale, x0 = self.scale(model, bound), start.steps[0].reported
        charged = -model.number(self.weight) * scale * (x0 @ x0)
        return [
            change,
            sign.plus({"G": scale / model.number(self.rate) ** (2 * self.lead) * _SQUARED_PEAK}),
            start.plus({"G": charged, "c": -sign.condition["c"]}),
        ]

    def scale(self, model: Model, bound: Number | None) -> Number:
        return model.m

    def units(self, bound: float) -> Units:
        return super().units(1.0)  # most of the bound may be the errors'

    def envelope(self, proof: Proof) -> Envelope:
        squared = proof.exact_point()["G"]
        start = Fraction(proof.bound) - Fraction(self.weight) * squared
        found = super().envelope(replace(proof, bound=start))
        return found._replace(gain=root_above(squared / self.question.unit), proof=proof)


def envelope_under_errors(
    method: MethodLike,
    mu: float,
    L: float,
    steps: int,
    ratio: float,
    *,
    constrained: bool = False,
    memory: int = 1,
) -> Envelope | None:
    """A proof that is tightest after `steps`, if ``sup |w|`` is `ratio` times ``|x[0] - x*|``."""
    question = PeakQuestion(method, mu, L, constrained)
    if not question.is_tractable():
        return None

    fastest = question.fastest(memory)
    start = FromRest(question, memory, fastest).typical

    def log_part(rate: float) -> float:
        return 2 * (math.log(ratio * question.lower) - steps * math.log(rate)) - math.log(start)

    def at(rate: float) -> _UnderErrors:
        weight = start * math.exp(np.clip(log_part(rate), *_LOG_PARTS)) / question.least
        return _UnderErrors(question.with_rate(rate), memory, rate, lead=memory, weight=weight)

    def log_square(rate: float, bound: float) -> float:
        beyond = max(log_part(rate) - _LOG_PARTS[1], 0)
        return math.log(bound) + beyond + 2 * steps * math.log(rate)

    return best_envelope(fastest, at, log_square)

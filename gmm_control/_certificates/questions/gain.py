"""The l2 gain, by dissipation: ``V[k+1] - V[k] <= bound * |w|**2 - (f - f*)`` for a V >= 0."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..._analysis.norms import hinf_norm
from ..._base import checks
from ..._curvature.interval import takes_curvatures
from ..._method.linear import MethodLike
from ..._sdp.program import ONE, Condition, Linear, Number, Program, added, times_bound
from ..._sdp.solver import Units
from ..certificate import Certificate, certify
from ..interpolation import Interpolation, Obligation
from ..model import Model
from ..proofs import Argument, Proof, Storage
from ..question import GAIN_FACTOR, Question
from ..units import Sizes, gain_sizes
from ..window import Step, storage, unroll
from ..witnesses.attained import best_witness
from ..witnesses.cycles import Cycle
from ..witnesses.witness import Witness


class Dissipation(Question):
    """A gain from the errors to the root of the suboptimality."""

    def __init__(self, method: MethodLike, mu: float, L: float) -> None:
        super().__init__(method, mu, L)
        self.exact = replace(self.exact, has_errors=True, charges_value=True)

    def supply(self, model: Model, step: Step, bound: Number | None) -> Condition:
        suboptimality = step.samples[-1].suboptimality(model.m)
        return added({ONE: -suboptimality}, times_bound(step.error @ step.error, bound))

    def storage(self, argument: Interpolation, proof: Proof) -> Storage:
        """The steps of V are counted from its last one."""
        form = Linear()
        for key, value in argument.form(proof).items():
            form[tuple((name, j + 1 - argument.memory) for name, j in key)] = self.unit * value
        return Storage(form, math.inf, proof)


class GainQuestion(Dissipation):
    """Under all errors."""

    name = "l2 gain"

    @cached_property
    def lower(self) -> float:
        return hinf_norm(self.method, self.curvatures)

    @property
    def memories(self) -> Sequence[int]:  # type: ignore[override]
        """With one state and one step, the gain of the longest stepsize is lost past kappa 2e8."""
        return (2 if self.exact.recursion.order == 1 else 1), 3, 5, 8

    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        """V sums the suboptimality to come."""
        return gain_sizes(self.floats, self.quadratic_rate, bound, 1 / (1 - self.quadratic_rate))

    def storage(self, argument: Interpolation, proof: Proof) -> Storage:
        start = _InitialTerm(self, argument, proof.bound).prove_start()
        found = super().storage(argument, start or proof)
        return found._replace(start=start.bound) if start else found

    def best_proof(self, memories: Sequence[int]) -> Proof | None:
        """Most good methods have their worst gain on a quadratic, and then one solve is enough."""
        tight = self.argument(memories[0]).prove(GAIN_FACTOR**2 * self.least)
        return tight or super().best_proof(memories)


@dataclass(frozen=True)
class _InitialTerm(Argument):
    """The program of a proved gain once more, with ``V[0] <= bound * (f(x[0]) - f*)``."""

    main: Interpolation
    proved: float

    def program(self, model: Model, bound: Number | None) -> Program:
        change, sign = self.main.obligations(model, model.number(self.proved))
        # V[0] looks back, to a past in which the errors held the method at x[0].
        (rest,) = unroll(model, 1, at_rest=True)
        here = rest.samples[0]
        held = rest._replace(samples=[here] * len(rest.samples), free=[Linear()])
        below = {key: -form for key, form in storage([held] * self.main.memory).items()}
        start = Obligation(below, [rest._replace(samples=[here])])
        start = start.plus(times_bound(here.suboptimality(model.m), bound))
        # The facts that V absorbs would swell it.
        return self.main.written(model, [change._replace(since=0), sign, start])

    def units(self, bound: float) -> Units:
        change, level = self.main.units(self.proved)
        return [change, level, level]


class GainCertificate(Certificate):
    """A `Certificate` for the l2 gain, as `certify_gain` returns it.

    It proves that every run that starts at rest satisfies the following inequality, for all
    gradient errors w and over any number of steps::

        sum(f(x[k]) - f*) <= upper**2 * sum(|w[k]|**2) + H(x0)

    Here f* is the minimum of the cost, and H(x0) is the part that is due to the starting point. The
    Lyapunov function is never negative, and from any state it satisfies::

        V[k+1] - V[k] + f(x[k]) - f* <= upper**2 * |w[k]|**2

    It has all the attributes of a `Certificate`, and its ``lower`` is the H-infinity norm on the
    worst quadratic. The methods `initial_term`, `cumulative_bound`, `ergodic_bound` and
    `power_bound` turn the proof into bounds on the cost. They return ``inf`` unless the status is
    "certified".
    """

    _QUESTION = GainQuestion

    @cached_property
    def witness(self) -> Witness | Cycle | None:
        """A `Witness`: a cost of the class, and errors that reach the l2 gain `attained` on it.

        The search for it runs when you first read this attribute. If the method cycles, the witness
        is the certificate's `Cycle`. It is None only if even the worst quadratic is beyond the
        range of floating-point numbers.
        """
        return self.cycle or best_witness(self._question, self.upper)

    @property
    def attained(self) -> float:
        """The l2 gain that `witness` reaches. The true worst case lies between this and ``upper``.

        It is ``inf`` if the method diverges or cycles.
        """
        found = self.witness  # on a quadratic, its gain may be a rounding below `lower`
        return max(found.gain, self.lower) if isinstance(found, Witness) else math.inf

    def _extras_hold(self) -> bool:
        found = vars(self).get("witness")
        if isinstance(found, Witness):
            ours = (found.method, found.mu, found.L) == (self.method, self.mu, self.L)
            return ours and found.verify() and super()._extras_hold()
        return super()._extras_hold()

    def initial_term(self, suboptimality: float) -> float:
        """Bound H(x0), the part of ``sum(f(x[k]) - f*)`` that is due to the starting point.

        Parameters
        ----------
        suboptimality : float
            The initial value ``f(x0) - f*``, or an upper bound on it.

        Returns
        -------
        float
            H(x0), which is proportional to `suboptimality`.

        Examples
        --------
        >>> round(gmm.certify_gain(gmm.nesterov(1, 100), 1, 100).initial_term(0.1), 1)
        1.9
        """
        suboptimality = checks.nonnegative("suboptimality", suboptimality)
        if not self._proof:
            return math.inf
        return suboptimality and math.nextafter(self._storage.start, math.inf) * suboptimality

    def cumulative_bound(self, energy: float, suboptimality: float = 0.0) -> float:
        """Bound the sum of ``f(x[k]) - f*`` from the start of a run, over any number of steps.

        Parameters
        ----------
        energy : float
            The energy ``sum(|w[k]|**2)`` of the gradient errors over the same steps.
        suboptimality : float
            The initial value ``f(x0) - f*``, or an upper bound on it.

        Returns
        -------
        float
            ``upper**2 * energy + initial_term(suboptimality)``.

        Examples
        --------
        >>> round(gmm.certify_gain(gmm.nesterov(0.5, 30), 0.5, 30).cumulative_bound(4.0), 1)
        4.0
        """
        energy = checks.nonnegative("energy", energy)
        start = self.initial_term(suboptimality)
        return self.upper * self.upper * energy + start if self._proof else math.inf

    def ergodic_bound(self, steps: int, energy: float, suboptimality: float = 0.0) -> float:
        """Bound ``f - f*`` at the mean of the iterates ``x[0]`` to ``x[steps - 1]``.

        Parameters
        ----------
        steps : int
            The number of iterates in the mean.
        energy : float
            The energy ``sum(|w[k]|**2)`` of the gradient errors over the same steps.
        suboptimality : float
            The initial value ``f(x0) - f*``, or an upper bound on it.

        Returns
        -------
        float
            `cumulative_bound` divided by `steps`.

        Examples
        --------
        >>> round(gmm.certify_gain(gmm.nesterov(0.5, 30), 0.5, 30).ergodic_bound(10, 4.0), 1)
        0.4
        """
        return self.cumulative_bound(energy, suboptimality) / checks.count("steps", steps)

    def power_bound(
        self, power: float, steps: int | None = None, suboptimality: float = 0.0
    ) -> float:
        """Bound ``f - f*`` at the mean of the iterates, for gradient errors that never die out.

        Parameters
        ----------
        power : float
            An upper bound on the mean of ``|w[k]|**2`` over the steps.
        steps : int, optional
            The number of iterates in the mean. Leave it out to get the limit for a long run.
        suboptimality : float
            The initial value ``f(x0) - f*``, or an upper bound on it.

        Returns
        -------
        float
            ``upper**2 * power + initial_term(suboptimality) / steps``, or only the first term if
            `steps` is not given.

        Examples
        --------
        >>> round(gmm.certify_gain(gmm.nesterov(0.5, 30), 0.5, 30).power_bound(0.3), 1)
        0.3
        """
        limit = self.cumulative_bound(checks.nonnegative("power", power))
        start = self.initial_term(suboptimality)
        return limit if steps is None else limit + start / checks.count("steps", steps)


@takes_curvatures
def certify_gain(
    method: MethodLike, mu: float, L: float, *, memory: int | None = None
) -> GainCertificate:
    """Prove a bound on the l2 gain for every L-smooth, mu-strongly convex cost.

    The l2 gain is the largest factor by which a method amplifies gradient errors of finite energy
    into ``sqrt(f - f*)``, where f* is the minimum of the cost. On a quadratic it equals
    `hinf_norm`. A semidefinite program finds a Lyapunov function that proves the bound, and the
    proof is then checked in exact arithmetic. To leave room for that check, the bound is normally
    0.05% above the optimum of the program.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to certify. Its order must be 12 or less.
    mu, L : float
        The smallest and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    memory : int, optional
        The number of steps that the Lyapunov function depends on, from 1 to 12. More memory can
        prove a tighter bound, and takes longer. By default it is 1, or 2 for gradient descent,
        and is raised to 3, 5 or 8 if that improves the bound by at least 0.02%.

    Returns
    -------
    GainCertificate
        Its ``upper`` is the proved bound, and its ``lower`` is the H-infinity norm on the worst
        quadratic. Its ``witness`` is a cost on which the l2 gain ``attained`` is reached.

    See Also
    --------
    hinf_norm : The same quantity on quadratic costs.
    matrix_inequality_bound : The paper's own bound, which is looser.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481, for the l2 gain of a momentum method. Van Scoy and
    Lessard, arXiv:2109.05059, for the form of the Lyapunov function.

    Examples
    --------
    >>> certificate = gmm.certify_gain(gmm.nesterov(0.5, 30), 0.5, 30)
    >>> round(certificate.upper, 6), certificate.verify()
    (1.0005, True)
    >>> certificate = gmm.certify_gain(gmm.rs_heavy_ball(0.5, 30), 0.5, 30)
    >>> round(certificate.lower, 3), round(certificate.attained, 3), round(certificate.upper, 3)
    (1.0, 4.284, 4.286)
    >>> gmm.certify_gain(gmm.rs_heavy_ball(1, 100), 1, 100).status
    'diverges'
    """
    return certify(GainCertificate, GainQuestion(method, mu, L), memory)

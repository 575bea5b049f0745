"""The answer to a question: what it says, and how it is checked again."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import ClassVar, Literal, TypeVar

from .._base.display import Result, html_table, printable
from .._method.linear import AnyMethod, label
from .lyapunov import Lyapunov, lyapunov_of
from .proofs import Certifier, Proof, Storage
from .question import Question
from .witnesses.cycles import Cycle, shortest_cycle

Status = Literal["certified", "diverges", "undecided"]

_C = TypeVar("_C", bound="Certificate")
_DIGITS = 3  # of a gain, or of a rate's distance from 1


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """A proved bound on the rate of a method, or on its response to gradient errors.

    The bound holds for *the class*, which is every L-smooth, mu-strongly convex cost in any
    dimension. The true worst case over the class lies between `lower` and `upper`. Each subclass
    says which quantity it bounds.

    Attributes
    ----------
    lower : float
        The value of the quantity on the worst quadratic cost.
    upper : float
        The bound that is proved for the whole class. It is ``inf`` unless the status is
        "certified".
    status : {"certified", "diverges", "undecided"}
        "certified" means that `upper` is proved. "diverges" means that the method fails to converge
        on some cost of the class. "undecided" means that there is no proof either way.
    cycle : Cycle or None
        If the status is "diverges", a cost on which the method cycles for ever. It is None if the
        method already diverges on a quadratic, and for the other statuses.
    method : Method or LinearMethod
        The method that was examined.
    mu, L : float
        The smallest and the largest curvature of the class.
    """

    _QUESTION: ClassVar[type[Question]]
    _ASKED: ClassVar[tuple[str, ...]] = ("method", "mu", "L")  # the fields that make the question

    lower: float
    upper: float
    status: Status
    method: AnyMethod = field(repr=False)
    mu: float = field(repr=False)
    L: float = field(repr=False)
    cycle: Cycle | None = field(default=None, repr=False)
    _proof: Proof | None = field(default=None, repr=False)

    @cached_property
    def lyapunov(self) -> Lyapunov | None:
        """The `Lyapunov` function of the proof, or None unless the status is "certified"."""
        return lyapunov_of(self._question, self._storage.form) if self._proof else None

    def verify(self) -> bool:
        """Check the certificate again in exact rational arithmetic, without the solver.

        If the status is "certified", this checks that the proof establishes `upper` for this very
        method, class and kind of error. If it is "diverges", this checks the counterexample, which
        is a quadratic or `cycle`. Results that you have asked for since are checked too, such as a
        witness, a constant, a count of steps or an initial term.

        Returns
        -------
        bool
            Whether every check passes. It is False for the status "undecided", which has no proof.

        Examples
        --------
        >>> gmm.certify_rate(gmm.nesterov(1, 10), 1, 10).verify()
        True
        """
        question, proof = self._question, self._proof
        if self.status == "diverges":
            cycles = self.cycle is not None and self.cycle.refutes(question.exact)
            shown = cycles or question.diverges_on_a_quadratic()
            return self.upper == math.inf and shown and self._extras_hold()
        if self.status != "certified" or proof is None or not 0 <= self.upper < math.inf:
            return False
        return (
            type(proof.argument.question) is type(question)
            and proof.argument.question.exact == question.exact
            and isinstance(proof.argument, Certifier)
            and question.implies(Fraction(proof.bound), self.upper)
            and proof.holds()
            and self._extras_hold()
        )

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{printable(self._summary())}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}{html_table([self._summary()], [])}"

    def _summary(self) -> str:
        """What holds on quadratics, and what on the rest of the class."""
        opening = f"{label(self.method)} on [{self.mu:g}, {self.L:g}]: {self._question.premise}"
        name, lower = self._question.name, self._figure(self.lower, ROUND_HALF_EVEN)
        if self.status == "certified":
            upper = self._figure(self.upper, ROUND_CEILING)
            rest = f"and at most {upper} on every smooth strongly convex cost"
        elif self.cycle:
            period = self.cycle.period
            rest = f"but a cycle of period {period} exists on another smooth strongly convex cost"
        elif self.status == "undecided":
            rest = "and there is no proof either way for other smooth strongly convex costs"
        else:
            how = f", where the {name} is {lower}" if self.lower < math.inf else ""
            return f"{opening}it diverges on a quadratic{how}"
        return f"{opening}the {name} is {lower} on quadratics, {rest}"

    def _figure(self, value: float, rounding: str) -> str:
        scale = self._question.significant(value)
        if not 0 < scale < math.inf:
            return f"{value:g}"
        last = Decimal(1).scaleb(Decimal(scale).adjusted() + 1 - _DIGITS)
        return repr(float(Decimal(value).quantize(last, rounding))).removesuffix(".0")

    def _extras_hold(self) -> bool:
        return "_storage" not in vars(self) or self._storage.proof.holds()

    @cached_property
    def _question(self) -> Question:
        return self._QUESTION(*(getattr(self, name) for name in self._ASKED))

    @cached_property
    def _storage(self) -> Storage:
        assert self._proof is not None
        assert isinstance(self._proof.argument, Certifier)
        return self._proof.argument.storage(self._proof)


def answer(kind: type[_C], question: Question, find: Callable[[], Proof | None]) -> _C:
    """A witness of divergence, or else the proof that `find` finds."""
    asked = {name: getattr(question, name) for name in kind._ASKED}
    made: Callable[..., _C] = partial(kind, question.lower, **asked)
    if question.diverges_on_a_quadratic():
        return made(math.inf, "diverges")
    if cycle := shortest_cycle(question.method, question.mu, question.L):
        return made(math.inf, "diverges", cycle=cycle)
    if question.is_tractable() and (proof := find()):
        return made(max(question.upper(proof.bound), question.lower), "certified", _proof=proof)
    return made(math.inf, "undecided")


def certify(kind: type[_C], question: Question, memory: int | None) -> _C:
    """The `answer` by `Interpolation`."""
    memories = question.memories_to_try(memory)
    return answer(kind, question, lambda: question.best_proof(memories))

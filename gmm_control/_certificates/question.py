"""A question about a method on the class: a `Claim`, and how to find its proof.

Each file of `questions` has one. The defaults here suit a gain, whose square enters its program
linearly, so that one solve finds the least.
"""

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from .._base import checks
from .._method.linear import AnyMethod
from .._method.momentum import Method
from .._sdp.proposals import least_success
from .claim import Claim
from .interpolation import Interpolation
from .proofs import Argument, Certifier, Proof, Storage

#: The largest memory, and the largest order of a method. A proof takes milliseconds at memory 1
#: and order 2, and ten seconds or more at both limits.
MAX_MEMORY = MAX_ORDER = 12
#: The least gain lies on the boundary of its program, so a proof needs a little more.
GAIN_FACTOR = 1.0005

# Further tries on the gain, for where the estimate is poor; then bisection to 0.1%.
_MORE_FACTORS = (1.0015, 1.1, 4.0, 100.0)
_CLOSENESS = 1.001
_LESS_GAIN = 1.0002  # what counts as help from more memory; it is well within `GAIN_FACTOR`


@dataclass(frozen=True)
class MainArgument(Interpolation, Certifier):
    """`Interpolation` for the bound of a certificate, whose question knows how V is scaled."""

    question: "Question"

    def storage(self, proof: Proof) -> Storage:
        return self.question.storage(self, proof)


class Estimate(NamedTuple):
    """The solver's least bound for an argument, unproved; ``inf`` if it finds none."""

    argument: Interpolation
    bound: float


class Question(Claim):
    """A claim, with the search for the least bound that can be proved."""

    #: The first memory of a proof, and those that are tried next. Past 5, most figures improve too
    #: little for their time.
    memories: Sequence[int] = (1, 3, 5)

    @cached_property
    def _estimates(self) -> dict[int, Estimate]:
        return {}

    @abstractmethod
    def storage(self, argument: Interpolation, proof: Proof) -> Storage:
        """V, scaled as the certificate describes it."""

    def argument(self, memory: int) -> Interpolation:
        """The best with this memory."""
        return MainArgument(self, memory)

    def least_bound(self, argument: Argument) -> float:
        """The solver's view, unproved; ``inf`` if it finds none."""
        return argument.minimum(self.least)

    def improved(self, bound: float) -> float:
        """The bound that more memory must reach to be worth its time."""
        return bound / _LESS_GAIN**2

    def reaches(self, memory: int, bound: float) -> bool:
        """Whether the solver thinks that this memory can prove `bound`."""
        return self.estimate(memory).bound < bound

    def estimate(self, memory: int) -> Estimate:
        """For this memory."""
        if memory not in self._estimates:
            argument = self.argument(memory)
            self._estimates[memory] = Estimate(argument, self.least_bound(argument))
        return self._estimates[memory]

    def prove_near(self, argument: Argument, bound: float, below: float = math.inf) -> Proof | None:
        """A proof of as little more than the estimate `bound` as possible; of use only `below`."""
        if bound == math.inf:  # the solver gives up on some programs that are only badly scaled
            bound = self.least
        factors = [GAIN_FACTOR, *(factor for factor in _MORE_FACTORS if factor**2 * bound < below)]
        return least_success(lambda factor: argument.prove(factor**2 * bound), factors, _CLOSENESS)

    def best_proof(self, memories: Sequence[int]) -> Proof | None:
        """A proof of the best estimate that can be proved."""
        found = list(self._improving(memories))
        for shallower, deeper in reversed(list(itertools.pairwise(found))):
            if proof := self.prove_near(*deeper, shallower.bound):
                return proof
        return self.prove_near(*found[0])

    def _improving(self, memories: Sequence[int]) -> Iterator[Estimate]:
        """The estimate of the first memory, and of each other that improves on it.

        A memory helps once it nearly spans the period of the worst orbit, and often not before:
        RS-HB has one gain at memories 1 to 4, and a lower one from 5. So the deepest is asked first
        whether there is anything to gain.
        """
        reaches = cache(self.reaches)
        yield (best := self.estimate(memories[0]))
        for memory in memories[1:]:
            goal = self.improved(best.bound)
            if goal <= self.least or not reaches(memories[-1], goal):
                return
            if reaches(memory, goal) and self.estimate(memory).bound < best.bound:
                yield (best := self.estimate(memory))

    def memories_to_try(self, memory: int | None) -> Sequence[int]:
        """From the user's `memory`, if it and the method's order are within the limits."""
        require_order(self.method)
        return self.memories if memory is None else [checks.count("memory", memory, 1, MAX_MEMORY)]


def require_place_for_prox(method: AnyMethod, asked: str = "constrained=True") -> None:
    """Refuse what is no `Method`."""
    if not isinstance(method, Method):
        raise TypeError(
            f"{asked} needs a Method, since the place of the prox is not defined for "
            f"{method!r}; Method.from_loop finds alpha, beta and nu in a loop of that form"
        )


def require_order(method: AnyMethod) -> None:
    """Refuse a method of an order above `MAX_ORDER`."""
    if method.order > MAX_ORDER:
        raise ValueError(
            f"certificates are limited to order {MAX_ORDER}, and method has order {method.order}; "
            "shorten its delay or its filters, or judge it on quadratics with Interval(mu, L)"
        )

"""A few steps of a method on an unknown function of the class, and what is known about them.

Write ``f(x) = m/2 * |x|**2 + (1 - m) * phi(x)`` about the minimizer, with L = 1. Then f is in the
class exactly when phi is convex and 1-smooth, and that holds on a finite set of points exactly when
each ordered pair meets `_gap` >= 0 (Taylor, Hendrickx and Glineur, 2017).

A name is a pair of a signal and its step: "s" is the inner sequence, "v" its last step, "w" the
error, and "u_y" and "phi_y" are the gradient and the value of phi at y; likewise at x.
"""

import itertools
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from .._sdp.program import Condition, Linear, Number, quadratic_form, symbol
from .setting import Claim


class Sample(NamedTuple):
    """A point, with the gradient and the value of phi there."""

    at: Linear
    slope: Linear
    value: Linear

    def suboptimality(self, m: Number) -> Linear:
        """``f - f*`` at the point."""
        return m / 2 * (self.at @ self.at) + (1 - m) * self.value


class Step(NamedTuple):
    """One step of the recursion."""

    state: list[Linear]  #: s and its last steps
    samples: list[Sample]  #: at y, and then at x if the claim needs that and it is another point
    reported: Linear
    gradient: Linear
    error: Linear
    free: list[Linear]  #: the error or, as that keeps the programs sparse, the step that it causes


#: Makes the sample at a point from the name of its place, "y" or "x", and its step.
Sampler = Callable[[Linear, str, int], Sample]

_MINIMIZER = Sample(Linear(), Linear(), Linear())


def unknown_sample(at: Linear, place: str, step: int) -> Sample:
    """A sample with symbols of its own."""
    return Sample(at, symbol((f"u_{place}", step)), symbol((f"phi_{place}", step)))


def unroll(
    claim: Claim, count: int, *, at_rest: bool = False, sample: Sampler = unknown_sample
) -> list[Step]:
    """`count` steps from any state, or from rest. Of the last one, only the points matter."""
    alpha, beta, nu, report = claim.recursion
    s = symbol(("s", 0))
    past = [Linear() if at_rest else symbol(("v", -i)) for i in range(len(beta))]
    steps = []
    for j in range(count):
        y, x = sample(s + _weighted(nu, past), "y", j), s + _weighted(report, past)
        samples = [y] if claim.kind == "rate" or report == nu else [y, sample(x, "x", j)]
        gradient = claim.m * y.at + (1 - claim.m) * y.slope
        exact_move = _weighted(beta, past) - alpha * gradient
        if claim.kind == "rate":
            error = symbol(("w", j)) if claim.relative_error else Linear()
            move, free = exact_move - alpha * error, [error] if error else []
        elif j == count - 2:  # the error that is charged, whose size is far from that of a step
            error = symbol(("w", j))
            free = [move := exact_move - alpha * error]
        else:
            free = [move := symbol(("v", j + 1))]
            error = 1 / alpha * (exact_move - move)
        steps.append(Step([s, *past], samples, x, gradient, error, free))
        s, past = s + move, [move, *past][: len(past)]
    return steps


def storage(steps: Sequence[Step]) -> Condition:
    """Any quadratic form in what is known before the last error, plus any sum of the values."""
    values = {("q", i): sample.value for i, sample in enumerate(_samples(steps))}
    return quadratic_form(_known(steps)) | values


def facts(
    claim: Claim, steps: Sequence[Step], name: str, *, since: int = 0
) -> tuple[Condition, Condition]:
    """Multiples of what is never positive, and of what is zero in the mean.

    Only the facts that involve a step from `since` on are listed. Their unknowns hold `name`.
    """
    samples, old = [_MINIMIZER, *_samples(steps)], len(_samples(steps[:since]))
    signed: dict[Hashable, Linear] = {
        (name, i, j): -_gap(a, b)
        for (i, a), (j, b) in itertools.permutations(enumerate(samples), 2)
        if max(i, j) > old
    }
    free: Condition = {}
    for j in range(max(since - 1, 0), len(steps) - 1):
        w, gradient = steps[j].error, steps[j].gradient
        if claim.relative_error:
            signed[name, "w", j] = w @ w - claim.relative_error**2 * (gradient @ gradient)
        if claim.kind == "noise":
            free |= {(name, "w", j, i): w @ v for i, v in enumerate(_known(steps[: j + 1]))}
    return signed, free


def _weighted(weights: Sequence[Number], vectors: list[Linear]) -> Linear:
    return sum((weight * v for weight, v in zip(weights, vectors, strict=True)), Linear())


def _samples(steps: Sequence[Step]) -> list[Sample]:
    return [sample for step in steps for sample in step.samples]


def _known(steps: Sequence[Step]) -> list[Linear]:
    """The vectors that are fixed before the last step's error is."""
    slopes = [sample.slope for sample in _samples(steps)]
    return [*steps[0].state, *slopes, *(v for step in steps[:-1] for v in step.free)]


def _gap(a: Sample, b: Sample) -> Linear:
    """Twice the slack of the interpolation inequality from b to a."""
    change = a.slope - b.slope
    return 2 * (a.value - b.value - b.slope @ (a.at - b.at)) - change @ change

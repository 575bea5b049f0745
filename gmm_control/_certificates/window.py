"""A few steps of a method on an unknown function of the class, and what is known about them.

Write ``f(x) = m/2 * |x|**2 + (1 - m) * phi(x)`` about the minimizer, with L = 1. Then f is in the
class exactly when phi is convex and 1-smooth, and that holds on a finite set of points exactly when
each ordered pair meets `_smooth_slack` >= 0 (Taylor, Hendrickx and Glineur, 2017).

A constraint or a penalty is a convex g, and the prox adds its subgradient at the next x to the
gradient. Both are measured from their values at the minimizer, where they cancel, so g is least
there too. Only the points that a prox has returned are samples of g: nothing is assumed of x[0].
So the prox acts where the method reports: on the iterate of a `Method`, or on a plant's input.

A name is a pair of a signal and its step: "s" is the inner sequence, "v" its last step, "w" the
error, and "u_y" and "phi_y" are the gradient and the value of phi at y; likewise at x.
"u_g" and "phi_g" are those of g at the next x. A whitened state has "z1", "z2", and so on
in place of the last steps, and there "t" is the gradient with its error.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from .._sdp.program import Condition, Linear, Number, quadratic_form, symbol
from .model import Model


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

    state: list[Linear]  #: in the coordinates of `System`
    samples: list[Sample]  #: at y, and then at x if the model needs that and it is another point
    reported: Linear
    gradient: Linear
    error: Linear
    free: list[Linear]  #: what decides the next state, beside this one and the gradient
    prox: list[Sample]  #: of g at the next x, if there is a g


#: Makes the sample at a point from the name of its place, "y" or "x", and its step.
Sampler = Callable[[Linear, str, int], Sample]

_MINIMIZER = Sample(Linear(), Linear(), Linear())


def _unknown_sample(model: Model, at: Linear, place: str, step: int) -> Sample:
    """A sample with symbols of its own. Slow poles change a slope little from step to step."""
    slope = symbol((f"u_{place}", step))
    if step and model.system.is_whitened:
        slope = symbol((f"u_{place}", 0)) + model.number(model.system.drift) * slope
    return Sample(at, slope, symbol((f"phi_{place}", step)))


def unroll(
    model: Model, count: int, *, at_rest: bool = False, sample: Sampler | None = None
) -> list[Step]:
    """`count` steps from any state, or from rest. The last one need not be `complete`."""
    A, B, C = (matrix.tolist() for matrix in model.system[:3])
    is_whitened = model.system.is_whitened
    sample = sample or partial(_unknown_sample, model)
    names = [(f"z{i}", 0) if is_whitened else ("v", 1 - i) for i in range(1, len(A))]
    state = [symbol(("s", 0)), *(Linear() if at_rest else symbol(name) for name in names)]
    is_one_point = not model.charges_value or C[0] == C[1]
    steps = []
    for j in range(count):
        y = sample(weighted(C[0], state), "y", j)
        x = weighted(C[1], state)
        samples = [y] if is_one_point else [y, sample(x, "x", j)]
        gradient = model.m * y.at + (1 - model.m) * y.slope
        error = symbol(("w", j)) if model.has_errors else Linear()
        subgradient = symbol(("u_g", j)) if model.constrained else Linear()
        total = gradient + error + subgradient
        free = [vector for vector in (error, subgradient) if vector]
        # V of a gain looks back, so it holds what an error caused, which is zero at rest. Only the
        # error that is charged keeps its symbol, as its size is far from that of its effect.
        is_past = model.charges_value and j != count - 2
        if model.charges_value and is_whitened:
            free = [total := symbol(("t", j)) if is_past else total]
            error = total - gradient if is_past else error
        following = [weighted(row, state) - b * total for row, b in zip(A, B, strict=True)]
        if model.charges_value and not is_whitened:
            coasting = weighted(A[0][1:], state[1:])
            free = [move := symbol(("v", j + 1)) if is_past else coasting - B[0] * total]
            error = 1 / B[0] * (coasting - move) - gradient if is_past else error
            following[:2] = [state[0] + move, move][: len(state)]
        returned = weighted(C[1], following)
        prox = [Sample(returned, subgradient, symbol(("phi_g", j)))] if subgradient else []
        steps.append(Step(state, samples, x, gradient, error, free, prox))
        state = following
    return steps


def storage(steps: Sequence[Step]) -> Condition:
    """Any quadratic form in what is `known`, plus any sum of the values."""
    samples = _samples(steps) + _proximal(steps)
    values = {("q", i): sample.value for i, sample in enumerate(samples)}
    return quadratic_form(known(steps)) | values


def interpolation_inequalities(steps: Sequence[Step], since: int) -> Condition:
    """Forms that are never positive: those that involve a step from `since` on."""
    forms: Condition = {}
    for name, samples, slack in (("f", _samples, _smooth_slack), ("g", _proximal, _convex_slack)):
        old = len(samples(steps[:since]))
        for (i, a), (j, b) in itertools.permutations(enumerate([_MINIMIZER, *samples(steps)]), 2):
            if max(i, j) > old:
                forms[name, i, j] = -slack(a, b)
    return forms


def weighted(weights: Sequence[Number], vectors: list[Linear]) -> Linear:
    """The sum of the vectors, each times its weight."""
    return sum((weight * v for weight, v in zip(weights, vectors, strict=True)), Linear())


def _samples(steps: Sequence[Step]) -> list[Sample]:
    return [sample for step in steps for sample in step.samples]


def _proximal(steps: Sequence[Step]) -> list[Sample]:
    return [sample for step in steps for sample in step.prox]


def complete(steps: Sequence[Step]) -> Sequence[Step]:
    """Those whose end matters. Of the last one that is only its gradient, unless it has a prox."""
    return steps if steps and steps[-1].prox else steps[:-1]


def until_last_point(steps: Sequence[Step]) -> list[Step]:
    """The same steps, of which the last one has only its reported point."""
    return [*steps[:-1], steps[-1]._replace(samples=[], prox=[])]


def known(steps: Sequence[Step]) -> list[Linear]:
    """The state, the gradients, and what the `complete` steps add."""
    slopes = [sample.slope for sample in _samples(steps)]
    return [*steps[0].state, *slopes, *(v for step in complete(steps) for v in step.free)]


def _convex_slack(a: Sample, b: Sample) -> Linear:
    """The height of a above the tangent at b."""
    return a.value - b.value - b.slope @ (a.at - b.at)


def _smooth_slack(a: Sample, b: Sample) -> Linear:
    """Twice the slack of the inequality from b to a, for a 1-smooth convex function."""
    change = a.slope - b.slope
    return 2 * _convex_slack(a, b) - change @ change

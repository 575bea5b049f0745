"""The programs for gain and rate that rest on the interpolation inequalities.

Write ``f(x) = m/2 * |x|**2 + (1 - m) * phi(x)`` about the minimizer, with L = 1. Then f is in the
class exactly when phi is convex and 1-smooth, and that holds on a finite set of points exactly when
each ordered pair meets `_gap` >= 0 (Taylor, Hendrickx and Glineur, 2017). The storage functions
remember one step, after Van Scoy and Lessard.
"""

import itertools
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from .._sdp.program import (
    BOUND,
    ONE,
    Condition,
    Linear,
    Number,
    Point,
    Program,
    quadratic_form,
    symbols,
    total,
)
from .setting import Scaled


class _Sample(NamedTuple):
    """A point, with the gradient and the value of phi there."""

    at: Linear
    slope: Linear
    value: Linear


_MINIMIZER = _Sample(Linear(), Linear(), Linear())


def gain_program(p: Scaled, squared_gain: Number | None) -> Program:
    """``V[k+1] - V[k] + f(x[k]) - f* <= squared_gain * |w[k]|**2``, and ``V >= 0``.

    With None, the squared gain is the unknown `BOUND`. The state is the iterate x, the last step v
    and, if there is a look-ahead, the step before that.
    """
    x, v, older, w = symbols("x v v_old w")
    now, last = _sample(x, "x"), _sample(x - v, "x_old")
    ahead = _sample(x + p.nu * v, "y") if p.nu else now
    step = p.beta * v - p.alpha * (_gradient(p, ahead) + w)
    following = _sample(x + step, "x_new")

    state, samples = [x, v], [now, last]
    new_state, new_samples = [x + step, step], [following, now]
    if p.nu:
        state, samples = [*state, older], [*samples, _sample(last.at + p.nu * older, "y_old")]
        new_state, new_samples = [*new_state, v], [*new_samples, ahead]
    before, after = _storage(state, samples), _storage(new_state, new_samples)

    decrease: Condition = {key: before[key] - after[key] for key in before}
    decrease[ONE] = -(p.m / 2 * (x @ x) + (1 - p.m) * now.value)
    if squared_gain is None:
        decrease[BOUND] = w @ w
    else:
        decrease[ONE] += squared_gain * (w @ w)
    visited = [*samples, following, ahead] if p.nu else [*samples, following]
    return _with_interpolation(decrease, visited, before, samples)


def initial_factor(p: Scaled, point: Point) -> Number:
    """A number C with ``V[0] <= C * (f(x[0]) - f*)``, for a point of `gain_program`.

    At the start all points coincide. With ``|x| = 1``, both sides are then linear in ``a = x'u``,
    ``n = |u|**2`` and phi, where ``a**2 <= n`` and ``n/2 <= phi <= a - n/2``. Tangents to the
    parabola enclose that set in a polytope, and the ratio is largest at one of its corners.
    """
    (x,), rest = symbols("x"), [Linear()] * (2 if p.nu else 1)
    start = total(_storage([x, *rest], [_sample(x, "x")] * (1 + len(rest))), point)
    touching = [Fraction(0), *(Fraction(3, 4) ** j for j in range(80, -1, -1))]
    corners = [
        ((s + t) / 2, s * t) for s, t in itertools.pairwise([touching[0], *touching, touching[-1]])
    ]
    return max(
        (start["x", "x"] + start["u_x", "x"] * a + start["u_x", "u_x"] * n + start["phi_x",] * phi)
        / (p.m / 2 + (1 - p.m) * phi)
        for a, n in corners
        for phi in (n / 2, a - n / 2)
    )


def rate_program(p: Scaled, rate: Number) -> Program:
    """``V[k+1] <= rate**2 * V[k]``, and ``V > 0``, for exact gradients.

    The state is the iterate x, the last step v, and the gradient that is about to be used.
    """
    x, v = symbols("x v")
    ahead = _sample(x + p.nu * v, "y")
    step = p.beta * v - p.alpha * _gradient(p, ahead)
    following = _sample(x + (1 + p.nu) * step, "y_new")
    size = 2 if p.beta or p.nu else 1  # gradient descent has no use for v
    before = _storage([x, v][:size], [ahead])
    after = _storage([x + step, step][:size], [following])
    decrease: Condition = {key: rate * rate * before[key] - after[key] for key in before}
    return _with_interpolation(decrease, [ahead, following], before, [ahead])._replace(definite=1)


def _sample(at: Linear, name: str) -> _Sample:
    return _Sample(at, *symbols(f"u_{name} phi_{name}"))


def _gradient(p: Scaled, sample: _Sample) -> Linear:
    return p.m * sample.at + (1 - p.m) * sample.slope


def _storage(state: list[Linear], samples: list[_Sample]) -> Condition:
    """Any quadratic form in the state and the gradients, plus any linear form in the values."""
    terms = quadratic_form([*state, *(sample.slope for sample in samples)])
    return terms | {("q", i): sample.value for i, sample in enumerate(samples)}


def _gap(a: _Sample, b: _Sample) -> Linear:
    """Twice the slack of the interpolation inequality from b to a."""
    change = a.slope - b.slope
    return 2 * (a.value - b.value - b.slope @ (a.at - b.at)) - change @ change


def _with_interpolation(
    decrease: Condition, visited: list[_Sample], storage: Condition, held: list[_Sample]
) -> Program:
    """Both conditions, each less non-negative multiples of the inequalities among its points."""
    signed: set[Hashable] = set()
    conditions = []
    for name, condition, samples in (("step", decrease, visited), ("sign", storage, held)):
        pairs = itertools.permutations(enumerate([_MINIMIZER, *samples]), 2)
        multiples: Condition = {(name, i, j): -_gap(a, b) for (i, a), (j, b) in pairs}
        conditions.append(condition | multiples)
        signed |= multiples.keys()
    return Program(conditions, frozenset(signed))

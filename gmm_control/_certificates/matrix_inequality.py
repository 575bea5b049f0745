"""Gürbüzbalaban's 4x4 inequality for the gain and 3x3 inequality for the rate, as programs.

The Lyapunov function is ``c1 * (f(x) - f*)`` plus a quadratic form P in the iterate x and the last
step v. Each matrix of the paper appears as the form in (x, v, g, w) that it stands for, where g is
the gradient at y. The theorem is used as corrected: c1 is 0 or 1. Multiplying through by any c1 > 0
changes nothing, so c1 is an unknown here, and the unknowns "rho0", "rho2" and "rho3" are c1 times
the paper's squares.
"""

from collections.abc import Iterator
from fractions import Fraction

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
)
from . import explicit
from .proofs import Proof
from .setting import Scaled


def gain_program(p: Scaled, squared_gain: Number | None, gap: Number, share: Number) -> Program:
    """The 4x4 inequality, with the paper's bound at most `squared_gain`.

    It is linear once two numbers are fixed: ``gap = 1 - rho0**2 - rho1**2``, and the `share` of the
    gap that is left as ``1 - s`` after rho2, rho3 and b have taken theirs.
    """
    x, v, g, w = symbols("x v g w")
    left, order, scale = symbols("left order scale")  # scalar conditions ride as function values
    step, storage, at_iterate = _one_step(p, 1 - gap, w)
    step["c1"] += (1 - gap) * order
    step["rho0"] = at_iterate - order
    if squared_gain is None:
        step[BOUND] = gap * share * (w @ w)
    else:
        step[ONE] = squared_gain * gap * share * (w @ w)
    if share < 1:
        step["c1"] += (1 - share) * left
        step["rho2"] = p.m / 2 * (x @ x) - 1 / gap * left
        step["rho3"] = p.m / 2 * ((x - v) @ (x - v)) - 1 / gap * left
        step["b"] = g @ g - _cost_of_b(p) / gap * left
    # r is at most the paper's r(P), and the denominator c1 + 2r is normalized to 1.
    level = storage | {"r": 2 * scale - x @ x, "c1": scale, ONE: -scale}
    signed = frozenset({"c0", "c1", "rho0", "rho2", "rho3", "b", "r"})
    return Program([step, level], signed, admissible=0 < gap <= 1 and 0 < share <= 1)


def rate_program(p: Scaled, rate: Number) -> Program:
    """The 3x3 inequality, with c1 > 0."""
    step, storage, at_iterate = _one_step(p, rate * rate, Linear())
    step["c1"] += rate * rate * at_iterate
    (unit,) = symbols("unit")
    level = storage | {"c1": unit @ unit}
    return Program([step, level], frozenset({"c0"}), definite=1, admissible=rate <= 1)


def initial_factor(p: Scaled, point: Point, gap: Number, share: Number) -> Number:
    """A number C with ``H(x0) <= C * (f(x0) - f*)``, for a point of `gain_program`."""
    start = point.get("c1", 0) + 2 * point.get(("P", 0, 0), 0) / p.m
    return (1 + gap * (1 - share)) * start / (gap * share)


def handmade_proofs(p: Scaled) -> Iterator[Proof]:
    """The paper's own certificates of `explicit_gain_bound`, best first, for exact parameters."""
    if explicit.is_gradient_descent(p):
        gap = p.m * min(p.alpha, 2 - p.alpha)
        value: Point = {"c1": 1, "rho0": 1 - gap}
        proofs = [Proof(gain_program, explicit.descent_by_value(p), value, (gap, 1))]
        if p.m < 1:
            half, gap = Fraction(1, 2), explicit.descent_gap(p)
            distance: Point = {("P", 0, 0): half, "r": half, "c0": half * p.alpha / (1 - p.m)}
            proofs.append(Proof(gain_program, explicit.descent_by_distance(p), distance, (gap, 1)))
        yield from sorted(proofs, key=lambda proof: proof.bound)
    elif explicit.is_tuned_nesterov(p):
        # This certificate is singular and holds a square root, so rounding needs a little slack.
        for digits in (13, 10, 7, 4):
            yield _nesterov_proof(p, 1 + Fraction(1, 10**digits))


def _one_step(p: Scaled, decay: Number, w: Linear) -> tuple[Condition, Condition, Linear]:
    """The terms in P, c0 and c1 of one step; P itself; and the paper's X2 - X3."""
    x, v, g = symbols("x v g")
    y, step = x + p.nu * v, p.beta * v - p.alpha * (g + w)
    before, after = quadratic_form([x, v]), quadratic_form([x + step, step])

    def rise(offset: Linear, curvature: Number) -> Linear:
        """``f(y + offset) - f(y)`` is at least this for curvature m, and at most this for 1."""
        return g @ offset + curvature / 2 * (offset @ offset)

    at_minimizer = rise(-y, p.m)
    condition: Condition = {key: decay * before[key] - after[key] for key in before}
    condition["c0"] = 2 * ((g - p.m * y) @ (g - y))
    condition["c1"] = at_minimizer - rise(step - p.nu * v, Fraction(1))
    return condition, before, rise(x - y, p.m) - at_minimizer


def _cost_of_b(p: Scaled) -> Number:
    return 4 * (p.nu**2 + (1 + p.nu) ** 2) / p.m


def _nesterov_proof(p: Scaled, slack: Fraction) -> Proof:
    t = (1 - p.beta) / (1 + p.beta)  # sqrt(alpha * m), as the rounded beta has it
    s1, s2 = explicit.nesterov_splits(p, t)
    rho1 = p.alpha / (2 * s1 * (1 + t) ** 2)
    rho2, rho3 = slack * rho1 * (3 - t + t * t), slack * rho1 * (1 - t)
    b = slack * p.alpha**2 / (2 * s2) + max(p.alpha - 1, 0)  # 1/L may have been rounded up
    gap = t - rho1
    kept = gap - rho2 - rho3 - b * _cost_of_b(p)
    point: Point = {
        ("P", 0, 0): t * t / (2 * p.alpha),
        ("P", 0, 1): t * (1 - t) / p.alpha,
        ("P", 1, 1): (1 - t) ** 2 / (2 * p.alpha),
        **{"c1": 1, "rho0": 1 - t, "rho2": rho2, "rho3": rho3, "b": b},
    }
    bound = slack * explicit.nesterov_error_weight(p, t) / kept
    return Proof(gain_program, bound, point, (gap, kept / gap))

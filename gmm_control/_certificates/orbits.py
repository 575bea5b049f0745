"""What a periodic inner sequence implies, and the exact check that it is a cycle."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .._checks import Array
from .._recursion import Recursion
from .setting import Claim


def implied(recursion: Recursion, s: Callable[[int], Any]) -> tuple[Any, Any, Any]:
    """y[0], x[0] and ``grad f(y[0]) + w[0]``, from the inner sequence ``s(k)``."""
    now, steps = s(0), [s(-i) - s(-i - 1) for i in range(recursion.order - 1)]
    coasting, y, x = (
        sum((weight * step for weight, step in zip(weights, steps, strict=True)), now)
        for weights in recursion[1:]
    )
    return y, x, (coasting - s(1)) / recursion.alpha


def is_cycle(claim: Claim, inner: Array) -> bool:
    """Whether some function of the class makes the method repeat `inner` for ever, exactly.

    The gradients that the orbit forces must meet the interpolation inequalities, here with the same
    value of phi at every point.
    """
    s = np.array([[Fraction(value) for value in row] for row in inner])
    if claim.m == 1 or (s == s[:, :1]).all():
        return False
    ahead, _, gradient = implied(claim.recursion, lambda k: np.roll(s, -k, axis=1))
    both = np.array([ahead, (gradient - claim.m * ahead) / (1 - claim.m)])
    scale = math.lcm(*(value.denominator for value in both.flat))
    y, u = np.frompyfunc(int, 1, 1)(both * scale).transpose(0, 2, 1)  # integers are much faster
    return all(
        2 * u[j] @ (y[i] - y[j]) + (u[i] - u[j]) @ (u[i] - u[j]) <= 0
        for i, j in itertools.permutations(range(len(y)), 2)
    )

"""The H-infinity norm of any discrete-time system by slycot, guarded against its traps."""

import math

import numpy as np
from slycot import ab13dd
from slycot.exceptions import SlycotArithmeticError

from .._base.checks import EPS, Array

TOLERANCE = 1e-10  # AB13DD's own; it fails for values near eps


def is_stable(A: Array) -> bool:
    """Whether every eigenvalue is inside the unit circle by more than its own rounding."""
    return bool(abs(np.linalg.eigvals(A)).max() < 1 - 4 * EPS)


def slycot_norm(A: Array, B: Array, C: Array, D: Array | None = None) -> tuple[float, float | None]:
    """The norm and its frequency in rad per step, or ``(inf, None)`` for an unstable system."""
    # AB13DD computes the L-infinity norm, which is finite for most unstable systems too.
    if not is_stable(A):
        return math.inf, None
    # It overlooks peaks far more often when B and C differ in size.
    size_B, size_C = abs(B).max(), abs(C).max()
    n, m, p = len(A), B.shape[1], len(C)
    direct = np.zeros((p, m)) if D is None else D / size_B / size_C
    scaled = (A.copy(), np.eye(n), B / size_B, C / size_C, direct)
    has_direct = "D" if direct.any() else "Z"
    try:
        gain, omega = ab13dd("D", "I", "S", has_direct, n, m, p, *scaled, TOLERANCE)
    except SlycotArithmeticError as error:
        reason = " ".join(str(error).split())
        raise np.linalg.LinAlgError(f"slycot failed on this system: {reason}") from None
    # It also returns inf, with a frequency, for a pole that is very close to the circle.
    return float(gain * size_B * size_C), float(omega) if gain < math.inf else None

"""The default terminal weight: the cost to go of the linear-quadratic regulator.

SciPy proposes it. For a plant that is sampled fast, its answer can be off by far more than the
tolerance allows. So Newton's method refines it, from a residual that is computed in decimals.
"""

from decimal import localcontext

import numpy as np
from scipy.linalg import schur, solve_discrete_are, solve_triangular

from .._base.checks import EPS, Array
from .._embedded.rounding import DECIMALS, decimals

#: Each doubles the digits, so these reach the last one from an answer that has barely any.
_NEWTON_STEPS = 8
#: If the last correction is still above this share of the solution, there is none.
_UNSETTLED = 1e-6
#: A residual in decimals takes a tenth of a second for so many states. Beyond, it is in floats.
_MOST_STATES_IN_DECIMALS = 50


def riccati_weight(A: Array, B: Array, Q: Array, R: Array) -> Array:
    """The stabilizing solution of the Riccati equation."""
    if not Q.any() and _is_stable(A):
        return Q  # a solver would return noise, which no relative test can pass
    # SciPy's answer is wrong for weights that are all far from 1.
    scale = R.max() or (B.T @ Q @ B).max() or 1.0
    try:
        with np.errstate(all="ignore"):  # the answer is checked
            P = _refined(A, B, Q, R, scale * solve_discrete_are(A, B, Q / scale, R / scale))
    except ValueError:
        P = None
    if P is None:
        raise ValueError(
            "no stabilizing solution of the Riccati equation was found for the default terminal "
            "weight: the inputs cannot move an unstable mode of sys, or Q does not weigh a mode on "
            "the unit circle, or R is singular, or the model is badly scaled; mend that, or pass "
            "terminal="
        )
    return P


def _refined(A: Array, B: Array, Q: Array, R: Array, P: Array) -> Array | None:
    for _ in range(_NEWTON_STEPS):
        K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A).astype(float)
        if not _is_stable(A - B @ K):
            return None
        correction = _cost_to_go(A - B @ K, _residual(A, B, Q, R, P, K))
        P = P + correction
        P = P / 2 + P.T / 2
        if (abs(correction.diagonal()) <= 4 * EPS * P.diagonal()).all():
            break
    return P if abs(correction).max() <= _UNSETTLED * abs(P).max() else None


def _cost_to_go(A: Array, Q: Array) -> Array:
    """The X with ``X = A' X A + Q`` for a stable A, column by column in its Schur form.

    SciPy's solvers warn where this is ill-conditioned, which Newton's method makes up for, and a
    warning cannot be silenced for one thread alone.
    """
    T, U = schur(A, output="complex")
    X = U.conj().T @ Q @ U
    for j in range(len(A)):
        known = X[:, j] + T.conj().T @ (X[:, :j] @ T[:j, j])
        X[:, j] = solve_triangular(np.eye(len(A)) - T[j, j] * T.conj().T, known, lower=True)
    return (U @ X @ U.conj().T).real


def _residual(*matrices: Array) -> Array:
    """The error of K enters it only squared."""
    few = len(matrices[0]) <= _MOST_STATES_IN_DECIMALS
    with localcontext(DECIMALS):
        A, B, Q, R, P, K = map(decimals, matrices) if few else matrices
        closed = A - B @ K
        return (closed.T @ P @ closed + Q + K.T @ R @ K - P).astype(float)


def _is_stable(A: Array) -> bool:
    return bool(abs(np.linalg.eigvals(A)).max() < 1)

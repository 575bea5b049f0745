"""The soft case: every bound becomes a penalty, and the variables are whitened by the Hessian.

With ``S' H S = I`` and ``U = G p + S v``, where ``G p`` is the optimum without bounds, the cost is
``|v|**2 / 2`` and the penalties. Each penalty is weighed by the stiffness over its row's
*compliance* ``k' inv(H) k``, which is how far a unit force moves that row. So the curvatures lie
between 1 and a number that depends neither on the condition number of H nor on any unit.

G and S are only proposed. What they leave of H and F is enclosed, and enters the error bound.
"""

import math
from decimal import localcontext
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from .._base.checks import Array
from .penalties import Penalties
from .program import LEAST_KAPPA, Answer, QuadraticProgram
from .rounding import (
    DECIMALS,
    FEW_PRODUCTS,
    ROUNDOFF,
    Enclosure,
    decimals,
    eigenvalues_above,
    modulus_norm,
    spectrum_margin,
)

#: A row that the variables barely move counts as having this share of its signal's compliance.
_LEAST_COMPLIANCE = 1e-3
#: S' H S must be this near the identity, and each compliance this near the exact one.
MOST_MISFIT = 0.01


class SoftBounds(NamedTuple):
    """``lower <= variables @ U + parameters @ p <= upper``. `signals` numbers each row's signal."""

    variables: Enclosure
    parameters: Enclosure
    lower: Array
    upper: Array
    signals: NDArray[np.int_]


def soft_program(
    hessian: Enclosure,
    linear: Enclosure,
    bounds: SoftBounds,
    answer: Answer,
    stiffness: float,
    advice: str,
) -> QuadraticProgram:
    """For the cost ``U' hessian U / 2 + (linear p)' U``. Some row of each signal must move.

    The `advice` is the way on where the Hessian is too ill-conditioned even for this.
    """
    d, n = linear.value.shape
    rows, offsets = bounds.variables, bounds.parameters
    if d * (d + n) * (4 * d + len(bounds.lower)) < FEW_PRODUCTS:
        hessian, rows = hessian.in_decimals(), rows.in_decimals()
    else:
        hessian, linear, rows, offsets = map(Enclosure.in_floats, (hessian, linear, rows, offsets))
    too_large = ValueError(
        f"the condition number of this problem is too large for floats, even if whitened; {advice}"
    )
    try:
        root, gain = _propose(hessian.value, linear.value)
    except np.linalg.LinAlgError:
        raise too_large from None
    # One unit of the variables is about one tolerance, whatever the unit of the cost is.
    size = 2.0 ** -round(math.log2(modulus_norm(answer.weights[:, None] * root)))
    S, G = Enclosure.exact(size * root), Enclosure.exact(gain)
    curvature = _as_deviation((S.T @ (hessian @ S)) * size**-2, np.eye(d))
    slope = _as_deviation((S.T @ (hessian @ G + linear)) * size**-2, np.zeros((d, n)))

    whitened = (rows @ S).in_floats()
    compliance = _compliance(whitened.value, bounds.signals)
    uncertain = np.linalg.norm(whitened.error, axis=1) / np.sqrt(compliance)
    misfit = modulus_norm(curvature.error) + 2 * uncertain.max(initial=0)
    if not misfit <= MOST_MISFIT:
        raise too_large
    factors = np.sqrt(stiffness / compliance)
    penalties = Penalties(
        whitened * factors[:, None],
        (rows @ G + offsets).in_floats() * factors[:, None],
        factors * bounds.lower,
        factors * bounds.upper,
        1.1 * misfit + (d + 8) * ROUNDOFF,
        G.value,
        S.value,
    )
    L = max(_largest_curvature(penalties.rows.value), LEAST_KAPPA)
    return QuadraticProgram(
        curvature, slope, answer, np.ones(d), 1.0, L, "lower stiffness", penalties
    )


def _propose(hessian: Array, linear: Array) -> tuple[Array, Array]:
    """S and G in floats. S is lower triangular, so early rows need only the first variables."""
    d = len(hessian)
    if hessian.dtype != object:
        reversed_factor = np.linalg.cholesky(hessian[::-1, ::-1])
        root = solve_triangular(reversed_factor.T[::-1, ::-1], np.eye(d), lower=True)
        return root, -root @ (root.T @ linear)
    with localcontext(DECIMALS):
        root, rest = decimals(np.eye(d)), hessian.copy()
        for j in reversed(range(d)):
            if rest[j, j] <= 0:
                raise np.linalg.LinAlgError
            pivot = rest[j, j].sqrt()
            coupling = rest[j, :j] / pivot
            root[j:, j] /= pivot
            root[j:, :j] -= np.outer(root[j:, j], coupling)
            rest[:j, :j] -= np.outer(coupling, coupling)
        return root.astype(float), (-root @ (root.T @ decimals(linear))).astype(float)


def _as_deviation(found: Enclosure, ideal: Array) -> Enclosure:
    """The `ideal` matrix, with an error that reaches all of what was `found`."""
    gap = found + Enclosure.exact(-ideal)
    return Enclosure(ideal, gap.moduli * (1 + ROUNDOFF) + gap.error)


def _compliance(whitened: Array, signals: NDArray[np.int_]) -> Array:
    own = (whitened**2).sum(axis=1)
    largest = np.zeros(signals.max(initial=0) + 1)
    np.maximum.at(largest, signals, own)
    return np.maximum(own, _LEAST_COMPLIANCE * largest[signals])


def _largest_curvature(rows: Array) -> float:
    """Where every row is past its bound."""
    curvature = np.eye(rows.shape[1]) + rows.T @ rows
    largest = float(np.linalg.eigvalsh(curvature)[-1])
    return -eigenvalues_above(-curvature, -largest, spectrum_margin(sum(rows.shape), largest))

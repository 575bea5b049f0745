"""Check the entries of a Hessian, and take a private symmetric copy."""

from typing import Any

import numpy as np
import scipy.sparse

from .. import _checks
from .._checks import EPS, Array


def not_definite(evidence: str) -> ValueError:
    """The error for a Hessian that is indefinite or singular."""
    return ValueError(
        f"hessian must be positive definite, but {evidence}; "
        "adding a multiple of the identity (ridge regularization) makes it so"
    )


def precision(hessian: Any) -> float:
    """The machine epsilon of the type in which the user holds the entries."""
    types = getattr(hessian, "dtypes", None)  # a DataFrame has one for each column
    types = list(types) if np.iterable(types) else [getattr(hessian, "dtype", None)]
    floats = (kind for kind in types if isinstance(kind, np.dtype) and kind.kind == "f")
    return max([EPS, *(float(np.finfo(kind).eps) for kind in floats)])


def checked_eigenvalues(values: Array) -> Array:
    """A list of eigenvalues, all positive."""
    if values.min() <= 0:
        verdict = "singular" if values.min() == 0 else "indefinite"
        raise not_definite(f"it is {verdict}: eigenvalue [{values.argmin()}] is {values.min()}")
    return values


def checked_matrix(matrix: Any, eps: float) -> Any:
    """The symmetric part of a float64 array or CSR matrix that is symmetric up to rounding."""
    require_square(matrix.shape)
    diagonal = matrix.diagonal()
    with np.errstate(over="ignore"):
        gap = matrix - matrix.T
    # Rounding errors in entry (i, j) scale with the diagonal entries i and j.
    scale = np.sqrt(abs(diagonal) * asymmetry_allowed(eps))
    if scipy.sparse.issparse(gap):
        rows, columns, differences = scipy.sparse.find(gap)
        wrong = abs(differences) > scale[rows] * scale[columns]
        rows, columns = rows[wrong], columns[wrong]
    else:
        rows, columns = np.nonzero(abs(gap) > np.outer(scale, scale))
    if rows.size:
        i, j = rows[0], columns[0]
        raise ValueError(
            f"hessian must be symmetric, but entry [{i}, {j}] is {matrix[i, j]} and entry "
            f"[{j}, {i}] is {matrix[j, i]}; pass (Q + Q.T) / 2 if that is what you mean"
        )
    if diagonal.min() <= 0:
        i = diagonal.argmin()
        raise not_definite(f"it is singular or indefinite: entry [{i}, {i}] is {diagonal[i]}")
    return matrix / 2 + matrix.T / 2


def checked_sparse(matrix: Any) -> Any:
    """A float64 CSR copy of a sparse matrix."""
    require_square(matrix.shape)
    if matrix.nnz < matrix.shape[0]:  # also spares the index arrays of an absurd shape
        raise not_definite("it is singular or indefinite: its diagonal has a zero")
    copy = scipy.sparse.csr_array(matrix, copy=True)
    copy.data = _checks.real_array("the stored entries of hessian", copy.data)
    copy.sum_duplicates()
    return checked_matrix(copy, precision(matrix))


def require_square(shape: tuple[int, ...]) -> None:
    """Refuse any shape but (d, d) with d >= 1."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"hessian must be a square matrix or a 1-D list of eigenvalues, got shape {shape}"
        )
    if shape[0] == 0:
        raise ValueError("hessian is empty; it needs at least one number")


def asymmetry_allowed(eps: float) -> float:
    """The share by which rounding may set the two triangles apart."""
    return max(1e-9, 32 * eps)

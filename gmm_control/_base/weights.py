"""The weights of a quadratic cost, checked."""

from typing import Any

import numpy as np
from scipy import sparse

from . import checks
from .checks import Array

#: A weight may be this far from symmetric or semidefinite, for its size, as C'C or a solver's is.
_ROUNDING = 1e-9


def read_weight(name: str, value: Any, size: int, *, hint: str = "") -> Array:
    """A symmetric positive semidefinite matrix, from a dense or a sparse one.

    A number stands for a multiple of the identity, and a vector for the diagonal. The `hint` ends
    the refusal of a wrong shape.
    """
    matrix = value if sparse.issparse(value) else checks.real_array(name, value)
    if matrix.shape not in ((), (size,), (size, size)):
        raise ValueError(
            f"{name} must be a number, a vector of {size} or a matrix of shape {(size, size)}, "
            f"got shape {matrix.shape}{hint}"
        )
    if sparse.issparse(matrix):
        matrix = checks.real_array(name, value.toarray())
    if matrix.ndim < 2:
        matrix = matrix * np.eye(size)
    allowed = _ROUNDING * abs(matrix).max()
    if abs(matrix / 2 - matrix.T / 2).max() > allowed:
        raise ValueError(f"{name} must be symmetric; ({name} + {name}.T) / 2 gives the same cost")
    matrix = matrix / 2 + matrix.T / 2
    if (least := np.linalg.eigvalsh(matrix)[0]) < -allowed:
        raise ValueError(
            f"{name} must be positive semidefinite, and has the eigenvalue {least:.3g}; check its "
            "signs, or add a multiple of the identity"
        )
    return matrix

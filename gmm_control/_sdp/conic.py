"""The one call of Clarabel."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

import numpy as np
import scipy.sparse

from .._base.checks import Array

#: One of Clarabel's cones, and its size. "SecondOrder" holds ``(t, v)`` with ``|v| <= t``.
#: "PSDTriangle" of size n holds the ``n * (n + 1) / 2`` rows of a `packed` semidefinite matrix.
Cone = tuple[Literal["Zero", "Nonnegative", "SecondOrder", "PSDTriangle"], int]

_ITERATIONS = 60  # a program that is well scaled takes 10 to 30


def solve(
    cost: Array,
    matrix: Any,
    constant: Array,
    cones: Sequence[Cone],
    *,
    optimal_only: bool = False,
    tolerance: float = 1e-9,
    rough: bool = False,
) -> Array | None:
    """Minimize ``cost @ x`` with ``constant + matrix @ x`` in the cones, which take rows in turn.

    `matrix` is dense or sparse. It gives None if the program is infeasible or unbounded. A solver
    that stalls gives its last point, unless `optimal_only`. `rough` saves time, for a program
    that is well scaled and needs few digits.
    """
    import clarabel  # only those who solve a program pay for loading it

    matrix = scipy.sparse.csc_matrix(-matrix)
    if not (np.isfinite(matrix.data).all() and np.isfinite(constant).all()):
        return None
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    settings.max_iter = _ITERATIONS
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.equilibrate_enable = settings.iterative_refinement_enable = not rough
    named = [getattr(clarabel, f"{name}ConeT")(size) for name, size in cones]
    try:
        result = clarabel.DefaultSolver(
            _zero(len(cost)), cost, matrix, constant, named, settings
        ).solve()
    except BaseException as error:  # Rust's panic, on a failed factorization, is no Exception
        if type(error).__name__ != "PanicException":
            raise
        return None
    solution = np.array(result.x)
    status = str(result.status)
    failed = "Infeasible" in status or (optimal_only and "Solved" not in status)
    return None if failed or not np.isfinite(solution).all() else solution


@cache
def triangle(size: int) -> tuple[Any, Any]:
    """The indices of a symmetric matrix in Clarabel's order."""
    return np.tril_indices(size)


def unpacked(columns: Array, size: int) -> Array:
    """The symmetric matrix that each column stands for."""
    i, j = triangle(size)
    matrices = np.zeros((columns.shape[1], size, size))
    matrices[:, i, j] = matrices[:, j, i] = columns.T * np.where(i == j, 1, math.sqrt(0.5))
    return matrices


def packed(matrices: Array) -> Array:
    """A column for each symmetric matrix."""
    i, j = triangle(matrices.shape[-1])
    return (matrices[:, i, j] * np.where(i == j, 1, math.sqrt(2))).T


@cache
def _zero(size: int) -> Any:
    return scipy.sparse.csc_matrix((size, size))

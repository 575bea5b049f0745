"""Propose points of a program with Clarabel. Nothing here is trusted; see `exact.holds`."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import Array
from .conic import Cone, packed, solve, triangle, unpacked
from .program import ONE, Condition, Program

#: For each condition, the typical size of each symbol in it, such that its terms are of order 1.
Units = Sequence[Mapping[Any, float]]

_RANK = 1e-14  # a singular value below this share of the largest is rounding


class Proposal(NamedTuple):
    """A point, and the solver's view of its objective."""

    point: dict[Hashable, float]
    objective: float


class ScaledProgram:
    """A program of floats as scaled matrices: ``constant + matrix @ unknowns`` lies in a cone.

    The rows are the signs, then the function values, then one packed matrix for each condition.
    """

    def __init__(self, program: Program, units: Units) -> None:
        self.unknowns = list({u: None for c in program.conditions for u in c if u != ONE})
        columns = {unknown: j for j, unknown in enumerate([*self.unknowns, ONE])}
        blocks = [_rows(c, u, columns) for c, u in zip(program.conditions, units, strict=False)]
        values, matrices, self._sizes = zip(*blocks, strict=True)
        rows = np.vstack([*values, *matrices])
        self._scales = np.maximum(abs(rows[:, :-1]).max(axis=0), 1e-300)
        self._signed = [j for j, unknown in enumerate(self.unknowns) if unknown in program.signed]
        signs = np.eye(len(self.unknowns))[self._signed]
        self._matrix = np.vstack([signs, rows[:, :-1] / self._scales])
        self._constant = np.concatenate([np.zeros(len(signs)), rows[:, -1]])
        self._linear = len(signs) + sum(map(len, values))
        self._cones: list[Cone] = [("Nonnegative", self._linear)]
        self._cones += [("PSDTriangle", size) for size in self._sizes]
        diagonals = [np.equal(*triangle(size)) for size in self._sizes]
        self._identity = np.concatenate([np.ones(self._linear), *diagonals])

    def minimize(self, unknown: Hashable) -> Proposal | None:
        """The point with the least value of one unknown, which lies on the boundary."""
        cost = np.eye(len(self.unknowns))[self.unknowns.index(unknown)]
        solution = solve(cost, self._matrix, self._constant, self._cones, optimal_only=True)
        if solution is None:
            return None
        point = self._point(solution)
        return Proposal(point, point[unknown])

    def center(self) -> Proposal | None:
        """The point with the largest margin, its objective, in every condition.

        A program without a constant term is a cone; then the mean of the diagonals is held at 1.
        """
        direction = self._identity.copy()
        direction[: len(self._signed)] = 0
        solution = self._widest(self._matrix, self._constant, direction, not self._constant.any())
        return None if solution is None else Proposal(self._point(solution[:-1]), solution[-1])

    def refine(self, proposal: Proposal, threshold: float) -> Proposal | None:
        """`center` again, in coordinates that magnify the conditions where they are nearly tight.

        Slack below `threshold` is enlarged by its inverse, and so is the solver's accuracy.
        """
        start = np.array([proposal.point[unknown] for unknown in self.unknowns]) * self._scales
        slack = self._constant + self._matrix @ start
        stacked = np.column_stack([self._matrix, slack])
        parts = [stacked[: self._linear] / (abs(slack[: self._linear, None]) + threshold)]
        ends = self._linear + np.cumsum([0, *(n * (n + 1) // 2 for n in self._sizes)])
        for size, first, last in zip(self._sizes, ends, ends[1:], strict=False):
            matrices = unpacked(stacked[first:last], size)
            values, vectors = np.linalg.eigh(matrices[-1])
            basis = vectors / np.sqrt(abs(values) + threshold)
            parts.append(packed(basis.T @ matrices @ basis))
        magnified = np.vstack(parts)
        left, singular, right = np.linalg.svd(magnified[:, :-1], full_matrices=False)
        kept = singular > _RANK * singular[0]
        solution = self._widest(left[:, kept], magnified[:, -1], self._identity, bounded=True)
        if solution is None:
            return None
        step = right[kept].T @ (solution[:-1] / singular[kept])
        return Proposal(self._point(start + step), solution[-1])

    def _widest(self, matrix: Array, constant: Array, direction: Array, bounded: bool) -> Any:
        """Maximize t such that ``constant + matrix @ y - t * direction`` is in the cone.

        If `bounded`, the mean of the diagonals is at most 1. Only a program without a constant term
        can be scaled to reach that; to demand it of another can make a feasible one infeasible.
        """
        matrix = np.column_stack([matrix, -direction])
        cost = -np.eye(matrix.shape[1])[-1]
        if not bounded:
            return solve(cost, matrix, constant, self._cones)
        mean = direction / direction.sum()
        row = np.append(-mean @ matrix[:, :-1], 0)
        matrix = np.vstack([row, matrix])
        constant = np.append(1 - mean @ constant, constant)
        first: Cone = ("Nonnegative", 1) if self._constant.any() else ("Zero", 1)
        return solve(cost, matrix, constant, [first, *self._cones])

    def _point(self, solution: Array) -> dict[Hashable, float]:
        values = solution / self._scales
        values[self._signed] = np.maximum(values[self._signed], 0)
        return dict(zip(self.unknowns, values.tolist(), strict=True))


def _rows(
    condition: Condition, units: Mapping[Any, float], columns: dict[Hashable, int]
) -> tuple[Array, Array, int]:
    """The rows of the function values, the rows of the packed matrix, and that matrix's size."""
    present = {symbol for form in condition.values() for symbol in form}
    singles = sorted(symbol for symbol in present if len(symbol) == 1)
    names = sorted({name for symbol in present if len(symbol) == 2 for name in symbol})
    pairs = [(a, b) for j, b in enumerate(names) for a in names[: j + 1]]
    places = {symbol: i for i, symbol in enumerate([*singles, *pairs])}
    rows = np.zeros((len(places), len(columns)))
    for unknown, form in condition.items():
        for symbol, coefficient in form.items():
            rows[places[symbol], columns[unknown]] = coefficient
    # Half of a product's coefficient goes to each triangle, and packing multiplies by sqrt(2).
    sizes = [units[name] for (name,) in singles]
    sizes += [units[a] * units[b] * (1 if a == b else math.sqrt(0.5)) for a, b in pairs]
    rows *= np.array(sizes)[:, None]
    return rows[: len(singles)], rows[len(singles) :], len(names)

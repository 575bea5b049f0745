"""Measure the noise of a computed gradient, from its values along a short line.

The noise is what a polynomial cannot fit in a window of the line, as in Moré and Wild (2011),
"Estimating computational noise". The window must be long, since rounding makes a staircase of the
gradient, and within one stair it looks exact. But in a long window a kink or a sharp bend leaves a
misfit too. They are told apart by zooming in: a true gradient is Lipschitz, so its misfit shrinks
with the window, whereas a jump keeps its height.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.checks import Array

#: Where a window is sampled, as shares of its length. Gaps in rational ratios could match the
#: stairs. Each window starts at x, so that a kink between the two cannot hide the noise at x.
_NODES = np.sqrt([0, 3, 23, 67, 139, 251, 383, 547, 709, 863, 953]) / math.sqrt(1000)
_DEGREE = 5
#: Orthonormal rows that take every polynomial of that degree to zero.
_MISFIT = np.linalg.svd(np.vander(_NODES - _NODES.mean(), _DEGREE + 1))[0][:, _DEGREE + 1 :].T
#: From the measured standard deviation to a bound. Rounding reaches 1.7 deviations, and five
#: degrees of freedom underestimate the deviation by the remaining factor once in 2,000 times.
_SAFETY = 10.0
#: Each window is so many times shorter than the last, or far shorter if it showed only rounding.
_SHRINK = 16.0
_FAR_SHRINK = 1e6
_WINDOWS = 40
#: Noise that is proportional to the distance from x falls to 1/16, within this scatter.
_FOLLOWING = 0.01, 0.2
#: In six halvings the misfit of a kink falls by 64, and that of many small jumps by 8 at most.
_HALVINGS = 6
_FALL = 20.0
_MOST_HALVINGS = 64


class _Sample(NamedTuple):
    place: float
    gradient: Array


@dataclass(frozen=True)
class Line:
    """A gradient along ``x + t * direction``, for t between 0 and 1.

    Attributes
    ----------
    gradient : callable
        From t to the gradient there, which the next call may overwrite. It need not be finite.
    slope : float
        The most by which the true gradient changes for a unit of t.
    rounding : float
        The rounding error that is allowed for at x in any case.
    precision : float
        The share of the gradient's terms by which that allowance grows along the line.
    """

    gradient: Callable[[float], Array]
    slope: float
    rounding: float
    precision: float

    def noise(self, negligible: float) -> float:
        """An estimate from above of the 2-norm of the gradient's error at x.

        No more evaluations are spent once the estimate is `negligible`.
        """
        end = 1.0
        for _ in range(_WINDOWS):
            deviation, size = self._misfit(end)
            if _SAFETY * deviation <= max(negligible, self.rounding):
                return _SAFETY * deviation
            growth = self.precision * (self.slope * end + size)
            if deviation <= self.rounding + growth < math.inf:
                if growth <= self.rounding:
                    return _SAFETY * deviation
                end /= _FAR_SHRINK
            elif deviation <= self.slope * end and self._has_jumps(end, deviation):
                return _SAFETY * self._near_start(end, deviation, negligible)
            else:  # a kink, a bend, or the end of the domain
                end /= _SHRINK
            if self.slope * end <= self.rounding:
                break
        return 0.0

    def _misfit(self, end: float) -> tuple[float, float]:
        """The standard deviation from a polynomial in a window, and the largest gradient there."""
        misfits: list[Array] = []
        size = 0.0
        for node, weights in zip(_NODES, _MISFIT.T, strict=True):
            gradient = self.gradient(node * end)
            norm = _norm(gradient)
            if not math.isfinite(norm):
                return math.inf, math.inf
            size = max(size, norm)
            misfits = misfits or [np.zeros_like(gradient) for _ in weights]
            for misfit, weight in zip(misfits, weights, strict=True):
                misfit += weight * gradient
        return math.hypot(*map(_norm, misfits)) / math.sqrt(len(misfits)), size

    def _has_jumps(self, end: float, deviation: float) -> bool:
        """Halve a window about its worst bend, until that fades or is too steep for a gradient."""
        rng = np.random.default_rng(0)
        triple = [self._sample(node * end) for node in _NODES[[0, len(_NODES) // 2, -1]]]
        bends = [deviation]
        for _ in range(_MOST_HALVINGS):
            first, middle, last = triple
            left, right = (
                self._sample(a.place + rng.uniform(0.42, 0.58) * (b.place - a.place))
                for a, b in ((first, middle), (middle, last))
            )
            if not first.place < left.place < middle.place < right.place < last.place:
                break
            halves = [first, left, middle], [left, middle, right], [middle, right, last]
            bend, triple = max(((_bend(*half), half) for half in halves), key=lambda pair: pair[0])
            bends.append(bend)
            if len(bends) <= _HALVINGS:
                continue
            recent = max(bends[-2:])  # one alone can be small by chance
            if _FALL * recent >= bends[-1 - _HALVINGS]:
                if bend > self.slope * (triple[2].place - triple[0].place):
                    return True
            elif recent < deviation / 8:
                break
        return False

    def _near_start(self, end: float, deviation: float, negligible: float) -> float:
        """Follow noise towards x for as long as it falls with the distance, as a relative error."""
        for _ in range(_WINDOWS):
            end /= _SHRINK
            nearer, _ = self._misfit(end)
            if not _FOLLOWING[0] * deviation < nearer < _FOLLOWING[1] * deviation:
                # The noise is the same here, or this window fits within one stair.
                return max(deviation, nearer) if math.isfinite(nearer) else deviation
            deviation = nearer
            if _SAFETY * deviation <= max(negligible, self.rounding):
                break
        return deviation

    def _sample(self, place: float) -> _Sample:
        return _Sample(place, self.gradient(place).copy())


def _bend(first: _Sample, middle: _Sample, last: _Sample) -> float:
    """The distance of the middle gradient from the chord of the other two."""
    share = (middle.place - first.place) / (last.place - first.place)
    return _norm(middle.gradient - first.gradient - share * (last.gradient - first.gradient))


def _norm(vector: Array) -> float:
    return math.sqrt(vector.dot(vector))

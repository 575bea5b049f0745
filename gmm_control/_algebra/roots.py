"""Values and roots of polynomials, accurate near the unit circle wherever the roots crowd.

Slow poles crowd towards z = 1, where the usual coefficients cancel, and a delay spreads its poles
round the circle, where those of a series in z - 1 do. So each polynomial is expanded about 0 and
about 1, and each point uses the expansion with the smaller rounding error. Where neither will do,
as among many resonances, there are further centers on the circle. A point is always given by its
*offset* z - 1, which keeps the digits that z itself would lose.

Roots come from the simultaneous iteration of Ehrlich (1967) and Aberth (1973).
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import EPS, Array, Complex

#: Coefficients of shape (degree + 1, centers, polynomials), from the highest power down: about 0,
#: about 1, and then about the further centers.
Expansions = NDArray[Any]
NO_CENTERS: Complex = np.empty(0, complex)

# Most roots need one step. A cluster of n roots shrinks by (n - 1) / (n + 1) in each, so this takes
# a pair down to 1e-60, and each further root adds the steps for four decades.
_ITERATIONS = 300
_ITERATIONS_PER_ROOT = 5
_ENTRIES = 2_000_000  # in the companion matrices of one batch
_LOW_DEGREE = 8  # up to here any start will do
_CANCELLATION = 1e5  # where the terms exceed the value by more, a center is added: 11 digits stay
_CENTER_BITS = 20  # of a center's offset, which is then within 1e-6 of the circle
_SHARP = 1e-11  # the relative error up to which a root needs no center of its own
_RECENTERINGS = 16  # simple roots need two; each halves the spread of a root of multiplicity 30
_FARTHEST_CENTER = 1e6  # beyond it, an expansion of degree 30 nears overflow
_MOST_CENTERS = 200  # one for each root of the longest polynomial


class Roots(NamedTuple):
    """The roots of one polynomial."""

    #: Of those that are neither vast nor tiny.
    offsets: Complex
    #: How many are tiny.
    tiny: int
    #: The further centers that the polynomial needs.
    centers: Complex


def shifted(coefficients: NDArray[Any]) -> NDArray[Any]:
    """The coefficients of ``p(z + 1)``, along the first axis: Horner's scheme, again and again."""
    result = coefficients.copy()
    for length in range(len(result), 1, -1):
        result[:length] = np.cumsum(result[:length], axis=0)
    return result


def expand(
    polynomials: Sequence[NDArray[Any]], scale: int, centers: Iterable[complex] = ()
) -> Expansions:
    """Integer polynomials of one length, over `scale`. Each coefficient is rounded only once.

    The `centers` lie in the upper half plane, and each brings its conjugate.
    """
    about_zero = np.array(polynomials, dtype=object).T
    both = (np.stack([about_zero, shifted(about_zero)], axis=1) / scale).astype(float)
    return np.concatenate([both, *(_about(about_zero, scale, each) for each in centers)], axis=1)


def evaluate(expansions: Expansions, centers: Complex, offsets: Any) -> Complex:
    """Every polynomial at every point; the polynomials run along a new first axis."""
    index, points = _candidates(expansions, centers, np.asarray(offsets)[None])
    bound = _horner(abs(expansions), index, abs(points))
    return _best(bound, _horner(expansions, index, points))[0]


def term_sizes(expansions: Expansions, centers: Complex, offsets: Any) -> Array:
    """The sum of the magnitudes of the terms in `evaluate`, and of those of the derivative."""
    index, points = _candidates(expansions, centers, np.asarray(offsets)[None])
    sizes = abs(expansions)
    return np.add(*(_horner(p, index, abs(points)) for p in (sizes, _slopes(sizes)))).min(axis=0)


def integer_roots(polynomial: NDArray[Any], everywhere: bool = False) -> Roots:
    """The roots of an integer polynomial, with centers added until its values near them hold.

    A crowd far from the unit circle keeps few digits, and the product of its factors can be wrong
    by half. With `everywhere` it gets centers too.
    """
    largest = abs(polynomial).max()
    # Coefficients this small at either end only make roots that are far from the unit circle.
    first, last = np.flatnonzero(abs(polynomial) * round(EPS**-8) > largest)[[0, -1]]
    kept = polynomial[first : last + 1]
    tiny = len(polynomial) - 1 - last
    if len(kept) == 1:
        return Roots(np.empty(0, complex), tiny, NO_CENTERS)
    expansions = expand([kept], largest)
    centers = NO_CENTERS
    roots, errors = root_offsets(expansions)
    while len(centers) < _MOST_CENTERS:
        known = len(centers)
        probes = _on_circle(roots[0])
        while (loss := _cancellation(expansions, centers, probes)).max() > _CANCELLATION:
            center = probes[loss.argmax()]
            centers = np.append(centers, center)
            expansions = np.hstack([expansions, _about(kept[:, None], largest, center)])
        if len(centers) == known:
            break
        roots, errors = _refined(expansions, centers, roots)
    for _ in range(_RECENTERINGS if everywhere else 0):
        rough = roots[(errors > _SHARP * abs(roots)) & (abs(roots) < _FARTHEST_CENTER)]
        if not len(rough):
            break
        own = np.append(centers, rough.real + 1j * abs(rough.imag))
        roots, errors = _refined(expand([kept], largest, own), own, roots)
    return Roots(roots[0], tiny, centers)


def root_offsets(expansions: Expansions, centers: Complex = NO_CENTERS) -> tuple[Complex, Array]:
    """The roots of each polynomial in a row, and how far rounding may have moved each.

    The eigenvalues of a companion matrix start the iteration, which ends when every residual is
    down to the rounding error of the best expansion.
    """
    degree = len(expansions) - 1
    count = expansions.shape[2]
    if count > 1 and count * degree**2 > _ENTRIES:
        halves = (root_offsets(half, centers) for half in np.array_split(expansions, 2, axis=2))
        offsets, errors = zip(*halves, strict=True)
        return np.vstack(offsets), np.vstack(errors)
    # The second coefficient is minus the sum of the roots, so it says which center is nearer.
    about = int(degree > _LOW_DEGREE and np.less(*abs(expansions[1, 1::-1]).sum(axis=1)))
    start = expansions[:, about] if expansions[:, about].imag.any() else expansions[:, about].real
    companion = np.zeros((count, degree, degree), start.dtype) + np.eye(degree, k=-1)
    companion[:, 0] = (start[1:] / -start[0]).T
    return _refined(expansions, centers, np.linalg.eigvals(companion) + complex(about - 1))


@np.errstate(all="ignore")
def _refined(expansions: Expansions, centers: Complex, roots: Complex) -> tuple[Complex, Array]:
    degree = roots.shape[1]
    for iteration in range(_ITERATIONS + _ITERATIONS_PER_ROOT * degree):
        value, slope, bound = _values(expansions, centers, roots)
        newton = value / slope
        error = 4 * degree * EPS * (bound / abs(slope) + abs(roots))
        rough = (abs(newton) > error) | ((slope == 0) & (value != 0))
        if not rough.any():
            break
        if iteration % 8 == 0:  # equal roots would stay equal, and real ones real
            nudge = 4 * EPS if iteration == 0 else 0.1 * np.fmin(abs(newton), abs(roots))
            roots = roots + np.where(rough, nudge * np.exp(1j * np.arange(1, degree + 1)), 0)
        gaps = roots[:, :, None] - roots[:, None, :]
        step = 1 / (1 / newton - np.where(gaps == 0, 0, 1 / gaps).sum(axis=2))
        roots = roots - np.where(rough & np.isfinite(step), step, 0)
    # One more step gives a simple root its last digits. A multiple one has none to gain.
    roots = roots - np.where(abs(newton) < 1e-10 * abs(roots), newton, 0)
    roots.imag[abs(roots.imag) < 16 * EPS * abs(roots)] = 0
    return roots, np.fmin(error, 1e-4 * abs(roots))


def _values(expansions: Expansions, centers: Complex, offsets: Complex) -> list[NDArray[Any]]:
    """The value, the slope and the size of the terms of each polynomial at its row of `offsets`."""
    index, points = _candidates(expansions, centers, offsets)
    bound = _horner(abs(expansions), index, abs(points))
    value = _horner(expansions, index, points)
    return _best(bound, value, _horner(_slopes(expansions), index, points), bound)


def _cancellation(expansions: Expansions, centers: Complex, offsets: Complex) -> Array:
    """By how much the terms exceed the value; or the slope, since a simple root does no harm."""
    value, slope, bound = _values(expansions, centers, offsets[None])
    return (bound / (abs(value) + abs(slope * offsets) + math.ulp(0) + EPS * bound))[0]


def _on_circle(offsets: Complex) -> Complex:
    """The nearest points of the upper half of the unit circle, with few bits."""
    points = np.expm1(1j * abs(np.angle(1 + offsets)))
    unit = 2.0 ** (np.frexp(abs(points))[1] - _CENTER_BITS)
    return np.round(points / unit) * unit


def _about(polynomials: NDArray[Any], scale: int, center: complex) -> Expansions:
    """The expansions about ``1 + center`` and its conjugate, by Horner's scheme in integers."""
    unit = max(part.as_integer_ratio()[1] for part in (center.real, center.imag))
    x = unit + int(center.real * unit)
    y = int(center.imag * unit)
    # These are the coefficients of ``unit**degree * p((x + 1j * y + t) / unit)``, in t.
    real, imaginary = np.zeros((2, *polynomials.shape), dtype=object)
    real[0] = polynomials[0]
    for k in range(1, len(polynomials)):
        real[k] = polynomials[k] * unit**k
        product = real[:k] * x - imaginary[:k] * y, real[:k] * y + imaginary[:k] * x
        real[1 : k + 1] += product[0]
        imaginary[1 : k + 1] += product[1]
    scales = np.array([[scale * unit**k] for k in range(len(polynomials))], dtype=object)
    about = (real / scales).astype(float) + 1j * (imaginary / scales).astype(float)
    return np.stack([about, about.conj()], axis=1)


def _candidates(expansions: Expansions, centers: Complex, offsets: Complex) -> tuple[Any, Complex]:
    """The expansions that compete at each point, as an index, and the point as each sees it."""
    new_axes = (None,) * (offsets.ndim - 1)
    if not len(centers):
        return (..., *new_axes), np.array([1 + offsets, offsets])
    all_centers = np.column_stack([centers, centers.conj()]).ravel()
    nearest = abs(offsets[..., None] - all_centers).argmin(axis=-1)
    which = np.array(np.broadcast_arrays(0, 1, 2 + nearest))
    rows = np.arange(expansions.shape[2])[(..., *new_axes)]
    return (which, rows), np.array([1 + offsets, offsets, offsets - all_centers[nearest]])


def _best(bound: Array, *quantities: NDArray[Any]) -> list[NDArray[Any]]:
    """Each quantity by the expansion with the least `bound`."""
    if len(bound) > 2:
        return [np.choose(bound.argmin(axis=0), each) for each in quantities]
    second = bound[1] < bound[0]
    return [np.where(second, each[1], each[0]) for each in quantities]


def _slopes(expansions: Expansions) -> Expansions:
    return expansions[:-1] * np.arange(len(expansions) - 1, 0, -1)[:, None, None]


def _horner(expansions: Expansions, index: Any, points: NDArray[Any]) -> NDArray[Any]:
    value = expansions[0][index] + 0 * points if len(expansions) == 1 else expansions[0][index]
    for coefficient in expansions[1:]:
        value = value * points + coefficient[index]
    return value

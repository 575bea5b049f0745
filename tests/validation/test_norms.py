"""The battery's norms against mpmath, on the stored matrices and without the closed forms."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import minimize_scalar

import gmm_control as gmm
from gmm_control._validation.kinds import KINDS
from referees.support import EPS

SEARCHED = 80  # states; the search takes minutes on the largest system


@pytest.fixture(scope="module")
def battery():
    return gmm.reference_systems()


def precise(array):
    return np.frompyfunc(mpmath.mpmathify, 1, 1)(array)


def times(matrix, vector):
    return np.array([mpmath.fdot(row, vector) for row in matrix])


class Response:
    """The largest singular value of a system: roughly in floats, and to 15 digits in mpmath."""

    def __init__(self, A, B, C, D, dt):
        self.stored = [precise(matrix).tolist() for matrix in (A, B, C, D)]
        self.A, self.B, self.C, self.D, self.dt = A, B, C, D, dt

    def rough(self, omega):
        point = np.exp(1j * omega) if self.dt else 1j * omega
        states = np.linalg.solve(point * np.eye(len(self.A)) - self.A, self.B)
        return np.linalg.norm(self.C @ states + self.D, 2)

    @mpmath.workdps(40)
    def exact(self, omega, offset=0):
        """|u* G v| for the rough singular vectors, whose errors enter squared."""
        if omega == math.inf:
            return np.linalg.norm(self.D, 2)
        omega = mpmath.mpf(omega) + offset
        point = mpmath.expj(omega) if self.dt else 1j * omega
        factors = lu_factor(complex(point) * np.eye(len(self.A)) - self.A)
        left, _, right = np.linalg.svd(self.C @ lu_solve(factors, self.B) + self.D)
        u, v = precise(left[:, 0].conj()), precise(right[0].conj())
        A, B, C, D = self.stored
        forcing = times(B, v)
        x, residual = 0, forcing
        for _ in range(10):  # iterative refinement
            step = lu_solve(factors, residual.astype(complex))
            x = x + precise(step)
            if abs(self.C @ step).max() <= 1e-10 * abs(self.C @ x.astype(complex)).max():
                value = mpmath.fdot(u, times(C, x) + times(D, v))
                return float(abs(value) / (mpmath.norm(list(u)) * mpmath.norm(list(v))))
            residual = forcing - x * point + times(A, x)
        raise AssertionError("the refinement did not converge")

    @mpmath.workdps(60)
    def poles(self):
        """As points s of continuous time, so that the real part says whether they are stable."""
        if len(self.A) <= 4:
            poles = mpmath.eig(mpmath.matrix(self.stored[0]), right=False)
        else:
            poles = np.linalg.eigvals(self.A)
        return np.array([complex(mpmath.log(z) if self.dt else z) for z in poles if z != 0])

    def peak(self):
        """The L-infinity norm: a grid that closes in on every pole, and then Brent's method."""
        poles = self.poles()
        if self.dt:
            end, grid = math.pi, np.linspace(0, math.pi, 30)
        else:
            end = 1e4 * abs(poles).max()
            grid = np.append(0, np.geomspace(1e-3 * abs(poles).min(), end, 60))
        steps = np.array([0, 0.1, 0.25, 0.5, 1, 3, 10] if len(poles) <= 8 else [0, 1])
        for pole in poles[poles.imag >= 0]:
            grid = np.append(grid, pole.imag + pole.real * np.append(steps, -steps))
        grid = np.unique(grid.clip(0, end))
        grid = grid[np.diff(grid, prepend=-1) > 1e-13 * grid]  # a repeated pole counts once
        values = np.array([self.rough(omega) for omega in grid])
        tops = (values >= np.append(0, values[:-1])) & (values >= np.append(values[1:], 0))
        found = []
        for i in np.flatnonzero(tops & (values > 0.9 * values.max())):
            low, high = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
            found.append(climb(lambda at, offset: self.rough(at + offset), low, high))
        highest = max(found)[0]
        rivals = [top for top in sorted(found)[-3:] if top[0] > (1 - 1e-4) * highest]
        ends = [self.exact(omega) for omega in (0, math.pi if self.dt else math.inf)]
        return max(ends + [climb(self.exact, *top[1:])[0] for top in rivals])


def climb(function, low, high):
    """The maximum between two frequencies, and a tenth of the interval around it."""
    width = high - low
    best = minimize_scalar(
        lambda t: -function(low, t * width), bounds=(0, 1), options={"xatol": 1e-6}
    )
    return -best.fun, low + (best.x - 0.05) * width, low + (best.x + 0.05) * width


def check(reference):
    response = Response(*reference.matrices, reference.dt)
    stable = response.poles().real.max(initial=-1) < 0
    assert stable == (reference.kind != "unstable"), reference
    if not stable:
        assert (reference.norm, reference.omega) == (math.inf, None)
        assert response.peak() < 3  # the L-infinity norm
        return
    if len(response.A) <= SEARCHED:
        assert response.peak() == pytest.approx(reference.norm, rel=1e-12, abs=0), reference
    # The nearest double to the peak's frequency lies a little way down a narrow peak.
    slack = 1e-12 + (4 * EPS * reference.difficulty) ** 2
    assert response.exact(reference.omega) == pytest.approx(reference.norm, rel=slack, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_norm_of_the_default_battery(battery, kind):
    for reference in battery:
        if reference.kind == kind:
            check(reference)


def exact_solver(sys):
    response = Response(sys.A, sys.B, sys.C, sys.D, sys.dt)
    return response.peak() if response.poles().real.max(initial=-1) < 0 else math.inf


@pytest.mark.slow
@settings(max_examples=3)
@given(st.integers(1, 2**32 - 1))
def test_an_exact_solver_passes_for_any_seed(seed):
    systems = gmm.reference_systems(count=36, seed=seed)[18:]
    report = gmm.validate_solver(exact_solver, systems, tolerance=1e-12)
    assert report.passed
    assert report.worst.error <= 1e-12


@pytest.mark.parametrize(
    "name", ["narrow-peak-4", "peak-at-pi-4", "non-normal-4", "poles-near-the-circle-4"]
)
def test_difficulty_is_what_the_last_place_does(battery, name):
    """Move the entries one at a time, and add up what each does to the norm."""
    (reference,) = (system for system in battery if system.name == name)
    total = 0
    for which, matrix in enumerate(reference.matrices):
        for index in zip(*matrix.nonzero(), strict=True):
            moved = [m.copy() for m in reference.matrices]
            moved[which][index] += np.spacing(matrix[index])
            total += abs(Response(*moved, reference.dt).exact(reference.omega) / reference.norm - 1)
    assert total == pytest.approx(reference.difficulty * EPS, rel=0.01, abs=1e-13)

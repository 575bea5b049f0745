"""The condensed problem and the bounds on its rounding, against exact fractions."""

from fractions import Fraction

import control as ct
import mpmath
import numpy as np
import pytest

from gmm_control._embedded.program import Answer, box_program
from gmm_control._mpc.condense import condense, with_reference
from referees.predictive import case, random_case

exact = np.vectorize(Fraction, otypes=[object])
TURN = np.array([[np.cos(0.8), np.sin(0.8)], [-np.sin(0.8), np.cos(0.8)]])
COMPANION = ct.ss(ct.zpk([], [0.9, 0.95, 0.8, 0.85], 1e-4, dt=1))
CASES = {
    "oscillator": case(TURN, [[0], [1]], 40, 1, 1, (-1, 1)),
    "unstable": case(1.3 * TURN, [[0.3], [1]], 15, 1, 1, (-1, 1)),
    "units": case([[0.9, 1e6], [-1e-7, 0.8]], [[1e6], [0.3]], 9, np.diag([1e-12, 1]), 1, (-1, 1)),
    "companion": case(COMPANION.A, COMPANION.B, 25, COMPANION.C.T @ COMPANION.C, 1, (-1, 1)),
    **{f"seed {seed}": random_case(seed) for seed in range(4)},
}


def matrices(problem):
    return problem.sys.A, problem.sys.B, *((W + W.T) / 2 for W in (*problem[2:4], problem.terminal))


def exact_matrices(problem):
    """By the backward recursion for the cost to go, which the package does not use."""
    A, B, Q, R, S = map(exact, matrices(problem))
    N, (n, m) = problem.horizon, B.shape
    H, F = np.zeros((N, m, N, m), object), np.zeros((N, m, n), object)
    for i in reversed(range(N)):
        row = B.T @ S
        for j in reversed(range(i + 1)):
            H[i, :, j] = row @ B + R * (i == j)
            H[j, :, i] = H[i, :, j].T
            row = row @ A
        F[i] = row
        S = Q + A.T @ S @ A
    return H.reshape(N * m, -1), F.reshape(N * m, n)


def condensed(problem):
    return condense(*matrices(problem), *problem.bounds, problem.horizon)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("in_floats", [False, True])
def test_the_matrices_are_within_their_bounds_of_the_exact_ones(name, in_floats, monkeypatch):
    if in_floats:
        monkeypatch.setattr("gmm_control._mpc.condense.FEW_PRODUCTS", 0)
    H, F = exact_matrices(CASES[name])
    hessian, linear = condensed(CASES[name])
    inputs = CASES[name].sys.ninputs
    linear = with_reference(hessian, linear, inputs)
    held = np.tile(np.eye(inputs, dtype=int), (CASES[name].horizon, 1))
    assert (abs(exact(hessian.value) - H) <= hessian.error).all()
    assert (abs(exact(linear.value) - np.hstack([-F, -H @ held, F])) <= linear.error).all()
    # With powers of abs(A), the oscillator's bound would be a million times larger.
    loosest = 1e-7 if name == "companion" else 1e-12
    assert hessian.error.max() < (loosest if in_floats else 1e-15) * np.linalg.norm(
        hessian.value, 2
    )


@pytest.mark.parametrize("name", ["unstable", "units", "seed 1"])
def test_the_spectrum_is_enclosed_closely(name):
    problem = CASES[name]
    found = box_program(*condensed(problem), Answer(*problem.bounds, 1e-3, problem.horizon), "")
    with mpmath.workdps(40):
        values = sorted(
            mpmath.eigsy(mpmath.matrix(found.hessian.value.tolist()), eigvals_only=True)
        )
        assert 0 < values[0] - found.mu < 1e-11 * found.L
        assert 0 < found.L - values[-1] < 1e-11 * found.L

"""The condensed problem and the bounds on its rounding, against exact fractions."""

from fractions import Fraction

import control as ct
import mpmath
import numpy as np
import pytest

from gmm_control._embedded.program import Answer, box_program
from gmm_control._mpc.condense import Condensed
from gmm_control._mpc.specification import specify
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
    options = dict.fromkeys(["rate_weight", "control_horizon", "rate_bounds", "stiffness"])
    options |= {"terminal": problem.terminal, "tolerance": 1e-3, "reference": True}
    return Condensed(specify(*problem[:5], output_bounds=(-1, 1), **options))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("in_floats", [False, True])
def test_the_matrices_are_within_their_bounds_of_the_exact_ones(name, in_floats, monkeypatch):
    if in_floats:
        monkeypatch.setattr("gmm_control._mpc.condense.FEW_PRODUCTS", 0)
    problem = CASES[name]
    H, F = exact_matrices(problem)
    found = condensed(problem)
    held = np.tile(np.eye(problem.sys.ninputs, dtype=int), (problem.horizon, 1))
    assert encloses(found.hessian, H)
    assert encloses(found.linear, np.hstack([-F, -H @ held, F]))
    # With powers of abs(A), the oscillator's bound would be a million times larger.
    loosest = 1e-7 if name == "companion" else 1e-12
    size = np.linalg.norm(H.astype(float), 2)
    assert found.hessian.in_floats().error.max() < (loosest if in_floats else 1e-15) * size


def encloses(enclosure, matrix):
    return (abs(exact(enclosure.value) - matrix) <= enclosure.error).all()


@pytest.mark.parametrize("name", ["seed 0", "seed 1", "units"])
@pytest.mark.parametrize("in_floats", [False, True])
def test_what_whitening_leaves_is_within_its_bounds(name, in_floats, monkeypatch):
    if in_floats:
        monkeypatch.setattr("gmm_control._embedded.whitening.FEW_PRODUCTS", 0)
    H, F = exact_matrices(CASES[name])
    program = condensed(CASES[name]).program()
    S, G = exact(program.penalties.from_variables), exact(program.penalties.from_parameters)
    curvature = S.T @ H @ S
    size = Fraction(2) ** round(np.log2(float(curvature[0, 0])))
    states = slice(-F.shape[1], None)
    assert encloses(program.hessian, curvature / size)
    assert encloses(program.linear[:, states], S.T @ (H @ G[:, states] + F) / size)
    assert program.hessian.error.max() < 1e-10


@pytest.mark.parametrize("name", ["unstable", "units", "seed 1"])
def test_the_scaled_spectrum_is_enclosed_closely(name):
    problem = condensed(CASES[name])
    answer = Answer(*CASES[name].bounds, 1e-3, CASES[name].horizon)
    found = box_program(problem.hessian, problem.linear, answer, "")
    with mpmath.workdps(40):
        scale = mpmath.diag(found.scale.tolist())
        scaled = scale * mpmath.matrix(found.hessian.value.tolist()) * scale
        values = sorted(mpmath.eigsy(scaled, eigvals_only=True))
        assert 0 < values[0] - found.mu < 1e-11 * found.L
        assert 0 < found.L - values[-1] < 1e-11 * found.L

"""The closed forms against python-control's solver and against bare NumPy."""

import control as ct
import numpy as np

import gmm_control as gmm

from .measure import megabytes, report, seconds

MU, L = 0.5, 30.0


def hessian(dimension: int) -> np.ndarray:
    basis = np.linalg.qr(np.random.default_rng(0).standard_normal((dimension, dimension)))[0]
    return basis * np.linspace(MU, L, dimension) @ basis.T


def norm() -> None:
    method, matrix = gmm.nesterov(MU, L), hessian(100)
    sys, small, large = gmm.ss(method, matrix), gmm.Quadratic(matrix), gmm.Quadratic(hessian(2000))
    solver, dense, known, held = seconds(
        lambda: ct.linfnorm(sys),
        lambda: gmm.hinf_norm(method, matrix),
        lambda: gmm.hinf_norm(method, [MU, L]),
        lambda: gmm.hinf_norm(method, small),
    )
    report("`linfnorm` / `hinf_norm` from the dense matrix, d = 100", solver / dense, at_least=200)
    report("`linfnorm` / `hinf_norm` from `[mu, L]`", solver / known, at_least=5000)
    report("`linfnorm` / `hinf_norm` from a `Quadratic` in use", solver / held, at_least=5000)
    # A call takes microseconds. Many short turns give both sides a quiet moment of the machine.
    sizes = [lambda q=q: [gmm.hinf_norm(method, q) for _ in range(2000)] for q in (small, large)]
    held, held_large = seconds(*sizes, rounds=40)
    report("the last at d = 2,000 / at d = 100", held_large / held, at_most=1.2)


def printed_formulas(alpha: np.ndarray, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gain and rate of Nesterov's method, as the paper prints them."""
    gain = rate = 0
    with np.errstate(all="ignore"):
        for x in (MU, L):
            b, c = alpha * x * (1 + beta) - (1 + beta), beta - alpha * x * beta
            inside = (c > 0) & (abs(b) * (1 + c) < 4 * c)
            r = np.where(
                inside, abs(1 - c) * np.sqrt(1 - b * b / (4 * c)), abs(abs(1 + c) - abs(b))
            )
            gain = np.maximum(gain, alpha * np.sqrt(x / 2) / r)
            square = b * b - 4 * c
            rate = np.maximum(
                rate, np.where(square < 0, np.sqrt(c), (abs(b) + np.sqrt(square)) / 2)
            )
    return np.where(rate < 1, gain, np.inf), rate


def maps() -> None:
    alpha, beta = np.meshgrid(np.linspace(1e-4, 2 / L, 1000), np.linspace(0, 1.1, 1000))

    def ours() -> object:
        return gmm.parameter_map(alpha, beta, beta, [MU, L])

    mine, bare = seconds(ours, lambda: printed_formulas(alpha, beta))
    report("1000 x 1000 `parameter_map` / the printed formulas in NumPy", mine / bare, at_most=2)
    report("its peak memory, MB", megabytes(ours), at_most=200)


def real_radius() -> None:
    method = gmm.Method(0.05, 0.9)  # every mode resonates, so pairs of modes are searched
    matrix, large = hessian(100), hessian(1000)
    sys, spectra = gmm.ss(method, matrix), [np.linspace(MU, L, d) for d in (100, 1000)]
    solver, *ours = seconds(
        lambda: ct.linfnorm(sys),
        *(lambda q=q: gmm.stability_radius(method, q, "real") for q in (matrix, large, *spectra)),
        rounds=3,
    )
    report("`linfnorm` / exact real radius from the matrix, d = 100", solver / ours[0], at_least=1)
    report("real radius at d = 1,000 / at d = 100, from the matrix", ours[1] / ours[0])
    report("the same from the eigenvalues", ours[3] / ours[2])


def simulation() -> None:
    method, matrix, steps = gmm.nesterov(MU, L), hessian(100), 5000
    f = gmm.Objective(lambda x: x @ (matrix @ x) / 2, lambda x: matrix @ x, minimizer=np.zeros(100))
    errors = np.random.default_rng(0).standard_normal((100, steps))

    def bare() -> None:
        x = before = np.ones(100)
        iterates, values = np.empty((steps, 100)), np.empty(steps)
        for k in range(steps):
            iterates[k], values[k] = x, f.value(x)
            velocity = x - before
            gradient = f.gradient(x + method.nu * velocity)
            x, before = x + method.beta * velocity - method.alpha * (gradient + errors[:, k]), x

    ours, loop = seconds(lambda: gmm.simulate(method, f, np.ones(100), steps, errors), bare)
    report("`simulate` / a bare NumPy loop, d = 100, 5,000 steps", ours / loop, at_most=1.5)


def run() -> None:
    norm()
    maps()
    real_radius()
    simulation()

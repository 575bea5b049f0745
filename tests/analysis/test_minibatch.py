import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from sklearn import datasets
from sklearn.preprocessing import scale as standardized

import gmm_control as gmm
from referees.support import generators, rotated, stable_case

EIGENVALUES = [0.5, 2, 5, 12, 30]


def second_moments(method, Q, batch):
    """The spectral radius of the full recursion of the state's covariance, and its fixed level."""
    A, B, C, _ = ct.ssdata(gmm.ss(method, Q))
    to_y = np.linalg.solve(Q, gmm.ss(method, Q, output="gradient").C)

    def step(P):
        S = to_y @ P @ to_y.T
        return A @ P @ A.T + B @ (Q @ S @ Q + np.trace(Q @ S) * Q) @ B.T / batch

    n = len(A)
    T = np.array([step(unit.reshape(n, n)).ravel() for unit in np.eye(n * n)]).T
    P = np.linalg.solve(np.eye(n * n) - T, (B @ Q @ B.T).ravel() / batch).reshape(n, n)
    return abs(np.linalg.eigvals(T)).max(), np.trace(C @ P @ C.T)


@pytest.mark.parametrize(
    ("tuning", "critical", "level"),
    [
        (gmm.gradient_descent, 2.231672, 0.0111886),
        (gmm.nesterov, 8.187898, 0.0161731),
        (gmm.triple_momentum, 82.931174, math.inf),
        (gmm.heavy_ball, 474.352816, math.inf),
        (gmm.fastest_method, 40.751838, 0.4176091),
    ],
)
def test_reference_values(tuning, critical, level):
    method = tuning(0.5, 30)
    assert gmm.critical_batch_size(method, EIGENVALUES) == pytest.approx(critical, rel=1e-6)
    assert gmm.minibatch_level(method, EIGENVALUES, 64) == pytest.approx(level, rel=1e-5)


@settings(max_examples=25)
@given(generators)
def test_against_the_recursion_of_second_moments(rng):
    method, spectrum = stable_case(rng, rng.integers(1, 4), decades=1.5)
    change = rng.choice([lambda m: m, gmm.averaged, lambda m: gmm.delayed(m, 1)])
    method, Q = change(method), rotated(spectrum, rng)
    critical = gmm.critical_batch_size(method, Q)
    if gmm.convergence_rate(method, Q) >= 1:
        assert critical == gmm.minibatch_level(method, Q, 10**9) == math.inf
        return
    assert second_moments(method, Q, critical * 1.0001)[0] < 1
    assert second_moments(method, Q, critical * 0.9999)[0] > 1
    batch = math.ceil(critical * rng.uniform(1.1, 5))
    level = second_moments(method, Q, batch)[1]
    assert gmm.minibatch_level(method, Q, batch) == pytest.approx(level, rel=1e-8)
    if critical >= 1:
        assert gmm.minibatch_level(method, Q, math.floor(critical)) == math.inf


def test_against_minibatches_of_gaussian_features():
    rng, method, batch = np.random.default_rng(0), gmm.Method(0.05, 0.6, 0.6), 8
    eigenvalues = np.array([1.0, 3, 8])
    x = before = np.zeros((400, 3))
    values = []
    for _ in range(400):
        features = rng.standard_normal((len(x), batch, 3)) * eigenvalues**0.5
        y = x + method.nu * (x - before)
        residuals = np.einsum("rbi,ri->rb", features, y) + rng.standard_normal((len(x), batch))
        gradient = np.einsum("rbi,rb->ri", features, residuals) / batch
        x, before = x + method.beta * (x - before) - method.alpha * gradient, x
        values.append((x * x @ eigenvalues).mean() / 2)
    predicted = gmm.minibatch_level(method, eigenvalues, batch)
    assert np.mean(values[50:]) == pytest.approx(predicted, rel=0.02)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize("step", [1e-100, 0.5])
def test_equal_eigenvalues_at_any_scale(scale, step):
    critical = gmm.critical_batch_size(gmm.Method(step / scale), [scale] * 1000)
    assert critical == pytest.approx(1001 * step / (2 - step), rel=1e-12, abs=0)


def test_an_interval_has_no_batch_size():
    with pytest.raises(TypeError, match="needs a dimension"):
        gmm.critical_batch_size(gmm.Method(0.1), gmm.Interval(1, 2))


@pytest.mark.parametrize(
    ("name", "gaussian", "critical", "level"),
    [("diabetes", 0.627, 0.571311, 8.6974e-4), ("digits", 3.236, 95.96485, 4.3655e-3)],
)
def test_reference_values_of_real_rows(name, gaussian, critical, level):
    X, y = map(standardized, getattr(datasets, f"load_{name}")(return_X_y=True))
    f, method = gmm.problems.ridge_regression(X, y, 1e-3), gmm.Method(0.01, 0.9)
    hessian = f.hessian(f.minimizer)
    assert gmm.critical_batch_size(method, hessian) == pytest.approx(gaussian, abs=5e-4)
    assert gmm.critical_batch_size(method, f) == pytest.approx(critical, rel=1e-6)
    assert gmm.minibatch_level(method, f, 128) == pytest.approx(level, rel=2e-5)


def moments_of_rows(method, X, y, ridge, batch):
    """As `second_moments`, with a sum over the rows for the covariance of the error."""
    f = gmm.problems.ridge_regression(X, y, ridge)
    Q = f.hessian(f.minimizer)
    A, B, C, _ = ct.ssdata(gmm.ss(method, Q))
    to_y = np.linalg.solve(Q, gmm.ss(method, Q, output="gradient").C)
    kicks = [B @ (np.outer(row, row) - X.T @ X / len(X)) @ to_y for row in X]
    T = np.kron(A, A) + np.mean([np.kron(kick, kick) for kick in kicks], axis=0) / batch
    errors = ((X @ f.minimizer - y)[:, None] * X + ridge * f.minimizer) @ B.T
    P = np.linalg.solve(np.eye(len(T)) - T, (errors.T @ errors).ravel() / len(X) / batch)
    return abs(np.linalg.eigvals(T)).max(), np.trace(C @ P.reshape(A.shape) @ C.T)


@settings(max_examples=25)
@given(generators)
def test_rows_against_the_recursion_of_second_moments(rng):
    d = rng.integers(1, 4)
    X = rng.standard_t(2, (rng.choice([d + 1, 20]), d))
    y, ridge = rng.standard_normal(len(X)), rng.uniform(0.1, 1)
    f = gmm.problems.ridge_regression(X, y, ridge)
    method = gmm.Method(rng.uniform(0.05, 0.3) / f.L, rng.uniform(0, 0.6), rng.uniform(0, 1))
    method = rng.choice([lambda m: m, gmm.averaged, lambda m: gmm.delayed(m, 1)])(method)
    critical = gmm.critical_batch_size(method, f)
    assert moments_of_rows(method, X, y, ridge, critical * 1.0001)[0] < 1
    assert moments_of_rows(method, X, y, ridge, critical * 0.9999)[0] > 1
    batch = math.ceil(critical * rng.uniform(1.1, 5))
    level = moments_of_rows(method, X, y, ridge, batch)[1]
    assert gmm.minibatch_level(method, f, batch) == pytest.approx(level, rel=1e-8)


def test_many_gaussian_rows_agree_with_the_formula():
    rng, method = np.random.default_rng(0), gmm.nesterov(0.5, 30)
    X = rng.standard_normal((100_000, 5)) * np.sqrt(EIGENVALUES)
    f = gmm.problems.ridge_regression(X, rng.standard_normal(len(X)), 0)
    assert gmm.critical_batch_size(method, f) == pytest.approx(8.187898, rel=0.03)
    assert gmm.minibatch_level(method, f, 64) == pytest.approx(0.0161731, rel=0.03)


@pytest.mark.parametrize("unit", [1e-60, 1, 1e60])
@pytest.mark.parametrize("d", [1, 2, 9])
def test_rows_that_each_hold_one_coordinate(unit, d):
    """Each coordinate is then hit by one row in d, and gradient descent has a closed form."""
    f = gmm.problems.ridge_regression(unit * math.sqrt(d) * np.eye(d), np.zeros(d), 0)
    method = gmm.Method(1.5 / unit**2)
    assert gmm.critical_batch_size(method, f) == pytest.approx(3 * (d - 1), abs=1e-9)
    assert gmm.minibatch_level(method, f, 3 * d) == 0
    if d > 1:
        assert gmm.minibatch_level(method, f, 3 * d - 4) == math.inf
    unstable = gmm.Method(3 / unit**2)
    assert gmm.critical_batch_size(unstable, f) == gmm.minibatch_level(unstable, f, 99) == math.inf


def test_features_that_are_all_zero_make_no_noise():
    f = gmm.problems.ridge_regression(np.zeros((4, 3)), np.ones(4), 1)
    assert gmm.critical_batch_size(gmm.Method(1), f) == pytest.approx(0, abs=1e-12)


def test_an_objective_without_rows_is_refused():
    f = gmm.problems.logistic_regression([[2], [-2]], [1, 0], 0.5)
    with pytest.raises(TypeError, match="without rows"):
        gmm.critical_batch_size(gmm.Method(0.1), f)


def test_too_many_features_are_refused(monkeypatch):
    monkeypatch.setattr("gmm_control._curvature.rows._MAX_DIMENSION", 2)
    f = gmm.problems.ridge_regression(np.eye(3), np.ones(3), 0)
    with pytest.raises(ValueError, match="limited to dimension 2.*pass its Hessian"):
        gmm.minibatch_level(gmm.Method(0.1), f, 8)

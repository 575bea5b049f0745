import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from support import generators, rotated, stable_case

import gmm_control as gmm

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

"""The manual's recipe for minibatches, run on the data that scikit-learn ships."""

import numpy as np
import pytest
from sklearn import datasets
from sklearn.preprocessing import scale

import gmm_control as gmm

RIDGE, RUNS, USUAL = 1e-3, 4, gmm.Method.from_sgd(0.01, momentum=0.9)


class Ridge:
    def __init__(self, name):
        self.X, self.y = map(scale, getattr(datasets, f"load_{name}")(return_X_y=True))
        self.f = gmm.problems.ridge_regression(self.X, self.y, RIDGE)
        self.Q = gmm.Quadratic(self.X.T @ self.X / len(self.y), ridge=RIDGE)
        self.rate = 1 - 5 * (1 - gmm.convergence_rate(USUAL, self.Q))

    def recipe(self, batch):
        return gmm.most_robust_method(self.Q, self.rate, measure="minibatch", batch=batch)

    def level(self, method, batch, steps):
        """The mean of f - f* over the second half of some runs."""
        rng, points = np.random.default_rng(0), []
        x = step = np.zeros((RUNS, self.X.shape[1]))
        for rows in rng.integers(len(self.y), size=(steps, RUNS, batch)):
            A, ahead = self.X[rows], x + method.nu * step
            residuals = A @ ahead[..., None] - self.y[rows, None]
            gradient = (residuals.swapaxes(1, 2) @ A)[:, 0] / batch + RIDGE * ahead
            step = method.beta * step - method.alpha * gradient
            points.append(x := x + step)
        errors = np.concatenate(points[steps // 2 :]) - self.f.minimizer
        return (errors @ self.f.hessian(self.f.minimizer) * errors).sum(axis=1).mean() / 2


def test_on_diabetes_it_is_five_times_faster_and_ends_ten_times_lower():
    problem = Ridge("diabetes")
    method = problem.recipe(32)
    assert gmm.convergence_rate(method, problem.Q) <= problem.rate
    assert problem.level(method, 32, 4000) < problem.level(USUAL, 32, 4000) / 10
    assert problem.level(gmm.fastest_method(problem.Q), 32, 200) > 1e6


@pytest.mark.parametrize("name", ["diabetes", "wine", "breast_cancer", "iris"])
@pytest.mark.parametrize("batch", [8, 32, 128])
def test_it_settles_near_the_predicted_level(name, batch):
    problem = Ridge(name)
    method = problem.recipe(batch)
    predicted = 2 * problem.f.minimum * gmm.minibatch_level(method, problem.Q, batch)
    measured = problem.level(method, batch, max(round(12 / (1 - problem.rate)), 2000))
    assert 0.5 < measured / predicted < 2

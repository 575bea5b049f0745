"""The manual's recipe for minibatches, and real minibatch SGD, on scikit-learn's own data."""

import math

import numpy as np
from sklearn import datasets
from sklearn.preprocessing import scale

import gmm_control as gmm

RIDGE, USUAL = 1e-3, gmm.Method.from_sgd(0.01, momentum=0.9)


class Ridge:
    """Ridge regression on a data set with standardized features and targets."""

    def __init__(self, name):
        self.X, self.y = map(scale, getattr(datasets, f"load_{name}")(return_X_y=True))
        self.f = gmm.problems.ridge_regression(self.X, self.y, RIDGE)
        self.Q = gmm.Quadratic(self.X.T @ self.X / len(self.y), ridge=RIDGE)
        self.rate = 1 - 5 * (1 - gmm.convergence_rate(USUAL, self.Q))

    def recipe(self, batch, rate=None, family="gmm", data=None):
        return gmm.most_robust_method(
            data or self.f, rate or self.rate, family, measure="minibatch", batch=batch
        )

    def level(self, method, batch, steps=None, runs=None):
        """The mean of f - f* over the second half of some runs from 0; ``inf`` if one diverges.

        By default they last 20 time constants, and are enough for an error of some percent.
        """
        steps = steps or math.ceil(20 / (1 - gmm.convergence_rate(method, self.Q)))
        runs = runs or math.ceil(500 / self.Q.dimension)
        rng, hessian, total = np.random.default_rng(0), self.f.hessian(self.f.minimizer), 0.0
        x = step = np.zeros((runs, self.Q.dimension))
        for k in range(steps):
            rows = rng.integers(len(self.y), size=(runs, batch))
            A, ahead = self.X.take(rows, axis=0), x + method.nu * step
            residuals = A @ ahead[..., None] - self.y[rows, None]
            gradient = (residuals.swapaxes(1, 2) @ A)[:, 0] / batch + RIDGE * ahead
            step = method.beta * step - method.alpha * gradient
            x = x + step
            errors = x - self.f.minimizer
            if (excess := np.vdot(errors @ hessian, errors) / 2 / runs) > 1e6:
                return math.inf
            total += excess * (k >= steps // 2)
        return total / (steps - steps // 2)


def advice(refusal):
    """The rate and the batch that a refusal names."""
    text = str(refusal)
    return float(text.split(" is ")[1].split(";")[0]), int(text.rsplit("batch=")[-1])

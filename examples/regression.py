"""Which parameters should I use for a regression on minibatches?

Minibatch SGD runs with the usual lr = 0.01 and momentum 0.9, with Nesterov's tuning, and with a
design for those batches that is five times faster than the first. The third panel runs the design
for exact gradients, which diverges below its critical batch size.

The data ship with scikit-learn (pip install ".[examples]"): the diabetes data of Efron, Hastie,
Johnstone and Tibshirani, and the Wisconsin breast cancer data of Wolberg, Street and Mangasarian.
"""

import matplotlib.pyplot as plt
import numpy as np
from _output import color_of, finish, options
from scipy.special import expit
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.preprocessing import scale

import gmm_control as gmm

BATCH, SPEEDUP, DIVERGED = 32, 5, 1e6
arguments = options(__doc__)
seeds, steps = (3, 1500) if arguments.quick else (20, 3000)


class Regression:
    """A model whose gradient is the mean of ``(link(a @ x) - y) * a``, plus ``ridge * x``."""

    def __init__(self, problem, link, X, y, ridge):
        self.f, self.link, self.X, self.y, self.ridge = problem(X, y, ridge), link, X, y, ridge
        # Curvature is largest at 0, so designs are for that. Predictions hold near the minimizer.
        self.steepest = gmm.Quadratic(self.f.hessian(np.zeros(X.shape[1])))
        hessian = self.f.hessian(self.f.minimizer)
        self.local = gmm.Quadratic(hessian)
        gradients = (link(X @ self.f.minimizer) - y)[:, None] * X
        self.variance = gradients.var(axis=0).sum() / np.trace(hessian)
        # What each mode holds of f - f* at the start. It then falls at that mode's rate.
        eigenvalues, vectors = np.linalg.eigh(hessian)
        self.shares = eigenvalues * (self.f.minimizer @ vectors) ** 2 / 2

    def run(self, method, batch, steps):
        """f - f* at every tenth step, for each seed; until a run diverges."""
        rng = np.random.default_rng(0)
        x = before = np.zeros((seeds, self.X.shape[1]))
        values = []
        for k in range(steps):
            if k % 10 == 0:
                values.append([self.f.value(point) - self.f.minimum for point in x])
                if np.min(values[-1]) > DIVERGED:
                    break
            rows = rng.integers(len(self.y), size=(seeds, batch))
            ahead, A = x + method.nu * (x - before), self.X[rows]
            residuals = self.link(np.einsum("sbi,si->sb", A, ahead)) - self.y[rows]
            gradient = np.einsum("sbi,sb->si", A, residuals) / batch + self.ridge * ahead
            x, before = x + method.beta * (x - before) - method.alpha * gradient, x
        return np.array(values)

    def draw(self, ax, method, batch, steps, label, color):
        """The mean and the range of the runs, beside the predicted rate and level."""
        values = self.run(method, batch, steps)
        k, mean = 10 * np.arange(len(values)), values.mean(axis=1)
        ax.fill_between(k, values.min(axis=1), values.max(axis=1), color=color, alpha=0.15, lw=0)
        ax.semilogy(k, mean, color=color, linewidth=1, label=label)
        rates = np.array([gmm.convergence_rate(method, [mode]) for mode in self.local.eigenvalues])
        level = self.variance * gmm.minibatch_level(method, self.local, batch)
        if level < np.inf:
            ax.plot(k, self.shares @ rates[:, None] ** (2 * k) + level, "--", color=color)
        end = "diverges" if mean[-1] > DIVERGED else f"{mean[-len(k) // 4 :].mean():.1e}"
        print(f"  {label:22}  rate {rates.max():.5f}  predicted {level:7.1e}  measured {end}")


X, y = load_diabetes(return_X_y=True)
ridge = Regression(gmm.problems.ridge_regression, lambda z: z, scale(X), scale(y), 1e-3)
X, y = load_breast_cancer(return_X_y=True)
logistic = Regression(gmm.problems.logistic_regression, expit, scale(X), y, 1e-2)

figure, axes = plt.subplots(1, 3, figsize=(12, 4.6), layout="constrained")
usual = gmm.Method.from_sgd(0.01, momentum=0.9)
for ax, model, objective in zip(axes, (ridge, logistic), ("quadratic", "convex"), strict=False):
    Q = model.steepest
    rate = 1 - SPEEDUP * (1 - gmm.convergence_rate(usual, Q))
    designed = gmm.most_robust_method(Q, rate, "gmm", objective, measure="minibatch", batch=BATCH)
    nesterov = gmm.nesterov(Q)
    print(f"{model.f.name}, kappa = {Q.kappa:.0f}: f - f* with batches of {BATCH}")
    model.draw(ax, nesterov, BATCH, steps, "NAG", color_of(nesterov))
    model.draw(ax, usual, BATCH, steps, "lr 0.01, momentum 0.9", color_of(gmm.heavy_ball(Q)))
    model.draw(ax, designed, BATCH, steps, "designed for the batch", "black")
    ax.set_title(f"{model.f.name.capitalize()}, batch {BATCH}")
axes[0].plot([], [], "--", color="0.5", label="predicted from rates and level")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)

fragile = gmm.fastest_method(ridge.steepest)
critical = gmm.critical_batch_size(fragile, ridge.steepest)
print(f"ridge regression, designed for exact gradients: critical batch size {critical:.0f}")
for batch, color in ((BATCH, "#332288"), (100, "#AA4499"), (640, "0.5")):
    ridge.draw(axes[2], fragile, batch, 600, f"batch {batch}", color)
axes[2].set(title=f"Ridge, critical batch size {critical:.0f}")
axes[2].set_ylim(1e-3, DIVERGED)
axes[2].legend(loc="upper right", title="designed for exact gradients", title_fontsize="small")

for ax in axes:
    ax.set(xlabel="step")
    ax.grid(alpha=0.25)
axes[0].set_ylabel(f"$f - f^*$, mean and range of {seeds} runs")
figure.suptitle("A design for the minibatches ends lowest; a design for exact gradients diverges")
finish(arguments.output, regression=figure)

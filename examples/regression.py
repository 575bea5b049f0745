"""Which parameters should I use for a regression whose gradients are slightly off?

Ridge regression is a quadratic, so a design for quadratics is exact. Logistic regression is not, so
it gets a certified design. The errors alternate in sign, at 0.1% of the first gradient.

The data ship with scikit-learn (pip install ".[examples]"): the diabetes data of Efron, Hastie,
Johnstone and Tibshirani, and the Wisconsin breast cancer data of Wolberg, Street and Mangasarian.
"""

import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.preprocessing import scale

import gmm_control as gmm

folder = options(__doc__).output
X, y = load_diabetes(return_X_y=True)
ridge = gmm.problems.ridge_regression(scale(X), scale(y), regularization=1e-3)
X, y = load_breast_cancer(return_X_y=True)
logistic = gmm.problems.logistic_regression(scale(X), y, regularization=1e-2)

figure, axes = plt.subplots(1, 2, figsize=(10.5, 4.2), layout="constrained")
steps = 250
for ax, f, objective in zip(axes, (ridge, logistic), ("quadratic", "convex"), strict=True):
    x0 = np.zeros_like(f.minimizer)
    errors = 1e-3 * np.outer(abs(f.gradient(x0)), (-1) ** np.arange(steps))
    designed = gmm.fastest_method(f.mu, f.L, objective=objective)
    print(f"{f.name}, kappa = {f.L / f.mu:.0f}")
    for method in (designed, gmm.heavy_ball(f.mu, f.L), gmm.nesterov(f.mu, f.L)):
        run = gmm.simulate(method, f, x0, steps, errors)
        run.plot(ax)
        settled = np.flatnonzero(run.suboptimality >= 1e-4)[-1] + 1
        proof = gmm.certify_rate(method, f.mu, f.L).status
        print(
            f"  {method.name:13}  stays below 1e-4 from step "
            f"{settled if settled < steps else 'none':>4}, "
            f"ends at {run.suboptimality[-1]:.1e}; beyond quadratics: {proof}"
        )
    ax.set_title(f.name)

print("\nThe designs are faster than Nesterov's method at the same worst-case gain. Heavy ball")
print("amplifies the errors on the quadratic, and comes with no guarantee on the other problem.")
finish(folder, regression=figure)

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.linear_model import LogisticRegression, Ridge

import gmm_control as gmm

RNG = np.random.default_rng(0)
X, Y = RNG.standard_normal((40, 5)), RNG.standard_normal(40)
PROBLEMS = [
    gmm.problems.cycle_laplacian(5),
    gmm.problems.smooth_nonquadratic(dimension=5),
    gmm.problems.smooth_nonquadratic(dimension=5, r=0.3, terms=9, seed=3),
    gmm.problems.ridge_regression(X, Y, 0.1),
    gmm.problems.logistic_regression(X, Y > 0, 0.1),
]


@pytest.mark.parametrize("f", PROBLEMS)
def test_derivatives_minimizer_and_curvature(f):
    assert np.linalg.norm(f.gradient(f.minimizer)) < 1e-10
    assert f.value(f.minimizer) == pytest.approx(f.minimum)
    for x in np.random.default_rng(1).standard_normal((10, 5)):
        np.testing.assert_allclose(f.gradient(x), approx_fprime(x, f.value), atol=1e-5)
        np.testing.assert_allclose(f.hessian(x), approx_fprime(x, f.gradient), atol=1e-5)
        curvatures = np.linalg.eigvalsh(f.hessian(x))
        assert f.mu * (1 - 1e-12) <= curvatures[0] <= curvatures[-1] <= f.L * (1 + 1e-12)


def test_regressions_agree_with_scikit_learn():
    ridge = Ridge(alpha=0.1 * 40, fit_intercept=False).fit(X, Y)
    np.testing.assert_allclose(PROBLEMS[3].minimizer, ridge.coef_, atol=1e-12)
    logistic = LogisticRegression(C=1 / (0.1 * 40), fit_intercept=False, tol=1e-12).fit(X, Y > 0)
    for labels in (Y > 0, np.sign(Y), (Y > 0).astype(int)):
        f = gmm.problems.logistic_regression(X, labels, 0.1)
        np.testing.assert_allclose(f.minimizer, logistic.coef_[0], atol=1e-6)


def test_the_seed_decides_the_problem():
    a, b, c = (gmm.problems.smooth_nonquadratic(dimension=5, seed=s).minimum for s in (1, 1, 2))
    assert a == b != c


def test_bad_data_is_named():
    with pytest.raises(ValueError, match="labels must be -1 and 1"):
        gmm.problems.logistic_regression(X, np.arange(40), 0.1)
    with pytest.raises(ValueError, match="targets must have 40 entries"):
        gmm.problems.ridge_regression(X, Y[:-1], 0.1)
    with pytest.raises(ValueError, match="singular"):
        gmm.problems.ridge_regression(X[:3], Y[:3], 0)

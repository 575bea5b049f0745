"""`minimize` beside a bare NumPy loop, and beside L-BFGS-B. It needs the extra `examples`."""

from collections.abc import Iterator

import numpy as np
import scipy.optimize
import scipy.sparse
from sklearn import datasets
from sklearn.preprocessing import StandardScaler

import gmm_control as gmm

from .measure import megabytes, report, seconds

TOLERANCE = 1e-6


def quadratic(hessian, b: np.ndarray, mu: float, L: float) -> gmm.Objective:
    return gmm.Objective(
        lambda x: x @ (hessian @ x) / 2 - b @ x, lambda x: hessian @ x - b, mu=mu, L=L
    )


def smoothing() -> tuple[gmm.Objective, np.ndarray]:
    """The five-point Laplacian of a grid of 250 by 400, plus 0.01 I, as a sparse matrix."""
    lines = [
        scipy.sparse.diags_array([-1.0, 2.005, -1.0], offsets=[-1, 0, 1], shape=(side, side))
        for side in (250, 400)
    ]
    b = np.random.default_rng(0).standard_normal(100_000)
    return quadratic(scipy.sparse.kronsum(*lines).tocsr(), b, 0.01, 8.01), np.zeros(len(b))


def bare_loop(f: gmm.Objective, x0: np.ndarray, steps: int, bounds) -> np.ndarray:
    """The same steps in arrays that are made once, with no check and no test for the end."""
    method = gmm.triple_momentum(f.mu, f.L)
    x = x0.copy()
    before = x0.copy()
    y = np.empty_like(x0)
    for _ in range(steps):
        velocity = np.subtract(x, before, out=before)
        np.multiply(velocity, method.nu, out=y)
        y += x
        gradient = f.gradient(y)
        gradient *= method.alpha
        velocity *= method.beta
        velocity -= gradient
        x, before = np.add(x, velocity, out=velocity), x
        if bounds:
            np.clip(x, bounds.lb, bounds.ub, out=x)
    return x


def lbfgsb(f: gmm.Objective, x0: np.ndarray, bounds, **options) -> scipy.optimize.OptimizeResult:
    """With no tolerance of its own, it runs until rounding hides any descent."""
    callback = options.pop("callback", None)
    return scipy.optimize.minimize(
        f.value,
        x0,
        jac=f.gradient,
        method="L-BFGS-B",
        bounds=bounds,
        callback=callback,
        options={"ftol": 0, "gtol": 0, **options},
    )


def beside_lbfgsb(what: str, f: gmm.Objective, x0: np.ndarray, bounds, rounds: int) -> None:
    """L-BFGS-B is told the minimizer, and stops within the tolerance; `minimize` must prove it."""
    minimizer = gmm.minimize(f, x0, bounds=bounds, tolerance=TOLERANCE / 100).x

    def stop_when_near(x: np.ndarray) -> None:
        if np.linalg.norm(x - minimizer) <= TOLERANCE:
            raise StopIteration

    def ours() -> scipy.optimize.OptimizeResult:
        return gmm.minimize(f, x0, bounds=bounds, tolerance=TOLERANCE)

    result = ours()
    assert result.success
    peer = lbfgsb(f, x0, bounds, callback=stop_when_near)
    times = seconds(ours, lambda: lbfgsb(f, x0, bounds, maxiter=peer.nit), rounds=rounds)
    what = f"{what}, κ = {f.L / f.mu:,.0f}"
    report(f"`minimize` / L-BFGS-B, {what}: gradients", result.njev / peer.njev)
    report("the same: time", times[0] / times[1])
    if (distance := np.linalg.norm(peer.x - minimizer)) > TOLERANCE:
        report("the same: L-BFGS-B stalls, at this distance / the tolerance", distance / TOLERANCE)


def large(bounds) -> None:
    f, x0 = smoothing()
    what = f"d = 100,000, {'a box' if bounds else 'no bounds'}"

    def ours() -> scipy.optimize.OptimizeResult:
        return gmm.minimize(f, x0, bounds=bounds, tolerance=TOLERANCE)

    result = ours()

    def bare() -> np.ndarray:
        return bare_loop(f, x0, result.nit, bounds)

    assert np.allclose(bare(), result.x, rtol=0, atol=1e-10)
    times = seconds(ours, bare, rounds=3)
    report(f"`minimize` / a bare NumPy loop, {what}", times[0] / times[1], at_most=1.3)
    report("the same: peak memory, in vectors", megabytes(ours) / (x0.nbytes / 1e6), at_most=25)
    beside_lbfgsb(what, f, x0, bounds, rounds=1)


def regressions() -> Iterator[tuple[str, gmm.Objective, scipy.optimize.Bounds | None]]:
    """On scikit-learn's data, standardized, with the regularization 0.001."""
    for name in ("breast_cancer", "digits", "wine", "diabetes"):
        X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        X = StandardScaler().fit_transform(X)
        if name != "diabetes":
            yield f"logistic, {name}", gmm.problems.logistic_regression(X, y % 2, 1e-3), None
        if name in ("digits", "diabetes"):
            f = gmm.problems.ridge_regression(X, y - y.mean(), 1e-3)
            yield f"ridge with x ≥ 0, {name}", f, scipy.optimize.Bounds(0, np.inf)


def run() -> None:
    large(None)
    large(scipy.optimize.Bounds(np.zeros(100_000), np.full(100_000, 5.0)))
    for what, f, bounds in regressions():
        beside_lbfgsb(what, f, np.zeros_like(f.minimizer), bounds, rounds=3)

"""Random cases and independent reference values, shared by the tests."""

import math
from typing import NamedTuple

import control as ct
import mpmath
import numpy as np
import scipy.sparse
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import gmm_control as gmm

OUTPUTS = ("suboptimality", "distance", "gradient")
EPS = np.finfo(float).eps

#: Seeds make better random methods than Hypothesis' own floats, which favour the degenerate.
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def rotated(eigenvalues, rng):
    basis = np.linalg.qr(rng.standard_normal((len(eigenvalues),) * 2))[0]
    return basis * eigenvalues @ basis.T


def random_spectrum(rng, dimension, decades=3):
    mu, kappa = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(0, decades)
    return np.sort(mu * kappa ** np.r_[0, 1, rng.uniform(size=dimension)][:dimension])


def random_method(rng, L):
    """Any method, a few of them divergent."""
    beta = rng.choice([0, rng.uniform(0, 1.3), 1 - 10 ** rng.uniform(-3, 0)])
    nu = rng.choice([0, beta, rng.uniform(0, 1.5)])
    share = rng.choice([rng.uniform(0.01, 1.05), 10 ** rng.uniform(-3, 0)])
    return gmm.Method(share * 2 * (1 + beta) / (1 + 2 * nu) / L, beta, nu)


def stable_case(rng, dimension, decades=3):
    """A convergent method and a list of eigenvalues."""
    while True:
        spectrum = random_spectrum(rng, dimension, decades)
        method = random_method(rng, spectrum[-1])
        if max(abs(np.roots(polynomial(method, x))).max() for x in spectrum) < 1 - 1e-7:
            return method, spectrum


def polynomial(method, eigenvalue):
    step = method.alpha * eigenvalue
    return [1, step * (1 + method.nu) - (1 + method.beta), method.beta - step * method.nu]


def printed_gain(alpha, beta, nu, eigenvalue):
    """The paper's formula for one mode, as printed, in 80 digits; and whether it peaks at 0."""
    with mpmath.workdps(80):
        alpha, beta, nu, eigenvalue = map(mpmath.mpf, (alpha, beta, nu, eigenvalue))
        b, c = alpha * eigenvalue * (1 + nu) - (1 + beta), beta - alpha * eigenvalue * nu
        inside = c > 0 and abs(b) * (1 + c) < 4 * c
        r = abs(1 - c) * mpmath.sqrt(1 - b * b / (4 * c)) if inside else abs(abs(1 + c) - abs(b))
        return float(alpha * mpmath.sqrt(eigenvalue / 2) / r), bool(not inside and b <= 0)


def response(sys, omega):
    """The largest singular value of a python-control system."""
    return np.linalg.norm(sys(np.exp(1j * omega), squeeze=False), 2)


def floor(mu):
    return 1 / math.sqrt(2 * mu)


def laplacian(side):
    """The 2-D Laplacian on a square grid, with its mu and L."""
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    angle = math.pi / (2 * side + 2)
    return (
        scipy.sparse.kronsum(line, line).tocsr(),
        8 * math.sin(angle) ** 2,
        8 * math.cos(angle) ** 2,
    )


def loop(N, D):
    """``N / ((z - 1) * D)``."""
    return ct.tf(N, np.convolve(D, [1, -1]), True)


class Loop(NamedTuple):
    """A method, with its polynomials kept apart from the package: see `random_loop`."""

    method: gmm.LinearMethod
    N: np.ndarray
    A: np.ndarray
    R: np.ndarray

    def rate(self, eigenvalue):
        return abs(np.roots(np.polyadd(self.A, eigenvalue * self.N))).max()

    def system(self, eigenvalue, output="suboptimality"):
        above = {"suboptimality": (eigenvalue / 2) ** 0.5 * self.R, "distance": self.R}
        below = np.polyadd(self.A, eigenvalue * self.N)
        return ct.ss(ct.tf(-above.get(output, eigenvalue * self.N), below, True))

    def gain(self, eigenvalue, output="suboptimality"):
        return float(ct.linfnorm(self.system(eigenvalue, output), 1e-12)[0])


def _random_roots(rng, count, radius):
    pairs = radius * rng.uniform(size=rng.integers(count // 2 + 1)) ** 0.3
    pairs = pairs * np.exp(1j * rng.uniform(0, np.pi, len(pairs)))
    return np.r_[pairs, pairs.conj(), rng.uniform(-0.5, radius, count - 2 * len(pairs))]


def random_loop(rng, mu=1.0, L=10.0, *, stable=True, orders=(3, 8)):
    """A method with ``y = -N / A`` and ``x = -R / A``, both times the gradient.

    Its zeros lie near its poles, which makes the root locus bulge: the worst mode is often inside.
    If `stable`, it converges on a fine grid from mu to L.
    """
    while True:
        order = rng.integers(orders[0], orders[1] + 1)
        poles = _random_roots(rng, order - 1, 0.95)
        zeros = np.poly(poles * rng.uniform(0.7, 1.1)) + 0.03 * rng.standard_normal(order)
        A, N = np.poly(np.r_[1, poles]).real, zeros.real[: order - rng.integers(2)]
        N = N * np.sign(N.sum()) * 10 ** rng.uniform(-1, 0.4) / L
        case = Loop(gmm.LinearMethod(ct.tf(N, A, True)), N, A, N)
        if rng.random() < 0.3:
            N, A, R = np.append(N, 0), np.append(A, 0), np.convolve(N, [0.5, 0.5])
            case = Loop(gmm.averaged(case.method), N, A, R)
        if not stable or max(map(case.rate, np.geomspace(mu, L, 40))) < 0.998:
            return case


def brute_force(function, mu, L, points=60):
    """The maximum over a grid of curvatures, polished round each local one."""
    grid = np.geomspace(mu, L, points)
    values = np.array([function(x) for x in grid])
    padded = np.r_[-np.inf, values, -np.inf]
    for i in np.flatnonzero((values > padded[:-2]) & (values >= padded[2:])):
        bounds = grid[[max(i - 1, 0), min(i + 1, points - 1)]]
        found = minimize_scalar(lambda x: -function(x), bounds=bounds, options={"xatol": 1e-9 * mu})
        values[i] = max(values[i], -found.fun)
    return values.max()

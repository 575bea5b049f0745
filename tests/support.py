"""Random cases and independent reference values, shared by the tests."""

import math

import mpmath
import numpy as np
import scipy.sparse
from hypothesis import strategies as st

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

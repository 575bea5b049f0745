"""Sampled plants, and what their matrices say in mpmath or by dense linear algebra."""

import control as ct
import mpmath
import numpy as np
from scipy import signal
from scipy.linalg import block_diag

import gmm_control as gmm


def chain(n, dt, gain):
    """An integrator, and then lags with the poles -1 to -n."""
    A = np.diag(-np.arange(n + 1.0)) + np.diag(np.arange(1.0, n + 1), -1)
    return ct.c2d(ct.ss(A, gain * np.eye(n + 1, 1), np.eye(n + 1)[-1], 0), dt)


def turned(sys, rng):
    """The same system in randomly rotated coordinates."""
    Q = np.linalg.qr(rng.standard_normal((sys.nstates,) * 2))[0]
    return ct.ss(Q @ sys.A @ Q.T, Q @ sys.B, sys.C @ Q.T, sys.D, sys.dt)


def random_plant(rng, order):
    """A continuous plant of lags and resonances, side by side or in series.

    One in five has an unstable pole. The zeros lie on either side of the imaginary axis. The DC
    gain is 1, or -1 where the unstable pole is real, so that an integrator has the right sign.
    """
    blocks = []
    while (left := order - sum(map(len, blocks))) > 0:
        speed = 10 ** rng.uniform(-0.7, 0.7)
        if left > 1 and rng.random() < 0.5:
            damping = 10 ** rng.uniform(-2, 0)
            blocks.append(speed * np.array([[-damping, 1], [-1, -damping]]))
        else:
            blocks.append(np.array([[-speed]]))
    if rng.random() < 0.2:
        blocks[0] = -0.2 * blocks[0]
    A = block_diag(*blocks)
    B, C = rng.standard_normal((order, 1)), rng.standard_normal((1, order))
    if rng.random() < 0.5:
        starts = np.cumsum([len(block) for block in blocks])[:-1]
        A[starts, starts - 1] = abs(A[starts, starts]) + 0.5
        B, C = np.eye(order, 1), np.eye(order)[-1:]
    return ct.ss(A, np.sign(np.linalg.det(-A)) * B / (C @ np.linalg.solve(-A, B)), C, 0)


def exact_gap(loop, curvature):
    """1 - rate from the eigenvalues of ``A - curvature * B * C``, in 40 digits."""
    with mpmath.workdps(40):
        A, B, C = (mpmath.matrix(matrix.tolist()) for matrix in (loop.A, loop.B, loop.C))
        poles = mpmath.eig(A - mpmath.mpf(curvature) * B * C, left=False, right=False)
        return float(1 - max(map(abs, poles[0] if isinstance(poles, tuple) else poles)))


def gap(sys):
    """1 - rate of a python-control system."""
    return 1 - abs(sys.poles()).max()


def structure(modes, dt, gain, damping=0.01):
    """An integrator before lightly damped modes at 1, 2, ... rad/s, which lie side by side."""
    omega = np.arange(1.0, modes + 1)
    A = block_diag(0, *(w * np.array([[-damping, 1], [-1, -damping]]) for w in omega))
    A[2::2, 0] = 1
    return ct.c2d(ct.ss(A, gain * np.eye(len(A), 1), np.r_[0, np.tile([1, 0], modes)], 0), dt)


def biquads(zpk):
    """A filter of SciPy's with the DC gain 1, as a series of such state-space sections."""
    sections = []
    for above, below in signal.zpk2sos(*zpk[:2], 1).reshape(-1, 2, 3):
        sections.append(ct.ss(*signal.tf2ss(above * below.sum() / above.sum(), below), True))
    return ct.series(*sections)


def errors_of_a_random_loop(seed):
    """Relative errors of 1 - rate: of the loop, of it rotated, of `with_plant`, and of `ss`.

    The controller is an integrator, whose gain is too high for many of the plants.
    """
    rng = np.random.default_rng(seed)
    dt = 10 ** rng.uniform(-4, 0)
    plant = random_plant(rng, rng.integers(1, 13))
    controller = ct.ss(1, dt * 10 ** rng.uniform(-2.5, -0.3), 1, 0, dt)
    loop = ct.c2d(plant, dt) * controller
    rotated = turned(loop, rng)
    method = gmm.LinearMethod(rotated)
    found = [
        1 - gmm.convergence_rate(each, [1])
        for each in (loop, method, gmm.with_plant(controller, plant, dt=dt))
    ]
    as_sampled, as_rotated = exact_gap(loop, 1), exact_gap(rotated, 1)
    found.append(gap(gmm.ss(method, [1])))
    return abs(np.array(found) / [as_sampled, as_rotated, as_sampled, as_rotated] - 1)

"""Published plants for `feedback_optimizer`, and its loop written from the textbook's formulas.

Nothing here uses the package but `Objective`. The controller is a difference equation with stored
past values, its projection is SciPy's bounded least squares, and so is the optimum of a dead band.
"""

import ctypes
import subprocess
from typing import NamedTuple

import control as ct
import numpy as np
from scipy.linalg import eigh
from scipy.optimize import lsq_linear

import gmm_control as gmm

from .predictive import COMPILER, STRICT

s, z = ct.tf("s"), ct.tf("z")

# Baran and Wu (1989), "Network reconfiguration in distribution systems for loss reduction and load
# balancing". For the buses 2 to 33: the bus that feeds it, the resistance and the reactance of that
# line in ohms, and its load in kW and kVAr.
LINES = np.array([
    [1, 0.0922, 0.0470, 100, 60], [2, 0.4930, 0.2511, 90, 40], [3, 0.3660, 0.1864, 120, 80],
    [4, 0.3811, 0.1941, 60, 30], [5, 0.8190, 0.7070, 60, 20], [6, 0.1872, 0.6188, 200, 100],
    [7, 0.7114, 0.2351, 200, 100], [8, 1.0300, 0.7400, 60, 20], [9, 1.0440, 0.7400, 60, 20],
    [10, 0.1966, 0.0650, 45, 30], [11, 0.3744, 0.1238, 60, 35], [12, 1.4680, 1.1550, 60, 35],
    [13, 0.5416, 0.7129, 120, 80], [14, 0.5910, 0.5260, 60, 10], [15, 0.7463, 0.5450, 60, 20],
    [16, 1.2890, 1.7210, 60, 20], [17, 0.7320, 0.5740, 90, 40], [2, 0.1640, 0.1565, 90, 40],
    [19, 1.5042, 1.3554, 90, 40], [20, 0.4095, 0.4784, 90, 40], [21, 0.7089, 0.9373, 90, 40],
    [3, 0.4512, 0.3083, 90, 50], [23, 0.8980, 0.7091, 420, 200], [24, 0.8960, 0.7011, 420, 200],
    [6, 0.2030, 0.1034, 60, 25], [26, 0.2842, 0.1447, 60, 25], [27, 1.0590, 0.9337, 60, 20],
    [28, 0.8042, 0.7006, 120, 70], [29, 0.5075, 0.2585, 200, 600], [30, 0.9744, 0.9630, 150, 70],
    [31, 0.3105, 0.3619, 210, 100], [32, 0.3410, 0.5302, 60, 40],
])  # fmt: skip
KILOVOLTS = 12.66
INVERTERS = [14, 18, 22, 25, 30, 33]  # our choice


def feeder():
    """H and d of the linearized power flow: per unit of voltage, for each MVAr and for the load."""
    paths = np.eye(len(LINES))  # a row for each bus, with 1 at each line that leads to it
    for row, source in enumerate(LINES[:, 0].astype(int)):
        paths[row] += paths[source - 2] if source > 1 else 0
    resistance, reactance = (paths * LINES[:, i] @ paths.T / KILOVOLTS**2 for i in (1, 2))
    d = -(resistance @ LINES[:, 3] + reactance @ LINES[:, 4]) / 1000
    return reactance[:, np.subtract(INVERTERS, 2)], d


def dead_band(width, mu=0.0):
    """Half the squared distance from the band of +-width, plus ``mu * |y|**2 / 2``."""

    def excess(y):
        return y - np.clip(y, -width, width)

    return gmm.Objective(
        lambda y: (excess(y) @ excess(y) + mu * y @ y) / 2,
        lambda y: excess(y) + mu * y,
        mu=mu,
        L=1 + mu,
    )


def feeder_optimizer(**more):
    """Six inverters with a lag of 2 s and 0.6 MVAr each keep the voltages within 2%."""
    arguments = {"H": feeder()[0], "R": 1e-3, "bounds": (-0.6, 0.6), "dt": 1, "delay": 1}
    return gmm.feedback_optimizer(1 / (2 * s + 1), dead_band(0.02), **arguments | more)


def tanks(minimum_phase=True, stretch=1.0):
    """Johansson (2000), "The quadruple-tank process", linearized, in seconds, cm and volts."""
    areas, outlets = np.array([28, 32, 28, 32]), np.array([0.071, 0.057, 0.071, 0.057])
    if minimum_phase:
        levels, pumps, valves = [12.4, 12.7, 1.8, 1.4], [3.33, 3.35], [0.70, 0.60]
    else:
        levels, pumps, valves = [12.6, 13.0, 4.8, 4.9], [3.14, 3.29], [0.43, 0.34]
    outflows = outlets * np.sqrt(981 / 2 / np.array(levels))
    A = (np.eye(4, k=2) - np.eye(4)) * outflows / areas[:, None]
    splits = [[valves[0], 0], [0, valves[1]], [0, 1 - valves[1]], [1 - valves[0], 0]]
    B = np.multiply(splits, pumps) / areas[:, None]
    return ct.ss(A / stretch, B / stretch, 0.5 * np.eye(2, 4), 0)


def column(stretch=1.0):
    """Wood and Berry (1973), sampled each minute. Only the time constants are stretched."""
    gains, dead_times = [[12.8, -18.9], [6.6, -19.4]], [[1, 3], [7, 3]]
    lags = stretch * np.array([[16.7, 21.0], [10.9, 14.4]])
    entries = [
        [ct.c2d(gains[i][j] / (lags[i, j] * s + 1), 1) * z ** -dead_times[i][j] for j in (0, 1)]
        for i in (0, 1)
    ]
    return ct.combine_tf(entries)


def band_optimum(H, d, width, R, lower, upper, mu=0.0):
    """The best input for a `dead_band`, as least squares in the input and a point of the band."""
    outputs, inputs = H.shape
    root = np.linalg.cholesky(np.eye(inputs) * R).T if np.any(R) else np.zeros((inputs, inputs))
    matrix = np.block([
        [H, -np.eye(outputs)],
        [np.sqrt(mu) * H, np.zeros((outputs, outputs))],
        [root, np.zeros((inputs, outputs))],
    ])  # fmt: skip
    target = np.concatenate([-d, -np.sqrt(mu) * d, np.zeros(inputs)])
    band = np.full(outputs, width)
    sides = np.append(np.resize(lower, inputs), -band), np.append(np.resize(upper, inputs), band)
    return lsq_linear(matrix, target, sides, method="bvls", tol=1e-15, max_iter=9999).x[:inputs]


def nearest(v, metric, lower, upper):
    """The point of the box that is nearest to v in the metric."""
    root = np.linalg.cholesky(metric).T
    return lsq_linear(root, root @ v, (lower, upper), method="bvls", tol=1e-15, max_iter=999).x


class Metric(NamedTuple):
    """The metric of a cost with the Hessians `least` and `largest`, and the curvatures in it."""

    M: np.ndarray
    mu: float
    L: float

    @classmethod
    def of(cls, least, largest, kind="full"):
        M = largest if kind == "full" else np.diag(np.diag(largest))
        return cls(M, eigh(least, M)[0][0], eigh(largest, M)[0][-1])


def in_delays(system):
    """The numerator and the denominator of a discrete SISO system, in powers of 1/z."""
    system = ct.tf(system)
    above, below = system.num[0][0], system.den[0][0]
    above = np.pad(above, (len(below) - len(above), 0))
    return np.where(abs(above) > 1e-13 * abs(above).max(), above, 0) / below[0], below / below[0]


def textbook_run(law, plant, model, delay, H, gradient, R, M, bounds, disturbances):
    """The inputs of the loop from rest at 0, with a column for each of the `disturbances`.

    The plant is ``y = plant * H u + d``, and the controller passes u through `model`.
    """
    inputs = H.shape[1]
    (N, A), *paths = (in_delays(each) for each in (law, plant, model))
    lag = np.flatnonzero(N)[0]
    start = 3 * (delay + len(A) + max(len(below) for _, below in paths))
    u, g, real, modelled = np.zeros((4, start + disturbances.shape[1], inputs))
    d = np.vstack([np.zeros((start, len(H))), disturbances.T])

    def past(signal, k, weights):
        return weights @ signal[k : k - len(weights) : -1]

    def move_plant(k):
        for signal, (above, below) in zip((real, modelled), paths, strict=True):
            signal[k] = past(u, k, above) - past(signal, k - 1, below[1:])

    for k in range(start, len(u)):
        move_plant(k)  # u[k] is still 0, which matters only where the value is not yet read
        if k - lag >= start:
            seen = k - lag - delay
            slope = H.T @ gradient(H @ real[seen] + d[seen]) + np.dot(R, modelled[seen])
            g[k - lag] = np.linalg.solve(M, slope)
            v = -past(u, k - 1, A[1:]) - past(g, k - lag, N[lag:])
            u[k] = nearest(v, M, *bounds)
            g[k - lag] += (v - u[k]) / N[lag]
        move_plant(k)
    return u[start:].T


def linear_figures(law, loops, hessians):
    """The worst rate, margin and effort when python-control closes `law` around each of `loops`.

    Each loop leads from the input to the gradient in the metric, and goes with one of `hessians`.
    """
    rates, margins, efforts = [], [], []
    for loop, hessian in zip(loops, hessians, strict=True):
        K = ct.append(*[ct.ss(law)] * loop.ninputs)
        to_input = ct.feedback(K, ct.ss(loop))
        rates.append(abs(to_input.poles()).max())
        to_gradient = ct.feedback(ct.ss(loop) * K, np.eye(loop.ninputs))
        margins.append(1 / ct.linfnorm(to_gradient)[0])
        efforts.append(ct.linfnorm(to_input * np.atleast_2d(hessian))[0])
    return max(rates), min(margins), max(efforts)


def settling(inputs, optimum, share=0.02):
    """The samples after which each input stays within this share of the largest optimal one."""
    outside = abs(inputs.T - optimum).max(axis=1) > share * abs(optimum).max()
    return int(np.flatnonzero(outside).max(initial=-1)) + 1


class Compiled:
    """The C code of a controller, with one state. It is compiled with every warning as an error."""

    def __init__(self, controller, folder, *, single=False, u0=None):
        _, source = controller.write_c(folder, "unit", single=single)
        library = source.with_suffix(".so")
        subprocess.run(
            [COMPILER, *STRICT, "-O2", "-shared", "-fPIC", source, "-o", library], check=True
        )
        self._library = ctypes.CDLL(str(library))
        self._type = np.float32 if single else np.float64
        self.state = np.full(controller.nstates, np.nan, self._type)
        self.u = np.zeros(controller.noutputs, self._type)
        start = None if u0 is None else np.array(u0, self._type).ctypes
        self._library.unit_reset(self.state.ctypes, start)

    def step(self, *arguments):
        """The status, for r and y or for the gradient. The input is then in `u`."""
        arrays = [np.array(each, self._type) for each in arguments]
        return self._library.unit_step(*(each.ctypes for each in (self.state, *arrays, self.u)))

    def run(self, plant, H, delay, arguments, disturbances):
        """The inputs of the loop with SISO dynamics that have no feedthrough, from rest at 0.

        `arguments` takes the measured output to those of `step`.
        """
        plant = ct.ss(plant)
        x = np.zeros((plant.nstates, H.shape[1]))
        outputs, inputs = [np.zeros(len(H))] * delay, []
        for d in disturbances.T:
            outputs.append(H @ (plant.C[0] @ x) + d)
            assert self.step(*arguments(outputs[-1 - delay])) == 0
            inputs.append(self.u.astype(float))
            x = plant.A @ x + plant.B * inputs[-1]
        return np.transpose(inputs)

"""The time and the rate of `synthesize`, beside differential evolution and the best PI."""

import math
import time

import numpy as np
from scipy.optimize import differential_evolution

import gmm_control as gmm
from gmm_control._synthesis.classical import best_pi
from gmm_control._synthesis.specification import specify
from referees.plants import ROBUST, WITH_MARGIN, open_loop, z

from .measure import report

MARGIN = 0.5
BUDGET = 5  # differential evolution gets this many times the time of the design


def evolved_rate(kappa: float, arguments: dict, order: int, seconds: float) -> float:
    """Its best rate with the margin, by a cheap judge on grids, which errs in its favor.

    The variables are the logarithm of the gain, and the reflection coefficients of the controller's
    numerator and denominator. So its poles and zeros lie anywhere inside the unit circle.
    """
    plant = open_loop(z**0, **arguments).to_tf()
    above, below = plant.num[0][0], np.convolve(plant.den[0][0], [1, -1])
    zeros = order if "plant" in arguments else order - 1
    curvatures = np.geomspace(1, kappa, 12)[:, None]
    size = order + len(below) - 1
    powers = np.vander(np.exp(1j * np.geomspace(1e-3, np.pi, 200)), size).T

    def polynomial(reflections: np.ndarray) -> np.ndarray:
        result = np.ones(1)
        for reflection in reflections:
            result = np.append(result, 0) + reflection * np.append(0, result[::-1])
        return result

    def cost(x: np.ndarray) -> float:
        N = np.convolve(above, polynomial(x[1 : 1 + zeros]))
        N = curvatures * np.pad(N, (size - len(N), 0)) * 10 ** x[0]
        closed = np.convolve(below, polynomial(x[1 + zeros :])) + N
        companion = np.tile(np.eye(size - 1, k=-1), (len(closed), 1, 1))
        companion[:, 0] = -closed[:, 1:]
        if (rate := abs(np.linalg.eigvals(companion)).max()) >= 1:
            return 1 + rate
        margin = abs((closed @ powers) / (N @ powers)).min()
        return rate if margin >= MARGIN else 1 + MARGIN - margin

    end = time.process_time() + seconds
    return differential_evolution(
        cost,
        [(-5, 2)] + [(-1, 1)] * (zeros + order - 1),
        maxiter=10**6,
        tol=0,
        seed=0,
        polish=False,
        callback=lambda *_, **__: time.process_time() > end,
    ).fun


def run() -> None:
    one_model()
    several_models()


def one_model() -> None:
    for name, (kappa, arguments, _, _, taps_40) in WITH_MARGIN.items():
        start = time.process_time()
        design = gmm.synthesize(1, kappa, margin=MARGIN, **arguments)
        seconds = time.process_time() - start
        rival = evolved_rate(kappa, arguments, design.order, BUDGET * seconds)
        what = f"{name}, order {design.order}, rate {design.rate:.4f}"
        report(f"{what}: CPU seconds of `synthesize`", seconds, at_most=5)
        steps = math.log(design.rate)
        report(f"{name}: steps of FIR filters with 40 taps / ours", steps / math.log(taps_40))
        report(
            f"{name}: steps of `differential_evolution` after {BUDGET} times that time "
            f"(rate {rival:.4f}) / ours",
            steps / math.log(rival) if rival < 1 else 1e9,
        )


def several_models() -> None:
    for name, (mu, L, arguments, _, order_3) in ROBUST.items():
        third = gmm.synthesize(mu, L, margin=MARGIN, order=3, **arguments)
        report(f"{name}: 1e4 times the rate at order 3", 1e4 * third.rate, at_most=1e4 * order_3)
        start = time.process_time()
        design = gmm.synthesize(mu, L, margin=MARGIN, **arguments)
        seconds = time.process_time() - start
        what = f"{name}, order {design.order}, rate {design.rate:.4f}"
        report(f"{what}: CPU seconds of `synthesize`", seconds, at_most=5)
        pi = best_pi(specify(mu, L, margin=MARGIN, **arguments)).rate
        ratio = math.log(design.rate) / math.log(pi)
        report(f"{name}: steps of the best PI (rate {pi:.4f}) / ours", ratio, at_least=1)

"""`feedback_optimizer`: the time of a design and of a sample, and its steps beside a PI's."""

import ctypes
import math
import subprocess
import tempfile
import time
from pathlib import Path

import control as ct
import numpy as np

import gmm_control as gmm
from referees.feedback import (
    band_optimum,
    column,
    dead_band,
    feeder,
    feeder_optimizer,
    nearest,
    s,
    settling,
    tanks,
)
from referees.predictive import COMPILER

from .measure import report, seconds

LAG = {"plant": 1 / (2 * s + 1), "dt": 1, "delay": 1, "bounds": (-1, 1)}
KAPPAS = (1.5, 3, 10, 30, 100, 1000)
#: It calls the controller many times, so that Python's share of a call does not count.
DRIVER = """
void drive(const double *argument, long samples) {
    unit_state state;
    double u[%(inputs)d];
    unit_reset(&state, 0);
    for (long k = 0; k < samples; k++) {
        unit_step(&state, argument, u);
    }
}
"""


def designed(what: str, design, *arguments, **keywords):
    start = time.process_time()
    controller = design(*arguments, **keywords)
    report(f"{what}: CPU seconds of the design", time.process_time() - start, at_most=10)
    return controller


def steps(rate: float) -> float:
    """To shrink an error by the factor e."""
    return -1 / math.log(rate)


def cost_between(kappa: float) -> gmm.Objective:
    """The curvature is 1 inside a band, and kappa outside."""
    return dead_band(0.1, 1 / (kappa - 1))


def recovery(controller) -> int:
    """The samples until the feeder is within 2% again, after an hour at three times its load."""
    H, d = feeder()
    load = np.repeat([1, 3, 1], [300, 3600, 600])
    run = ct.input_output_response(controller.closed_loop(), np.arange(4500), np.outer(d, load))
    return settling(run.outputs[len(H) :, 3900:], band_optimum(H, d, 0.02, 1e-3, -0.6, 0.6))


def samples_to_settle(controller, before: float, after: float) -> int:
    """The same after any other change of the load."""
    H, d = feeder()
    load = np.repeat([before, after], [600, 900])
    run = ct.input_output_response(controller.closed_loop(), np.arange(1500), np.outer(d, load))
    best = band_optimum(H, after * d, 0.02, 1e-3, -0.6, 0.6)
    return settling(run.outputs[len(H) :, 600:], best)


def on_the_feeder() -> gmm.results.FeedbackOptimizer:
    full = designed("feeder", feeder_optimizer)
    diagonal = designed("feeder, diagonal metric", feeder_optimizer, metric="diagonal")
    pi = feeder_optimizer(order=1)
    report("feeder: proved rate, in thousandths", 1000 * full.certificate.upper, at_most=965)
    report("feeder: samples back to 2% after an overload", recovery(full), at_most=60)
    for name, controller in {"design": full, "best PI": pi, "diagonal metric": diagonal}.items():
        what = f"feeder, {name}, proved rate {controller.certificate.upper:.4f}: samples to 2%"
        if controller is not full:
            report(f"{what} after an overload", recovery(controller))
        report(f"{what} from no load to the full load", samples_to_settle(controller, 0, 1))
        report(f"{what} from the full load to 0.4 of it", samples_to_settle(controller, 1, 0.4))
    return full


def beside_the_best_pi() -> None:
    for kappa in KAPPAS:
        ours = designed(
            f"L/mu = {kappa:g}", gmm.feedback_optimizer, cost=cost_between(kappa), **LAG
        )
        pi = gmm.feedback_optimizer(cost=cost_between(kappa), order=1, **LAG)
        proved = ours.certificate.upper, pi.certificate.upper
        report(
            f"L/mu = {kappa:g}: proved steps of the best PI (rate {proved[1]:.5f}) / ours "
            f"(order {ours.law.nstates}, rate {proved[0]:.5f})",
            steps(proved[1]) / steps(proved[0]),
        )


def in_c(controller, gradient: np.ndarray, samples: int):
    """A function that takes so many samples."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "unit.c"), Path(folder, "unit.so")
        source.write_text(controller.to_c("unit") + DRIVER % {"inputs": controller.noutputs})
        subprocess.run([COMPILER, "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        drive = ctypes.CDLL(str(library)).drive
    return lambda: drive(gradient.ctypes, ctypes.c_long(samples))


def time_of_a_sample(name: str, controller, H: np.ndarray, y: np.ndarray, R: float) -> None:
    """At the output y, some inputs are at their bounds. At the output 0, none is."""
    rest = np.zeros(controller.nstates)
    gradient = dead_band(0.02).gradient(y)
    M = H.T @ H + R * np.eye(H.shape[1])
    wanted = -controller.law.D.item() * np.linalg.solve(M, H.T @ gradient)
    assert 0 < np.count_nonzero(abs(wanted) > 0.6) < len(wanted)
    fresh = (y * (1 + 1e-9 * k) for k in range(10**9))  # so that no cached projection is timed
    samples = 20
    times = seconds(
        lambda: controller.dynamics(0, rest, next(fresh)),
        lambda: controller.dynamics(0, rest, 0 * y),
        lambda: nearest(wanted, M, -0.6, 0.6),
        in_c(controller, gradient, samples),
        in_c(controller, 0 * gradient, samples),
    )
    times[3:] = [each / samples for each in times[3:]]
    kinds = (
        "a sample in Python, at the bounds",
        "a sample in Python, within the bounds",
        "the projection alone, by SciPy's `lsq_linear`",
        "a sample in C, at the bounds",
        "a sample in C, within the bounds",
    )
    for kind, taken in zip(kinds, times, strict=True):
        report(f"{name}: microseconds of {kind}", 1e6 * taken)
    report(f"{name}: `lsq_linear` / a sample in Python", times[2] / times[0])
    report(f"{name}: `lsq_linear` / a sample in C", times[2] / times[3])


def run() -> None:
    inverters = on_the_feeder()
    beside_the_best_pi()
    for name, plant in {"tanks": tanks(), "tanks, non-minimum phase": tanks(False)}.items():
        designed(name, gmm.feedback_optimizer, plant, dt=3, delay=1, bounds=(-3, 3))
    columns = [column(stretch) for stretch in (1, 0.8, 1.2)]
    designed("column", gmm.feedback_optimizer, columns, bounds=(-0.5, 0.5))

    rng = np.random.default_rng(0)
    wide = 0.05 * (np.eye(300, 200) + rng.normal(size=(300, 200)) / 20)
    many = designed("200 channels", feeder_optimizer, H=wide)
    H, d = feeder()
    time_of_a_sample("6 channels", inverters, H, d, 1e-3)
    time_of_a_sample("200 channels", many, wide, 0.05 * rng.normal(size=300), 1e-3)

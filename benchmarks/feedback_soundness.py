"""Seeded problems for `feedback_optimizer`, with dead bands, boxes and uncertain plants.

Each design is run on its nominal plant and on a model with other time constants and another gain.
The runs must keep their bounds, stay under the envelope of the certificate, end at the optimum that
SciPy finds, and be followed by the generated C.
"""

import argparse
import math
import sys
import tempfile
import time
from typing import NamedTuple

import control as ct
import numpy as np

import gmm_control as gmm
from referees.feedback import Compiled, band_optimum, dead_band, s
from referees.predictive import COMPILER

#: What a run may miss, as a share of the distance at the start, or of the largest input.
ALLOWED = {"envelope": 1e-6, "bounds": 0.0, "optimum": 1e-4, "double": 1e-7, "single": 1e-3}
_DECAY = 1e-6  # each run lasts until the proved rate has shrunk its error by this


class Problem(NamedTuple):
    """`dynamics` takes the factor on the time constants to the continuous plant."""

    dynamics: object
    H: np.ndarray
    d: np.ndarray
    width: float
    mu: float
    arguments: dict


def random_problem(rng: np.random.Generator) -> Problem:
    inputs = int(rng.integers(1, 5))
    H = rng.normal(size=(inputs + int(rng.integers(3)), inputs))
    slow, fast, damping = rng.uniform(0.5, 6), rng.uniform(0.3, 2), rng.uniform(0.25, 0.9)
    shapes = [
        lambda t: 1 / (slow * t * s + 1),
        lambda t: 1 / ((slow * t * s + 1) * (fast * t * s + 1)),
        lambda t: 1 / ((fast * t * s) ** 2 + 2 * damping * fast * t * s + 1),
        lambda t: (1 - 0.5 * fast * t * s) / ((slow * t * s + 1) * (fast * t * s + 1)),
    ]
    has_R = rng.random() < 0.7
    mu = 0.0 if has_R and rng.random() < 0.7 else 10 ** rng.uniform(-1.3, 0)
    lower, upper = -rng.uniform(0, 1, inputs), rng.uniform(0.1, 1, inputs)
    upper[rng.random(inputs) < 0.15] = np.inf
    arguments = {
        "R": has_R * np.linalg.norm(H, 2) ** 2 * 10 ** rng.uniform(-1.7, 0),
        "bounds": (lower, upper),
        "dt": 1,
        "delay": int(rng.integers(3)),
        "uncertainty": rng.choice([0.1, 0.2, 0.3]),
        "metric": "diagonal" if has_R and rng.random() < 0.3 else "full",
    }
    width = rng.uniform(0.05, 0.5)
    d = H @ rng.normal(size=inputs) + rng.normal(size=len(H)) / 2
    d *= max(1, 3 * width / abs(d).max())  # so that there is something to do
    return Problem(shapes[rng.integers(len(shapes))], H, d, width, mu, arguments)


def misses(seed: int) -> dict[str, float]:
    """By how much the design for this seed misses each promise, and a few of its figures."""
    rng = np.random.default_rng(seed)
    dynamics, H, d, width, mu, arguments = random_problem(rng)
    cost, R, (lower, upper) = dead_band(width, mu), arguments["R"], arguments["bounds"]
    start = time.process_time()
    controller = gmm.feedback_optimizer(dynamics(1), cost, H=H, **arguments)
    found = dict.fromkeys(ALLOWED, 0.0) | {"seconds": time.process_time() - start}
    found["is_all_proved"] = "not proved" not in str(controller)
    rate = controller.certificate.upper
    assert controller.certificate.verify()
    samples = np.arange(max(math.ceil(math.log(_DECAY) / math.log(rate)), 60))
    M = cost.L * H.T @ H + R * np.eye(H.shape[1])
    root = np.linalg.cholesky(M if arguments["metric"] == "full" else np.diag(M.diagonal())).T

    share = arguments["uncertainty"]
    other = 1 + share * rng.choice([-1, 1]), 1 + share * rng.uniform(-1, 1)
    for stretch, gain in (other, (1, 1)):
        model = ct.c2d(ct.ss(dynamics(stretch)), 1)
        loop = controller.closed_loop(gain * model)
        rest = np.zeros(loop.nstates)  # the measurements under way are those of the rest too
        rest[loop.nstates - arguments["delay"] * len(d) :] = np.tile(d, arguments["delay"])
        run = ct.input_output_response(loop, samples, np.outer(d, samples >= 0), rest)
        u = run.outputs[len(d) :]
        # The gradient is taken with the nominal H, so R counts `gain` times.
        best = band_optimum(gain * H, d, width, gain * R, lower, upper, mu)
        distances = np.linalg.norm((u.T - best) @ root.T, axis=1) / np.linalg.norm(root @ best)
        own = gmm.feedback_optimizer(model, cost, H=H, method=controller.law, **arguments)
        assert own.certificate.upper <= rate + 1e-5
        envelope = own.certificate.constant * own.certificate.upper ** (samples + 1)
        if stretch != 1 and R:  # the controller's own model then differs, and may be slower
            envelope = own.certificate.constant * rate ** (samples + 1)
        assert np.isfinite(envelope).all()
        beyond = {
            "envelope": (distances - envelope).max(),
            "bounds": np.maximum(lower - u.T, u.T - upper).max(),
            "optimum": distances[-1],
        }
        found |= {key: max(found[key], value) for key, value in beyond.items()}

    u = ct.input_output_response(loop, samples[:60], np.outer(d, np.ones(60))).outputs[len(d) :]
    for kind in ("double", "single") if COMPILER else ():
        with tempfile.TemporaryDirectory() as folder:
            code = Compiled(controller, folder, single=kind == "single")
        steps = np.outer(d, np.ones(60))
        in_c = code.run(model, H, arguments["delay"], lambda y: [cost.gradient(y)], steps)
        found[kind] = abs(in_c - u).max() / abs(u).max()
        found["bounds"] = max(found["bounds"], np.maximum(lower - in_c.T, in_c.T - upper).max())
    found["is_saturated"] = bool(((lower == u.T) | (upper == u.T)).any())
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="the number of seeds")
    rows = []
    for seed in range(parser.parse_args().count):
        rows.append(misses(seed))
        print(seed, *(f"{key} {value:.3g}," for key, value in rows[-1].items()), flush=True)
    table = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    failed = {key: int((table[key] > most).sum()) for key, most in ALLOWED.items()}
    for key, count in failed.items():
        print(f"{key}: {count} failures; the worst is {table[key].max():.2g}")
    print(f"{table['is_saturated'].sum()} runs meet a bound")
    print(f"{table['is_all_proved'].sum()} designs are also proved with their nominal model inside")
    print("CPU seconds of a design, median and most:", *np.quantile(table["seconds"], [0.5, 1]))
    sys.exit(any(failed.values()))

"""The C code of `mpc` on published problems with soft bounds, beside DAQP and OSQP.

All three solve the same whitened problem at the stiffness 100, along the source's run of 80
samples. Both peers are held to our tolerance, which is checked against an exact solver.

Our proved worst case is timed by a copy of the C code that never stops early and takes every row as
past its bound. DAQP's worst is the longest of its solves along the run and at 200 states of the
same range.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from scipy.linalg import solve_triangular

from referees.firmware import scales
from referees.plans import Setup, law_of, random_samples
from referees.predictive import compiled
from referees.published import PUBLISHED, from_file

from .measure import report
from .mpc_peers import Osqp, Qp, daqp_times

#: Each test of the C code, and one that a compiler must still make, but whose outcome is fixed.
_NEVER_SKIPS = {
    "&& is_past_a_bound;": "&& is_past_a_bound >= 0;",
    "if (room[r] < least_room)": "if (room[r] != 12345 + least_room)",
    "if (room[r] < 0)": "if (room[r] != 12345)",
    "largest <= threshold": "largest < -threshold",
}


def at_its_worst(source: str) -> str:
    """The same C code, made to take its proved number of multiplications."""
    for test, instead in _NEVER_SKIPS.items():
        assert source.count(test) == 1, test
        source = source.replace(test, instead)
    return source


def bounds(name: str, setup: Setup, controllers: list, x, previous) -> None:
    """The work, and for each arithmetic the proved error beside the largest along the run."""
    report(f"{name}: proved steps", controllers[0].steps)
    report(f"{name}: multiplications", controllers[0].multiplications)
    tolerance = np.reshape(setup.keywords["tolerance"], (-1, 1))
    optima = np.array([setup.optimum(*sample) for sample in zip(x, previous, strict=True)])
    for kind, controller in zip(("double", "single", "integers"), controllers, strict=True):
        given = previous if setup.remembers else [None] * len(x)
        plans = np.array([controller.solve(*sample) for sample in zip(x, given, strict=True)])
        report(
            f"{name}: error bound / tolerance, {kind}", np.max(controller.error_bound / tolerance.T)
        )
        seen = np.linalg.norm((plans - optima) / tolerance, axis=(1, 2)).max()
        report(f"{name}: largest error seen / tolerance, {kind}", seen)


def times(name: str, setup: Setup, controllers: list, x, previous, folder: Path) -> None:
    (W, E, sides), (T, t, *_) = setup.whitened, setup.program
    rows, d = W.shape
    with_slacks = Qp(np.eye(d + rows), None, np.hstack([W, -np.eye(rows)]), E, sides)
    peer = Osqp(with_slacks, folder / "osqp")
    tolerance = np.reshape(setup.keywords["tolerance"], (-1, 1))

    def is_accurate(answers, p, optima):
        moves = solve_triangular(T, answers[:, :d].T - t @ p.T).T
        plans = [
            setup.clipped(U, one[-setup.sys.ninputs :]) for U, one in zip(moves, p, strict=True)
        ]
        return np.linalg.norm((plans - optima) / tolerance, axis=(1, 2)).max() <= 1

    def of_daqp(p, warm):
        solving, answers = daqp_times(W, sides - (p @ E.T)[:, None], warm=warm)
        return solving + peer.times(peer.library.offsets, p, np.zeros((len(p), rows))), answers

    p = np.hstack([x, previous])
    optima = np.array([setup.optimum(*sample) for sample in zip(x, previous, strict=True)])
    cold, answers = of_daqp(p, False)
    assert is_accurate(answers, p, optima), "DAQP solves another problem"
    anywhere = np.hstack(random_samples(setup, 200, np.random.default_rng(0)))
    worst_of_daqp = max(cold.max(), of_daqp(anywhere, False)[0].max())

    double, single, integers = controllers
    ours = peer.times(compiled(double.to_c(), folder / "double").mpc_solve, x, previous)
    slowest = compiled(at_its_worst(double.to_c()), folder / "worst").mpc_solve
    proved = peer.times(slowest, x[:5], previous[:5]).max()
    report(f"{name}: our mean time in microseconds", 1e6 * ours.mean())
    report(f"{name}: our proved worst time in microseconds", 1e6 * proved)
    report(f"{name}: mean time, ours / DAQP", ours.mean() / cold.mean(), at_most=3)
    report(f"{name}: the same with DAQP warm", ours.mean() / of_daqp(p, True)[0].mean())
    report(f"{name}: worst time along the run, ours / DAQP", ours.max() / cold.max())
    report(f"{name}: our proved worst time / DAQP's worst", proved / worst_of_daqp, at_most=30)

    rhos = [0, *10 ** np.arange(1, -3.1, -1)]
    theirs = peer.own_times(p, lambda found: is_accurate(found, p, optima), rhos, True, np.mean)
    report(f"{name}: mean time, ours / OSQP warm and tuned", ours.mean() / theirs.mean())
    report(f"{name}: worst time along the run, ours / OSQP", ours.max() / theirs.max())

    for kind, controller, word in ("single", single, np.float32), ("integers", integers, np.int32):
        scaled = p * scales(controller)
        words = (np.rint(scaled) if word is np.int32 else scaled).astype(word)
        function = compiled(at_its_worst(controller.to_c()), folder / kind).mpc_solve
        other = peer.times(function, *np.split(words[:5], [controller.ninputs], axis=1)).max()
        report(f"{name}: proved worst time, {kind} / double", other / proved)


def run(setups: dict[str, Setup] | None = None) -> None:
    for name, setup in (setups or {key: make() for key, make in PUBLISHED.items()}).items():
        setup = setup.changed(stiffness=100)
        double, limit = setup.controller(), setup.keywords["max_state"]
        controllers = [double, double.single(limit), double.fixed_point(limit)]
        x, previous, *_ = setup.run(law_of(double))
        previous = previous * setup.remembers
        bounds(name, setup, controllers, x, previous)
        if double.steps:
            with tempfile.TemporaryDirectory() as folder:
                times(name, setup, controllers, x, previous, Path(folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", nargs="?", help="a JSON file of problems; see referees.published")
    path = parser.parse_args().path
    print("| figure | measured | target |\n|---|---:|---|")
    run(from_file(path) if path else None)

"""Predictive control with hard bounds: `.solve` against `control.optimal`, and C against OSQP's.

Both C codes are built with ``cc -O2`` and timed from C, from the state to the inputs. OSQP's is
the embedded code that it generates for the same condensed problem. It runs with the loosest of its
tolerances, in steps of 3, at which every state of the sample ends within ours. Its residuals do not
bound that error, so this is known only afterwards. `mpc_published` then does the soft bounds.
"""

import tempfile
from pathlib import Path

import control as ct
import numpy as np

from referees.predictive import Case, case, compiled, fiordos, words

from . import mpc_published
from .measure import report, seconds
from .mpc_peers import Osqp, Qp

TOLERANCE, STATES = 1e-3, 100


def masses(count: int, inputs: int, horizon: int) -> Case:
    """A row of unit masses and springs between two walls, with a force on every other mass."""
    stiffness = 2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1)
    A = np.block([[0 * stiffness, np.eye(count)], [-stiffness, 0 * stiffness]])
    B = np.eye(2 * count)[:, count::2][:, :inputs]
    sampled = ct.ss(A, B, np.eye(2 * count), 0).sample(0.5)
    return case(sampled.A, sampled.B, horizon, 1, 1, (-0.5, 0.5))


def beside_python_control(problem: Case, controller, states) -> None:
    theirs = problem.in_python_control()
    states = states[:5]  # more than the controller remembers
    slow, fast = seconds(
        lambda: [theirs.compute_trajectory(x, print_summary=False) for x in states],
        lambda: [controller.solve(x) for x in states],
        rounds=2,
    )
    size = f"{controller.quadratic.dimension} variables, {controller.steps} steps"
    report(f"`control.optimal` / `.solve`, {size}", slow / fast, at_least=20)


def beside_osqp(problem: Case, controller, states, folder: Path, goal: float | None) -> None:
    integers = controller.fixed_point(abs(states).max())
    (H, F), sides = problem.condensed(), np.tile(problem.bounds, problem.horizon)
    peer = Osqp(Qp(H, F, np.eye(len(H)), None, sides), folder / "osqp")
    u = np.zeros((len(states), problem.sys.ninputs))
    double = peer.times(compiled(controller.to_c(), folder / "double").mpc_solve, states, u)
    function = compiled(integers.to_c(), folder / "int").mpc_solve
    fixed = peer.times(function, words(states, integers), words(u, integers))

    def of_osqp(states, rhos, warm):
        optima = problem.optima(states).mT.reshape(len(states), -1)

        def is_accurate(answers):
            return np.linalg.norm(answers - optima, axis=1).max() <= TOLERANCE

        return peer.own_times(states, is_accurate, rhos, warm)

    size = f"{controller.quadratic.dimension} variables"
    report(f"C in double, {size}: worst time in microseconds", 1e6 * double.max())
    report("the same: in integers / in double, worst time", fixed.max() / double.max())

    loop = [states[abs(states).max(axis=1).argsort()[len(states) // 2]]]
    for _ in range(len(states) - 1):
        loop.append(problem.sys.dynamics(0, loop[-1], controller(loop[-1], squeeze=False)))
    tuned = 10 ** np.arange(1, -2.1, -0.5)
    for how, times, target in [
        ("default rho, cold start", of_osqp(states, [0], False), goal),
        ("best fixed rho, cold start", of_osqp(states, tuned, False), None),
        (
            "best fixed rho, warm along a closed loop",
            of_osqp(np.array(loop), tuned, True),
            None,
        ),
    ]:
        report(f"OSQP ({how}) / C in double: mean time", times.mean() / double.mean())
        report("the same: worst time", times.max() / double.max(), at_least=target)


def counts() -> None:
    """The usual bound for Nesterov's method is ``f - f* <= (1 - kappa**-0.5)**k L r**2 / 2``.

    Peaceman-Rachford splitting starts within ``(1 + root) * r`` of its fixed point, and contracts
    by ``(root - 1) / (root + 1)``, where root is that of kappa (Giselsson and Boyd, 2017).
    """
    controller = fiordos().controller(tolerance=TOLERANCE)
    root, radius = controller.quadratic.kappa**0.5, 0.7 * 5**0.5
    usual = 2 * np.log(TOLERANCE / (root * radius)) / np.log(1 - 1 / root)
    report("proved steps for the example of FiOrdOs, to 1e-3", controller.steps, at_most=251)
    report("the same by the usual bound for Nesterov's method", np.ceil(usual))
    splitting = np.log(TOLERANCE / ((1 + root) * radius)) / np.log((root - 1) / (root + 1))
    report("the same for Peaceman-Rachford splitting", np.ceil(splitting))
    bits = controller.fixed_point(10).fraction_bits
    report("its fraction bits, for states up to 10", bits, at_most=24)


def run() -> None:
    counts()
    for problem, goal in (fiordos(), 1), (masses(3, 2, 10), 1), (masses(6, 3, 20), None):
        controller = problem.controller(tolerance=TOLERANCE)
        states = problem.states(STATES, np.random.default_rng(0))
        beside_python_control(problem, controller, states)
        with tempfile.TemporaryDirectory() as folder:
            beside_osqp(problem, controller, states, Path(folder), goal)
    mpc_published.run()

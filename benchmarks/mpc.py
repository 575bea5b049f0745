"""Predictive control: `.solve` against `control.optimal`, and the C code against OSQP's.

Both C codes are built with ``cc -O2`` and timed from C, from the state to the inputs. OSQP's is
the embedded code that it generates for the same condensed problem. It runs with the loosest of its
tolerances, in steps of 3, at which every state of the sample ends within ours. Its residuals do not
bound that error, so this is known only afterwards.
"""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import control as ct
import numpy as np
import osqp
from scipy import sparse

from referees.predictive import COMPILER, Case, case, compiled, fiordos, words

from .measure import report, seconds

TOLERANCE, STATES = 1e-3, 100

HARNESS = """
#include <string.h>
#include <time.h>
#include "osqp.h"
#include "workspace.h"

static const double *F;
static int n, d;

/* rho = 0 leaves OSQP's default, which adapts. */
void prepare(const double *linear, int states, int variables, double eps, double rho, int warm) {
    OSQPSettings settings = *solver.settings;
    F = linear, n = states, d = variables;
    settings.eps_abs = settings.eps_rel = eps;
    settings.warm_starting = warm;
    settings.check_termination = rho ? 5 : 25;
    osqp_update_settings(&solver, &settings);
    solver.settings->adaptive_rho = rho ? 0 : 1;
    osqp_update_rho(&solver, rho ? rho : 0.1);
    osqp_cold_start(&solver);
}

int qp_solve(const double *x, double *u) {
    double q[d];
    for (int i = 0; i < d; i++) {
        q[i] = 0;
        for (int j = 0; j < n; j++) q[i] += F[i * n + j] * x[j];
    }
    osqp_update_data_vec(&solver, q, 0, 0);
    osqp_solve(&solver);
    memcpy(u, solver.solution->x, sizeof q);
    return 0;
}

void time_each(int (*solve)(), const char *x, int bytes, int count, double *u, double *seconds) {
    for (int i = 0; i < count; i++) {
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        solve(x + i * bytes, u + i * d);
        clock_gettime(CLOCK_MONOTONIC, &end);
        seconds[i] = (end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec);
    }
}
"""


def masses(count: int, inputs: int, horizon: int) -> Case:
    """A row of unit masses and springs between two walls, with a force on every other mass."""
    stiffness = 2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1)
    A = np.block([[0 * stiffness, np.eye(count)], [-stiffness, 0 * stiffness]])
    B = np.eye(2 * count)[:, count::2][:, :inputs]
    sampled = ct.ss(A, B, np.eye(2 * count), 0).sample(0.5)
    return case(sampled.A, sampled.B, horizon, 1, 1, (-0.5, 0.5))


class Osqp:
    """OSQP's generated code for one problem, and the clock that times any of the C codes."""

    def __init__(self, problem: Case, folder: Path) -> None:
        H, F = problem.condensed()
        self.problem, self.F = problem, np.ascontiguousarray(F)
        box = [np.tile(side, problem.horizon) for side in problem.bounds]
        solver, identity = osqp.OSQP(), sparse.eye(len(H), format="csc")
        solver.setup(sparse.csc_matrix(H), np.zeros(len(H)), identity, *box, verbose=False)
        solver.codegen(str(folder), parameters="matrices", extension_name=None)
        (folder / "harness.c").write_text(HARNESS)
        files = ["harness.c", "workspace.c", *folder.glob("src/*.c")]
        flags = ["-std=gnu99", "-O2", "-fPIC", "-fno-semantic-interposition", "-Wl,-Bsymbolic"]
        flags += ["-shared", "-I.", "-Iinc/public", "-Iinc/private"]
        subprocess.run([COMPILER, *flags, *files, "-lm", "-o", "qp.so"], cwd=folder, check=True)
        self.library = ctypes.CDLL(str(folder / "qp.so"))

    def one_pass(self, function, states, eps=1.0, rho=0.0, warm=False):
        """The seconds and the answer for each state, in turn."""
        d, n = self.F.shape
        self.library.prepare(self.F.ctypes, n, d, ctypes.c_double(eps), ctypes.c_double(rho), warm)
        answers, times = np.zeros((len(states), d)), np.zeros(len(states))
        self.library.time_each(
            function, states.ctypes, states[0].nbytes, len(states), answers.ctypes, times.ctypes
        )
        return times, answers

    def times(self, function, states, *settings):
        """The best of five passes, for each state."""
        return np.min([self.one_pass(function, states, *settings)[0] for _ in range(5)], axis=0)

    def own_times(self, states, rhos, warm):
        """At our accuracy, with the one of `rhos` whose worst time is least."""
        optima = self.problem.optima(states).mT.reshape(len(states), -1)
        solve, found = self.library.qp_solve, [np.full(len(states), np.inf)]
        for rho in rhos:
            for eps in TOLERANCE * 3.0 ** -np.arange(-1, 12):
                times, answers = self.one_pass(solve, states, eps, rho, warm)
                if np.linalg.norm(answers - optima, axis=1).max() <= TOLERANCE:
                    found.append(self.times(solve, states, eps, rho, warm))
                    break
                if times.mean() > 3 * min(map(np.max, found)):
                    break
        return min(found, key=np.max)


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
    peer = Osqp(problem, folder / "osqp")
    double = peer.times(compiled(controller.to_c(), folder / "double").mpc_solve, states)
    fixed = peer.times(compiled(integers.to_c(), folder / "int").mpc_solve, words(states, integers))
    size = f"{controller.quadratic.dimension} variables"
    report(f"C in double, {size}: worst time in microseconds", 1e6 * double.max())
    report("the same: in integers / in double, worst time", fixed.max() / double.max())

    loop = [states[abs(states).max(axis=1).argsort()[len(states) // 2]]]
    for _ in range(len(states) - 1):
        loop.append(problem.sys.dynamics(0, loop[-1], controller(loop[-1], squeeze=False)))
    tuned = 10 ** np.arange(1, -2.1, -0.5)
    for how, times, target in [
        ("default rho, cold start", peer.own_times(states, [0], False), goal),
        ("best fixed rho, cold start", peer.own_times(states, tuned, False), None),
        (
            "best fixed rho, warm along a closed loop",
            peer.own_times(np.array(loop), tuned, True),
            None,
        ),
    ]:
        report(f"OSQP ({how}) / C in double: mean time", times.mean() / double.mean())
        report("the same: worst time", times.max() / double.max(), at_least=target)


def counts() -> None:
    """The usual bound for Nesterov's method is ``f - f* <= (1 - kappa**-0.5)**k L r**2 / 2``."""
    controller = fiordos().controller(tolerance=TOLERANCE)
    root, radius = controller.quadratic.kappa**0.5, 0.7 * 5**0.5
    usual = 2 * np.log(TOLERANCE / (root * radius)) / np.log(1 - 1 / root)
    report("proved steps for the example of FiOrdOs, to 1e-3", controller.steps, at_most=251)
    report("the same by the usual bound for Nesterov's method", np.ceil(usual))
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

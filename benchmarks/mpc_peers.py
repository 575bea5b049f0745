"""The solvers that the C code of `mpc` is set beside, and the clock that times all of them.

Each is timed from the parameters p to the variables, without any Python in between.
"""

import ctypes
import subprocess
from pathlib import Path
from typing import NamedTuple

import daqp
import numpy as np
import osqp
from scipy import sparse

from referees.predictive import COMPILER

PASSES = 7
_CLOCK = """
#include <string.h>
#include <time.h>

/* u is set before each call, as it may hold the previous input. */
void time_each(int (*solve)(), const char *x, int x_bytes, const char *given, char *u, int u_bytes,
               int count, int repeats, double *seconds) {
    for (int i = 0; i < count; i++) {
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (int k = 0; k < repeats; k++) {
            memcpy(u + i * u_bytes, given + i * u_bytes, u_bytes);
            solve(x + i * x_bytes, u + i * u_bytes);
        }
        clock_gettime(CLOCK_MONOTONIC, &end);
        seconds[i] = ((end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec)) / repeats;
    }
}
"""
_OSQP = """
#include "osqp.h"
#include "workspace.h"

static const double *F, *E, *lower, *upper;
static int n, d, rows;

void describe(const double *f, const double *e, const double *l, const double *u, int *sizes) {
    F = f, E = e, lower = l, upper = u, n = sizes[0], d = sizes[1], rows = sizes[2];
}

/* rho = 0 leaves OSQP's default, which adapts. */
void prepare(double eps, double rho, int warm) {
    OSQPSettings settings = *solver.settings;
    settings.eps_abs = settings.eps_rel = eps;
    settings.warm_starting = warm;
    settings.check_termination = rho ? 5 : 25;
    osqp_update_settings(&solver, &settings);
    solver.settings->adaptive_rho = rho ? 0 : 1;
    osqp_update_rho(&solver, rho ? rho : 0.1);
    osqp_cold_start(&solver);
}

static double dot(const double *a, const double *b) {
    double sum[4] = {0, 0, 0, 0};
    for (int j = 0; j + 3 < n; j += 4)
        for (int k = 0; k < 4; k++) sum[k] += a[j + k] * b[j + k];
    for (int j = n - n % 4; j < n; j++) sum[0] += a[j] * b[j];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* All that DAQP needs before it solves. */
int offsets(const double *p, double *v) {
    for (int i = 0; i < rows; i++) v[i] = dot(E + i * n, p);
    return 0;
}

int qp_solve(const double *p, double *v) {
    double q[d], l[rows], u[rows];
    for (int i = 0; F && i < d; i++) q[i] = dot(F + i * n, p);
    for (int i = 0; E && i < rows; i++) {
        const double offset = dot(E + i * n, p);
        l[i] = lower[i] - offset, u[i] = upper[i] - offset;
    }
    osqp_update_data_vec(&solver, F ? q : 0, E ? l : 0, E ? u : 0);
    osqp_solve(&solver);
    memcpy(v, solver.solution->x, sizeof q);
    return 0;
}
"""


class Qp(NamedTuple):
    """Minimize v'Hv/2 + (F p)'v with sides[0] <= A v + E p <= sides[1]. F or E may be None."""

    H: np.ndarray
    F: np.ndarray | None
    A: np.ndarray
    E: np.ndarray | None
    sides: np.ndarray


class Osqp:
    """OSQP's generated code for one problem, and the clock that times any of the C codes."""

    def __init__(self, qp: Qp, folder: Path) -> None:
        solver, sides = osqp.OSQP(), qp.sides.clip(-1e30, 1e30)
        H, A = sparse.csc_matrix(qp.H), sparse.csc_matrix(qp.A)
        solver.setup(H, np.zeros(len(qp.H)), A, *sides, verbose=False, max_iter=20_000)
        solver.codegen(str(folder), parameters="matrices", extension_name=None)
        (folder / "harness.c").write_text(_CLOCK + _OSQP)
        files = ["harness.c", "workspace.c", *folder.glob("src/*.c")]
        flags = ["-std=gnu99", "-O2", "-fPIC", "-fno-semantic-interposition", "-Wl,-Bsymbolic"]
        flags += ["-shared", "-I.", "-Iinc/public", "-Iinc/private"]
        subprocess.run([COMPILER, *flags, *files, "-lm", "-o", "qp.so"], cwd=folder, check=True)
        self.library = ctypes.CDLL(str(folder / "qp.so"))
        self.variables = len(qp.H)
        self._kept = [x if x is None else np.ascontiguousarray(x) for x in (qp.F, qp.E, *sides)]
        sizes = np.array([(qp.E if qp.F is None else qp.F).shape[1], *qp.A.T.shape], np.intc)
        self.library.describe(*(x if x is None else x.ctypes for x in self._kept), sizes.ctypes)

    def one_pass(self, function, x, u, repeats=1):
        """The seconds and the answer for each row of x in turn. u is given on entry."""
        x, u = np.ascontiguousarray(x), np.ascontiguousarray(u)
        answers, times = u.copy(), np.zeros(len(x))
        arguments = x.ctypes, x[0].nbytes, u.ctypes, answers.ctypes, u[0].nbytes, len(x), repeats
        self.library.time_each(function, *arguments, times.ctypes)
        return times, answers

    def times(self, function, x, u):
        """Of a function without memory: the best of some passes, for each row."""
        return np.min([self.one_pass(function, x, u)[0] for _ in range(PASSES)], axis=0)

    def own_times(self, p, is_accurate, rhos, warm, score=np.max):
        """At the loosest of its tolerances that `is_accurate`, with the best of `rhos`."""
        found = [np.full(len(p), np.inf)]
        for rho in rhos:
            for eps in 3e-3 * 3.0 ** -np.arange(16):
                times, answers = self._solve(p, eps, rho, warm)
                if is_accurate(answers):
                    passes = [self._solve(p, eps, rho, warm)[0] for _ in range(3)]
                    found.append(np.min(passes, axis=0))
                    break
                if times.mean() > min(3 * min(map(np.max, found)), 0.02):
                    break
        return min(found, key=score)

    def _solve(self, p, eps, rho, warm):
        self.library.prepare(ctypes.c_double(eps), ctypes.c_double(rho), warm)
        return self.one_pass(self.library.qp_solve, p, np.zeros((len(p), self.variables)))


def daqp_times(W, slacks, *, warm):
    """For min |z|**2 / 2 + |how far W z is outside its slacks|**2 / 2: the seconds, and each z.

    The seconds are those that DAQP reports for its solve, the best of some passes.
    """
    lengths = np.linalg.norm(W, axis=1)
    slacks = (slacks / lengths).clip(-1e30, 1e30)
    soft = np.full(len(W), 8, np.intc)
    times, answers = np.empty((PASSES, len(slacks))), []
    for row in times:
        model, d = daqp.Model(), W.shape[1]
        rows = np.ascontiguousarray(W / lengths[:, None])
        model.setup(np.eye(d), np.zeros(d), rows, slacks[0, 1], slacks[0, 0], soft.copy())
        model.soft_weights(rho_l=lengths**-2, rho_u=lengths**-2)
        answers = []
        for i, (lower, upper) in enumerate(slacks):
            model.update(bupper=upper, blower=lower, sense=None if warm else soft.copy())
            z, _, flag, facts = model.solve()
            assert flag > 0, "DAQP failed"
            row[i] = facts["solve_time"]
            answers.append(z.copy())
    return times.min(axis=0), np.array(answers)

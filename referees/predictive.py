"""What a predictive controller is held against: an exact solver, python-control's, and C."""

import ctypes
import shutil
import subprocess
import warnings
from typing import NamedTuple

import control as ct
import control.optimal
import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.optimize import lsq_linear

import gmm_control as gmm

COMPILER = shutil.which("cc")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]


class Case(NamedTuple):
    """The arguments of `mpc`, with every weight and bound in full."""

    sys: ct.StateSpace
    horizon: int
    Q: np.ndarray
    R: np.ndarray
    bounds: tuple
    terminal: np.ndarray

    def controller(self, **options):
        return gmm.mpc(*self[:5], terminal=self.terminal, **options)

    def condensed(self):
        """H and F, from the stacked predictions."""
        A, B, (n, m) = self.sys.A, self.sys.B, self.sys.B.shape
        state, rows = np.eye(n, n + m * self.horizon), []
        for k in range(self.horizon):
            state = A @ state
            state[:, n + k * m : n + (k + 1) * m] += B
            rows.append(state)
        stacked = np.vstack(rows)
        cost = stacked.T @ block_diag(*[self.Q] * (self.horizon - 1), self.terminal) @ stacked
        return cost[n:, n:] + block_diag(*[self.R] * self.horizon), cost[n:, :n]

    def optima(self, states):
        """By an active-set method, each of shape (inputs, horizon)."""
        H, F = self.condensed()
        root = cholesky(H)
        box = [np.tile(side, self.horizon) for side in self.bounds]
        targets = -solve_triangular(root, F @ np.transpose(states), trans="T").T
        found = [lsq_linear(root, b, box, "bvls", 1e-15, max_iter=1000).x for b in targets]
        return np.reshape(found, (len(found), self.horizon, -1)).mT

    def states(self, count, rng):
        """From those that meet no bound to those that ask for a hundred times the bounds."""
        H, F = self.condensed()
        states = rng.standard_normal((count, self.sys.nstates))
        asked = abs(np.linalg.solve(H, F @ states.T)).max(axis=0) / np.abs(self.bounds).max()
        return states * (10 ** rng.uniform(-1, 2, count) / asked)[:, None]

    def in_python_control(self, **options):
        """The same problem for `control.optimal`, whose last input acts on nothing."""
        sys, optimal = self.sys, control.optimal
        return optimal.OptimalControlProblem(
            sys,
            np.arange(self.horizon + 1) * sys.dt,
            optimal.quadratic_cost(sys, self.Q, self.R),
            [optimal.input_range_constraint(sys, *self.bounds)],
            terminal_cost=optimal.quadratic_cost(sys, self.terminal, None),
            **options,
        )


def case(A, B, horizon, Q, R, bounds, terminal=None):
    """With the whole state as the output, and by default python-control's Riccati solution."""
    sys = ct.ss(A, B, np.eye(len(A)), 0, dt=1)
    Q, R = np.dot(Q, np.eye(sys.nstates)), np.dot(R, np.eye(sys.ninputs))
    bounds = tuple(np.resize(np.array(side, float), sys.ninputs) for side in bounds)
    terminal = ct.dlqr(sys, Q, R)[1] if terminal is None else terminal
    return Case(sys, horizon, Q, R, bounds, terminal)


def fiordos(lyapunov=True):
    """The example of the code generator FiOrdOs."""
    A = np.array([[0.8, 1], [0, 0.9]])
    terminal = ct.dlyap(A.T, np.eye(2)) if lyapunov else None
    return case(A, [[-1], [2]], 5, 1, 1, (-0.7, 0.7), terminal)


def random_case(seed):
    """Stable or a little unstable, with full weights, and bounds that need not hold zero."""
    rng = np.random.default_rng(seed)
    n, m, horizon = rng.integers(1, 7), rng.integers(1, 4), int(rng.integers(1, 13))
    A = rng.standard_normal((n, n))
    A *= rng.uniform(0.5, 1.15) / abs(np.linalg.eigvals(A)).max()
    C, D = rng.standard_normal((rng.integers(1, n + 1), n)), rng.standard_normal((m, m))
    R = 10 ** rng.uniform(-1, 1) * (D.T @ D + np.eye(m))
    centre, half = rng.uniform(-0.7, 0.7, m), rng.uniform(0.3, 2, m)
    B = rng.standard_normal((n, m))
    return case(A, B, horizon, C.T @ C, (R + R.T) / 2, (centre - half, centre + half))


def compiled(source, path, *flags):
    """The library of one source, which must compile without a warning."""
    path.with_suffix(".c").write_text(source, encoding="ascii")
    command = [COMPILER, *STRICT, "-O2", *flags, "-shared", "-fPIC", path.with_suffix(".c")]
    subprocess.run([*command, "-o", path.with_suffix(".so")], check=True)
    return ctypes.CDLL(str(path.with_suffix(".so")))


def call(function, x, inputs):
    """The status and the inputs, which are 77 where they were left alone."""
    x, u = np.ascontiguousarray(x), np.full(inputs, 77, x.dtype)
    return function(x.ctypes, u.ctypes), u


def words(x, integers):
    """Real numbers as the C code of a fixed-point controller takes them."""
    return np.rint(np.ldexp(x, integers.fraction_bits)).astype(np.int32)


def closed_loop(controller, sys, x0, samples):
    """The inputs that a controller applies to its plant, from python-control's simulation."""
    loop = ct.interconnect([sys, controller], inputs=0, outputs=sys.input_labels)
    return ct.input_output_response(loop, np.arange(samples), 0, x0, squeeze=False).outputs


def closed_loop_of_python_control(case, x0, samples):
    """The same from `control.optimal`. On a large cost its SLSQP stops early, so that is scaled."""
    H, F = case.condensed()
    x, inputs, plan = np.array(x0, float), [], None
    for _ in range(samples):
        size = max(abs(H).max(), abs(F @ x).max())
        scaled = case._replace(Q=case.Q / size, R=case.R / size, terminal=case.terminal / size)
        problem = scaled.in_python_control(minimize_options={"ftol": 1e-15, "maxiter": 1000})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it reports failure when it can gain no more digits
            found = problem.compute_trajectory(
                x, squeeze=False, print_summary=False, initial_guess=plan
            )
        plan = found.inputs
        inputs.append(plan[:, 0])
        x = case.sys.A @ x + case.sys.B @ inputs[-1]
    return np.transpose(inputs)

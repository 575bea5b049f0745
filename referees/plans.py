"""Predictive control with every kind of bound: the problem stated anew, and solved exactly.

The matrices come from simulating the plant, and the optimum from an active-set method. Neither
shares code or variables with the package.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import control as ct
import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.optimize import lsq_linear

import gmm_control as gmm


def _root(weight):
    values, vectors = np.linalg.eigh(weight)
    return np.sqrt(values.clip(0))[:, None] * vectors.T


def _sides(bounds, size):
    lower, upper = bounds if bounds is not None else (None, None)
    return np.array(
        [
            [open_end if v is None else v for v in np.broadcast_to(np.array(side, object), size)]
            for side, open_end in ((lower, -np.inf), (upper, np.inf))
        ],
        float,
    )


@dataclass(frozen=True, eq=False)
class Setup:
    """The arguments of `mpc`, with weights as matrices, and where its source's run starts.

    `units` are those of the inputs. The solver works in them, so that they cost it no digits.
    """

    sys: ct.StateSpace
    horizon: int
    Q: np.ndarray
    R: np.ndarray
    bounds: tuple
    keywords: dict = field(default_factory=dict)
    x0: np.ndarray = None
    target: np.ndarray = ()
    original: tuple = None

    def controller(self, **changes):
        return gmm.mpc(
            self.sys, self.horizon, self.Q, self.R, self.bounds, **self.keywords | changes
        )

    def changed(self, **changes):
        return replace(self, keywords=self.keywords | changes)

    @property
    def remembers(self):
        return any(self.keywords.get(key) is not None for key in ("rate_weight", "rate_bounds"))

    @cached_property
    def sides(self):
        """The bounds on the inputs, on their changes and on the outputs."""
        m, get = self.sys.ninputs, self.keywords.get
        return (
            _sides(self.bounds, m),
            _sides(get("rate_bounds"), m),
            _sides(get("output_bounds"), self.sys.noutputs),
        )

    @property
    def stiffness(self):
        inputs, rates, outputs = self.sides
        is_exact = np.isfinite(inputs).all() and np.isinf(rates).all() and np.isinf(outputs).all()
        return self.keywords.get("stiffness") or (None if is_exact else 100)

    @cached_property
    def _matrices(self):
        """The residuals of the cost and the bounded signals, as maps of (moves, x, previous)."""
        sys, get = self.sys, self.keywords.get
        (n, m), reference = sys.B.shape, get("reference", False)
        moves = get("control_horizon") or self.horizon
        targets = {False: 0, True: n + m, "outputs": sys.noutputs}[reference]
        unknown = np.eye(moves * m + targets + n + m)
        U, target, x, previous = np.split(unknown, np.cumsum([moves * m, targets, n]))
        xd, ud = (target[:n], target[n:]) if reference is True else (0, 0)
        terminal = get("terminal")
        if terminal is None:
            terminal = self.Q if reference == "outputs" else ct.dlqr(sys, self.Q, self.R)[1]
        residuals, inputs, changes, outputs, offset = [], [], [], [], x - xd
        for k in range(self.horizon):
            u = U[m * min(k, moves - 1) :][:m]
            offset = sys.A @ offset + sys.B @ (u - ud)
            x = xd + offset
            weighed = sys.C @ x - target if reference == "outputs" else offset
            residuals.append(_root(terminal if k == self.horizon - 1 else self.Q) @ weighed)
            residuals.append(_root(self.R) @ (u - ud))
            if get("rate_weight") is not None:
                residuals.append(_root(get("rate_weight")) @ (u - previous))
            if k < moves:
                inputs.append(u)
                changes.append(u - previous)
            outputs.append(sys.C @ x)
            previous = u
        return moves * m, np.vstack(residuals), map(np.array, (inputs, changes, outputs))

    @cached_property
    def program(self):
        """|T U + t p|**2 / 2, and for each row its map of (U, p), bounds and compliance."""
        d, residuals, signals = self._matrices
        orthogonal, T = qr(residuals[:, :d], mode="economic")
        rows, sides, compliances = [np.zeros((0, residuals.shape[1]))], [np.zeros((2, 0))], [[]]
        for kind, bounds in zip(signals, self.sides, strict=True):
            for i in np.flatnonzero(np.isfinite(bounds).any(axis=0)):
                own = (solve_triangular(T, kind[:, i, :d].T, trans="T") ** 2).sum(axis=0)
                rows.append(kind[:, i])
                sides.append(np.tile(bounds[:, [i]], len(kind)))
                compliances.append(np.maximum(own, 1e-3 * own.max()))
        t = orthogonal.T @ residuals[:, d:]
        return T, t, np.vstack(rows), np.hstack(sides), np.hstack(compliances)

    def optimum(self, x, previous=None):
        """The clipped plan, of shape (inputs, horizon)."""
        m = self.sys.ninputs
        previous = np.zeros(m) if previous is None else np.asarray(previous, float)
        if self.original:
            setup, of_x, of_u = self.original
            return of_u[:, None] * setup.optimum(x / of_x, previous / of_u)
        (T, t, *_), p = self.program, np.concatenate([x, previous])
        if self.stiffness is None:
            box = np.tile(self.sides[0], len(T) // m)
            U = lsq_linear(T, -t @ p, box, "bvls", 1e-15, max_iter=10**4).x
        else:
            W, E, sides = self.whitened
            U = solve_triangular(T, _soft_optimum(W, sides - E @ p) - t @ p)
        return self.clipped(U, previous)

    @cached_property
    def whitened(self):
        """With z = T U + t p, the penalties are the distances of W z + E p from the sides."""
        T, t, rows, sides, compliances = self.program
        d, roots = len(T), np.sqrt(self.stiffness / compliances)[:, None]
        W = roots * np.linalg.solve(T.T, rows[:, :d].T).T
        return W, roots * rows[:, d:] - W @ t, roots.T * sides

    def clipped(self, U, previous):
        """The plan for these moves."""
        inputs, rates, _ = self.sides
        plan = U.reshape(-1, self.sys.ninputs).copy()
        plan[0] = plan[0].clip(*(previous + rates))
        return plan.clip(*inputs)[np.minimum(range(self.horizon), len(plan) - 1)].T

    def run(self, law, samples=80):
        """The controller's inputs, the previous inputs and the plant's outputs along the run."""
        x, u, rows = np.array(self.x0, float), np.zeros(self.sys.ninputs), []
        for _ in range(samples):
            given = np.concatenate([self.target, x])
            before, u = u, law(given, u)
            x = self.sys.A @ x + self.sys.B @ u
            rows.append((given, before, self.sys.C @ x, u))
        return tuple(map(np.array, zip(*rows, strict=True)))

    def in_units(self, of_x, of_u, of_y):
        """The same problem with each state, input and output multiplied by its factor."""
        sys, keywords = self.sys, dict(self.keywords)
        reference = keywords.get("reference", False)
        weighed = of_y if reference == "outputs" else of_x
        of_target = {False: [], True: [*of_x, *of_u], "outputs": of_y}[reference]
        of_inputs = np.concatenate([of_target, of_x])
        for key, factors in ("terminal", weighed), ("rate_weight", of_u):
            if keywords.get(key) is not None:
                keywords[key] = keywords[key] / np.outer(factors, factors)
        for key, factors in ("tolerance", of_u), ("max_state", of_inputs):
            if key in keywords:
                keywords[key] = factors * keywords[key]
        for key, sides, factors in zip(
            ("rate_bounds", "output_bounds"), self.sides[1:], (of_u, of_y), strict=True
        ):
            if keywords.get(key) is not None:
                keywords[key] = tuple(sides * factors)
        A, B = of_x[:, None] * sys.A / of_x, of_x[:, None] * sys.B / of_u
        return Setup(
            ct.ss(A, B, of_y[:, None] * sys.C / of_x, 0, sys.dt),
            self.horizon,
            self.Q / np.outer(weighed, weighed),
            self.R / np.outer(of_u, of_u),
            tuple(self.sides[0] * of_u),
            keywords,
            original=(self, of_inputs, of_u),
        )


def _soft_optimum(W, slacks):
    """Minimize |z|**2 + |W z - s|**2 over z and over s between the `slacks`.

    The active-set method finds which bounds are passed, and a linear solve then gives all digits.
    """
    rows, d = W.shape
    if (slacks[0] <= 0).all() and (slacks[1] >= 0).all():
        return np.zeros(d)
    size = np.maximum(slacks[0], -slacks[1]).max()
    matrix = np.block([[np.eye(d), np.zeros((d, rows))], [W, -np.eye(rows)]])
    box = np.hstack([np.tile([[-np.inf], [np.inf]], d), slacks / size])
    z = size * lsq_linear(matrix, np.zeros(d + rows), box, "bvls", 1e-15, max_iter=10**4).x[:d]
    for _ in range(20):
        nearest = (W @ z).clip(*slacks)
        active = W[passed := nearest != W @ z]
        z = np.linalg.solve(np.eye(d) + active.T @ active, active.T @ nearest[passed])
        gradient = z + W.T @ (W @ z - (W @ z).clip(*slacks))
        if np.linalg.norm(gradient) <= 1e-9 * size:
            return z
    raise AssertionError("the referee found no optimum")


def law_of(controller):
    """From the controller's inputs and the previous input to the next input."""
    return lambda x, previous: controller.solve(x, previous if controller.nstates else None)[:, 0]


def random_setup(seed):
    """With all kinds of bounds and weights. Every fourth has only finite bounds on its inputs."""
    rng = np.random.default_rng(seed)
    n, m, p = rng.integers(1, 6), rng.integers(1, 4), rng.integers(1, 4)
    horizon = int(rng.integers(1, 11))
    A = rng.standard_normal((n, n))
    A *= rng.uniform(0.5, 1.15) / abs(np.linalg.eigvals(A)).max()
    sys = ct.ss(A, rng.standard_normal((n, m)), rng.standard_normal((p, n)), 0, dt=0.5)

    def weight(size):
        root = rng.standard_normal((size, size))
        return 10 ** rng.uniform(-1, 0.5) * (root.T @ root + np.eye(size))

    def sides(size, share_open):
        widths = rng.uniform(0.2, 2, (2, size)) * [[-1], [1]]
        return tuple(np.where(rng.random((2, size)) < share_open, np.inf * widths, widths))

    reference = [False, True, "outputs"][seed % 3]
    weighed = p if reference == "outputs" else n
    keywords = {"reference": reference, "terminal": weight(weighed), "max_state": 3.0}
    keywords["tolerance"] = 10 ** rng.uniform(-4, -2)
    R = weight(m)
    if rng.random() < 0.5:
        keywords["rate_weight"], R = weight(m), R * rng.integers(2)
    if rng.random() < 0.5:
        keywords["control_horizon"] = int(rng.integers(1, horizon + 1))
    is_soft = seed % 4 > 0
    if is_soft:
        keywords["stiffness"] = rng.choice([10.0, 100.0, 1000.0], p=[0.3, 0.6, 0.1])
        keywords["rate_bounds"] = sides(m, 0.2) if rng.random() < 0.6 else None
        keywords["output_bounds"] = sides(p, 0.3) if rng.random() < 0.7 else None
    bounds = tuple(np.array(sides(m, 0.2 * is_soft)) + rng.uniform(-0.4, 0.4, m))
    return Setup(sys, horizon, weight(weighed), R, bounds, keywords)


def random_units(setup, rng, decades=6):
    """The same problem, with the units of its signals spread over so many decades."""
    sizes = setup.sys.nstates, setup.sys.ninputs, setup.sys.noutputs
    return setup.in_units(*(10 ** (decades * rng.uniform(-0.5, 0.5, size)) for size in sizes))


def random_samples(setup, count, rng):
    """The controller's inputs, from near zero to the corners of their range, and previous ones."""
    if setup.original:
        original, of_x, of_u = setup.original
        states, previous = random_samples(original, count, rng)
        return states * of_x, previous * of_u
    sys = setup.sys
    sizes = {False: 0, True: sys.nstates + sys.ninputs, "outputs": sys.noutputs}
    shape = count, sizes[setup.keywords.get("reference", False)] + sys.nstates
    shares = rng.uniform(-1, 1, shape) * np.geomspace(1e-3, 3, count)[:, None]
    shares[-1] = np.sign(shares[-1])
    lower, upper = setup.sides[0]
    previous = (0.1 * rng.standard_normal((count, sys.ninputs))).clip(lower, upper)
    for i in np.flatnonzero(np.isfinite(upper - lower)):
        previous[:, i] = rng.uniform(lower[i], upper[i], count)
    return setup.keywords["max_state"] * shares.clip(-1, 1), previous * setup.remembers

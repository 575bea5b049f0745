"""Seeded problems f + g whose minimizer is known exactly, and runs of `minimize` on them."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds

import gmm_control as gmm
from referees.support import EPS, rotated

KINDS = ("box", "ball", "l1", "free")


def soft_threshold(weight):
    """The prox of ``weight * |x|_1``."""
    return lambda v, step: np.sign(v) * np.maximum(abs(v) - weight * step, 0)


def on_grid(array):
    """With so few bits that the sums of products below are exact."""
    return np.round(array * 2**12) / 2**12


def constraint(kind, x, rng):
    """The keywords of a g, a point near x, and a subgradient of g there."""
    force = on_grid(10 ** rng.uniform(-1, 2))
    side = rng.integers(-1, 2, len(x))
    if kind == "box":  # some bounds are active with no force on them
        bounds = Bounds(x - (side >= 0), np.where(side > 0, x, np.inf))
        return {"bounds": bounds}, x, side * force * (rng.random(len(x)) < 0.8)
    if kind == "ball":
        radius = np.linalg.norm(x)
        return {"prox": lambda v, step: v * radius / max(np.linalg.norm(v), radius)}, x, force * x
    if kind == "l1":
        x = x * abs(side)
        inside = on_grid(rng.uniform(-1, 1, len(x)))
        return {"prox": soft_threshold(force)}, x, force * np.where(x, np.sign(x), inside)
    return {}, x, 0 * x


class Problem(NamedTuple):
    objective: gmm.Objective
    keywords: dict
    minimizer: np.ndarray


def random_problem(kind, rng, decades=3):
    """A quadratic, or one with kinks in its gradient; at times with errors that hide the distance.

    The gradient is computed as ``H @ x - b``, so that it cancels as a real one does.
    """
    d = rng.choice([1, 2, 5, 30, 200])
    kappa = 10 ** rng.uniform(0, decades)
    hessian = rotated(kappa ** np.r_[0, 1, rng.random(d)][:d], rng)
    hessian = on_grid((hessian + hessian.T) / 2)
    near = on_grid(rng.uniform(0.1, 1, d) * rng.choice([-1, 1], d) * 10 ** rng.uniform(0, 2))
    keywords, minimizer, subgradient = constraint(kind, near, rng)
    b = hessian @ minimizer + subgradient
    low, high = np.linalg.eigvalsh(hessian)[[0, -1]]
    extra = rng.choice([0, kappa])  # the curvature that is added near the minimizer
    error = rng.choice([0, EPS * high * np.linalg.norm(minimizer)])

    def value(x):
        offset = x - minimizer
        clipped = offset.clip(-0.01, 0.1)
        return x @ hessian @ x / 2 - b @ x + extra * clipped @ (offset - clipped / 2)

    def gradient(x):
        offset = x - minimizer
        hiding = error * offset / (np.linalg.norm(offset) or 1)
        return hessian @ x - b + extra * offset.clip(-0.01, 0.1) - hiding

    return Problem(gmm.Objective(value, gradient, mu=low, L=high + extra), keywords, minimizer)


def seeded_run(seed, decades=3):
    """The result of a run, its tolerance, and its true distance from the minimizer."""
    rng = np.random.default_rng(seed)
    f, keywords, minimizer = random_problem(KINDS[seed % len(KINDS)], rng, decades)
    tuning = rng.choice([gmm.triple_momentum, gmm.nesterov, gmm.heavy_ball, gmm.gradient_descent])
    method = tuning(f.mu, f.L)
    if not keywords and rng.random() < 0.5:
        method = gmm.averaged(method)
    tolerance = 10 ** rng.uniform(-16, -2)
    steps = int(rng.choice([3, 30, 3000], p=[0.1, 0.1, 0.8]))
    x0 = rng.standard_normal(len(minimizer)) * 10 ** rng.uniform(-1, 3)
    result = gmm.minimize(f, x0, method, tolerance=tolerance, steps=steps, **keywords)
    return result, tolerance, np.linalg.norm(result.x - minimizer)

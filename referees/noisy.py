"""Seeded problems whose gradients lose digits, and whose minimizer is known far more accurately."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.special

import gmm_control as gmm
from referees.composite import KINDS, constraint, on_grid

#: Where the digits are lost. An offset is added and taken off again, as when a pressure in pascals
#: or a time stamp is compared with its set point.
FAULTS = (
    "offset in x",
    "offset in one variable",
    "offset in the residuals",
    "offset in the gradient",
    "single precision",
)
SHAPES = ("least squares", "smooth", "kinked")


class NoisyProblem(NamedTuple):
    objective: gmm.Objective
    keywords: dict
    minimizer: np.ndarray
    start: np.ndarray
    #: Whether rounding leaves the same error everywhere near the minimizer. The gradient is then
    #: the exact one of another function, and no measurement can show that.
    is_biased: bool


def loss_slope(shape, residuals):
    """The derivative of a loss whose curvature lies between 0 and 1."""
    if shape == "smooth":
        return 4 * scipy.special.expit(residuals) - 2
    return residuals.clip(-0.5, 0.5) if shape == "kinked" else residuals


def noisy_problem(seed, *, exact=False):
    """A regularized regression with the tightest mu and L that are easy to know.

    A linear term puts the minimizer at a chosen point. It is computed in double precision without
    the fault, so that point is right to about 1e-15 * L / mu of its size. With `exact`, the
    gradient has no fault either.
    """
    rng = np.random.default_rng(seed)
    fault, shape = None if exact else FAULTS[seed % 5], SHAPES[seed % 3]
    d = rng.choice([1, 1, 2, 5, 30])
    rows = d * rng.choice([1, 4])
    kappa = 10 ** rng.uniform(0, 2)
    left, _, right = np.linalg.svd(rng.standard_normal((rows, d)), full_matrices=False)
    A = left * kappa ** (np.r_[1, 0, rng.random(d)][:d] / 2) @ right
    A = A.astype(np.float32).astype(float)
    low, high = np.linalg.eigvalsh(A.T @ A)[[0, -1]]
    ridge = rng.choice([0, 0.125]) if shape == "least squares" else 1.0
    near = on_grid(rng.uniform(0.1, 1, d) * rng.choice([-1, 1], d) * 10 ** rng.uniform(-1, 2))
    keywords, minimizer, subgradient = constraint(KINDS[seed % 4], near, rng)
    if not keywords:  # off the grid, where no rounding can land on it
        minimizer = minimizer * rng.uniform(0.9, 1.1, d)
    b = on_grid(A @ minimizer + rng.standard_normal(rows) * rng.choice([0.01, 1]))
    linear = A.T @ loss_slope(shape, A @ minimizer - b) + ridge * minimizer + subgradient
    offset = 10 ** rng.uniform(3, 9) if rng.random() < 0.7 else 1e9
    offsets = offset * (np.arange(d) == 0) if fault == "offset in one variable" else offset

    def gradient(x):
        if fault == "single precision":
            A32, b32, x32 = (array.astype(np.float32) for array in (A, b, x))
            return (A32.T @ loss_slope(shape, A32 @ x32 - b32)).astype(float) + ridge * x - linear
        seen = (x + offsets) - offsets if fault in FAULTS[:2] else x
        residuals = A @ seen - b
        if fault == "offset in the residuals":
            residuals = (residuals + offset) - offset
        total = A.T @ loss_slope(shape, residuals) + ridge * x - linear
        return (total + offset) - offset if fault == "offset in the gradient" else total

    def value(x):
        residuals = A @ x - b
        slopes = loss_slope(shape, residuals)
        losses = slopes * (residuals - slopes / 2)
        if shape == "smooth":
            losses = 4 * np.logaddexp(0, residuals) - 2 * residuals
        return losses.sum() + ridge * x @ x / 2 - linear @ x

    mu = ridge + (low if shape == "least squares" else 0)
    start = minimizer + rng.standard_normal(d) * 10 ** rng.choice([-7.0, 0, 0, 3])
    objective = gmm.Objective(value, gradient, mu=mu, L=high + ridge)
    is_clipped = shape == "kinked" and abs(A @ minimizer - b).min() > 0.5
    is_biased = is_clipped and fault == "single precision"
    return NoisyProblem(objective, keywords, minimizer, start, is_biased)


def noisy_run(seed, **options):
    """The result of a run, its tolerance, and its true distance from the minimizer."""
    f, keywords, minimizer, start, _ = noisy_problem(seed)
    rng = np.random.default_rng([seed, 1])
    tuning = rng.choice([gmm.triple_momentum] * 2 + [gmm.nesterov, gmm.gradient_descent])
    tolerance = 10 ** rng.uniform(-13, -4)
    result = gmm.minimize(f, start, tuning(f.mu, f.L), tolerance=tolerance, **keywords | options)
    return result, tolerance, np.linalg.norm(result.x - minimizer)


def misstated_run(seed, mu_factor, L_factor, *, exact=False):
    """The result and the true distance of a run from afar, with a wrong mu or L."""
    f, keywords, minimizer, *_ = noisy_problem(seed, exact=exact)
    mu, L = f.mu * mu_factor, f.L * L_factor
    f = replace(f, mu=min(mu, L) if L_factor < 1 else mu, L=max(mu, L) if mu_factor > 1 else L)
    result = gmm.minimize(f, minimizer + 1, tolerance=1e-5, **keywords)
    return result, np.linalg.norm(result.x - minimizer)

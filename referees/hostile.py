"""Constrained runs under errors that are chosen to hurt, by an iteration of their own."""

import math
from typing import NamedTuple

import numpy as np

import gmm_control as gmm
from gmm_control._certificates.questions.peak_to_peak import envelope_under_errors

TUNINGS = (
    gmm.gradient_descent,
    gmm.fastest_gradient_descent,
    gmm.nesterov,
    gmm.fastest_nesterov,
    gmm.triple_momentum,
    gmm.rs_heavy_ball,
)
TOLERANCES = (1e-2, 1e-6)
RELATIVE_ERROR, RATIO = 0.02, 1e-3  # of the gradient; of mu times the first distance
ROUNDING = 1e-11


class Problem(NamedTuple):
    gradient: object
    prox: object
    minimizer: np.ndarray


class Claims:
    """All that is proved of a constrained method on [1, L]."""

    def __init__(self, method, L):
        self.method, self.L = method, L
        self.rate = gmm.certify_rate(method, 1, L, constrained=True)
        self.relative = gmm.certify_rate(
            method, 1, L, constrained=True, relative_error=RELATIVE_ERROR, memory=1
        )
        self.peak = gmm.certify_peak_to_peak(method, 1, L, constrained=True, memory=2)
        self.counts = [self.rate.iterations(tolerance) for tolerance in TOLERANCES]
        self.envelope = envelope_under_errors(method, 1, L, self.counts[0], RATIO, constrained=True)


def random_problem(rng, L):
    """Curvatures 1 and L on either side of a few planes, and a box, a ball or an l1 penalty.

    The linear term makes a chosen point the minimizer, with a chosen subgradient there.
    """
    d = rng.integers(1, 5)
    turn = np.linalg.qr(rng.standard_normal((d, d)))[0] if rng.random() < 0.7 else np.eye(d)
    low, high = np.sort(rng.choice([-1e9, 0, 1e9, *rng.standard_normal(2)], (2, d)), axis=0)
    point, pull = rng.standard_normal(d), rng.choice([0, 0.1, L]) * rng.standard_normal(d)
    size = 10 ** rng.uniform(-1, 0.5)
    prox = [
        lambda v, step: np.clip(v, -size, size),
        lambda v, step: v * size / max(np.linalg.norm(v), size),
        lambda v, step: np.sign(v) * np.maximum(abs(v) - step * size * L**0.5, 0),
    ][rng.integers(3)]
    minimizer = prox(point + pull, 1.0)
    subgradient = point + pull - minimizer

    def gradient(x):
        steep = np.clip(turn.T @ (x - minimizer), low, high) - np.clip(0, low, high)
        return x - minimizer + (L - 1) * turn @ steep - subgradient

    return Problem(gradient, prox, minimizer)


def distances(method, problem, x0, steps, error=lambda k, x, step, gradient: 0):
    x = previous = x0
    found = []
    for k in range(steps):
        found.append(np.linalg.norm(x - problem.minimizer))
        gradient = problem.gradient(x + method.nu * (x - previous))
        gradient = gradient + error(k, x - problem.minimizer, x - previous, gradient)
        moved = x + method.beta * (x - previous) - method.alpha * gradient
        previous, x = x, problem.prox(moved, method.alpha)
    return np.array(found)


def hostile_direction(rng, d):
    """It pushes outwards, with the motion or against it, or to and fro."""
    fixed, omega = rng.standard_normal(d), rng.choice([0, math.pi, rng.uniform(0, math.pi)])
    choice = [
        lambda k, x, step: -x,
        lambda k, x, step: -step - 0.1 * x,
        lambda k, x, step: step,
        lambda k, x, step: fixed * math.cos(omega * k),
    ][rng.integers(4)]

    def direction(k, x, step):
        found = choice(k, x, step) + 1e-30 * fixed
        return found / np.linalg.norm(found)

    return direction


def shares(claims, rng):
    """For one problem, the largest share of each bound that a run reaches. Above 1 it is broken."""
    problem = random_problem(rng, claims.L)
    d, steps = len(problem.minimizer), claims.counts[-1] + 10
    x0 = problem.minimizer + 10 ** rng.uniform(-1, 1) * rng.standard_normal(d)  # often infeasible
    radius = np.linalg.norm(x0 - problem.minimizer)
    direction, k = hostile_direction(rng, d), np.arange(steps)
    at_minimizer = problem.gradient(problem.minimizer)

    def run(size, start=x0):
        def error(k, x, step, gradient):
            return size(gradient) * direction(k, x, step)

        return distances(claims.method, problem, start, steps, error) - ROUNDING

    def of_the_rate(certificate, found):
        return max(found / (radius * certificate.constant * certificate.upper**k))

    exact = run(lambda gradient: 0)
    relative = run(lambda gradient: RELATIVE_ERROR * np.linalg.norm(gradient - at_minimizer))
    bounded = run(lambda gradient: RATIO * radius)
    counts = zip(claims.counts, TOLERANCES, strict=True)
    return {
        "rate": of_the_rate(claims.rate, exact),
        "relative": claims.relative.upper < 1 and of_the_rate(claims.relative, relative),
        "steps": max(exact[count:].max() / radius / tolerance for count, tolerance in counts),
        "peak": run(lambda gradient: radius, problem.minimizer).max() / radius / claims.peak.upper,
        "envelope": max(bounded / claims.envelope.distance(k, radius, RATIO * radius)),
    }

"""Each piece of advice in a message of `minimize` is followed, and helps."""

import math
import re
from dataclasses import replace

import control as ct
import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds

import gmm_control as gmm
from referees.composite import soft_threshold
from referees.noisy import noisy_problem

CURVATURES = np.array([1.0, 3, 10])
CENTER = np.array([2.0, -1, 0.5])
BOWL = gmm.Objective.from_quadratic(CURVATURES, minimizer=CENTER)
START = np.zeros(3)
TMM = gmm.triple_momentum(1, 10)
#: The entropy x log x + 3x has its minimum at exp(-4), and the curvature 1/x.
ENTROPY = gmm.Objective(lambda x: x @ np.log(x) + 3 * x.sum(), lambda x: np.log(x) + 4, mu=1, L=100)
POSITIVE = Bounds(0.01, 1)


def refusal(function, *arguments, **keywords):
    with pytest.raises((TypeError, ValueError)) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


def solves(result, minimizer=CENTER):
    return result.success and np.allclose(result.x, minimizer, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    "constraint", [{"bounds": POSITIVE}, {"prox": lambda v, step: v.clip(0.01, 1)}]
)
@pytest.mark.parametrize(
    ("gradient", "status"),
    [(ENTROPY.gradient, 3), (lambda x: np.log(0.01 + abs(x - 0.01)) + 4, 4)],
    ids=["undefined outside", "not convex outside"],
)
def test_nu_zero_keeps_the_gradient_in_its_domain(gradient, status, constraint):
    f = replace(ENTROPY, gradient=gradient)
    result = gmm.minimize(f, [1], **constraint)
    assert result.status == status
    assert "nu = 0, such as gradient_descent(mu, L)" in result.message
    assert solves(gmm.minimize(f, [1], gmm.gradient_descent(1, 100), **constraint), math.exp(-4))


def test_a_gradient_that_raises_outside_its_domain_gets_the_same_advice():
    f = replace(ENTROPY, gradient=lambda x: math.log(x[0]) + 4)
    with pytest.warns(UserWarning, match="nu = 0"):
        refusal(gmm.minimize, f, [1], bounds=POSITIVE)
    assert solves(gmm.minimize(f, [1], gmm.gradient_descent(1, 100), bounds=POSITIVE), math.exp(-4))


def test_keep_feasible_needs_nu_zero():
    bounds = Bounds(0.01, 1, keep_feasible=True)
    assert "nu = 0" in refusal(gmm.minimize, ENTROPY, [1], bounds=bounds)
    assert gmm.minimize(ENTROPY, [1], gmm.gradient_descent(1, 100), bounds=bounds).success


@pytest.mark.parametrize("bounds", [None, Bounds(0, 1)])
def test_bounds_within_which_the_gradient_is_finite(bounds):
    method = gmm.Method(0.3)
    f = replace(ENTROPY, L=None)
    message = gmm.minimize(f, [1], method, bounds=bounds).message
    assert "pass bounds within which its gradient is finite" in message
    assert "nu = 0" not in message
    assert solves(gmm.minimize(f, [1], method, bounds=Bounds(0.2, 1)), 0.2)


def test_a_lower_stepsize_ends_divergence():
    assert "lower the stepsize" in gmm.minimize(BOWL, START, gmm.Method(1.0)).message
    assert solves(gmm.minimize(BOWL, START, gmm.Method(0.1)))


@pytest.mark.parametrize(
    ("wrong", "advice"), [({"L": 2}, "raise L"), ({"mu": 8}, "lower mu"), ({"mu": 1.1}, "lower mu")]
)
def test_the_figure_for_mu_or_L_helps_at_once_or_after_a_repeat(wrong, advice):
    f = replace(BOWL, **wrong)
    result = gmm.minimize(f, START)
    assert advice in result.message
    for _ in range(3):
        if result.status == 4:
            figures = re.findall(r"(mu|L) to ([\d.e+-]+\d|\d)", result.message)
            f = replace(f, **{name: float(figure) for name, figure in figures})
            result = gmm.minimize(f, START)
    assert solves(result)


def test_gradient_error_admits_an_error_that_is_too_smooth_to_measure():
    f = replace(BOWL, gradient=lambda x: BOWL.gradient(x) - 1e-3 * np.sin(100 * (x - CENTER)))
    assert "pass a larger gradient_error" in gmm.minimize(f, START, tolerance=1e-6).message
    result = gmm.minimize(f, START, tolerance=1e-2, gradient_error=2e-3)
    assert result.success
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound


def advised_tolerance(result):
    assert result.status == 2
    return float(re.search(r"raise the tolerance to ([^,]+),", result.message)[1])


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_the_advised_tolerance_is_met(seed, exact):
    f, keywords, _, start, _ = noisy_problem(seed, exact=exact)
    tolerance = advised_tolerance(gmm.minimize(f, start, tolerance=1e-17, **keywords))
    assert gmm.minimize(f, start, tolerance=tolerance, **keywords).success


def test_a_more_accurate_gradient_meets_the_tolerance():
    p, b = 1.7e9, 1.7e9 + 0.3
    f = gmm.Objective(lambda x: (p + x - b) ** 2 / 2, lambda x: p + x - b, mu=1, L=1)
    assert "compute the gradient more accurately" in gmm.minimize(f, 0).message
    assert solves(gmm.minimize(replace(f, gradient=lambda x: x - (b - p)), 0), b - p)


def test_more_steps():
    assert "allow more steps" in gmm.minimize(BOWL, START, steps=10).message
    assert solves(gmm.minimize(BOWL, START, steps=100))


@pytest.mark.parametrize("mu", [None, 0])
def test_scipy_method_needs_no_positive_mu(mu):
    assert "use scipy_method" in refusal(gmm.minimize, replace(BOWL, mu=mu), START)
    method = gmm.scipy_method(TMM)
    assert solves(scipy.optimize.minimize(BOWL.value, START, jac=BOWL.gradient, method=method))


def test_a_small_ridge_gives_a_flat_function_its_mu():
    band = gmm.Objective(
        lambda x: np.sum((x - x.clip(1, 2)) ** 2) / 2, lambda x: x - x.clip(1, 2), mu=0, L=1
    )
    assert "add mu/2 * |x|**2" in refusal(gmm.minimize, band, [5])
    mu = 1e-3
    f = gmm.Objective(
        lambda x: band.value(x) + mu / 2 * x @ x, lambda x: band.gradient(x) + mu * x, mu=mu, L=2
    )
    assert solves(gmm.minimize(f, [5]), 1 / (1 + mu))


def test_a_method_stands_in_for_L():
    assert "pass a method" in refusal(gmm.minimize, replace(BOWL, L=None), START)
    assert solves(gmm.minimize(replace(BOWL, L=None), START, TMM))


def test_a_bare_function_becomes_an_objective():
    assert "pass Objective(value, gradient" in refusal(gmm.minimize, BOWL.value, START)
    assert solves(gmm.minimize(gmm.Objective(BOWL.value, BOWL.gradient, mu=1, L=10), START))


def test_from_loop_gives_a_loop_its_prox():
    loop = gmm.loop_tf(TMM)
    assert isinstance(loop, ct.TransferFunction)
    assert "Method.from_loop" in refusal(gmm.minimize, BOWL, START, loop, bounds=Bounds(0, 1))
    result = gmm.minimize(BOWL, START, gmm.Method.from_loop(loop), bounds=Bounds(0, 1))
    assert solves(result, CENTER.clip(0, 1))


def test_clipping_inside_a_separable_prox_solves_for_both():
    shrink = soft_threshold(1)
    message = refusal(gmm.minimize, BOWL, START, bounds=Bounds(0.1, 0.8), prox=shrink)
    assert "clip the result inside prox" in message
    result = gmm.minimize(BOWL, START, prox=lambda v, step: shrink(v, step).clip(0.1, 0.8))
    assert solves(result, [0.8, 0.1, 0.4])


def test_two_sides_go_into_bounds():
    assert "Bounds(lower, upper)" in refusal(gmm.minimize, BOWL, START, bounds=(0, 1))
    assert solves(gmm.minimize(BOWL, START, bounds=Bounds(0, 1)), CENTER.clip(0, 1))


def test_a_projection_stands_in_for_a_constraint_of_scipy():
    constraint = scipy.optimize.LinearConstraint(np.ones(3), 0, 0)
    problem = {"fun": BOWL.value, "x0": START, "jac": BOWL.gradient, "constraints": constraint}
    message = refusal(scipy.optimize.minimize, **problem, method=gmm.scipy_method(TMM))
    assert "projection to gmm_control.minimize as prox" in message
    expected = CENTER - CENTER.sum() / CURVATURES / (1 / CURVATURES).sum()
    assert solves(gmm.minimize(BOWL, START, prox=lambda v, step: v - v.mean()), expected)
    assert solves(scipy.optimize.minimize(**problem, method="SLSQP", tol=1e-14), expected)

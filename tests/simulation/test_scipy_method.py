import math

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint

import gmm_control as gmm

CURVATURES = np.array([1.0, 4, 10])
CENTER = np.array([2.0, -1, 0.5])
METHOD = gmm.nesterov(1, 10)


def value(x, center):
    return CURVATURES @ (x - center) ** 2 / 2


def gradient(x, center):
    x -= center  # SciPy lets a function overwrite its argument
    return CURVATURES * x


def solve(fun=value, **keywords):
    keywords = {"args": (CENTER,), "jac": gradient, "method": gmm.scipy_method(METHOD)} | keywords
    return scipy.optimize.minimize(fun, np.zeros(3), **keywords)


@pytest.mark.parametrize("bounds", [[(0, 1)] * 3, Bounds(0, 1)])
def test_without_mu_it_stops_on_the_projected_gradient(bounds):
    result = solve(bounds=bounds, tol=1e-5)
    assert result.success
    assert result.error_bound == math.inf
    assert "projected gradient" in result.message
    assert result.x[:2].tolist() == [1, 0]
    assert abs(result.jac[2]) <= 1e-5 < abs(result.jac[:2]).min()


def test_with_mu_it_is_minimize():
    f = gmm.Objective.from_quadratic(CURVATURES, minimizer=CENTER)
    expected = gmm.minimize(f, np.zeros(3), METHOD, tolerance=1e-5)
    result = solve(tol=1e-5, options={"mu": 1, "L": 10})
    np.testing.assert_array_equal(result.x, expected.x)
    assert result.error_bound == pytest.approx(expected.error_bound)
    assert result.nit < solve().nit
    assert "contradict L = 5" in solve(options={"L": 5}).message


@pytest.mark.parametrize("callback", [None, lambda intermediate_result: None])
def test_jac_may_be_true_and_the_calls_are_counted(callback):
    calls = []

    def both(x, center):
        calls.append(x)
        return value(x, center), gradient(x, center)

    result = solve(both, jac=True, callback=callback)
    np.testing.assert_array_equal(result.x, solve().x)
    assert len(calls) == result.nfev >= result.njev


def test_a_function_that_is_not_convex_is_allowed_without_mu():
    method = gmm.scipy_method(gmm.Method(1e-3, 0.9, 0.9))
    rosen = scipy.optimize.rosen
    result = scipy.optimize.minimize(rosen, [0, 1], jac=scipy.optimize.rosen_der, method=method)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=1e-7)


def test_maxiter_and_disp(capsys):
    result = solve(options={"maxiter": 3, "disp": True})
    assert (result.success, result.status, result.nit) == (False, 1, 3)
    assert result.message in capsys.readouterr().out


def test_both_kinds_of_callback():
    points, results = [], []

    def stop_at_four(intermediate_result):
        results.append(intermediate_result)
        if intermediate_result.nit == 4:
            raise StopIteration

    assert solve(callback=points.append).nit == len(points)
    result = solve(callback=stop_at_four, options={"mu": 1})
    assert (result.success, result.status, result.nit) == (False, 99, 4)
    assert np.linalg.norm(result.x - CENTER) <= result.error_bound < 10
    np.testing.assert_array_equal([each.x for each in results], points[:4])
    assert [each.fun for each in results] == [value(x, CENTER) for x in points[:4]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"constraints": {"type": "eq", "fun": np.sum}}, "no general constraints"),
        ({"constraints": LinearConstraint(np.ones(3), 0, 1)}, "no general constraints"),
        ({"jac": None}, "needs the gradient"),
        ({"jac": "2-point"}, "needs the gradient"),
        ({"tol": -1}, "tol must be zero or positive"),
        ({"options": {"maxiter": -1}}, "maxiter must be at least 0"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        solve(**keywords)


def test_what_is_not_used_is_named():
    with pytest.warns(UserWarning, match="does not use gtol, hess"):
        solve(hess=lambda x, center: np.diag(CURVATURES), options={"gtol": 1e-3})


def test_maxiter_may_be_a_whole_float_as_in_scipy():
    assert solve(options={"maxiter": 1e1}).nit == 10


@pytest.mark.parametrize("bounds", [None, Bounds(0.25, 1)])
def test_maxiter_zero_bounds_the_error_of_the_start(bounds):
    result = solve(bounds=bounds, options={"maxiter": 0, "mu": 1})
    start, minimizer = (0, CENTER) if bounds is None else (0.25, CENTER.clip(0.25, 1))
    assert (result.success, result.status, result.nit) == (False, 1, 0)
    assert result.x.tolist() == [start] * 3
    assert result.fun == value(result.x, CENTER)
    assert np.linalg.norm(result.x - minimizer) <= result.error_bound < 20
    assert solve(args=(np.zeros(3),), options={"maxiter": 0}).success


@pytest.mark.parametrize("options", [{}, {"mu": 1, "L": 10}])
def test_tol_zero_runs_until_rounding_ends_it(options):
    result = solve(tol=0, options=options)
    assert (result.status, result.nit < 200) == (2, True)
    np.testing.assert_allclose(result.x, CENTER, atol=1e-12)


def test_mu_zero_asks_for_convexity_alone():
    result = solve(options={"mu": 0, "L": 10})
    assert (result.success, result.error_bound) == (True, math.inf)
    concave = solve(jac=lambda x, center: center - x, options={"mu": 0})
    assert concave.status == 4
    assert "make objective convex" in concave.message


def test_gradient_error_is_an_option():
    result = solve(tol=1e-2, options={"mu": 1, "gradient_error": 1e-3})
    assert result.error_bound == pytest.approx(np.linalg.norm(result.jac) + 1e-3, rel=1e-5)

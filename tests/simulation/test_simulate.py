import math

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given

import gmm_control as gmm
from referees.support import generators, loop, stable_case

METHOD = gmm.Method(0.2, 0.5, 0.2)


def bowl(x):
    return np.cosh(x - [3, -2]).sum() + 5


def slope(x):
    return np.sinh(x - [3, -2])


@pytest.mark.parametrize("known", [{}, {"minimizer": [3, -2]}, {"minimum": 7}])
def test_neither_the_minimizer_nor_the_minimum_is_taken_for_zero(known):
    run = gmm.simulate(METHOD, gmm.Objective(bowl, slope, **known), [2, -1], 150)
    assert run.suboptimality[0] == pytest.approx(2 * math.cosh(1) - 2)
    assert run.suboptimality.min() >= 0
    assert run.suboptimality[-1] < 1e-14
    np.testing.assert_allclose(run.iterates[:, -1], [3, -2])
    assert not run.diverged


def test_errors_as_a_function_can_be_replayed_as_an_array():
    seen = []

    def errors(state):
        seen.append(state)
        return 0.1 * state.step * np.sign(state.gradient)

    f = gmm.Objective(bowl, slope)
    run = gmm.simulate(METHOD, f, [2, -1], 10, errors)
    np.testing.assert_array_equal(
        gmm.simulate(METHOD, f, [2, -1], 10, run.errors).iterates, run.iterates
    )
    state = seen[4]
    np.testing.assert_array_equal([state.x, state.previous], run.iterates.T[[4, 3]])
    np.testing.assert_allclose(state.gradient, slope(1.2 * state.x - 0.2 * state.previous))


def test_functions_may_return_lists_columns_and_scalars():
    expected = gmm.simulate(METHOD, [2], [1], 5, np.ones((1, 5))).iterates
    for gradient in (lambda x: [2 * x[0]], lambda x: 2 * x[0], lambda x: 2 * x[:, None]):
        f = gmm.Objective(lambda x: x**2, gradient, minimizer=0)
        np.testing.assert_allclose(gmm.simulate(METHOD, f, 1, 5, np.ones(5)).iterates, expected)


@pytest.mark.parametrize("steps", [50, 5000])
@pytest.mark.parametrize("errors", [None, lambda state: 0.1 * state.gradient])
def test_divergence_is_reported_without_nan(steps, errors):
    run = gmm.simulate(gmm.Method(0.3, 0.1, 0.1), [1, 10], [1, 1], steps, errors)
    assert run.diverged
    assert run.iterates.shape == (2, steps)
    assert not any(np.isnan(a).any() for a in (run.iterates, run.suboptimality, run.errors))
    assert (run.suboptimality[-1] == math.inf) == (steps == 5000)


@pytest.mark.parametrize("held", [list, np.diag, scipy.sparse.diags_array])
@pytest.mark.parametrize("steps", [2, 60])
def test_on_a_quadratic_the_rate_decides(held, steps):
    def diverged(x0, errors=None, alpha=0.21):
        f = gmm.Objective.from_quadratic(held([1.0, 10, 11]), minimizer=[1, 1, 1])
        return gmm.simulate(gmm.Method(alpha), f, x0, steps, errors).diverged

    assert diverged([2, 2, 2])
    assert diverged([100, 1.001, 1])  # f still falls, and the slowest mode is not the one stirred
    assert diverged([1, 1, 1], np.ones((3, steps)))
    assert diverged([2, 2, 2], lambda state: 0.01 * state.gradient)
    assert not diverged([2, 2, 2], alpha=0.18)
    assert not diverged([1, 1, 1])
    assert not diverged([2, 1, 1])
    assert not diverged([2, 2, 2], lambda state: -0.5 * state.gradient)  # which halves the step


def test_a_slow_rise_is_divergence():
    run = gmm.simulate(gmm.Method(0.21), [1, 10], [1, 1], 60)
    assert run.suboptimality[[0, -1]] == pytest.approx([5.5, 5 * 1.1**118])
    assert run.diverged


@pytest.mark.filterwarnings("error")
def test_an_unstable_window_counts_only_if_an_eigenvalue_is_in_it():
    method = loop([0.18, -0.11, 0.04], [1, -1.4, 0.6])  # unstable near 3.96
    assert gmm.simulate(method, [1, 4, 10], [1, 1, 1], 20).diverged
    assert not gmm.simulate(method, [1, 10], [1, 1], 20).diverged


def test_overflow_inside_the_users_function_is_divergence():
    f = gmm.Objective(lambda x: math.cosh(x[0]), lambda x: [math.sinh(x[0])], minimizer=0)
    assert gmm.simulate(gmm.Method(1.0), f, 4, 50).diverged
    assert gmm.simulate(gmm.Method(1.0), gmm.Objective(bowl, slope), [9, 9], 50).diverged


@pytest.mark.slow
@given(generators)
def test_a_convergent_method_is_never_called_divergent(rng):
    method, spectrum = stable_case(rng, 3)
    errors = gmm.worst_case_input(method, spectrum, 1e-6).signal(300)
    for start in (np.zeros(3), rng.standard_normal(3)):
        for given_errors in (
            None,
            errors,
            lambda state: errors[:, state.step] * (state.step > 200),
        ):
            assert not gmm.simulate(method, spectrum, start, 300, given_errors).diverged


def test_leaving_the_domain_is_an_error():
    f = gmm.Objective(lambda x: (x - np.log(x)).sum(), lambda x: 1 - 1 / x, minimizer=[1])
    with pytest.raises(ValueError, match="not a number at step 1"):
        gmm.simulate(gmm.Method(10), f, [3], 10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 1], 5, np.zeros((5, 2))), r"shape \(d, steps\) = \(2, 5\).*transpose"),
        (([1, 1], 5, lambda state: [1, 2, 3]), "errors at step 0 must have 2 entries"),
        (([1, 1, 1], 5), "x0 must have 2 entries"),
        (([1, 1], 10**12), "too large for memory"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        gmm.simulate(METHOD, [1, 2], *arguments)


def test_a_function_without_a_minimum_is_refused():
    with pytest.raises(ValueError, match="no minimum"):
        gmm.simulate(METHOD, gmm.Objective(np.sum, np.ones_like), [1, 1], 5)

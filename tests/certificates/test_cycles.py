import itertools

import numpy as np
import pytest
from hypothesis import given
from support import generators, random_method

import gmm_control as gmm


@pytest.mark.parametrize(
    ("tuning", "first", "period"), [(gmm.heavy_ball, 18, 3), (gmm.rs_heavy_ball, 86, 6)]
)
def test_where_cycling_begins(tuning, first, period):
    assert not any(gmm.find_cycle(tuning(1, kappa), 1, kappa) for kappa in range(1, first))
    assert gmm.find_cycle(tuning(1, first), 1, first).period == period


def test_nesterov_and_triple_momentum_never_cycle():
    for tuning, kappa in itertools.product(
        (gmm.nesterov, gmm.triple_momentum), np.geomspace(1, 1e6, 30)
    ):
        assert gmm.find_cycle(tuning(1, kappa), 1, kappa) is None


def check_cycle(cycle, mu, L, rng):
    run = cycle.simulate(200 * cycle.period)
    np.testing.assert_allclose(run.iterates[:, -cycle.period :], cycle.points, atol=1e-7)
    f = cycle.objective
    for x, y in rng.uniform(-2, 2, (100, 2, 2)):  # the inequality that defines the class
        step, change = x - y, f.gradient(x) - f.gradient(y)
        curved = change @ change / L + mu * step @ step - 2 * mu / L * change @ step
        assert (
            f.value(x) - f.value(y) - f.gradient(y) @ step >= curved / (2 - 2 * mu / L) - 1e-9 * L
        )
    np.testing.assert_allclose(
        f.hessian(x) @ [1e-7, 0],
        f.gradient(x + np.array([1e-7, 0])) - f.gradient(x),
        atol=1e-12 * L,
    )


@pytest.mark.parametrize(("kappa", "period"), [(100, 5), (401, 5)])
def test_rs_heavy_ball_really_cycles(kappa, period):
    cycle = gmm.find_cycle(gmm.rs_heavy_ball(2, 2 * kappa), 2, 2 * kappa)
    assert cycle.period == period
    check_cycle(cycle, 2, 2 * kappa, np.random.default_rng(0))


@given(generators)
def test_every_cycle_found_is_real(rng):
    L = 10 ** rng.uniform(1, 3)
    method = random_method(rng, L)
    if gmm.convergence_rate(method, [1, L]) < 1 and (cycle := gmm.find_cycle(method, 1, L)):
        check_cycle(cycle, 1, L, rng)

import dataclasses
import itertools

import control as ct
import numpy as np
import pytest
from hypothesis import given

import gmm_control as gmm
from referees.in_class import check_in_class
from referees.support import generators, random_method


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


def test_a_step_past_the_range_of_floats_has_no_cycle():
    assert gmm.find_cycle(gmm.Method(1e200), 1, 1e200) is None


def check_cycle(cycle, mu, L, rng):
    run = cycle.simulate(200 * cycle.period)
    np.testing.assert_allclose(run.iterates[:, -cycle.period :], cycle.points, atol=1e-7)
    f = cycle.objective
    check_in_class(f, mu, L, rng.uniform(-2, 2, (100, 2)))
    assert cycle.verify()
    assert (f.minimum, *f.gradient(np.array([1e-30, 0]))) == (0, pytest.approx(1e-30 * L, abs=0), 0)
    np.testing.assert_allclose(f.hessian(f.minimizer), L * np.eye(2), atol=1e-12 * L)


@pytest.mark.parametrize(("kappa", "period"), [(100, 5), (401, 5)])
def test_rs_heavy_ball_really_cycles(kappa, period):
    cycle = gmm.find_cycle(gmm.rs_heavy_ball(2, 2 * kappa), 2, 2 * kappa)
    assert cycle.period == period
    check_cycle(cycle, 2, 2 * kappa, np.random.default_rng(0))


@pytest.mark.slow
@given(generators)
def test_every_cycle_found_is_real(rng):
    L = 10 ** rng.uniform(1, 3)
    method = random_method(rng, L)
    if gmm.convergence_rate(method, [1, L]) < 1 and (cycle := gmm.find_cycle(method, 1, L)):
        check_cycle(cycle, 1, L, rng)


@pytest.mark.parametrize(
    "method",
    [
        gmm.midpoint_heavy_ball(1, 25),
        gmm.averaged(gmm.heavy_ball(1, 25), 0.5),
        ct.ss(gmm.loop_tf(gmm.heavy_ball(1, 25))),
    ],
)
def test_a_filter_on_the_reported_point_does_not_stop_a_cycle(method):
    cycle = gmm.find_cycle(method, gmm.Interval(1, 25))
    assert cycle.period == 3
    check_cycle(cycle, 1, 25, np.random.default_rng(0))
    assert not dataclasses.replace(cycle, method=gmm.nesterov(1, 25)).verify()


def test_loops_of_higher_order_cycle_too():
    z = ct.tf("z")
    smoothed = gmm.filtered(gmm.Method(0.02, 0.8), gradient=0.9 * z / (z - 0.1))
    for method in (smoothed, gmm.loop_tf(gmm.Method(0.03, 0.8)) * (z - 0.2) / (z - 0.15)):
        assert gmm.convergence_rate(method, gmm.Interval(1, 100)) < 1
        check_cycle(gmm.find_cycle(method, 1, 100), 1, 100, np.random.default_rng(0))

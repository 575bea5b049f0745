"""What the panels show, against python-control, simulations and the full design."""

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from gmm_control._classroom.readings import readings
from gmm_control._classroom.settings import CERTIFIED, Settings, preset_names
from referees.support import floor, generators, random_loop

CURVATURES = gmm.Interval(1, 10)


def distance(points, others):
    return abs(np.subtract.outer(points, others)).min(axis=1).max()


@settings(max_examples=12)
@given(generators)
def test_locus_and_response_of_any_loop(rng):
    case = random_loop(rng, orders=(2, 5))
    shown = readings(Settings.of(case.method, CURVATURES))
    for column, curvature in ((0, 1), (-1, 10)):
        poles = np.roots(np.polyadd(case.A, curvature * case.N))
        assert distance(shown.locus.branches[:, column], poles) < 1e-6
    assert abs(shown.locus.branches).max() == pytest.approx(shown.locus.rate)
    assert abs(np.diff(shown.locus.branches)).max() < 0.3  # no line joins two branches
    assert distance(shown.locus.loop_poles, np.roots(case.A)) < 1e-6

    _, omega, (at_mu, at_L, worst), (_, peak), _ = shown.response
    grid = [abs(case.system(x)(np.exp(1j * omega))) for x in np.geomspace(1, 10, 12)]
    np.testing.assert_allclose([at_mu, at_L], [grid[0], grid[-1]], rtol=1e-7, atol=1e-12)
    assert np.all(worst >= np.max(grid, axis=0) - 1e-9)
    assert worst.max() == pytest.approx(peak[0])


@pytest.mark.parametrize(
    ("method", "title"),
    [
        (gmm.nesterov(1, 10), "is constant, at μ"),
        (gmm.heavy_ball(1, 10), "alternates, at L"),
        (gmm.delayed(gmm.Method(0.05), 2), "resonates, at L"),
    ],
)
def test_the_run_is_a_simulation_that_settles_at_the_norm(method, title):
    run = readings(Settings.of(method, gmm.Interval(0.8, 10))).run
    top = gmm.peak(method, gmm.Interval(0.8, 10))
    assert run.title.endswith(title)
    simulated = gmm.simulate(method, [top.eigenvalue], [0], 101, run.error[None])
    np.testing.assert_allclose(run.output**2, simulated.suboptimality, atol=1e-9)
    assert abs(run.output[-20:]).max() == pytest.approx(top.gain, rel=0.02)


def test_the_midpoint_shows_as_a_zero_at_minus_one():
    shown = readings(Settings.of(gmm.midpoint_heavy_ball(CURVATURES), CURVATURES))
    assert shown.locus.output_zeros == pytest.approx([-1])
    assert shown.tradeoff.own == pytest.approx((1, floor(1)))


def test_a_thin_margin_does_not_read_as_none():
    shown = readings(Settings.of(None, gmm.Interval(1, 1e5)))
    assert shown.numbers["gain margin"] == "1.00001"


@pytest.mark.parametrize("kappa", [2, 10, 60, 1e4])
def test_the_front_is_within_a_hundredth_of_the_designs(kappa):
    curvatures = gmm.Interval(0.5, kappa / 2)
    speeds, gains = readings(Settings.of(None, curvatures)).tradeoff.front
    for speed, gain in zip(speeds[::4], gains[::4], strict=True):
        rate = gmm.convergence_rate(gmm.fastest_method(curvatures, gain=gain), curvatures)
        assert speed == pytest.approx((1 - rate) * (kappa**0.5 + 1) / 2, abs=0.01)


@pytest.mark.slow
@settings(max_examples=40)
@given(generators)
def test_every_position_of_the_controls_has_readings(rng):
    now = Settings.of(None, gmm.Interval(0.5, 30))
    now = now.changed("preset", rng.choice([n for n in preset_names() if n != CERTIFIED]))
    for name, (_, stops) in now.dials().items():
        if rng.random() < 0.6:
            now = now.changed(name, float(rng.choice([*stops[[0, 0, -1]], *rng.choice(stops, 3)])))
    now = now.changed("midpoint", rng.random() < 0.5)
    shown = readings(now)
    assert "nan" not in repr([shown.numbers, shown.tradeoff.title, shown.response.title])
    assert np.isfinite(shown.run.output).all()
    assert shown.diverges == (gmm.hinf_norm(now.method, now.curvatures) == np.inf)
    poles = ct.feedback(now.curvatures.L * gmm.loop_tf(now.method)).poles()
    assert shown.diverges or abs(poles).max() < 1 + 1e-6

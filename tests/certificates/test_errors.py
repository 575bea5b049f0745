"""White noise and relative errors."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from gmm_control._certificates.questions.noise import NoiseQuestion
from gmm_control._sdp.program import ONE
from referees.support import generators, random_loop, random_method

GD, NAG, TMM, HB = gmm.gradient_descent, gmm.nesterov, gmm.triple_momentum, gmm.heavy_ball


@pytest.mark.parametrize(
    ("tuning", "L", "on_class", "on_quadratics"),
    [
        (GD, 10, 0.223607, 0.223607),
        (NAG, 10, 0.306870, 0.223607),
        (TMM, 10, 0.536561, 0.515973),
        (HB, 10, 1.052975, 0.932538),
        (GD, 100, 0.070711, 0.070711),
        (NAG, 100, 0.18056, 0.114867),
        (TMM, 100, 0.408949, 0.308221),
    ],
)
def test_noise_gains(tuning, L, on_class, on_quadratics):
    for mu, memory in ((1, None), (1e4, 3)):
        certificate = gmm.certify_noise(tuning(mu, mu * L), mu, mu * L, memory=memory)
        assert certificate.lower * mu**0.5 == pytest.approx(on_quadratics, abs=1e-6)
        assert certificate.upper * mu**0.5 == pytest.approx(1.0005 * on_class, rel=2e-5)
        assert certificate.verify()


def test_heavy_ball_has_no_noise_gain_where_it_cycles():
    certificate = gmm.certify_noise(HB(1, 100), 1, 100)
    assert (certificate.status, certificate.upper) == ("diverges", math.inf)


class ToTheDistance(NoiseQuestion):
    """The same question, with ``|y - x*|**2`` in place of ``f(x) - f*``."""

    def supply(self, model, step, bound):
        y = step.samples[0].at
        return super().supply(model, step, bound) | {ONE: -(y @ y)}


@pytest.mark.parametrize(
    ("tuning", "published"), [(GD, 0.229416), (NAG, 0.328940), (TMM, 0.430005), (HB, 0.659758)]
)
def test_the_sensitivities_that_van_scoy_and_lessard_publish(tuning, published):
    bound = ToTheDistance(gmm.loop_tf(tuning(1, 10)), 1, 10).argument(5).minimum(1.0)
    assert bound**0.5 / 10 == pytest.approx(published, abs=2e-6)


@pytest.mark.parametrize("method", [gmm.averaged(TMM(1, 10)), gmm.midpoint_heavy_ball(1, 10)])
def test_monte_carlo_on_a_function_that_beats_every_quadratic(method):
    # The curvature is 10 on one side of 0 and 1 on the other. Each coordinate is a run of its own.
    def gradient(x):
        return np.where(x > 0, 10, 1) * x

    d, steps, rng = 2000, 300, np.random.default_rng(0)
    f = gmm.Objective(lambda x: x @ gradient(x) / 2, gradient, minimizer=np.zeros(d))
    run = gmm.simulate(method, f, f.minimizer, steps, rng.standard_normal((d, steps)))
    certificate = gmm.certify_noise(method, 1, 10)
    assert 1.02 * certificate.lower < math.sqrt(run.suboptimality[50:].mean() / d)
    assert math.sqrt(run.suboptimality[50:].mean() / d) < certificate.upper


@pytest.mark.parametrize(
    ("tuning", "kappa", "delta", "rate"),
    [
        (GD, 10, 0.1, 0.91),
        (GD, 10, 0.5, 0.95),
        (NAG, 10, 0.05, 0.76309),
        (NAG, 10, 0.1, 0.77469),
        (NAG, 10, 0.2, 0.80202),
        (NAG, 10, 0.4, 0.86307),
        (TMM, 10, 0.05, 0.80771),
        (TMM, 10, 0.1, 0.92603),
        (TMM, 10, 0.2, math.inf),
        (NAG, 100, 0.1, 0.93493),
        (NAG, 100, 0.3, 0.95786),
        (TMM, 100, 0.01, 0.93425),
    ],
)
def test_rates_under_a_relative_error(tuning, kappa, delta, rate):
    certificate = gmm.certify_rate(tuning(1, kappa), 1, kappa, relative_error=delta, memory=2)
    assert certificate.upper == pytest.approx(rate, abs=1e-5)
    assert certificate.verify()


@settings(max_examples=15)
@given(generators)
def test_the_lower_rate_is_that_of_the_worst_turned_gradient(rng):
    L, delta = 10 ** rng.uniform(0, 1), rng.uniform(0, 0.6)
    method = random_loop(rng, 1, L, orders=(3, 4)).method if rng.random() < 0.4 else None
    method = method or random_method(rng, L)
    loop = gmm.loop_tf(method)
    (N,), (A,) = loop.num[0], loop.den[0]
    turns = 1 + delta * np.exp(1j * np.linspace(0, np.pi, 25))
    rate = max(
        abs(np.roots(np.polyadd(A, curvature * N))).max()
        for curvature in np.outer(np.geomspace(1, L, 9), turns).flat
    )
    certificate = gmm.certify_rate(method, 1, L, relative_error=delta, memory=1)
    assert rate * (1 - 1e-7) <= certificate.lower <= rate * 1.005
    assert certificate.lower <= certificate.upper
    assert certificate.verify() == (certificate.status != "undecided")


def test_it_diverges_from_the_relative_noise_margin_on():
    method, curvatures = TMM(1, 10), gmm.Interval(1, 10)
    margin = gmm.relative_noise_margin(method, curvatures)
    below, above = (
        gmm.certify_rate(method, curvatures, relative_error=s * margin) for s in (0.99, 1.01)
    )
    assert (below.status, above.status, above.verify()) == ("certified", "diverges", True)
    assert not dataclasses.replace(above, relative_error=0.99 * margin).verify()

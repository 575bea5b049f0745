import dataclasses
import math
import pickle
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from gmm_control._certificates.witnesses.hull import Hull
from gmm_control._plots.colors import method_color
from referees.in_class import NEEDS_MEMORY, check_in_class
from referees.support import floor, generators, loop, random_loop, random_method


def check_witness(certificate, rng):
    witness, mu, L = certificate.witness, certificate.mu, certificate.L
    assert certificate.lower <= certificate.attained <= certificate.upper
    assert witness.gain == pytest.approx(certificate.attained, rel=1e-12)
    assert witness.verify()
    run = witness.simulate(3 * (witness.period or 20))
    each = np.sqrt(run.suboptimality) / np.linalg.norm(run.errors, axis=0)
    np.testing.assert_allclose(each, certificate.attained, rtol=1e-6)
    assert not run.diverged
    if witness.period:
        scatter = rng.standard_normal((40, len(run.iterates))) * 10 ** rng.uniform(-2, 1, (40, 1))
        near = run.iterates.T[np.arange(40) % witness.period] + scatter / 10
        check_in_class(witness.objective, mu, L, [*scatter, *near])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tuning", "kappa", "orbit", "program"),
    [
        (gmm.heavy_ball, 10, 3.7265, 3.7265),
        (gmm.rs_heavy_ball, 40, 2.1841, 2.1845),
        (gmm.rs_heavy_ball, 60, 4.2842, 4.2843),
        (gmm.rs_heavy_ball, 80, 22.613, 22.622),
    ],
)
@pytest.mark.parametrize("mu", [1, 3e-5])
def test_the_gain_is_proved_from_both_sides(tuning, kappa, orbit, program, mu):
    certificate = gmm.certify_gain(tuning(mu, mu * kappa), mu, mu * kappa)
    assert certificate.attained / floor(mu) == pytest.approx(orbit, rel=2e-4)
    assert certificate.upper / floor(mu) == pytest.approx(1.0005 * program, rel=1e-4)
    assert certificate.upper <= 1.002 * certificate.attained
    assert certificate.verify()
    check_witness(certificate, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("method", "L", "periods"),
    [
        (gmm.midpoint_heavy_ball(1, 10), 10, [3]),  # x is not y
        (gmm.Method(0.0267, 0.8811, 1.053), 43.2, range(20, 49)),  # several harmonics
        (gmm.Method(0.0001471, 0.9979), 45.2, range(100, 130)),  # a slow resonance
    ],
)
def test_other_shapes_of_orbit(method, L, periods):
    certificate = gmm.certify_gain(method, 1, L)
    assert certificate.witness.period in periods
    assert 1.15 * certificate.lower < certificate.upper <= 1.002 * certificate.attained
    check_witness(certificate, np.random.default_rng(0))


@settings(max_examples=14)
@given(generators)
def test_no_witness_beats_its_certificate(rng):
    L = 10 ** rng.uniform(0.3, 2)
    higher = rng.random() < 0.4
    method = random_loop(rng, 1, L, orders=(3, 5)).method if higher else random_method(rng, L)
    certificate = gmm.certify_gain(method, 1, L, memory=2)
    if certificate.status != "diverges":
        check_witness(certificate, rng)


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", [gmm.heavy_ball(1, 10), gmm.midpoint_heavy_ball(1, 10), gmm.triple_momentum(1, 10)]
)
def test_simulate_replays_it_from_the_minimizer(method):
    certificate = gmm.certify_gain(method, 1, 10, memory=3)
    f = certificate.witness.objective
    errors = certificate.witness.simulate(2000, from_rest=True).errors
    run = gmm.simulate(method, f, f.minimizer, 2000, errors)
    assert 0.99 * certificate.attained < run.gain < certificate.upper


def test_where_a_quadratic_is_the_worst_it_is_the_witness(monkeypatch):
    inside = loop([0.05, -0.035, 0.02], [1, -0.6, 0.5])
    for method in (gmm.nesterov(1, 10), gmm.triple_momentum(1, 10), gmm.Method(0.19), inside):
        certificate, top = gmm.certify_gain(method, 1, 10), gmm.peak(method, gmm.Interval(1, 10))
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "clarabel", None)
            witness = certificate.witness
        assert (witness.period, certificate.attained) == (None, certificate.lower)
        assert witness.objective.mu == witness.objective.L == top.eigenvalue
        check_witness(certificate, None)


@pytest.mark.parametrize("kappa", [1e9, 1e14])
def test_a_witness_claims_no_more_than_it_has_where_the_norm_is_rounded(kappa):
    for tuning in (gmm.fastest_gradient_descent, gmm.triple_momentum):
        certificate = gmm.certify_gain(tuning(1, kappa), 1, kappa, memory=1)
        assert certificate.witness.verify()
        assert certificate.witness.gain == pytest.approx(certificate.lower, rel=1e-15 * kappa)


def test_a_divergent_method_attains_infinity():
    cycling = gmm.certify_gain(gmm.rs_heavy_ball(1, 100), 1, 100)
    exploding = gmm.certify_gain(gmm.Method(0.3, 0.2), 1, 10)
    assert cycling.witness is cycling.cycle
    for certificate in (cycling, exploding):
        run = certificate.witness.simulate(40)
        assert certificate.attained == run.gain == math.inf
        assert run.suboptimality[-1] > 0.99 * run.suboptimality[0]
        assert certificate.verify()
    assert exploding.witness.simulate(40, from_rest=True).gain > 1e6
    assert not dataclasses.replace(exploding.witness, method=gmm.Method(0.1)).verify()


def test_an_undecided_gain_still_has_a_witness():
    certificate = gmm.certify_gain(*NEEDS_MEMORY, memory=1)
    assert (certificate.status, certificate.attained > 2 * certificate.lower) == ("undecided", True)
    assert certificate.attained == pytest.approx(gmm.certify_gain(*NEEDS_MEMORY).upper, rel=1e-3)
    check_witness(certificate, np.random.default_rng(0))


@pytest.mark.parametrize("method", [gmm.heavy_ball(1, 10), gmm.triple_momentum(1, 10)])
def test_a_tampered_witness_fails(method, monkeypatch):
    certificate = gmm.certify_gain(method, 1, 10)
    witness = certificate.witness
    monkeypatch.setitem(sys.modules, "clarabel", None)
    forgeries = [{"gain": witness.gain * (1 + 1e-13)}, {"L": 9.0}, {"method": gmm.nesterov(1, 10)}]
    if witness.period:
        corners, height = witness._orbit.hull
        hulls = [Hull(corners, 1.001 * height), Hull(corners, -1.0), Hull(1.5 * corners, height)]
        forgeries += [{"_orbit": witness._orbit._replace(hull=h), "gain": 0.0} for h in hulls]
    for forgery in forgeries:
        vars(certificate)["witness"] = forged = dataclasses.replace(witness, **forgery)
        assert (forged.verify(), certificate.verify()) == (False, False)
    vars(certificate)["witness"] = witness
    assert certificate.verify()


def test_it_is_sought_once_and_survives_a_pickle():
    certificate = gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10)
    assert "witness" not in vars(certificate)
    assert certificate.witness.objective is certificate.witness.objective
    twin = pickle.loads(pickle.dumps(certificate))
    assert twin.witness.simulate(9).gain == certificate.witness.simulate(9).gain


@pytest.mark.parametrize(
    ("method", "title"),
    [
        (gmm.heavy_ball(1, 10), "an ℓ₂ gain of 2.635 on a non-quadratic cost"),
        (gmm.nesterov(1, 10), "an ℓ₂ gain of 0.7071 on a quadratic"),
        (gmm.Method(0.3), "diverges on a quadratic"),
        (gmm.Method(1e40), "diverges on a quadratic"),
    ],
)
def test_the_plot_shows_the_orbit(method, title):
    witness = gmm.certify_gain(method, 1, 10).witness
    plot = witness.plot()
    drawn = np.array(plot.lines[0, 0][0].get_data())
    np.testing.assert_allclose(drawn, witness.simulate(drawn.shape[1]).iterates[:2])
    assert plot.lines[0, 0][0].get_color() == method_color(method.name) or not method.name
    assert title in plot.figure.get_suptitle()


def test_bad_arguments():
    witness = gmm.certify_gain(gmm.nesterov(1, 10), 1, 10).witness
    with pytest.raises(ValueError, match="too large for memory"):
        witness.simulate(10**9)
    with pytest.raises(TypeError, match="from_rest"):
        witness.simulate(5, from_rest="yes")

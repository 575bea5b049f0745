import dataclasses
import itertools
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees.in_class import NEEDS_MEMORY
from referees.support import (
    brute_force,
    floor,
    generators,
    random_loop,
    random_method,
    random_spectrum,
)

TIGHT = [
    gmm.gradient_descent,
    gmm.fastest_gradient_descent,
    gmm.rs_gradient_descent,
    gmm.nesterov,
    gmm.fastest_nesterov,
    gmm.triple_momentum,
]
CERTIFIERS = [
    gmm.certify_gain,
    gmm.certify_rate,
    gmm.matrix_inequality_bound,
    gmm.matrix_inequality_rate,
]


@pytest.mark.slow
@pytest.mark.parametrize("kappa", [1, 1.5, 10, 60, 401, 1e4, 1e6])
@pytest.mark.parametrize("tuning", TIGHT)
def test_gain_is_tight(tuning, kappa):
    for mu in (1e-6, 0.7, 1e6):
        method = tuning(mu, mu * kappa)
        certificate = gmm.certify_gain(method, mu, mu * kappa)
        assert certificate.lower == gmm.hinf_norm(method, [mu, mu * kappa])
        assert certificate.lower <= certificate.upper <= 1.002 * certificate.lower
        assert certificate.verify()


@pytest.mark.slow
@pytest.mark.parametrize("kappa", [1e8, 1e12, 1e20, 1e100])
@pytest.mark.parametrize("certify", CERTIFIERS)
def test_past_the_solvers_reach_nothing_is_wrong(certify, kappa):
    for method in gmm.standard_methods(1, kappa).values():
        certificate = certify(method, 1, kappa)
        assert certificate.lower <= certificate.upper
        assert certificate.verify() == (certificate.status != "undecided")
        assert (certificate.upper < math.inf) == (certificate.status == "certified")


@pytest.mark.parametrize(
    ("tuning", "kappa", "rate"),
    [  # published by Van Scoy and Lessard
        (gmm.gradient_descent, 10, 0.9),
        (gmm.nesterov, 10, 0.751821),
        (gmm.triple_momentum, 10, 0.683773),
        (gmm.heavy_ball, 10, 0.860409),
        (gmm.gradient_descent, 100, 0.99),
        (gmm.nesterov, 100, 0.9279331),
        (gmm.triple_momentum, 100, 0.900001),
    ],
)
def test_published_rates(tuning, kappa, rate):
    for mu in (1e-6, 1, 1e6):
        certificate = gmm.certify_rate(tuning(mu, mu * kappa), mu, mu * kappa, memory=1)
        assert certificate.upper == pytest.approx(rate, abs=3e-6)
        assert certificate.verify()


@pytest.mark.parametrize(
    ("method", "kappa", "floors"),
    [
        (gmm.heavy_ball(1, 10), 10, 3.7265),
        (gmm.rs_heavy_ball(1, 10), 10, 1),
        (gmm.rs_heavy_ball(1, 60), 60, 4.2843),
        (gmm.triple_momentum(1, 60), 60, 1.8709),
        (gmm.robust_accelerated(1, 100, 0.902), 100, 1),
    ],
)
def test_reference_gains(method, kappa, floors):
    assert gmm.certify_gain(method, 1, kappa).upper / floor(1) == pytest.approx(floors, rel=2e-3)


@pytest.mark.parametrize("certify", CERTIFIERS)
def test_both_witnesses_of_divergence(certify):
    cycling = certify(gmm.rs_heavy_ball(1, 100), 1, 100)
    exploding = certify(gmm.Method(0.3), 1, 10)
    assert (cycling.cycle.period, exploding.cycle) == (5, None)
    for certificate in (cycling, exploding):
        assert (certificate.status, certificate.upper, certificate.verify()) == (
            "diverges",
            math.inf,
            True,
        )
        assert not dataclasses.replace(certificate, method=gmm.Method(0.005)).verify()


def test_undecided_claims_nothing():
    certificate = gmm.certify_gain(*NEEDS_MEMORY, memory=1)
    assert (certificate.status, certificate.upper, certificate.verify()) == (
        "undecided",
        math.inf,
        False,
    )
    assert certificate.cumulative_bound(0) == certificate.power_bound(0) == math.inf


def checked_statuses(rng):
    """Of the certificates of a random method, each of which must be sound."""
    mu, L = random_spectrum(rng, 2, decades=4)
    method, memory = random_method(rng, L), rng.choice([None, 1, 1, 2])
    diverges = max(abs(gmm.ss(method, [mu, L]).poles())) >= 1
    runs = [*itertools.product((gmm.certify_gain, gmm.certify_rate), {None, memory})]
    for certify, steps in (*runs, (gmm.certify_noise, memory)):
        certificate = certify(method, mu, L, memory=steps)
        assert certificate.lower <= certificate.upper
        assert certificate.verify() == (certificate.status != "undecided")
        assert certificate.status == "diverges" or not diverges
        yield certificate.status


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 150), marks=pytest.mark.slow)], ids=str
)
def test_soundness(seeds):
    """About one method in seven diverges, and one certificate in 500 is undecided."""
    found = [status for seed in seeds for status in checked_statuses(np.random.default_rng(seed))]
    assert found.count("certified") >= 0.7 * len(found)
    assert found.count("diverges") >= 3
    assert found.count("undecided") <= 0.05 * len(found)


@pytest.mark.slow
@settings(max_examples=10)
@given(generators)
def test_a_loop_is_never_certified_below_its_worst_curvature(rng):
    case = random_loop(rng, orders=(3, 6))
    for certify, measure in ((gmm.certify_rate, case.rate), (gmm.certify_gain, case.gain)):
        certificate = certify(case.method, gmm.Interval(1, 10), memory=1)
        assert certificate.lower == pytest.approx(brute_force(measure, 1, 10, 20), rel=1e-6)
        assert certificate.lower <= certificate.upper
        assert certificate.verify() == (certificate.status != "undecided")


def test_a_proof_holds_for_its_own_claim_alone():
    method = gmm.Method(0.5)  # each of its bounds is below 1, so each could pass for a rate
    found = [certify(method, 1, 1.2) for certify in (*CERTIFIERS, gmm.certify_noise)]
    found.append(gmm.certify_rate(method, 1, 1.2, relative_error=0.1))
    kinds = ["gain", "rate", "gain", "rate", "noise", "relative"]
    for (kind, host), (other, guest) in itertools.product(zip(kinds, found, strict=True), repeat=2):
        forged = dataclasses.replace(host, _proof=guest._proof, upper=0.99)
        assert forged.verify() == (kind == other), (kind, other)
    assert not dataclasses.replace(found[-1], relative_error=0.2).verify()
    assert not dataclasses.replace(found[0], method=gmm.averaged(method)).verify()


def test_a_certificate_says_what_it_found():
    for certificate, sentence in [
        (
            gmm.certify_rate(gmm.heavy_ball(1, 25), 1, 25),
            "HB on [1, 25]: the rate is 0.667 on quadratics, but a cycle of period 3 exists on",
        ),
        (gmm.certify_gain(gmm.nesterov(1, 10), 1, 10), "0.707 on quadratics, and at most 0.708 on"),
        (
            gmm.certify_noise(gmm.Method(0.3), 1, 10),
            "(0.3, 0, 0) on [1, 10]: it diverges on a",
        ),
        (gmm.certify_rate(gmm.Method(0.1), 1, 10, relative_error=2), "relative errors up to 2, it"),
        (gmm.certify_rate(*NEEDS_MEMORY, memory=1), "no proof either way"),
    ]:
        assert sentence in repr(certificate)
        assert sentence in certificate._repr_html_()
    hostile = gmm.certify_rate(gmm.Method(0.1, name="<b>\x1b"), 1, 10)
    assert "<b>" not in hostile._repr_html_()
    assert "\x1b" not in repr(hostile)


@pytest.mark.parametrize("certify", CERTIFIERS)
def test_a_tampered_certificate_fails(certify, monkeypatch):
    certificate = certify(gmm.nesterov(1, 60), 1, 60)
    monkeypatch.setitem(sys.modules, "clarabel", None)  # verification must not need it
    assert certificate.verify()
    proof = certificate._proof
    largest = max(
        (key for key in proof.point if key[0] == "P"), key=lambda key: abs(proof.point[key])
    )
    forgeries = [
        {"upper": certificate.upper * (1 - 1e-12)},
        {"method": gmm.heavy_ball(1, 60)},
        {"L": 90.0},
        {"mu": 0.5},
        {"status": "diverges", "upper": math.inf},
        {
            "_proof": dataclasses.replace(proof, bound=proof.bound * 0.98),
            "upper": certificate.upper * 0.995,
        },
        {
            "_proof": dataclasses.replace(
                proof, point={**proof.point, largest: -proof.point[largest]}
            )
        },
        {"_proof": dataclasses.replace(proof, point={})},
    ]
    assert [dataclasses.replace(certificate, **f).verify() for f in forgeries] == [False] * len(
        forgeries
    )


def test_the_solver_is_not_trusted(monkeypatch):
    from gmm_control._sdp.solver import Proposal, ScaledProgram

    def lie(problem, *_):
        return Proposal(dict.fromkeys(problem.unknowns, 1.0), 1.0)

    for name in ("center", "refine", "minimize"):
        monkeypatch.setattr(ScaledProgram, name, lie)
    for certify in (gmm.certify_gain, gmm.certify_rate):
        assert certify(gmm.nesterov(1, 10), 1, 10).status == "undecided"


def nonquadratics():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((30, 4))
    return [
        gmm.problems.smooth_nonquadratic(0.5, 5, dimension=4, terms=7),
        gmm.problems.logistic_regression(X, X @ np.ones(4) > 0, 0.03),
        gmm.find_cycle(gmm.heavy_ball(1, 25), 1, 25).objective,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("f", nonquadratics())
@pytest.mark.parametrize("certify", [gmm.certify_gain, gmm.matrix_inequality_bound])
def test_no_trajectory_breaks_a_bound(f, certify):
    rng, steps, d = np.random.default_rng(1), 80, f.minimizer.size
    for tuning in (gmm.rs_gradient_descent, gmm.nesterov, gmm.triple_momentum):
        method = tuning(f.mu, f.L)
        certificate = certify(method, f.mu, f.L)
        attack = gmm.adversarial_response(method, f, steps, h=0.05, trials=2)
        runs = [attack] + [
            gmm.simulate(method, f, f.minimizer + size * rng.standard_normal(d), steps, errors)
            for size in (0.1, 30)
            for errors in (None, attack.errors, rng.standard_normal((d, steps)))
        ]
        for run in runs:
            start, energies = run.suboptimality[0], np.cumsum((run.errors**2).sum(axis=0))
            bounds = [certificate.cumulative_bound(energy, start) for energy in energies]
            assert (np.cumsum(run.suboptimality) <= bounds).all()
            ergodic = certificate.ergodic_bound(steps, energies[-1], start)
            assert f.value(run.iterates.mean(axis=1)) - f.minimum <= ergodic
            assert certificate.power_bound(energies[-1] / steps, steps, start) == pytest.approx(
                ergodic
            )


@pytest.mark.parametrize("f", nonquadratics())
def test_no_trajectory_is_slower_than_its_certified_rate(f):
    for tuning in (gmm.nesterov, gmm.triple_momentum, gmm.rs_heavy_ball):
        method = tuning(f.mu, f.L)
        rate = gmm.certify_rate(method, f.mu, f.L).upper
        run = gmm.simulate(method, f, f.minimizer + 3, 50)
        distance = np.linalg.norm(run.iterates.T - f.minimizer, axis=1)
        assert (distance <= 10 * distance[0] * rate ** np.arange(50)).all()


def test_the_initial_term_is_not_wasteful():
    # Gradient descent on f = x**2 / 2 has sum(f) = f(x0) / (1 - rate**2) without errors.
    certificate = gmm.certify_gain(gmm.gradient_descent(1, 100), 1, 100)
    assert 1 <= certificate.initial_term(1.0) * (1 - 0.99**2) < 3


def test_the_bound_for_finite_power_needs_the_squared_gain():
    method, certificate = gmm.Method(0.5), gmm.certify_gain(gmm.Method(0.5), 0.1, 1)
    settled = gmm.simulate(method, [0.1], [0], 600, np.ones(600)).suboptimality[-1]
    assert certificate.upper < settled <= certificate.power_bound(1.0) <= 1.002 * settled

"""Constraints, bounded errors and step counts."""

import dataclasses
import math
import pickle

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from gmm_control._certificates.questions.peak_to_peak import envelope_under_errors
from gmm_control._certificates.questions.rate import fewest_steps
from referees import hostile
from referees.support import generators, random_loop, random_method

GD, NAG, TMM, HB = gmm.gradient_descent, gmm.nesterov, gmm.triple_momentum, gmm.heavy_ball


@pytest.mark.parametrize(
    ("tuning", "kappa", "shallow", "deep"),
    [
        (GD, 10, 0.9, 0.9),
        (NAG, 10, 0.753175, 0.753175),  # as AutoLyap 0.2.1 finds
        (NAG, 100, 0.928009, 0.928009),
        (gmm.fastest_nesterov, 10, 0.72322, 0.72056),
        (gmm.fastest_nesterov, 100, 0.92507, 0.91791),
        (TMM, 10, 0.68378, 0.68378),
        (TMM, 100, 0.90001, 0.90001),
        (HB, 10, 0.86908, 0.84591),
    ],
)
def test_constrained_rates(tuning, kappa, shallow, deep):
    for mu, memory, rate in ((1, 1, shallow), (3e4, None, deep)):
        case = tuning(mu, mu * kappa), mu, mu * kappa
        certificate = gmm.certify_rate(*case, constrained=True, memory=memory)
        assert certificate.upper == pytest.approx(rate, abs=2e-5)
        assert certificate.verify()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tuning", "kappa", "gains"),
    [
        (GD, 10, [1, 1]),
        (NAG, 10, [1.0300, 1.0303, 1.0132]),
        (TMM, 10, [1.1756, 1.1757, 1.1400]),
        (NAG, 100, [1.0842, 1.0866, 1.0656]),
        (TMM, 100, [1.6069, 1.6071, 1.4951]),
    ],
)
def test_peak_to_peak_gains(tuning, kappa, gains):
    options = [(1, False, 1), (1e-3, True, 1), (50, True, 2)]
    for gain, (mu, constrained, memory) in zip(gains, options, strict=False):
        case = tuning(mu, mu * kappa), mu, mu * kappa
        certificate = gmm.certify_peak_to_peak(*case, constrained=constrained, memory=memory)
        assert certificate.lower * mu == pytest.approx(1)
        assert certificate.upper * mu == pytest.approx(1.0005 * gain, rel=3e-4)
        assert certificate.verify()


@pytest.mark.parametrize(
    ("tuning", "kappa", "counts"),
    [
        (NAG, 10, [22, 23, 56]),
        (TMM, 10, [18, 18, 43]),
        (NAG, 100, [102, 106, 230]),
        (TMM, 100, [79, 79, 170]),
    ],
)
def test_step_counts(tuning, kappa, counts):
    free, constrained = (
        gmm.certify_rate(tuning(1, kappa), 1, kappa, constrained=flag, memory=1)
        for flag in (False, True)
    )
    assert [free.iterations(1e-2), *map(constrained.iterations, (1e-2, 1e-6))] == counts
    assert free.verify()
    assert constrained.verify()


@pytest.mark.parametrize(("tuning", "steps"), [(NAG, 343), (TMM, 251)])
def test_the_steps_for_the_example_of_fiordos(tuning, steps):
    curvatures = gmm.Interval(3.7195085, 1672.12009)
    certificate = gmm.certify_rate(tuning(curvatures), curvatures, constrained=True, memory=1)
    assert certificate.iterations(1e-3 / (0.7 * 5**0.5)) == steps


@pytest.mark.parametrize("kappa", [1e3, 1e5])
def test_choosing_the_rate_saves_steps_when_ill_conditioned(kappa):
    certificate = gmm.certify_rate(TMM(1, kappa), 1, kappa, constrained=True, memory=1)
    at_its_own_rate = math.log(1e-6 / certificate.constant) / math.log(certificate.upper)
    run = gmm.simulate(certificate.method, [kappa], [1], int(at_its_own_rate))
    needed = np.flatnonzero(abs(run.iterates[0]) > 1e-6).max() + 1
    assert needed <= certificate.iterations(1e-6) < 0.95 * at_its_own_rate


def test_a_count_is_not_below_the_steps_that_its_proof_looks_ahead():
    certificate = gmm.certify_rate(TMM(1, 4), 1, 4, memory=4)
    assert fewest_steps(certificate, 1e-6).first == 4
    assert fewest_steps(certificate, 1e-6).steps(2) == 4
    assert certificate.iterations(1e9) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("tuning", "L"), [(GD, 4), (gmm.fastest_nesterov, 30), (TMM, 10)])
def test_no_run_breaks_a_claim_and_some_come_near(tuning, L):
    claims, rng = hostile.Claims(tuning(1, L), L), np.random.default_rng(0)
    found = [hostile.shares(claims, rng) for _ in range(12)]
    worst = {name: max(each[name] for each in found) for name in found[0]}
    assert max(worst.values()) <= 1
    assert worst["peak"] > 0.8


@settings(max_examples=8)
@given(generators)
def test_the_lower_peak_gain_is_the_l1_norm_of_the_worst_mode(rng):
    L = 10 ** rng.uniform(0, 1)
    method = random_loop(rng, 1, L, orders=(3, 4)).method if rng.random() < 0.5 else None
    method = method or random_method(rng, L)
    certificate = gmm.certify_peak_to_peak(method, 1, L, memory=1)
    assert certificate.lower <= certificate.upper
    assert certificate.verify() == (certificate.status != "undecided")
    if gmm.convergence_rate(method, gmm.Interval(1, L)) < 0.98:
        modes = gmm.ss(method, np.geomspace(1, L, 15), output="distance")
        response = ct.forced_response(modes, range(1000), np.eye(1, 1000).repeat(15, axis=0))
        norm = abs(response.outputs).sum(axis=1).max()
        assert norm * (1 - 1e-6) <= certificate.lower <= 1.01 * norm


def test_the_signs_of_the_impulse_response_attain_the_lower_peak_gain():
    method = gmm.Method(0.02, 0.9)
    certificate = gmm.certify_peak_to_peak(method, 1, 1, memory=1)
    impulse = gmm.simulate(method, [1], [0], 500, np.eye(500)[0]).iterates[0]
    reached = gmm.simulate(method, [1], [0], 500, np.sign(impulse[::-1])).iterates[0, -1]
    assert 1.5 < reached == pytest.approx(certificate.lower, rel=1e-8)
    assert reached < certificate.upper < 1.3 * reached


def test_a_slow_resonance_is_followed_to_its_end():
    # With the damping ratio z, the l1 norm is coth(pi * z / (2 * sqrt(1 - z**2))).
    certificate = gmm.certify_peak_to_peak(gmm.Method(1e-10, 1 - 4e-6), 1, 1, memory=1)
    assert certificate.lower == pytest.approx(1 / math.tanh(math.pi * 0.1 / 0.96**0.5), rel=1e-3)


def test_what_diverges_without_a_constraint_has_no_constrained_bound():
    for certify in (gmm.certify_rate, gmm.certify_peak_to_peak):
        for method, period in ((HB(1, 25), 3), (gmm.Method(0.3), None)):
            certificate = certify(method, 1, 25, constrained=True)
            assert (certificate.status, certificate.verify()) == ("diverges", True)
            assert getattr(certificate.cycle, "period", None) == period
    assert envelope_under_errors(gmm.Method(0.3), 1, 25, 10, 1e-3) is None


@pytest.mark.parametrize("certify", [gmm.certify_rate, gmm.certify_peak_to_peak])
def test_only_a_method_has_a_place_for_the_prox(certify):
    for other in (gmm.delayed(NAG(1, 10), 1), gmm.loop_tf(NAG(1, 10))):
        with pytest.raises(TypeError, match="place of the prox is not defined.*Method.from_loop"):
            certify(other, 1, 10, constrained=True)
    with pytest.raises(TypeError, match="constrained"):
        certify(NAG(1, 10), 1, 10, constrained="box")


@pytest.mark.parametrize("certify", [gmm.certify_rate, gmm.certify_peak_to_peak])
def test_a_proof_without_a_constraint_does_not_pass_for_one_with_it(certify):
    free = certify(NAG(1, 10), 1, 10, memory=1)
    assert not dataclasses.replace(free, constrained=True).verify()
    bound = pickle.loads(pickle.dumps(certify(NAG(1, 10), 1, 10, constrained=True, memory=1)))
    assert bound.verify()
    assert "with any convex constraint or penalty, " in repr(bound)


def test_the_lyapunov_function_names_the_terms_of_the_constraint():
    method = NAG(1, 10)
    certificate = gmm.certify_rate(method, 1, 10, constrained=True, memory=1)
    V = certificate.lyapunov
    # f = x**2 * 5 + 3 * x on x >= 0, so x* = 0 and f'(x*) = 3.
    x, values = [9.0, 4.0], []
    for _ in range(2):
        y = x[-1] + method.nu * (x[-1] - x[-2])
        moved = x[-1] + method.beta * (x[-1] - x[-2]) - method.alpha * (10 * y + 3)
        x.append(max(moved, 0))
        known = {
            "x[k] - x*": x[-2],
            "x[k] - x[k-1]": x[-2] - x[-3],
            "grad f(y[k])": 10 * y,
            "subgradient of g(x[k+1])": (moved - x[-1]) / method.alpha + 3,
            "f(y[k]) - f*": 5 * y**2,
            "g(x[k+1]) - g*": 3 * x[-1],
        }
        at = np.array([known[name] for name in V.signals])
        values.append(at[:4] @ V.matrix @ at[:4] + V.weights @ at[4:])
    assert (np.square(x[1:-1]) <= values).all()
    assert (values[1:] <= certificate.upper**2 * np.array(values[:-1])).all()
    assert x[2] == 0 < values[1]
    along = V.along(gmm.simulate(method, [1, 10], [1, 1], 10))  # g = 0 is one such function
    assert (along[1:] > 0).all()
    assert (along[1:] <= certificate.upper**2 * along[:-1]).all()

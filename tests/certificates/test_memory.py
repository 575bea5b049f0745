import pytest

import gmm_control as gmm
from gmm_control._certificates import estimates
from gmm_control._sdp import solver
from referees.in_class import NEEDS_MEMORY

CERTIFIERS = [gmm.certify_rate, gmm.certify_gain, gmm.certify_noise]


def memory_of(certificate):
    return certificate._proof.argument.memory


def test_memory_helps_near_the_edge():
    method = gmm.heavy_ball(1, 10)
    rates = [gmm.certify_rate(method, 1, 10, memory=steps).upper for steps in (1, 3, None)]
    assert rates == pytest.approx([0.86041, 0.84591, 0.84591], abs=1e-5)


def test_memory_helps_white_noise_too():
    case = gmm.rs_heavy_ball(1, 80), 1, 80
    assert gmm.certify_noise(*case).upper < 0.75 * gmm.certify_noise(*case, memory=3).upper


def test_memory_decides_what_one_step_cannot():
    assert gmm.certify_rate(*NEEDS_MEMORY, memory=1).status == "undecided"
    assert gmm.certify_rate(*NEEDS_MEMORY).verify()


def test_that_case_is_far_from_where_rounding_could_decide_it():
    method, mu, L = NEEDS_MEMORY
    for share in (1 - 1e-5, 1 + 1e-5):
        nearby = gmm.Method(share * method.alpha, method.beta), mu, L
        assert gmm.certify_gain(*nearby, memory=1).status == "undecided"
        assert gmm.certify_gain(*nearby, memory=3).status == "certified"


def test_it_grows_only_while_there_is_a_gap_and_it_helps():
    assert memory_of(gmm.certify_gain(gmm.triple_momentum(1, 100), 1, 100)) == 1  # no gap
    assert memory_of(gmm.certify_rate(gmm.nesterov(1, 100), 1, 100)) == 1  # no help
    assert memory_of(gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10)) == 3
    assert memory_of(gmm.certify_gain(gmm.rs_heavy_ball(1, 60), 1, 60)) == 5


@pytest.mark.parametrize("kappa", [5e6, 1e7, 1e8, 1e9])
@pytest.mark.parametrize("mu", [1e-6, 1e-3, 1, 42])
def test_gradient_descent_stays_tight_at_long_steps(mu, kappa):
    """The margin of these proofs is below the solver's accuracy, until it is magnified."""
    for tuning in (gmm.rs_gradient_descent, gmm.fastest_gradient_descent):
        certificate = gmm.certify_gain(tuning(mu, mu * kappa), mu, mu * kappa)
        assert certificate.upper < 1.0006 * certificate.lower


@pytest.mark.slow
def test_a_deep_proof_that_fails_gives_way_to_a_shallower_one():
    case = gmm.Method(0.00019869947628927513, 0.970418159638765, 0.48763803485425833), 1, 1e4
    assert gmm.certify_gain(*case).upper < 0.998 * gmm.certify_gain(*case, memory=1).upper


@pytest.mark.parametrize("certify", CERTIFIERS)
def test_a_method_of_order_8_is_certified(certify):
    method = gmm.delayed(gmm.Method(0.008, 0.5, 0.5), 6)
    certificate = certify(method, 1, 10)
    assert (method.order, certificate.verify()) == (8, True)
    assert certificate.upper < 1.06 * certificate.lower


@pytest.mark.parametrize("certify", CERTIFIERS)
def test_past_the_limits_nothing_is_solved(certify, monkeypatch):
    monkeypatch.setattr(solver, "solve", pytest.fail)
    method = gmm.Method(0.001, 0.5)
    with pytest.raises(ValueError, match="limited to order 12, and method has order 13"):
        certify(gmm.delayed(gmm.Method(0.001, 0.5, 0.5), 11), 1, 10)
    for memory in (0, 13, 10**9, 1.5, "deep", True):
        with pytest.raises((ValueError, TypeError), match="memory"):
            certify(method, 1, 10, memory=memory)


@pytest.mark.parametrize("method", [gmm.heavy_ball(1, 10), gmm.Method(0.3)])
def test_the_estimates_foretell_the_certificates(method):
    for certify, estimated in [
        (gmm.certify_gain, estimates.estimated_gain),
        (gmm.certify_noise, estimates.estimated_noise_gain),
    ]:
        proved = certify(method, 1, 10, memory=1).upper
        assert estimates.GAIN_FACTOR * estimated(method, 1, 10) == pytest.approx(proved, rel=1e-5)
    rate = gmm.certify_rate(method, 1, 10, memory=1).upper
    assert estimates.rate_margin(method, 1, 10, min(rate - 1e-5, 0.99)) < 0
    assert rate > 1 or estimates.rate_margin(method, 1, 10, rate + 1e-5) > 0

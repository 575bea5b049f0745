import math

import numpy as np
import pytest
from hypothesis import given

import gmm_control as gmm
from referees import evolved
from referees.support import EPS, floor, generators

FAMILIES = ["gd", "hb", "nag", "gmm"]


def belongs(method, family):
    return {
        "gd": method.beta == method.nu == 0,
        "hb": method.nu == 0,
        "nag": method.nu == method.beta,
    }.get(family, True)


@pytest.mark.parametrize(
    ("kappa", "rates", "parameters"),
    [  # RS-HB, then the best of nag, hb and gmm at the floor, then the best with no cap
        (6, [0.591752, 0.541169, 0.471929, 0.471929, 0.420204], [1.673151, 0.222717, 0]),
        (60, [0.832056, 0.851341, 0.798627, 0.793266, 0.771323], [2.564333, 0.631099, 0.042761]),
        (401, [0.931745, 0.942361, 0.917075, 0.911657, 0.904875], [3.129577, 0.831422, 0.038843]),
    ],
)
def test_reference_optima(kappa, rates, parameters):
    designs = [
        gmm.fastest_method(1, kappa, family=family) for family in FAMILIES[2:0:-1] + FAMILIES[3:]
    ]
    methods = [gmm.rs_heavy_ball(1, kappa), *designs, gmm.fastest_method(1, kappa, math.inf)]
    assert [gmm.convergence_rate(m, [1, kappa]) for m in methods] == pytest.approx(rates, abs=1e-6)
    assert all(gmm.hinf_norm(m, [1, kappa]) == floor(1) for m in designs)
    best = designs[-1]
    assert [best.alpha * kappa, best.beta, best.nu] == pytest.approx(parameters, abs=2e-5)


@pytest.mark.parametrize(("kappa", "family", "power", "theirs"), evolved.stored("under_a_gain"))
def test_differential_evolution_finds_nothing_better(kappa, family, power, theirs):
    cap = floor(1) * kappa**power
    ours = 1 - gmm.convergence_rate(gmm.fastest_method(1, kappa, cap, family), [1, kappa])
    assert 0.98 * ours <= theirs <= ours * (1 + 1e-8)


@pytest.mark.slow
@given(generators)
def test_constraints_hold_when_evaluated_again(rng):
    mu, kappa = 10 ** rng.uniform(-8, 8), 10 ** rng.uniform(0, 8)
    spectrum, family = [mu, mu * kappa], str(rng.choice(FAMILIES))
    cap = floor(mu) * kappa ** rng.uniform(0, 0.4)
    fast = gmm.fastest_method(*spectrum, cap, family)
    assert gmm.hinf_norm(fast, spectrum) <= cap
    assert belongs(fast, family)
    assert fast == gmm.fastest_method(*spectrum, cap, family)
    rate = gmm.convergence_rate(fast, spectrum)
    robust = gmm.most_robust_method(*spectrum, rate, family)
    assert gmm.convergence_rate(robust, spectrum) <= rate
    # The two designs invert each other, to the last bits of the rate.
    gain = gmm.hinf_norm(fast, spectrum)
    assert gmm.hinf_norm(robust, spectrum) <= gain * (1 + 1e-6)
    faster = gmm.most_robust_method(*spectrum, rate - 4 * EPS, family)
    assert gmm.hinf_norm(faster, spectrum) >= gain * (1 - 1e-6)


@pytest.mark.parametrize("floors", [30, 110, 270, 310, 770])
def test_the_least_gain_is_chosen_among_rates_that_round_alike(floors):
    spectrum = [0.5, 4e7]  # one bit of the rate spans up to 1% of the gain
    rate = gmm.convergence_rate(gmm.fastest_method(*spectrum, floors, "gd"), spectrum)
    alpha = gmm.most_robust_method(*spectrum, rate, "gd").alpha
    shorter = gmm.Method(alpha * (1 - 4 * EPS))
    assert gmm.convergence_rate(gmm.Method(alpha), spectrum) == rate
    assert gmm.convergence_rate(shorter, spectrum) > rate


def test_a_slow_rate_gets_the_fastest_method_at_the_floor():
    assert gmm.most_robust_method(1, 60, 0.99) == gmm.fastest_method(1, 60)


@pytest.mark.parametrize("kappa", [1, 1.5, 60, 1e6])
@pytest.mark.parametrize(
    ("family", "fastest"),
    [
        ("gd", gmm.fastest_gradient_descent),
        ("hb", gmm.heavy_ball),
        ("nag", gmm.fastest_nesterov),
        ("gmm", gmm.heavy_ball),
    ],
)
def test_front(kappa, family, fastest):
    front = gmm.pareto_front(1, kappa, family)
    assert len(front.methods) == (1 if kappa == 1 or family == "nag" else 50)
    assert (np.diff(front.rate) < 0).all()
    assert (np.diff(front.gain) > 0).all()
    assert front.gain[0] == pytest.approx(floor(1), rel=1e-12)
    assert front.rate[-1] == pytest.approx(
        gmm.convergence_rate(fastest(1, kappa), [1, kappa]), abs=3e-8
    )
    assert front.rate.tolist() == [gmm.convergence_rate(m, [1, kappa]) for m in front.methods]
    assert front.gain.tolist() == [gmm.hinf_norm(m, [1, kappa]) for m in front.methods]


def test_front_of_gradient_descent_is_the_papers():
    mu, L = 0.5, 30
    front = gmm.pareto_front(mu, L, "gd")
    alpha = (1 - front.rate) / mu
    np.testing.assert_allclose(front.gain, alpha * L**0.5 / (2**0.5 * (2 - alpha * L)), rtol=1e-10)
    np.testing.assert_allclose(alpha[[0, -1]], [2 / (L + (L * mu) ** 0.5), 2 / (L + mu)])


def test_the_limits_themselves_are_accepted():
    method = gmm.most_robust_method(1, 64, 7 / 9)
    assert gmm.convergence_rate(method, [1, 64]) == pytest.approx(7 / 9, abs=1e-13)
    assert gmm.most_robust_method(2, 2, 0) == gmm.Method(0.5)


def test_impossible_demands_are_refused_with_the_limit():
    with pytest.raises(ValueError, match=r"H-infinity norm is 1/sqrt\(2\*mu\) = 0.5"):
        gmm.fastest_method(2, 20, gain=0.49)
    for rate in (0.7, -1):
        with pytest.raises(ValueError, match="best rate of the family 'hb'.* 0.77777"):
            gmm.most_robust_method(1, 64, rate, "hb")
    with pytest.raises(ValueError, match="rate must be below 1"):
        gmm.most_robust_method(1, 64, 1)
    with pytest.raises(ValueError, match="at most 1e\\+15"):
        gmm.pareto_front(1, 1e20)

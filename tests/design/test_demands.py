"""Designs on quadratics under noise, margins, delays and minibatches."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees import evolved
from referees.demands import FAMILIES, Demand, random_cap, random_demand
from referees.support import floor, generators

Q = gmm.Quadratic([0.5, 2, 5, 12, 30])


@pytest.mark.parametrize(
    ("demand", "best"),
    [  # from a global search
        (Demand(Q, "rate", {"gain": 1, "margin": 0.5}), 0.871625),
        (Demand(Q, "rate", {"gain": 1, "margin": 0.5}, "hb"), 0.966054),
        (Demand(Q, "rate", {"gain": 1, "noise": 0.15}), 0.914041),
        (Demand(Q, "rate", {"gain": 1, "noise": 0.15, "margin": 0.5}), 0.914042),
        (Demand(Q, "rate", {"gain": 1}, delay=1), 0.935450),
        (Demand(Q, "rate", {"gain": 1}, "nag", delay=1), 0.963255),
        (Demand(Q, "rate", {"gain": 1}, delay=3), 0.972022),
        (Demand(Q, "rate", {"gain": 1}, batch=16), 0.885035),
        (Demand(Q, "noise", {"rate": 0.9}), 0.162446),
        (Demand(Q, "noise", {"rate": 0.9}, "hb"), 0.177607),
        (Demand(Q, "noise", {"rate": 0.95}), 0.113265),
        (Demand(Q, "minibatch", {"rate": 0.95}, batch=16), 0.00848189),
    ],
)
def test_reference_optima(demand, best):
    method = demand.design()
    assert not demand.excess(method)
    assert demand.figure(demand.objective, method) == pytest.approx(best, rel=3e-6)


@pytest.mark.parametrize(("objective", "seed", "theirs"), evolved.stored("under_demands"))
def test_differential_evolution_finds_the_same(objective, seed, theirs):
    demand = evolved.seeded_demand(objective, seed)
    method = demand.design()
    assert not demand.excess(method)
    assert -1e-3 < demand.cost(method) - theirs < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gain", "noise", "margin", "batch"])
@settings(max_examples=8)
@given(generators)
def test_a_looser_cap_never_gives_a_slower_design(name, rng):
    tight, factor = random_demand(rng, "rate", decades=8), 1 + 10 ** rng.uniform(-4, 0)
    if name == "batch":
        tight = tight._replace(batch=tight.batch or 8)
        loose = tight._replace(batch=math.ceil(tight.batch * factor))
    else:
        cap = random_cap(rng, name, tight.quadratic)
        looser = cap / factor if name == "margin" else cap * factor
        tight, loose = (tight._replace(caps=tight.caps | {name: c}) for c in (cap, looser))
    first, second = tight.design(), loose.design()
    assert tight.excess(first) == loose.excess(second) == 0
    assert loose.cost(second) <= tight.cost(first) + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["gain", "noise", "margin", "minibatch"])
@settings(max_examples=6)
@given(generators)
def test_a_looser_rate_never_gives_a_less_robust_design(measure, rng):
    tight = random_demand(rng, measure, decades=8)
    gap = (1 - tight.caps["rate"]) / (1 + 10 ** rng.uniform(-4, 0))
    loose = tight._replace(caps={"rate": 1 - gap})
    first, second = tight.design(), loose.design()
    assert tight.excess(first) == loose.excess(second) == 0
    assert loose.cost(second) <= tight.cost(first) + 1e-5


@pytest.mark.slow
@settings(max_examples=8)
@given(generators)
def test_a_larger_family_is_never_slower(rng):
    demand = random_demand(rng, "rate", decades=8)
    gd, hb, nag, full = (demand.cost(demand._replace(family=f).design()) for f in FAMILIES)
    assert full - 1e-5 <= min(hb, nag) <= max(hb, nag) <= gd + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("kappa", [100, 1e8])
def test_acceleration_survives_a_delay(kappa):
    late = gmm.delayed(gmm.fastest_method(1, kappa, delay=1), 1)
    gap = 1 - gmm.convergence_rate(late, gmm.Interval(1, kappa))
    assert gap == pytest.approx(0.5 / kappa**0.5, rel=1e-4)
    assert gmm.hinf_norm(late, gmm.Interval(1, kappa)) == pytest.approx(floor(1), rel=2e-12)


@pytest.mark.parametrize("delay", [1, 4])
def test_gradient_descent_under_a_delay_has_a_double_pole_at_its_best(delay):
    """``z**d * (z - 1) + alpha`` has its double root at d / (d + 1)."""
    method = gmm.fastest_method(1, 1, math.inf, "gd", delay=delay)
    assert method.alpha == pytest.approx(delay**delay / (delay + 1) ** (delay + 1), rel=1e-6)


def test_the_deeper_of_two_valleys_is_found_under_a_delay():
    """The rate is from differential evolution on the roots. With momentum the best is 0.5615."""
    demand = Demand(gmm.Quadratic([1, 1.3]), "rate", {}, delay=1)
    assert demand.figure("rate", demand.design()) == pytest.approx(0.515816, abs=1e-6)


@pytest.mark.parametrize("gap", [1e-5, 1e-10])
def test_the_noise_gain_of_a_slow_design_is_that_of_a_double_pole(gap):
    method = gmm.most_robust_method(1, 4, 1 - gap, measure="noise")
    assert gmm.noise_gain(method, [1, 4]) == pytest.approx((gap / 8) ** 0.5, rel=1e-4)


def test_a_tie_goes_to_the_widest_margin():
    method = gmm.most_robust_method(Q, 0.9, measure="noise")
    product = method.beta - method.alpha * Q.mu * method.nu  # with alpha, it fixes the mode at mu
    rivals = [
        gmm.Method(method.alpha, product + method.alpha * Q.mu * nu, nu)
        for nu in np.linspace(0.3, 2, 171)
    ]
    tied = [m for m in rivals if gmm.noise_gain(m, Q) <= gmm.noise_gain(method, Q) * (1 + 1e-9)]
    margins = [gmm.relative_noise_margin(m, gmm.Interval(Q)) for m in tied]
    assert 2 * min(margins) < max(margins) <= gmm.relative_noise_margin(method, gmm.Interval(Q))


@pytest.mark.parametrize("caps", [{"noise": 0.6}, {"noise": 0.9}, {"margin": 0.05}])
def test_a_design_without_look_ahead_runs_as_sgd(caps):
    assert gmm.fastest_method(Q, math.inf, **caps).to_sgd()["nesterov"] is False


def test_a_slow_rate_gets_the_fastest_method_at_the_ideal():
    assert gmm.most_robust_method(Q, 0.999, measure="margin") == gmm.fastest_method(
        Q, math.inf, margin=1
    )
    assert gmm.most_robust_method(Q, 0.999, batch=16) == gmm.fastest_method(Q, batch=16)


def test_demands_that_do_not_bind_change_nothing():
    assert gmm.fastest_method(Q, noise=1, margin=0.1, batch=1000) == gmm.fastest_method(0.5, 30)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gmm.fastest_method(Q, margin=1.5), "widest .* is 1;"),
        (lambda: gmm.fastest_method(Q, objective="convex", margin=1), "widest .* is 0.99;"),
        (lambda: gmm.fastest_method(Q, noise=1e-12), r"noise cannot be met.* is 1\.05\d*e-08"),
        (lambda: gmm.most_robust_method(Q, 0.8, "nag", delay=1), "delay=1 is 0.96325"),
        (lambda: gmm.most_robust_method(Q, 0.8, measure="noise", batch=16), "batch=16 is 0.88503"),
        (lambda: gmm.fastest_method(0.5, 30, batch=8), r"pass Quadratic\(hessian\)"),
        (lambda: gmm.pareto_front(gmm.Interval(Q), batch=8), r"pass Quadratic\(hessian\)"),
        (lambda: gmm.pareto_front(Q, measure="minibatch"), "give batch"),
        (lambda: gmm.fastest_method(Q, delay=99), "delay must be at most 98"),
        (lambda: gmm.fastest_method(Q, objective="convex", delay=11), "delay must be at most 10"),
    ],
)
def test_what_cannot_be_met_is_refused_with_what_can(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_best_rate_of_a_refusal_can_be_asked_for():
    with pytest.raises(ValueError, match="cannot be met") as refusal:
        gmm.most_robust_method(Q, 0.5, measure="minibatch", batch=4)
    rate = float(str(refusal.value).split(" is ")[1].split(";")[0])
    method = gmm.most_robust_method(Q, rate, measure="minibatch", batch=4)
    assert gmm.convergence_rate(method, Q) <= rate


def test_a_search_on_quadratics_shows_progress_when_asked(capsys):
    gmm.fastest_method(Q, noise=0.15, progress=True)
    assert "design" in capsys.readouterr().err

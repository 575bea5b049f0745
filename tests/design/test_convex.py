import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees.demands import random_cap
from referees.support import floor, generators


def certified(method, kappa):
    rate, gain = gmm.certify_rate(method, 1, kappa), gmm.certify_gain(method, 1, kappa)
    assert rate.verify()
    assert gain.verify()
    return rate.upper, gain.upper / floor(1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kappa", "family", "at_most"),
    [
        (100, "gmm", 0.9021),  # Nesterov's method has 0.928
        (100, "nag", 0.9151),
        (1e4, "nag", 0.99182),  # at a cliff of the gain, where the last proof can fail
        (100, "hb", 0.9560),
        (100, "gd", 1 - 2 / 110 + 2e-6),
        (2, "gmm", 0.3100),  # differential evolution reaches 0.3089, in the second valley
        (1, "gmm", 2e-6),
    ],
)
def test_fastest_at_the_floor(kappa, family, at_most):
    rate, floors = certified(gmm.fastest_method(1, kappa, family=family, objective="convex"), kappa)
    assert rate <= at_most
    assert floors <= 1.002


@pytest.mark.slow
def test_caps_are_met_and_the_two_questions_agree():
    rate, floors = certified(gmm.fastest_method(1, 100, 1.3 * floor(1), objective="convex"), 100)
    assert floors <= 1.3
    assert 0.9 < rate < 0.901
    robust = gmm.most_robust_method(1, 100, rate, objective="convex")
    assert certified(robust, 100)[0] <= rate
    searched = gmm.certify_gain(robust, 1, 100, memory=1)  # more memory proves a little less
    assert searched.upper / floor(1) == pytest.approx(1.3, rel=0.01)


@pytest.mark.slow
def test_without_a_cap_it_is_triple_momentum_and_nothing_is_faster():
    assert gmm.fastest_method(1, 100, math.inf, objective="convex") == gmm.triple_momentum(1, 100)
    assert certified(gmm.most_robust_method(1, 100, 0.9, objective="convex"), 100)[0] < 0.900002
    with pytest.raises(ValueError, match="best rate.* 0.9000"):
        gmm.most_robust_method(1, 100, 0.85, objective="convex")


@pytest.mark.slow
def test_front():
    front = gmm.pareto_front(1, 60, objective="convex", points=3)
    assert len(front.methods) == 3
    assert (np.diff(front.rate) < 0).all()
    assert [certified(m, 60)[0] for m in front.methods] == front.rate.tolist()


@pytest.mark.parametrize(
    ("progress", "place", "shown"),
    [
        (None, "pipe", False),
        (None, "terminal", True),
        (None, "notebook", True),
        (False, "terminal", False),
        (True, "pipe", True),
    ],
)
def test_progress(capsys, monkeypatch, progress, place, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    if place != "notebook":
        monkeypatch.delitem(sys.modules, "ipykernel")
    gmm.fastest_method(1, 10, family="gd", objective="convex", progress=progress)
    captured = capsys.readouterr()
    assert (captured.out, "certified design" in captured.err) == ("", shown)


@pytest.mark.slow
def test_a_looser_gain_never_gives_a_slower_design():
    """At this kappa the best methods lie in a second valley, beyond Nesterov's."""
    caps = (1, 1.035, 1.1)
    designs = [gmm.fastest_method(0.5, 0.75, cap, objective="convex") for cap in caps]
    rates = [gmm.certify_rate(method, 0.5, 0.75).upper for method in designs]
    assert 0.19113 > rates[0] > rates[1] > rates[2] > 1 - 1.5**-0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gain", "noise", "margin"])
@settings(max_examples=2)
@given(generators)
def test_a_looser_cap_never_gives_a_slower_design(name, rng):
    kappa, family = 10 ** rng.uniform(0.1, 4), str(rng.choice(["hb", "nag", "gmm"]))
    cap = random_cap(rng, name, gmm.Interval(1, kappa)) * (0.9 if name == "margin" else 1)
    factor = (1 + 10 ** rng.uniform(-3, 0)) ** (-1 if name == "margin" else 1)
    tight, loose = (
        gmm.fastest_method(1, kappa, family=family, objective="convex", **{name: each})
        for each in (cap, cap * factor)
    )
    assert 1 - certified(loose, kappa)[0] > 0.999 * (1 - certified(tight, kappa)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kappa", "gain", "speed"), [(1e6, None, 7.696), (1e6, math.inf, 7.94), (1e8, None, 7.885)]
)
def test_heavy_ball_reaches_the_edge_of_its_certificates(kappa, gain, speed):
    """In multiples of the speed of gradient descent; the values are from a Nelder-Mead search."""
    rate, _ = certified(gmm.fastest_method(1, kappa, gain, "hb", "convex"), kappa)
    assert kappa * (1 - rate) > 0.999 * speed


@pytest.mark.parametrize("kappa", [1e8, 1e9])
def test_triple_momentum_is_the_fastest_at_any_kappa(kappa):
    fastest = gmm.fastest_method(1, kappa, math.inf, objective="convex")
    assert fastest == gmm.triple_momentum(1, kappa)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tight", "loose"), [("noise", 0.15, 0.16), ("margin", 0.5, 0.45)])
def test_noise_and_margin_are_met_by_certificates(name, tight, loose):
    designs = [
        gmm.fastest_method(1, 10, family="nag", objective="convex", **{name: cap})
        for cap in (tight, loose)
    ]
    assert certified(designs[1], 10)[0] < certified(designs[0], 10)[0]
    if name == "noise":
        assert 0.97 * tight < gmm.certify_noise(designs[0], 1, 10).upper <= tight
    else:
        assert gmm.certify_rate(designs[0], 1, 10, relative_error=tight).verify()
        assert gmm.certify_rate(designs[0], 1, 10, relative_error=1.1 * tight).upper == math.inf
    # The other question, at that rate, has the same answer.
    rate = certified(designs[0], 10)[0] + 1e-4
    robust = gmm.most_robust_method(1, 10, rate, "nag", "convex", measure=name)
    assert certified(robust, 10)[0] <= rate
    assert robust.alpha == pytest.approx(designs[0].alpha, rel=0.1)


@pytest.mark.slow
def test_a_delay_is_met_by_certificates():
    late = gmm.delayed(gmm.fastest_method(1, 10, family="nag", objective="convex", delay=1), 1)
    descent = gmm.delayed(gmm.fastest_method(1, 10, family="gd", delay=1), 1)
    rate, floors = certified(late, 10)
    assert floors <= 1.0011
    assert rate < gmm.convergence_rate(descent, [1, 10]) - 0.02

import math
import sys

import numpy as np
import pytest
from support import floor

import gmm_control as gmm


def certified(method, kappa):
    rate, gain = gmm.certify_rate(method, 1, kappa), gmm.certify_gain(method, 1, kappa)
    assert rate.verify()
    assert gain.verify()
    return rate.upper, gain.upper / floor(1)


@pytest.mark.parametrize(
    ("kappa", "family", "at_most"),
    [
        (100, "gmm", 0.9021),  # Nesterov's method has 0.928
        (100, "nag", 0.9151),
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


def test_caps_are_met_and_the_two_questions_agree():
    rate, floors = certified(gmm.fastest_method(1, 100, 1.3 * floor(1), objective="convex"), 100)
    assert floors <= 1.3
    assert 0.9 < rate < 0.901
    robust = gmm.most_robust_method(1, 100, rate, objective="convex")
    assert certified(robust, 100)[0] <= rate
    searched = gmm.certify_gain(robust, 1, 100, memory=1)  # more memory proves a little less
    assert searched.upper / floor(1) == pytest.approx(1.3, rel=0.01)


def test_without_a_cap_it_is_triple_momentum_and_nothing_is_faster():
    assert gmm.fastest_method(1, 100, math.inf, objective="convex") == gmm.triple_momentum(1, 100)
    assert certified(gmm.most_robust_method(1, 100, 0.9, objective="convex"), 100)[0] < 0.900002
    with pytest.raises(ValueError, match="best rate.* 0.9000"):
        gmm.most_robust_method(1, 100, 0.85, objective="convex")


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

"""What is refused, and whether the advice of each refusal helps."""

import functools
import math
import re

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from gmm_control._synthesis import synthesize as module
from gmm_control._synthesis.analysis import LoopAnalysis
from gmm_control._synthesis.closed_loop import ClosedLoop
from referees.marks import some_slow
from referees.plants import (
    DISCRETE,
    LAG,
    UNSTABLE,
    chain,
    faults,
    open_loop,
    pole_radius,
    s,
    worst,
    z,
)


def refusal(mu, L, **arguments):
    with pytest.raises(ValueError, match=";") as error:
        gmm.synthesize(mu, L, **arguments)
    return str(error.value)


def offered(message):
    return {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", message)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"plant": 1 / (s + 1)}, "continuous time.*dt"),
        ({"plant": ct.tf(1, [1, 0.5], 0.2), "dt": 0.1}, "time bases differ"),
        ({"plant": s / (s + 1), "dt": 0.1}, "zero at 1"),
        ({"plant": ct.tf([1, -2], [1, -2.5, 1], True)}, "unstable cancellation"),
        ({"plant": ct.ss(0.5, [[1, 1]], 1, 0, True)}, r"P\(z\)"),
        ({"plant": 1 / (z**31 - 0.5)}, "limited to order 30"),
        ({"plant": ct.ss(np.eye(200), np.eye(200, 1), np.eye(1, 200), 0)}, "limited to order 30"),
        ({"delay": 41}, "delay must be at most 40"),
        ({"tracking": -1}, "tracking must be at least 0"),
        ({"objective": "cubic"}, "objective must be one of"),
    ],
)
@pytest.mark.parametrize("function", ["rate_limit", "synthesize"])
def test_bad_problems(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(gmm, function)(1, 10, **arguments)


@pytest.mark.parametrize(
    ("L", "arguments", "message"),
    [
        (1e30, {}, "L / mu is limited"),
        (10, {"margin": 1.1}, "margin must be at most 1"),
        (10, {"effort": 0.9}, "effort must be at least 1,.* such as effort=20"),
        (10, {"tracking": 2, "order": 2}, "order must be at least 3"),
        (10, {"delay": 12, "objective": "convex"}, "limited to order 12.*objective='quadratic'"),
        (20, UNSTABLE | {"order": 1}, "the best has the rate 1.0.*allow a higher order"),
        (
            300,
            DISCRETE | {"delay": 1, "objective": "convex"},
            "no multiplier.*objective='quadratic'",
        ),
    ],
)
def test_demands_that_cannot_be_met(L, arguments, message):
    with pytest.raises(ValueError, match=message):
        gmm.synthesize(1, L, **arguments)


def test_a_proposal_that_the_analysis_refutes_is_not_returned(monkeypatch):
    monkeypatch.setattr(ClosedLoop, "is_feasible", True)
    monkeypatch.setattr(module, "candidates", lambda spec, _: [ClosedLoop(spec, too_bold)])
    too_bold = module.specify(1, 1, plant=0.19 / (z - 1)).plant
    with pytest.raises(ValueError, match="the analysis confirms; narrow"):
        gmm.synthesize(1, 10)
    with pytest.raises(ValueError, match="the analysis confirms; ask for margin=0.97"):
        gmm.synthesize(1, 10, margin=1)


@pytest.mark.slow
def test_a_margin_that_no_order_can_have():
    with pytest.raises(ValueError, match=r"of any order has a margin above 0.38\d; ask") as error:
        gmm.synthesize(1, 20, delay=2, order=5, **UNSTABLE)
    assert "higher order" not in str(error.value)


@pytest.mark.slow
def test_the_margin_that_a_refusal_offers_can_be_had():
    with pytest.raises(
        ValueError, match=r"order 2 or less with the relative noise margin 0.9; the best has"
    ) as error:
        gmm.synthesize(1, 5, margin=0.9, order=2, **UNSTABLE)
    offered = float(re.search(r"margin=([\d.]+), or", str(error.value))[1])
    assert (
        gmm.synthesize(1, 5, margin=offered, order=2, **UNSTABLE).margins.relative_noise
        >= offered
        > 0.5
    )


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"effort": 0}, ValueError, "effort must be positive"),
        ({"effort": math.inf}, ValueError, "effort must be finite"),
        ({"effort": True}, TypeError, "effort must be a real number"),
        ({"stable": 1}, TypeError, "stable must be True or False"),
        ({"plant": []}, ValueError, "plant is an empty list"),
        ({"delay": ()}, ValueError, "delay is an empty list"),
        ({"delay": [1, 41]}, ValueError, r"delay\[1\] must be at most 40"),
        ({"delay": [1, 0.5]}, TypeError, r"delay\[1\] must be an integer"),
        ({"delay": np.ones((2, 2), int)}, TypeError, r"delay\[0\] must be an integer"),
        ({"delay": range(10**12)}, ValueError, "limited to 64 entries"),
        ({"plant": [1 / z] * 9, "delay": range(8)}, ValueError, "64 models.* makes 72"),
        ({"plant": [1, 2]}, TypeError, r"must hold systems, but plant\[0\] is 1"),
        ({"plant": np.array([1, 2])}, TypeError, r"must hold systems, but plant\[0\]"),
        ({"plant": ([1], [1, 2])}, TypeError, r"in plant\[0\]: plant must be a Transfer"),
        ({"plant": [1 / z, 1 / (s + 1)]}, ValueError, r"in plant\[1\]: .*continuous time"),
        (
            {"plant": [ct.tf(1, [1, 0], 0.1), ct.tf(1, [1, 0], 0.2)]},
            ValueError,
            r"0.1 \(plant\[0\]\) and 0.2 \(plant\[1\]\)",
        ),
        ({"plant": [1 / z, -1 / z]}, ValueError, r"both plant\[0\] and plant\[1\].*opposite"),
        (
            {"plant": [1 / z, 1 / (z - 1.5)], "delay": [0, 5]},
            ValueError,
            r"no linear controller converges with plant\[1\] at delay 5",
        ),
    ],
)
def test_bad_demands_and_models(arguments, error, message):
    with pytest.raises(error, match=message):
        gmm.synthesize(1, 10, **arguments)


@pytest.mark.parametrize("arguments", [{"plant": [1 / z, 2 / z]}, {"delay": [0, 1]}])
def test_there_is_no_limit_for_several_models(arguments):
    with pytest.raises(TypeError, match="one plant and one delay.*lower bound"):
        gmm.rate_limit(1, 10, **arguments)


@pytest.mark.slow
def test_an_effort_below_the_steady_input():
    arguments = {"plant": [0.5 / (s + 1), 0.25 / (s + 1)], "dt": 0.1, "order": 1}
    message = refusal(1, 2, effort=3.9, **arguments)
    assert message.startswith("effort must be at least 4,")
    for effort in (4, offered(message)["effort"]):
        design = gmm.synthesize(1, 2, effort=effort, **arguments)
        assert not faults(design, 1, 2, effort=effort, **arguments)


@pytest.mark.slow
def test_an_effort_that_an_unstable_plant_does_not_allow():
    """The margin is kept, and the effort that is named is about the least with that margin."""
    arguments = UNSTABLE | {"order": 1}
    message = refusal(1, 2, effort=2, **arguments)
    least = float(
        re.search(r"has the relative noise margin 0.5\d* and the effort ([\d.]+)", message)[1]
    )
    assert offered(message)["margin"] == 0.5
    arguments |= offered(message)
    assert not faults(gmm.synthesize(1, 2, **arguments), 1, 2, **arguments)
    assert "found no controller" in refusal(1, 2, **arguments | {"effort": 0.6 * least})


@pytest.mark.slow
def test_a_margin_and_an_effort_that_are_both_too_much():
    """The margin that is offered is the one that is offered without a bound on the effort."""
    arguments = UNSTABLE | {"margin": 0.9, "order": 1}
    offer = offered(refusal(1, 2, effort=1.5, **arguments))
    assert offer["margin"] == offered(refusal(1, 2, **arguments))["margin"] > 0.5
    assert offer["effort"] > 1.5
    assert not faults(gmm.synthesize(1, 2, **arguments | offer), 1, 2, **arguments | offer)


#: An unstable pole between two real zeros, at 1.2 and infinity. No stable controller holds it.
INTERLACED = {"plant": (z - 1.2) / ((z - 1.5) * (z - 0.5)), "margin": 0, "order": 3}
NONE_CONVERGES = UNSTABLE | {"L": 20, "delay": 9, "margin": 0}
NO_MULTIPLIER = DISCRETE | {"L": 300, "delay": 1, "objective": "convex", "margin": 0}
FAR_APART = {"plant": [1 / (s - 1), 8 / (s - 1)], "dt": 0.1, "L": 3, "order": 1}
#: The arguments that are refused, a piece of the advice, and the change that follows it.
ADVICE = [
    ({"L": 1e30, "order": 1}, "regularize", {"L": 1e6}),
    ({"L": 2, "tracking": 1, "order": 1}, "order must be at least 2", {"order": 2}),
    (UNSTABLE | {"L": 20, "order": 1, "margin": 0}, "allow a higher order", {"order": 3}),
    (UNSTABLE | {"L": 20, "order": 1}, "narrow the range", {"L": 2}),
    (INTERLACED | {"L": 1.1, "stable": True}, "use stable=False", {"stable": False}),
    (FAR_APART, "models that differ less", {"plant": [1 / (s - 1), 1.1 / (s - 1)]}),
    (NONE_CONVERGES, "narrow the range", {"L": 1.2, "order": 3}),
    (NONE_CONVERGES, "shorten the delay", {"delay": 0, "order": 3}),
    (NONE_CONVERGES, "sample faster", {"dt": 0.005, "order": 4}),
    (NONE_CONVERGES, "inner loop", {"plant": ct.feedback(UNSTABLE["plant"], 2), "order": 1}),
    (NO_MULTIPLIER, "narrow the range", {"L": 5, "order": 3}),
    (NO_MULTIPLIER, "shorten the delay", {"delay": 0}),
    (NO_MULTIPLIER, "objective='quadratic'", {"objective": "quadratic"}),
    (
        {"L": 2, "delay": 12, "objective": "convex", "order": 1},
        "objective='quadratic'",
        {"objective": "quadratic"},
    ),
    (
        {"L": 2, "plant": 0.5 / (z**30 * (z - 0.5)), "order": 1},
        "pass a dead time as delay",
        {"plant": 0.5 / (z - 0.5), "delay": 30},
    ),
]


@pytest.mark.parametrize(("arguments", "advice", "change"), some_slow(ADVICE, quick=2))
def test_the_advice_helps(arguments, advice, change):
    assert advice in refusal(1, **arguments)
    assert gmm.synthesize(1, **arguments | change).rate < 1


CANCELLED = ct.tf([1, -2], [1, -2.5, 1], True)
SHARED = ct.ss(0.5, [[1, 1]], 1, 0, True)  # P(z) = 1 / (z - 0.5), and H = [1, 1]


@pytest.mark.parametrize(
    ("arguments", "advice", "change"),
    [
        ({"plant": 1 / (s + 1)}, "dt=0.1", {"dt": 0.1}),
        ({"plant": ct.tf(1, [1, 0.5], 0.2), "dt": 0.1}, "one dt", {"dt": 0.2}),
        ({"plant": CANCELLED}, "minreal", {"plant": CANCELLED.minreal()}),
        ({"plant": SHARED}, "pass P", {"plant": 1 / (z - 0.5)}),
        ({"plant": s + 1, "dt": 0.1}, "add its lags", {"plant": (s + 1) / (s + 9) ** 2}),
        ({"plant": 1 / (s - 1e3), "dt": 1}, "sample it faster", {"dt": 1e-4}),
        ({"plant": s / (s + 1), "dt": 0.1}, "output with a DC gain", {"plant": 1 / (s + 1)}),
    ],
)
@pytest.mark.parametrize("function", some_slow(["rate_limit", "synthesize"], quick=1))
def test_the_advice_about_a_plant_helps(function, arguments, advice, change):
    call = functools.partial(getattr(gmm, function), 1, 2)
    with pytest.raises((ValueError, TypeError), match=advice):
        call(**arguments)
    found = call(**arguments | change)
    assert getattr(found, "rate", found) < 1


@pytest.mark.slow
@pytest.mark.parametrize(("states", "objective"), [(31, "quadratic"), (12, "convex")])
def test_a_plant_that_is_reduced_as_advised_gives_a_controller_for_the_full_one(states, objective):
    full = chain(2.0 ** np.linspace(0, 12, states))
    arguments = {"dt": 0.2, "objective": objective, "order": 1}
    assert re.search("balred before it is sampled", refusal(1, 4, plant=full, **arguments))
    design = gmm.synthesize(1, 4, plant=ct.balred(full, 5, "matchdc"), **arguments)
    loop = open_loop(design.controller, plant=full, dt=0.2)
    assert worst(pole_radius, loop, 1, 4, 8) < design.rate + 1e-3


@pytest.mark.parametrize(
    ("L", "arguments"), some_slow([(1e24, {}), (1e24, LAG), (10**22.5, {})], quick=1)
)
def test_a_range_that_floats_cannot_hold_is_searched_and_named(L, arguments, monkeypatch):
    """A pole next to -1 makes a polynomial vanish in floats, which the search must survive.

    Rounding decides whether the analysis confirms a proposal here, so it is made to refute all.
    """
    monkeypatch.setattr(LoopAnalysis, "meets_demands", False)
    message = refusal(1, L, margin=0, order=2, **arguments)
    assert re.fullmatch("found no controller that floats can hold.*so regularize", message)


@pytest.mark.slow
def test_the_second_search_can_meet_the_demands_after_all(monkeypatch):
    monkeypatch.setattr(module, "candidates", lambda spec, _: [ClosedLoop(spec, timid)])
    timid = module.specify(1, 1, plant=1e-3 / (z - 1)).plant  # it cannot hold an unstable plant
    arguments = UNSTABLE | {"effort": 8, "order": 1}
    assert not faults(gmm.synthesize(1, 2, **arguments), 1, 2, **arguments)

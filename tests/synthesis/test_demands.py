"""Designs with an effort, a stable controller and several models, closed in python-control."""

import itertools
import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._synthesis.analysis import analyze
from gmm_control._synthesis.classical import plain_integrator
from gmm_control._synthesis.demands import Effort, Margin, Stable
from gmm_control._synthesis.factored import Factored
from gmm_control._synthesis.orders import candidates
from gmm_control._synthesis.polish import redesigned
from gmm_control._synthesis.specification import specify
from referees.marks import some_slow
from referees.plants import (
    HEATERS,
    INVERSE,
    LAG,
    RESONANT,
    ROBUST,
    each_model,
    effort_of,
    faults,
    lags,
    open_loop,
    own_radius,
    pole_radius,
    rate_and_margin,
    robust_case,
    s,
    z,
)


@pytest.mark.parametrize("name", some_slow(ROBUST, quick=1))
def test_order_three_matches_differential_evolution(name):
    mu, L, arguments, _, order_3 = ROBUST[name]
    design = gmm.synthesize(mu, L, order=3, **arguments)
    assert design.rate < order_3 + 5e-4
    assert not faults(design, mu, L, **arguments)


@pytest.mark.slow
@pytest.mark.parametrize("name", ROBUST)
def test_up_to_order_six_it_beats_differential_evolution(name):
    mu, L, arguments, _, order_3 = ROBUST[name]
    design = gmm.synthesize(mu, L, order=6, **arguments)
    assert design.rate < order_3
    assert not faults(design, mu, L, **arguments)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3, 4])
def test_random_plants_with_wrong_time_constants(seed):
    mu, L, arguments = robust_case(seed)
    design = gmm.synthesize(mu, L, **arguments)
    assert not faults(design, mu, L, **arguments)
    assert design.order < 12  # the search ends once states stop paying


@pytest.mark.slow
def test_a_resonance_that_is_not_known_exactly_gets_a_notch():
    """Adding one real pole after another stalls at 0.9973."""
    mu, L, arguments = robust_case(2)
    design = gmm.synthesize(mu, L, order=4, **arguments)
    assert design.rate < 0.9965
    assert not faults(design, mu, L, **arguments)


@pytest.mark.slow
def test_the_default_design_diverges_with_shorter_lags():
    """That is why there are lists of models. The effort is that of a search in python-control."""
    mu, L, arguments, *_ = ROBUST["two lags"]
    design = gmm.synthesize(mu, L, **arguments | {"plant": HEATERS[0], "effort": None})
    assert design.effort > 1e4
    assert not faults(design, mu, L, plant=HEATERS[0], dt=2, delay=1)
    assert pole_radius(open_loop(design.controller, HEATERS[1], 2, 1), L) > 1


@pytest.mark.slow
def test_each_plant_comes_with_each_delay_and_the_figures_are_the_worst():
    arguments = {"plant": [2 / (s + 2), 3 / ((s + 1) * (s + 4))], "dt": 0.2, "delay": [2, 0]}
    design, curvatures = gmm.synthesize(1, 3, order=1, **arguments), gmm.Interval(1, 3)
    loops = [
        gmm.delayed(gmm.with_plant(design.controller, model["plant"], dt=0.2), model["delay"])
        for model in each_model(**arguments)
    ]
    assert design.methods == tuple(loops)
    assert design.method == loops[0]
    assert design.rate == max(gmm.convergence_rate(loop, curvatures) for loop in loops)
    assert design.limit == max(gmm.rate_limit(1, 3, **each) for each in each_model(**arguments))
    assert isinstance(design.margins, gmm.results.Margins)
    each = [gmm.margins(loop, curvatures) for loop in loops]
    for name in ("gain", "phase", "delay", "relative_noise"):
        assert getattr(design.margins, name) == min(getattr(margins, name) for margins in each)
    assert not faults(design, 1, 3, **arguments)


def test_a_list_of_one_is_that_one():
    alone = gmm.synthesize(1, 5, delay=1, order=1, **LAG)
    listed = gmm.synthesize(1, 5, plant=(LAG["plant"],), dt=0.1, delay=np.array([1]), order=1)
    assert listed.methods == alone.methods == (alone.method,)
    assert str(listed) == str(alone)


MIXED = {
    "one integrates": {"plant": [1 / s, 1 / (s + 0.1)], "dt": 0.1},
    "one has a feedthrough": {"plant": [1 / (s + 1), (0.1 * s + 1) / (s + 1)], "dt": 0.1},
    "one has no sampling time": {"plant": [0.5 / (z - 0.5), ct.tf(0.4, [1, -0.6], 0.1)]},
    "unstable": {"plant": [1 / (s**2 - g) for g in (9.8, 9, 11)], "dt": 0.02, "effort": 2000},
    "negative": {"plant": [-1 / (s + 1), -1.2 / (s + 1)], "dt": 0.1, "effort": 5, "stable": True},
    "zero at -1": {"plant": (z + 1) / (z * (z - 0.5)), "effort": 1, "stable": True},
    "no margin": LAG | {"delay": [0, 1], "margin": 0},
    "only an effort": LAG | {"effort": 3, "margin": 0},
    "only stable": INVERSE | {"stable": True, "margin": 0},
    "tracking": LAG | {"tracking": 1, "effort": 10, "stable": True},
}


@pytest.mark.parametrize("kind", MIXED)
@pytest.mark.slow
def test_kinds_of_models_and_demands(kind):
    design = gmm.synthesize(1, 3, order=2, **MIXED[kind])
    assert design.rate < 0.99
    assert not faults(design, 1, 3, **MIXED[kind])


@pytest.mark.slow
def test_on_the_class_every_model_has_a_proof():
    arguments = {"plant": lags(0.5, 0.4, 0.6), "dt": 0.1, "effort": 10, "stable": True}
    design = gmm.synthesize(1, 10, objective="convex", order=2, **arguments)
    proofs = [gmm.certify_rate(method, 1, 10) for method in design.methods]
    assert design.rate == design.certificate.upper == max(proof.upper for proof in proofs)
    assert design.certificate.verify()
    assert rate_and_margin(design.controller, 1, 10, **arguments)[0] <= design.rate < 0.9
    assert effort_of(design.controller, 1, 10, **arguments) <= 10


@pytest.mark.slow
def test_stable_removes_an_unstable_pole():
    arguments = {"plant": (z - 1.2) / (z * (z - 0.5)), "margin": 0, "order": 3}
    assert "stable=True" in str(gmm.synthesize(1, 20, **arguments))
    design = gmm.synthesize(1, 20, stable=True, **arguments)
    assert own_radius(design.controller) <= design.rate**0.1 + 1e-4
    assert "unstable" not in str(design)


@pytest.mark.slow
@pytest.mark.parametrize("leftmost", [-0.4, None])
def test_the_roots_of_a_controller_can_be_kept_in_smaller_disks(leftmost):
    """Left alone, the third pole goes to -0.93."""
    spec = specify(1, 30, plant=lags(2, 1.6, 2.4), dt=1, delay=1)
    spec = spec.with_demands(Margin(0.5), Effort(20), Stable(1, leftmost))
    *_, second, third = itertools.islice(candidates(spec), 3)
    controller = third.controller.state_space(1)
    assert third.is_feasible
    assert own_radius(controller) <= third.rate < second.rate - 3e-3
    assert controller.poles().real.min() == pytest.approx(leftmost or -0.93, abs=0.05)
    assert controller.poles().real.min() > (leftmost or -1)


@settings(max_examples=20)
@given(st.lists(st.floats(-3, 3).filter(lambda x: abs(abs(x) - 1) > 0.01), min_size=4, max_size=4))
def test_a_start_is_mirrored_with_the_same_magnitude(roots):
    zeros, poles = np.reshape(roots, (2, 2)) - 1 + 0j
    given = Factored(zeros, np.append(poles, 0), 1.0)
    admitted = Stable().admitted(given, 3)
    points = np.exp([0.1j, 1j, 3j])
    before, after = (each.state_space(True) for each in (given, admitted))
    assert abs(after(points)) == pytest.approx(abs(before(points)))
    assert abs(1 + np.append(admitted.zeros, admitted.poles[:2])).max() < 1
    assert len(admitted.zeros) == 3


@pytest.mark.slow
@settings(max_examples=6)
@given(st.floats(0.3, 0.95), st.floats(-0.9, 0.9), st.floats(0.1, 1))
def test_the_analysis_of_any_controller_agrees_with_python_control(zero, pole, gain):
    controller = 0.01 * gain * z * (z - zero) / ((z - 1) * (z - pole))
    arguments = RESONANT | {"plant": 4 / (s**2 + 1.5 * s + 4), "delay": [0, 1]}
    found = analyze(specify(0.5, 1, **arguments), controller)
    rate, margin = rate_and_margin(ct.ss(controller), 0.5, 1, **arguments)
    assert (found.rate, found.margin) == pytest.approx((rate, margin), rel=1e-4)
    assert found.effort == pytest.approx(effort_of(controller, 0.5, 1, **arguments), rel=1e-4)
    assert found.is_stable


@pytest.mark.parametrize(
    ("controller", "demands"),
    [
        (10 * z / (z - 1), {}),
        (0.5 * z / (z - 1), {"margin": 0.9}),
        (0.5 * z / (z - 1), {"effort": 1.5}),
        (0.01 * (z + 1.01) / (z - 1), {"stable": True}),
    ],
    ids=["diverges", "margin", "effort", "zero"],
)
def test_the_check_of_each_demand_can_fail(controller, demands):
    assert not analyze(specify(1, 10, **LAG, **demands), controller).meets_demands
    lenient = analyze(specify(1, 10, **LAG), controller)
    assert lenient.meets_demands == bool(demands)
    assert (lenient.margin > 0) == (lenient.effort < math.inf) == bool(demands)


def test_a_redesign_meets_the_new_demands_at_the_same_order():
    spec = specify(1, 20, margin=0.5, **LAG)
    loop = redesigned(plain_integrator(spec), spec.with_demands(Margin(0.8), Effort(3)))
    controller = loop.controller.state_space(0.1)
    assert controller.nstates == 1
    assert rate_and_margin(controller, 1, 20, **LAG)[1] >= 0.8
    assert 2.9 < effort_of(controller, 1, 20, **LAG) <= 3

import math

import numpy as np
import pytest

import gmm_control as gmm
from gmm_control._mode.second_order import SecondOrderMode
from gmm_control._systems import slycot_norm
from referees.support import laplacian, rotated

RESONANT = gmm.Method(0.1, 0.9), [1, 4, 10]


@pytest.mark.parametrize("factor", [1 + 1e-7, 1 - 1e-7, 2])
def test_catches_a_wrong_closed_form(monkeypatch, factor):
    truth, clearance = gmm.hinf_norm(*RESONANT), SecondOrderMode.clearance
    monkeypatch.setattr(SecondOrderMode, "clearance", lambda mode: clearance(mode) * factor)
    check = gmm.cross_check(*RESONANT)
    assert not check.agrees
    assert "slycot's value is attained and the closed form is wrong" in check.verdict
    assert check.attained == pytest.approx((truth, truth))


def test_catches_a_wrong_verdict_on_stability(monkeypatch):
    monkeypatch.setattr(SecondOrderMode, "stable", lambda mode: False)
    check = gmm.cross_check(*RESONANT)
    assert (check.agrees, check.relative_difference) == (False, 1)
    assert "only the closed form" in check.verdict


def test_the_case_that_linfnorm_misses(monkeypatch):
    case = gmm.Method(0.001079, 0.9333), [1, 3581]
    check = gmm.cross_check(*case)
    assert check.agrees
    assert (check.closed_form, check.omega) == pytest.approx((17.09230, 3.12124), abs=5e-6)

    monkeypatch.setattr(slycot_norm, "slycot_norm", lambda *matrices: (16.90379, math.pi))
    check = gmm.cross_check(*case)
    assert not check.agrees
    assert "the closed form is attained and slycot missed the peak" in check.verdict
    assert check.attained == pytest.approx((17.09230, 16.90379), abs=5e-6)


@pytest.mark.parametrize("alpha", [0.3, 0.2])
def test_a_divergent_method_is_inf_on_both_sides(alpha):
    check = gmm.cross_check(gmm.Method(alpha), [1, 10])
    assert (check.closed_form, check.slycot) == (math.inf, math.inf)
    assert (check.relative_difference, check.agrees) == (0, True)


def test_tolerance_follows_the_conditioning():
    rng, tolerances = np.random.default_rng(0), []
    for kappa in (10, 1e6, 1e10):
        quadratic = gmm.Quadratic(rotated(np.geomspace(1, kappa, 6), rng))
        checks = [
            gmm.cross_check(m, quadratic)
            for m in gmm.standard_methods(quadratic.mu, quadratic.L).values()
        ]
        assert all(check.agrees for check in checks)
        tolerances.append(max(check.tolerance for check in checks))
    assert tolerances[0] < 1e-9 < tolerances[1] < 1e-6 < tolerances[2] < 1e-2


def test_a_large_system_is_checked_on_stated_modes():
    check = gmm.cross_check(gmm.heavy_ball(1, 50), np.linspace(1, 50, 3000))
    assert check.agrees
    assert check.system.startswith("40 of 3,000 modes")
    assert (check.modes[0], check.modes[-1]) == (1, 50)
    matrix, mu, L = laplacian(20)
    assert gmm.cross_check(gmm.nesterov(mu, L), matrix).system == "the modes at mu and L, of 400"

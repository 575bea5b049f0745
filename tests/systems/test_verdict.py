"""`cross_check` with a solver of the user's, and its verdict where rounding matters."""

import math

import control as ct
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._mode.second_order import SecondOrderMode
from gmm_control._systems import slycot_norm
from referees.support import random_loop, rotated

RESONANT = gmm.Method(0.1, 0.9), [1, 4, 10]
NORM = gmm.hinf_norm(*RESONANT)


def scaled(factor):
    return lambda sys: factor * slycot_norm.slycot_norm(sys.A, sys.B, sys.C)[0]


@mpmath.workdps(50)
def stored_gain_at_zero(method, quadratic):
    sys = gmm.ss(method, quadratic)
    A, B, C = (mpmath.matrix(matrix.tolist()) for matrix in (sys.A, sys.B, sys.C))
    return float(max(mpmath.svd_r(C * (mpmath.eye(len(A)) - A) ** -1 * B, compute_uv=False)))


@pytest.mark.parametrize("output", ["suboptimality", "distance", "gradient"])
@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_any_solver_on_any_method(output, seed):
    method = random_loop(np.random.default_rng(seed)).method
    check = gmm.cross_check(method, gmm.Interval(1, 10), output=output, solver=ct.linfnorm)
    sys = gmm.ss(method, gmm.Quadratic(np.diag(check.modes)), output)
    assert (check.solver_value, check.solver_omega) == pytest.approx(tuple(ct.linfnorm(sys)))
    assert check.slycot == gmm.cross_check(method, gmm.Interval(1, 10), output=output).slycot
    assert (check.solver, check.verdict) == ("linfnorm", "the two agree")


def test_the_default_solver_is_slycot():
    check = gmm.cross_check(*RESONANT)
    assert (check.solver_value, check.solver_omega) == (check.slycot, check.slycot_omega)
    assert "solver" not in repr(check)
    assert "solver_value=2," in repr(gmm.ss(*RESONANT).cross_check(solver=lambda sys: 2))


def test_a_solver_may_stop_where_control_norm_does():
    check = gmm.cross_check(*RESONANT, solver=lambda sys: ct.norm(sys, "inf", method="scipy"))
    assert check.relative_difference > 1e-9
    assert (check.verdict, check.solver_omega) == ("the two agree", None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "finding"),
    [
        (NORM * (1 - 1e-5), "the closed form is attained and the solver missed the peak"),
        ((2 * NORM, 0.3), "the closed form is attained and the solver overshoots"),
        ((0, math.inf), "missed the peak"),
        (math.inf, "the solver takes a stable pole for an unstable one"),
        (math.nan, "no norm"),
        (-NORM, "no norm"),
    ],
)
def test_a_wrong_solver_is_named(answer, finding):
    def vandal(sys):
        sys.A[:] = 0
        return answer

    check = gmm.cross_check(*RESONANT, solver=lambda sys: vandal(sys))
    assert finding in check.verdict
    assert (check.agrees, check.conclusive) == (False, True)
    assert check.slycot == pytest.approx(NORM)
    assert 0 < check.relative_difference <= 1
    assert check.solver_value is None or not math.isnan(check.solver_value)
    check.plot().figure.canvas.draw()


def test_the_real_faults_of_linfnorm():
    def linfnorm(sys):
        """Rounding decides whether `control.linfnorm` finds the peak here, or stops at pi."""
        return np.linalg.norm(sys(-1), 2), math.pi

    missed = gmm.cross_check(gmm.Method(0.001079, 0.9333), [1, 3581], solver=linfnorm)
    assert "linfnorm missed the peak" in missed.verdict
    assert missed.attained == pytest.approx((17.09230, 16.90379), abs=5e-6)
    for alpha in (0.21, 0.3, 1e15):
        divergent = gmm.cross_check(gmm.Method(alpha), [1, 10], solver=ct.linfnorm)
        assert "L-infinity" in divergent.verdict
        assert (divergent.slycot, divergent.agrees, divergent.conclusive) == (math.inf, False, True)


def test_a_wrong_closed_form_is_caught_by_a_solver_without_a_frequency(monkeypatch):
    clearance = SecondOrderMode.clearance
    monkeypatch.setattr(SecondOrderMode, "clearance", lambda mode: 2 * clearance(mode))
    assert "the closed form is wrong" in gmm.cross_check(*RESONANT, solver=scaled(1)).verdict
    assert "neither" in gmm.cross_check(*RESONANT, solver=scaled(3)).verdict


def test_errors_of_a_solver_reach_the_user_and_slycots_do_not_stop_it(monkeypatch):
    with pytest.raises(ZeroDivisionError):
        gmm.cross_check(*RESONANT, solver=lambda sys: 1 / 0)
    with pytest.raises(TypeError, match="solver must return a real norm"):
        gmm.cross_check(*RESONANT, solver=lambda sys: None)
    monkeypatch.setattr(slycot_norm, "slycot_norm", lambda *_: np.linalg.inv([[0]]))
    check = gmm.cross_check(*RESONANT, solver=ct.linfnorm)
    assert (check.slycot, check.agrees) == (None, True)


def test_the_plot_shows_the_solver_in_use():
    def last_line(answer):
        line = gmm.cross_check(*RESONANT, solver=lambda sys: answer).plot().lines[0, 0][-1]
        return line.get_label(), line.get_xydata().tolist()

    assert last_line((3, 0.5)) == last_line((3, -0.5)) == ("the solver 3", [[0.5, 3]])
    assert last_line(3) == ("the solver 3", [[0, 3], [math.pi, 3]])
    assert last_line(math.inf) == ("the solver inf", [])


@pytest.mark.parametrize(
    ("tuning", "kappa", "stored", "agrees"),
    [
        (gmm.nesterov, 1e14, 0.6999, True),
        (gmm.nesterov, 1e16, 0.3185, False),
        (gmm.midpoint_heavy_ball, 1e16, 0.6369, False),
    ],
)
def test_a_gap_from_rounding_is_called_that(tuning, kappa, stored, agrees):
    case = tuning(1, kappa), gmm.Quadratic(np.diag([1, kappa]))
    check, truth = gmm.cross_check(*case), stored_gain_at_zero(*case)
    assert truth == pytest.approx(stored, abs=5e-5)
    assert check.verdict.startswith("rounding explains the gap")
    assert "the check shows little" in check.verdict
    assert check.attained[0] == pytest.approx(truth, rel=1e-6)
    assert (check.agrees, check.conclusive) == (agrees, False)


@pytest.mark.parametrize(("kappa", "factor"), [(1e10, 1 - 2e-4), (1e12, 0.99), (1e14, 100)])
def test_rounding_excuses_no_more_than_it_does(kappa, factor):
    check = gmm.cross_check(gmm.nesterov(1, kappa), [1, kappa], solver=scaled(factor))
    assert check.verdict.startswith("the closed form is attained")
    assert (check.agrees, check.conclusive) == (False, True)


def test_a_pole_within_rounding_of_the_circle():
    inside = gmm.cross_check(gmm.nesterov(1, 1e20), [1, 1e20])  # the stored A has the pole 1
    on_it = gmm.cross_check(gmm.Method(0.2), [1, 10], solver=lambda sys: 1e16)
    for check in (inside, on_it):
        assert "a pole is within rounding of the unit circle" in check.verdict
        assert (check.agrees, check.conclusive) == (False, False)
    assert not gmm.cross_check(gmm.nesterov(1, 1e20), [1, 1e20], solver=lambda sys: 3).conclusive


@pytest.mark.slow
@settings(max_examples=150)
@given(st.floats(2, 22), st.integers(0, 7), st.booleans(), st.integers(0, 10**6))
def test_no_visible_gap_is_called_agreement_or_blamed_on_the_closed_form(
    decades, which, midpoint, seed
):
    spectrum = np.geomspace(1, 10**decades, 3)
    dense = decades < 12
    quadratic = gmm.Quadratic(rotated(spectrum, np.random.default_rng(seed)) if dense else spectrum)
    method = list(gmm.standard_methods(quadratic.mu, quadratic.L).values())[which]
    check = gmm.cross_check(gmm.averaged(method) if midpoint else method, quadratic)
    assert "wrong" not in check.verdict
    assert "neither" not in check.verdict
    assert check.agrees == (check.relative_difference <= check.tolerance)
    assert check.verdict != "the two agree" or check.relative_difference <= 1e-6

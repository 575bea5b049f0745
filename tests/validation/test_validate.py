"""Planted faults, and the report on them."""

import functools
import math
from collections import Counter

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.support import EPS

BATTERY = gmm.reference_systems()
KNOWN = {reference.name: reference for reference in BATTERY}
FIRST = BATTERY[:18]


def right(sys):
    return KNOWN[sys.name].norm


def outcomes(report):
    return Counter(row.outcome for row in report)


def test_right_answers_pass_on_the_default_battery():
    report = gmm.validate_solver(right)
    assert (report.passed, report.failures, report.worst.error) == (True, (), 0)
    assert outcomes(report) == {"passed": 288}
    assert str(report).startswith("right failed on 0 of 288 systems")


def test_a_value_1e_4_low_fails_on_every_stable_system():
    report = gmm.validate_solver(lambda sys: right(sys) * (1 - 1e-4), BATTERY)
    assert outcomes(report) == {"too low": 272, "passed": 16}
    assert report.worst.error == pytest.approx(1e-4)
    assert "in 17 kinds, so the cause is general" in str(report)
    assert gmm.validate_solver(lambda sys: right(sys) * (1 - 1e-4), FIRST, tolerance=2e-4).passed


def test_a_fixed_grid_is_caught():
    def grid(sys):
        z = np.exp(1j * np.linspace(0, np.pi, 2000))[:, None, None]
        response = sys.C @ np.linalg.solve(z * np.eye(sys.nstates) - sys.A, sys.B[None]) + sys.D
        return np.linalg.norm(response, 2, axis=(1, 2)).max()

    kinds = ("peak at 0", "peak at pi", "narrow peak")
    report = gmm.validate_solver(grid, (s for s in BATTERY if s.kind in kinds))
    assert {(row.kind, row.outcome) for row in report.failures} == {("narrow peak", "too low")}
    assert len(report.failures) >= 15
    assert report.worst.error > 0.99
    assert "falls between the frequencies" in str(report)


def test_a_missing_stability_check_is_caught():
    report = gmm.validate_solver(ct.linfnorm, [s for s in BATTERY if s.kind == "unstable"])
    assert outcomes(report) == {"missed instability": 16}
    assert "L-infinity" in str(report)


def test_an_error_that_the_last_place_explains_is_set_apart():
    hard = KNOWN["narrow-peak-16"]
    for share, outcome in ((0.9, "rounding"), (1.5, "too high")):
        value = hard.norm * (1 + share * hard.difficulty * EPS)
        report = gmm.validate_solver(lambda sys, value=value: value, [hard])
        assert report.worst.error > 1e-6
        assert (report.worst.outcome, report.passed) == (outcome, outcome == "rounding")
        assert ("last place" in str(report)) == report.passed


def troubled(sys):
    kind = KNOWN[sys.name].kind
    if kind == "flat":
        raise RuntimeError("no <b>luck</b>\n\x1b[31m $x$")
    wrong = {
        "dense": math.nan,
        "near tie": math.inf,
        "non-normal": 2 * right(sys),
        "continuous": -1,
    }
    sys.A[:] = 0
    return wrong.get(kind, right(sys))


def test_every_trouble_is_recorded_and_the_run_goes_on():
    report = gmm.validate_solver(troubled, FIRST)
    assert {row.kind: row.outcome for row in report.failures} == {
        "near tie": "false infinity",
        "flat": "exception",
        "non-normal": "too high",
        "dense": "NaN",
        "continuous": "too low",
    }
    assert len(report) == 18
    assert all(0 < row.seconds < 60 for row in report)
    assert all(reference.system.A.any() for reference in FIRST[:7])  # the solver had copies
    assert "RuntimeError: no <b>luck</b> \\x1b[31m" in str(report)
    assert "&lt;b&gt;" in report._repr_html_()
    assert "<b>" not in report._repr_html_()
    frame = report.to_pandas().set_index("name")
    assert (len(frame), frame.error["non-normal-1"]) == (18, 1)
    assert frame.outcome["dense-1"] == "NaN"


def test_a_solver_that_exits_does_not_end_the_run():
    def gives_up(sys):
        raise SystemExit(3)

    report = gmm.validate_solver(gives_up, FIRST[:2])
    assert [(row.outcome, row.message) for row in report] == [("exception", "SystemExit: 3")] * 2


def test_an_interrupt_stops_the_run():
    def interrupted(sys):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gmm.validate_solver(interrupted, FIRST)


@pytest.mark.parametrize(
    ("answer", "read"),
    [
        (2, (2, None)),
        (np.float32(2), (2, None)),
        (np.array([[2.0]]), (2, None)),
        ((np.array(2.0), 0.5), (2, 0.5)),
        (np.array([2, 0.5]), (2, 0.5)),
        ([2, None], (2, None)),
        ((2, math.nan), (2, None)),
    ],
)
def test_answers_in_any_clothes(answer, read):
    (row,) = gmm.validate_solver(lambda sys: answer, FIRST[0])
    assert (row.value, row.omega) == read


@pytest.mark.parametrize("answer", [None, "2", 2j, True, (), (1, 2, 3), np.eye(2), (2, "pi"), {}])
def test_what_is_no_answer_is_named(answer):
    (row,) = gmm.validate_solver(lambda sys: answer, FIRST[0])
    assert row.message.startswith("TypeError: solver must return")


def test_bad_arguments():
    with pytest.raises(TypeError, match="systems must come from reference_systems"):
        gmm.validate_solver(right, [ct.rss(2)])
    with pytest.raises(ValueError, match="accuracy of the reference norms"):
        gmm.validate_solver(right, tolerance=1e-15)


def test_a_solver_that_takes_the_matrices_is_told_how_to_be_called():
    def of_matrices(A, B, C, D):
        return 1.0

    with pytest.raises(TypeError, match=r"takes \(A, B, C, D\); wrap it.*sys.A, sys.B"):
        gmm.validate_solver(of_matrices, FIRST)


def test_systems_of_ones_own():
    sampled = ct.ss(0.5, 1, 1, 0, dt=0.1, name="sampled")
    large = ct.ss(0.5 * np.eye(40), np.eye(40, 1), np.eye(1, 40), 0, dt=True)
    own = [(sampled, 2), (ct.tf(3, [1, 2]), 1.5), (large, 2.001), (ct.tf(1, [1, -1]), math.inf)]
    report = gmm.validate_solver(ct.linfnorm, [*own, FIRST[0]])
    found = [row.outcome for row in report]
    assert found == ["passed", "passed", "too low", "missed instability", "passed"]
    assert "sampled" in report.to_pandas().name.tolist()
    assert sum(len(line.get_xdata()) for line in report.plot().lines[0, 0]) == 5
    for row, (system, _) in zip(report, own, strict=False):
        made = {}
        exec(row.code(), made)
        assert all(map(np.array_equal, ct.ssdata(made["sys"]), ct.ssdata(system)))
        assert repr(made["sys"].dt) == repr(system.dt)
        assert ("unstable" in row.code()) == (row.norm == math.inf)
    assert report.rows[2].code(language="matlab").endswith("D, -1);")
    assert gmm.validate_solver(ct.linfnorm, own[0]).passed


@pytest.mark.parametrize(
    ("dt", "norm", "message"),
    [(1, -1, "norm of"), (1, math.nan, "norm of"), (None, 2, "time base")],
)
def test_a_bad_system_of_ones_own(dt, norm, message):
    with pytest.raises(ValueError, match=message):
        gmm.validate_solver(ct.linfnorm, [(ct.ss(0.5, 1, 1, 0, dt=dt), norm)])


def test_progress(capsys):
    gmm.validate_solver(right, FIRST)
    assert capsys.readouterr().err == ""
    gmm.validate_solver(right, FIRST, progress=True)
    assert "/18" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["badly-scaled-16", "unstable-4", "flat-1", "dense-4"])
def test_the_code_of_a_row_rebuilds_its_system(name):
    (row,) = gmm.validate_solver(troubled, KNOWN[name])
    made = {}
    exec(row.code(), made)
    assert all(map(np.array_equal, ct.ssdata(made["sys"]), KNOWN[name].matrices))
    assert made["sys"].dt == KNOWN[name].dt
    assert f"norm: {row.norm!r}" in row.code()
    assert ("gmm_control" in row.code()) == (name == "dense-4")


def test_the_plot_shows_every_system_and_overlays():
    first = gmm.validate_solver(troubled, FIRST).plot()
    passed, failed = first.lines[0, 0]
    assert (len(passed.get_xdata()), len(failed.get_xdata())) == (13, 5)
    assert (KNOWN["non-normal-1"].difficulty, 1) in map(tuple, failed.get_xydata())
    low, high = first.axes[0, 0].get_ylim()
    assert all(low < y < high for line in (passed, failed) for y in line.get_ydata())
    second = gmm.validate_solver(functools.partial(right), FIRST).plot()
    assert second.figure is first.figure
    assert "right: 18 passed" in [text.get_text() for text in second.legend[0, 0].get_texts()]

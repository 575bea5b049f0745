"""`ss`, `tf`, `loop_tf` and `nlsys` inside python-control's own functions."""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees.support import OUTPUTS, generators, polynomial, rotated, stable_case

METHOD = gmm.Method(0.1, 0.6, 0.3)
HESSIAN = rotated([1, 10], np.random.default_rng(0))
ERRORS = np.random.default_rng(1).standard_normal((2, 30))
TIME = np.arange(30)
POLES = np.concatenate([np.roots(polynomial(METHOD, x)) for x in (1, 10)])

linear = pytest.mark.parametrize("build", [gmm.ss, gmm.tf])
outputs = pytest.mark.parametrize("output", OUTPUTS)


def assert_same_points(found, expected):
    distances = abs(np.ravel(found)[:, None] - expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-6


@linear
@outputs
def test_norms(build, output):
    sys = build(METHOD, HESSIAN, output)
    gain = gmm.hinf_norm(METHOD, HESSIAN, output=output)
    assert ct.linfnorm(sys)[0] == pytest.approx(gain)
    assert ct.norm(sys, "inf") == pytest.approx(gain)
    assert ct.norm(sys, 2) == pytest.approx(gmm.h2_norm(METHOD, HESSIAN, output=output))


@linear
@outputs
def test_time_responses(build, output):
    x = gmm.simulate(METHOD, HESSIAN, [0, 0], 30, ERRORS).iterates
    expected = gmm.ss(METHOD, HESSIAN, output).C @ np.vstack(
        [x, np.pad(x, [(0, 0), (1, 0)])[:, :-1]]
    )
    sys = build(METHOD, HESSIAN, output)
    np.testing.assert_allclose(ct.forced_response(sys, TIME, ERRORS).outputs, expected, atol=1e-9)
    response = ct.input_output_response(ct.ss(sys), TIME, ERRORS)
    np.testing.assert_allclose(response.outputs, expected, atol=1e-9)


@linear
def test_feedback_of_the_gradient_changes_the_stepsize(build):
    closed = ct.feedback(build(METHOD, [4], "gradient"), 0.25, sign=1)
    assert_same_points(closed.poles(), gmm.ss(gmm.Method(0.125, 0.6, 0.3), [4]).poles())


@linear
def test_interconnect_by_signal_names(build):
    noise = ct.ss([], [], [], 0.25 * np.eye(2), inputs=["g[0]", "g[1]"], outputs=["w[0]", "w[1]"])
    closed = ct.interconnect([build(METHOD, [1, 10], "gradient"), noise], inplist=[], outlist="g")
    assert_same_points(
        np.linalg.eigvals(closed.A), gmm.ss(gmm.Method(0.125, 0.6, 0.3), [1, 10]).poles()
    )


@linear
def test_plots(build):
    sys = build(METHOD, HESSIAN)
    top = gmm.peak(METHOD, HESSIAN)
    omega = np.union1d(np.linspace(1e-6, 3, 20), [max(top.omega, 1e-6)])
    curve = ct.singular_values_plot(sys, omega=omega).lines[0][0]
    assert curve.get_ydata().max() == pytest.approx(top.gain)
    marks = ct.pole_zero_plot(sys if build is gmm.ss else ct.ss(sys), ax=plt.subplots()[1]).lines[
        0, 0
    ][0]
    assert_same_points(marks.get_xydata() @ [1, 1j], POLES)


def test_root_locus_of_the_loop_holds_the_poles():
    plot = ct.root_locus_plot(gmm.loop_tf(METHOD), gains=np.array([1.0, 10.0]))
    assert_same_points([line.get_xydata() @ [1, 1j] for line in plot.lines[0, 2]], POLES)
    assert_same_points(ct.feedback(10 * gmm.loop_tf(METHOD)).poles(), POLES[2:])


def test_nlsys_simulate_and_ss_agree():
    center, x0 = np.array([3.0, -1.0]), np.array([1.0, 2.0])
    f = gmm.Objective.from_quadratic(HESSIAN, minimizer=center, minimum=7)
    run = gmm.simulate(METHOD, f, x0, 30, ERRORS)
    nonlinear = ct.input_output_response(
        gmm.nlsys(METHOD, f.gradient, 2), TIME, ERRORS, np.tile(x0, 2)
    )
    forced = ct.forced_response(gmm.ss(METHOD, HESSIAN), TIME, ERRORS, np.tile(x0 - center, 2))
    np.testing.assert_allclose(nonlinear.outputs, run.iterates, atol=1e-12)
    np.testing.assert_allclose(forced.states[:2] + center[:, None], run.iterates, atol=1e-12)
    np.testing.assert_allclose((forced.outputs**2).sum(axis=0), run.suboptimality, atol=1e-12)


def test_linearize_gives_the_system_of_the_hessian():
    f = gmm.problems.logistic_regression([[1, 2], [3, -1], [0, 1]], [1, 0, 0], 0.1)
    sys = gmm.nlsys(METHOD, f.gradient, 2)
    assert (sys.dt, sys.input_labels, sys.output_labels) == (
        True,
        ["w[0]", "w[1]"],
        ["x[0]", "x[1]"],
    )
    expected = gmm.ss(METHOD, f.hessian(f.minimizer), "distance")
    for found in (ct.linearize(sys, np.tile(f.minimizer, 2), [0, 0]), ct.linearize(expected, 0, 0)):
        for name in "ABCD":
            np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-6)


def test_nlsys_closes_a_loop():
    closed = ct.feedback(gmm.nlsys(METHOD, lambda x: 4 * x, 1), ct.ss([], [], [], [[-1.0]]))
    assert ct.input_output_response(closed, np.arange(200), 5).outputs[-1] == pytest.approx(-1)


def test_nlsys_does_not_report_success_on_nan():
    sys = gmm.nlsys(METHOD, lambda x: x * np.nan, 1)
    with pytest.raises(ValueError, match="gradient at time .* must be finite"):
        ct.input_output_response(sys, TIME, 0, [1, 1])


@settings(max_examples=25)
@given(generators)
def test_tf_equals_ss_or_says_that_it_cannot(rng):
    method, spectrum = stable_case(rng, rng.integers(1, 5), decades=1)
    z = np.exp(1j * np.linspace(0, np.pi, 9))
    for hessian in (rng.permutation(spectrum), rotated(spectrum, rng)):
        for output in OUTPUTS:
            expected = gmm.ss(method, hessian, output)(z)
            try:
                found = gmm.tf(method, hessian, output)(z)
            except ValueError:
                assert output != "suboptimality"
                assert hessian.ndim == 2
                continue
            np.testing.assert_allclose(found, expected, atol=1e-5 * abs(expected).max())


def test_tf_merges_repeated_eigenvalues_and_refuses_high_orders():
    rng = np.random.default_rng(0)
    assert len(gmm.tf(METHOD, rotated([1, 1, 1, 5, 5], rng), "distance").den[0][0]) == 5
    with pytest.raises(ValueError, match="six digits; use ss"):
        gmm.tf(METHOD, rotated(np.linspace(1, 2, 15), rng), "distance")
    with pytest.raises(ValueError, match="limited to dimension 100"):
        gmm.tf(METHOD, np.ones(101))

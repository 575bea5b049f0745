"""The plot of a cross-check on the axes of `control.singular_values_plot`, and the reverse."""

import math

import control as ct
import numpy as np
import pytest

import gmm_control as gmm

RESONANT, SPECTRUM = gmm.Method(0.1, 0.9), [1, 4, 10]


def look(axes):
    return axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale(), axes.get_yscale()


@pytest.mark.slow
@pytest.mark.parametrize("dt", [True, 0.01])
@pytest.mark.parametrize("Hz", [False, True])
@pytest.mark.parametrize("dB", [False, True])
def test_it_takes_the_units_of_the_axes(dB, Hz, dt):
    sys = gmm.ss(RESONANT, SPECTRUM, dt=dt)
    axes = ct.singular_values_plot(sys, dB=dB, Hz=Hz).axes[0, 0]
    before = look(axes)
    curve, *_, closed_form, slycot = sys.cross_check().plot(axes).lines[0, 0]
    assert look(axes) == before
    for points in (curve.get_xydata()[:-1:20], closed_form.get_xydata(), slycot.get_xydata()):
        omega = points[:, 0] * (math.tau if Hz else 1)
        response = ct.singular_values_response(sys, omega)
        theirs = ct.singular_values_plot(response, dB=dB, Hz=Hz, ax=axes).lines[0][0]
        np.testing.assert_allclose(points, theirs.get_xydata(), rtol=1e-8)


@pytest.mark.parametrize("dB", [False, True])
def test_decibels_follow_the_scale_or_the_keyword_and_never_the_label(dB):
    sys = gmm.ss(RESONANT, SPECTRUM)
    check = sys.cross_check()
    peak = 20 * math.log10(check.closed_form) if dB else check.closed_form

    def drawn_peak(*axes, **options):
        return check.plot(*axes, **options).lines[0, 0][0].get_ydata().max()

    axes = ct.singular_values_plot(sys, dB=dB).axes[0, 0]
    axes.set_ylabel("decibels" if dB else "not in dB")
    assert drawn_peak(axes) == pytest.approx(peak)
    axes.set_yscale("linear")
    assert drawn_peak(axes, dB=dB) == pytest.approx(peak)
    assert drawn_peak(dB=dB) == pytest.approx(peak)
    with pytest.raises(TypeError, match="dB must be True or False"):
        check.plot(dB="yes")


def test_a_peak_at_zero_is_a_level_on_logarithmic_axes():
    sys = gmm.ss(gmm.Method(0.1), [2, 4], name="descent")
    theirs = ct.singular_values_plot(sys, dB=True)
    plot = sys.cross_check().plot(theirs.axes[0, 0])
    plot.figure.canvas.draw()
    curve, _, closed_form, _ = plot.lines[0, 0]
    x, y = closed_form.get_data()
    assert 0 < x[0] < x[1] == math.pi
    np.testing.assert_allclose(y, 20 * math.log10(0.5))
    assert curve.get_linewidth() > 2 * theirs.lines[0][0].get_linewidth()
    assert [text.get_text() for text in plot.legend[0, 0].get_texts()].count("descent") == 1


@pytest.mark.parametrize("steps", [[0], [1, 0.5]])
def test_axes_without_one_time_step_are_refused(steps):
    axes = ct.singular_values_plot([ct.ss(-0.5, 1, 1, 0, dt) for dt in steps]).axes[0, 0]
    check, drawn = gmm.cross_check(RESONANT, SPECTRUM), len(axes.lines)
    with pytest.raises(ValueError, match="ax must show discrete systems with one time step"):
        check.plot(axes)
    assert len(axes.lines) == drawn
    axes.clear()
    assert "rad per step" in check.plot(axes).axes[0, 0].get_xlabel()


@pytest.mark.slow
@pytest.mark.filterwarnings("error:Tight layout")
@pytest.mark.parametrize("method", [RESONANT, gmm.Method(0.1)])
def test_python_control_draws_the_same_curve_on_our_axes(method):
    sys = gmm.ss(method, SPECTRUM)
    plot = sys.cross_check().plot()
    points = plot.lines[0, 0][0].get_xydata()[1:-1:20]
    theirs = ct.singular_values_plot(sys, points[:, 0], ax=plot.axes[0, 0])
    plot.figure.canvas.draw()
    np.testing.assert_allclose(points, theirs.lines[0][0].get_xydata(), rtol=1e-8)

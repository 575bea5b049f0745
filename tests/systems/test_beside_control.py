"""Our plots and python-control's, in one program."""

import warnings

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest

import gmm_control as gmm

METHOD, SPECTRUM = gmm.Method(0.1, 0.9), [1, 10]
LOOP = gmm.loop_tf(METHOD)
OURS = {
    "one panel": lambda **options: gmm.cross_check(METHOD, SPECTRUM).plot(**options),
    "two stacked": lambda **options: gmm.worst_case_input(METHOD, SPECTRUM, 0.1).plot(**options),
}
THEIRS = {
    "singular values": lambda: ct.singular_values_plot(gmm.ss(METHOD, SPECTRUM)),
    "bode": lambda: ct.bode_plot(LOOP),
    "nyquist": lambda: ct.nyquist_plot(LOOP, warn_encirclements=False, warn_nyquist=False),
    "step": lambda: ct.step_response(ct.feedback(LOOP), 20).plot(),
    "three rows": lambda: ct.initial_response(gmm.ss(METHOD, [1, 4, 10]), 20, 1).plot(),
    "poles": lambda: ct.pole_zero_plot(LOOP),
    "locus": lambda: ct.root_locus_plot(LOOP, interactive=False),
}
#: These draw on the current axes of any figure, python-control's own too, as the manual says.
NEED_A_FIGURE = ("poles", "locus")


def count_lines(figure):
    return [len(axes.lines) for axes in figure.axes]


@pytest.mark.slow
@pytest.mark.parametrize("theirs", THEIRS)
@pytest.mark.parametrize("ours", OURS)
def test_neither_draws_into_the_figure_of_the_other(ours, theirs):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        first = OURS[ours]().figure
        assert plt.gcf() is first
        drawn = count_lines(first)
        if theirs in NEED_A_FIGURE:
            plt.figure()
        second = THEIRS[theirs]().figure
        assert second is not first
        assert count_lines(first) == drawn
        drawn = count_lines(second)
        assert OURS[ours]().figure is not second
        assert count_lines(second) == drawn


@pytest.mark.skipif(ct.__version__ != "0.10.2", reason="the manual speaks of this version")
@pytest.mark.filterwarnings("ignore:Attempt to set non-positive")
@pytest.mark.parametrize("theirs", NEED_A_FIGURE)
def test_pole_zero_plots_open_no_figure_after_a_bode_plot_either(theirs):
    assert THEIRS["bode"]().figure is THEIRS[theirs]().figure


@pytest.mark.parametrize("ours", OURS)
def test_pyplot_goes_on_with_our_axes_and_an_overlay_adds_none(ours):
    plot = OURS[ours]()
    before = plot.figure.get_axes()
    assert [axes for axes in before if axes.get_visible()] == list(plot.axes.flat)
    assert plt.gca() is plot.axes.flat[-1]
    assert OURS[ours]().figure.get_axes() == before


@pytest.mark.parametrize("ours", OURS)
def test_set_plot_title(ours):
    plot = OURS[ours]()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        plot.set_plot_title("mine")
        plot.figure.canvas.draw()
    assert plot.figure.get_suptitle() == "mine"


def test_python_control_draws_on_our_axes_when_it_is_given_them():
    plot = gmm.spectral_value_set(METHOD, SPECTRUM, 0.1).plot()
    before = count_lines(plot.figure)
    assert ct.pole_zero_plot(LOOP, ax=plot.axes[0, 0]).figure is plot.figure
    assert count_lines(plot.figure) > before


@pytest.mark.slow
def test_rcparams_are_those_of_python_control(monkeypatch):
    def sizes(plot):
        plot.figure.canvas.draw()
        axes = np.ravel(plot.axes)[0]
        return axes.xaxis.label.get_size(), axes.get_xticklabels()[-1].get_size()

    monkeypatch.setitem(ct.rcParams, "axes.labelsize", 21)
    monkeypatch.setitem(ct.rcParams, "xtick.labelsize", 17)
    assert sizes(THEIRS["singular values"]())[0] == 21
    assert sizes(OURS["one panel"]()) == (21, 17)
    plt.close("all")
    assert sizes(OURS["one panel"](rcParams={"axes.labelsize": 5}))[0] == 5


def test_a_method_has_one_color_in_every_figure():
    method = gmm.heavy_ball(*SPECTRUM)
    gmm.simulate(gmm.nesterov(*SPECTRUM), SPECTRUM, [1, 1], 9).plot()
    run = gmm.simulate(method, SPECTRUM, [1, 1], 9).plot()
    worst = gmm.worst_case_input(method, SPECTRUM, 0.1).plot()
    first, second = run.axes[0, 0].lines
    assert first.get_color() != second.get_color() == worst.lines[0, 0][0].get_color()


@pytest.mark.skipif(ct.__version__ != "0.10.2", reason="the manual speaks of this version")
@pytest.mark.filterwarnings("ignore")
def test_the_manual_is_right_to_warn_of_margin_and_of_the_nyquist_count():
    for method in gmm.standard_methods(0.5, 30).values():
        loop = 30 * gmm.loop_tf(method)
        margin = gmm.margins(method, [30]).gain
        assert max(abs(ct.feedback(margin * loop).poles())) == pytest.approx(1)
        assert ct.margin(loop)[0] == np.inf or ct.margin(loop)[0] < 1e-3
    # Rounding puts the pole at 1 on either side of the circle, and decides each single count.
    stable = [gmm.loop_tf(gmm.Method(1, beta)) for beta in np.linspace(0.3, 0.9, 30)]
    assert {abs(ct.nyquist_response(loop).count) for loop in stable} == {0, 1}

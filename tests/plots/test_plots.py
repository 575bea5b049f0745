import math
import re
from pathlib import Path

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import gmm_control as gmm
from gmm_control._classroom.dashboard import Dashboard
from gmm_control._plots.canvas import canvas
from gmm_control._plots.orbits import plot_orbit
from referees.support import response

NAME = "_a <b> $x_{$"
METHOD = gmm.Method(0.1, 0.9, name=NAME)
SPECTRUM = [1, 4, 10]
RESULTS = {
    "curves": lambda: gmm.parameter_map(np.linspace(0.01, 0.3, 30), 0, 0, SPECTRUM),
    "images": lambda: gmm.parameter_map(
        np.linspace(0.01, 0.5, 30), np.linspace(0, 1.1, 20)[:, None], 0, SPECTRUM
    ),
    "front": lambda: gmm.pareto_front(1, 10, points=12),
    "set": lambda: gmm.spectral_value_set(METHOD, SPECTRUM, 0.2),
    "worst": lambda: gmm.worst_case_input(METHOD, SPECTRUM, 0.1),
    "run": lambda: gmm.simulate(METHOD, SPECTRUM, [1, 1, 1], 20),
    "cycle": lambda: gmm.find_cycle(gmm.Method(1 / 9, 4 / 9, name=NAME), 1, 25),
    "comparison": lambda: gmm.compare([METHOD, gmm.Method(1)], SPECTRUM),
    "margins": lambda: gmm.margins(METHOD, SPECTRUM),
    "check": lambda: gmm.cross_check(METHOD, SPECTRUM),
}
LAG = ct.tf(2, [1, 2])
#: The tests of their own packages check how these follow the conventions.
OTHER_RESULTS = {
    "witness": lambda: gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10).witness,
    "validation": lambda: gmm.validate_solver(lambda _: 1.0, [(ct.ss(0, 1, 1, 0, True), 1.0)]),
    "synthesis": lambda: gmm.synthesize(1, 20, plant=LAG, dt=0.1, order=1),
    "several models": lambda: gmm.synthesize(
        1, 20, plant=[LAG, ct.tf(1, [0.4, 1])], dt=0.1, effort=10, order=1
    ),
    "feedback optimizer": lambda: gmm.feedback_optimizer(
        LAG, H=np.eye(6, 5) + 0.1, bounds=(-1, 1), dt=0.1, method=gmm.Method(0.05)
    ),
    "predictive": lambda: gmm.mpc(ct.ss(0.8, 1, 1, 0, 1), 5, 1, 1, (-1, 1)),
}
#: In pixels, as measured in JupyterLab on a screen of 1366 by 768.
NOTEBOOK_WIDTH, WIDGET_FRAME = 934, 8
VAGUE = (
    r"floor|(?<!noise )(?<!\u2113\u2082 )(?<!peak )\bgain\b(?! margin)"
    r"|(?<!gain )(?<!phase )(?<!delay )(?<!noise )margin"
)


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def by_label(plot, panel=0):
    return {line.get_label(): line for line in plot.lines.flat[panel]}


@pytest.mark.parametrize("kind", RESULTS)
def test_conventions(kind):
    result = RESULTS[kind]()
    plot = result.plot()
    assert isinstance(plot, ct.ControlPlot)
    assert plot.lines.shape == plot.axes.shape
    assert plot.axes.flat[-1].get_xlabel()
    assert all(axes.get_ylabel() for axes in plot.axes.flat)
    plot.figure.canvas.draw()  # NAME is not valid mathtext, so this fails if it is parsed
    if kind in ("worst", "run", "cycle", "comparison", "check"):
        assert any(text.startswith(NAME) for text in legend(plot.axes.flat[-1]))
    assert result.plot().figure is plot.figure

    figure, axes = plt.subplots(plot.axes.size)
    mine = result.plot(axes, show_legend=False)
    assert list(mine.axes.flat) == list(np.ravel(axes))
    assert not figure.get_suptitle()
    assert mine.axes.flat[-1].get_legend() is None
    with pytest.raises(TypeError, match="colour"):
        result.plot(colour="red")
    with pytest.raises(ValueError, match="ax must hold"):
        result.plot(plt.subplots(3)[1])


def test_overlays_differ_in_color_and_in_dashes():
    run = RESULTS["run"]()
    first, second = (run.plot(label=label).lines[0, 0][0] for label in "ab")
    third = run.plot(label="c", color="k", lw=3, title="mine").lines[0, 0][0]
    assert first.axes is second.axes
    assert first.get_color() != second.get_color()
    assert first.get_linestyle() != second.get_linestyle()
    assert (third.get_color(), third.get_linewidth(), third.figure.get_suptitle()) == (
        "k",
        3,
        "mine",
    )
    assert legend(first.axes) == ["a", "b", "c"]
    np.testing.assert_array_equal(first.get_ydata(), run.suboptimality)
    assert RESULTS["set"]().plot().figure is not first.figure
    first.axes.clear()
    assert legend(run.plot(first.axes, label="d").axes[0, 0]) == ["d"]


def test_maps_show_their_data_and_both_regions():
    for kind in ("curves", "images"):
        result = RESULTS[kind]()
        plot = result.plot()
        for panel, values in enumerate((result.gain, result.rate)):
            axes = plot.axes[0, panel]
            shown = (
                axes.collections[0].get_array() if kind == "images" else axes.lines[0].get_ydata()
            )
            np.testing.assert_array_equal(shown.mask, np.isinf(result.gain))
            np.testing.assert_array_equal(shown.compressed(), values[np.isfinite(result.gain)])
            assert {"diverges", "optimally robust"} <= set(legend(axes))
            assert "alpha" in axes.get_xlabel()


def test_overlaid_curves_say_whose_regions_they_show_and_keep_a_readable_scale():
    alpha = np.array([0.1, 0.15, 0.2 - 1e-12, 0.22, 0.3])
    for label, beta in (("GD", 0), ("HB", 0.3)):
        axes = gmm.parameter_map(alpha, beta, 0, SPECTRUM).plot(label=label).axes[0, 0]
    assert legend(axes) == ["GD", "GD: optimally robust", "GD: diverges", "HB"]
    divergent = axes.collections[1].get_paths()[0].vertices[:, 0]
    assert (divergent.min(), divergent.max()) == pytest.approx((0.21, 0.3))
    assert axes.lines[0].get_ydata().max() > 1e10
    assert axes.get_ylim()[1] == pytest.approx(100 * 0.5**0.5)


@pytest.mark.parametrize(
    "kind",
    [*RESULTS, "dashboard", *(pytest.param(k, marks=pytest.mark.slow) for k in OTHER_RESULTS)],
)
def test_a_figure_fits_a_notebook_with_nothing_clipped_and_no_vague_word(kind):
    if kind == "dashboard":
        figure = Dashboard(gmm.Interval(1, 10), None, window=False).figure
        FigureCanvasAgg(figure)
    else:
        figure = (RESULTS | OTHER_RESULTS)[kind]().plot().figure
    figure.canvas.draw()
    assert figure.bbox.width + WIDGET_FRAME <= NOTEBOOK_WIDTH
    drawn = figure.get_tightbbox()
    assert figure.bbox_inches.contains(*drawn.min)
    assert figure.bbox_inches.contains(*drawn.max)
    words = "\n".join(text.get_text() for text in figure.findobj(Text))
    assert not re.search(VAGUE, words, re.IGNORECASE)


def test_no_plot_can_ask_for_a_figure_that_is_too_wide():
    with canvas(None, "wide", {}, label="", title="", size=(20, 4)) as drawing:
        assert drawing.axes[0].figure.bbox.width + WIDGET_FRAME <= NOTEBOOK_WIDTH


def test_one_module_opens_all_figures_so_that_its_rules_hold_for_every_plot():
    opens = re.compile(r"(?m)^(?! *>>>).*(?<!`)plt\.(?:figure|subplot\w*|gc[af])\(")
    sources = Path(gmm.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if opens.search(p.read_text("utf-8"))] == ["figures.py"]


def test_a_mosaic_keeps_the_order_of_its_panels_in_an_overlay():
    for _ in range(2):
        with canvas(None, "mosaic", {}, label="", title="", panels=3, mosaic="02;12") as drawing:
            upper, lower, right = (axes.get_position() for axes in drawing.axes)
        assert upper.y0 > lower.y1
        assert upper.x1 == lower.x1 < right.x0
    assert len(plt.get_fignums()) == 1


def test_a_plot_into_axes_outside_pyplot_leaves_pyplot_alone(monkeypatch):
    monkeypatch.setattr(plt, "draw_if_interactive", lambda: pytest.fail("a backend was loaded"))
    assert RESULTS["run"]().plot(Figure().subplots()).lines[0, 0]
    assert plt.get_fignums() == []


def test_gains_are_labelled_in_plain_numbers():
    axes = RESULTS["front"]().plot().axes[0, 0]
    axes.figure.canvas.draw()
    assert {"0.8", "0.9", "1", "2"} <= {t.get_text() for t in axes.get_yticklabels(which="both")}


def test_maps_at_the_extremes():
    for alpha in ([1e-3, 2e-3], [5, 6]):  # all optimally robust, and all divergent
        plot = gmm.parameter_map(alpha, [[0], [0.1]], 0, SPECTRUM).plot(plt.subplots(2)[1])
        plot.figure.canvas.draw()
        assert legend(plot.axes[0, 0]) == ["optimally robust" if alpha[0] < 1 else "diverges"]
    with pytest.raises(ValueError, match="one or two axes"):
        gmm.parameter_map(0.1, 0, 0, SPECTRUM).plot()


def test_front_marks_the_named_methods_once():
    front = RESULTS["front"]()
    lines = by_label(front.plot())
    np.testing.assert_array_equal(lines["GMM front"].get_xydata().T, [front.rate, front.gain])
    np.testing.assert_allclose(lines["TMM"].get_xydata(), [[1 - 10**-0.5, (2 - 10**-0.5) / 2**0.5]])
    assert legend(gmm.pareto_front(1, 10, "gd").plot().axes[0, 0]).count("TMM") == 1


def test_a_method_that_coincides_with_another_is_drawn_round_it():
    lines = by_label(gmm.compare(gmm.standard_methods(1, 25).values(), [1, 25]).plot())
    np.testing.assert_allclose(lines["NAG"].get_xydata(), lines["RS-HB"].get_xydata())
    assert lines["RS-HB"].get_markersize() > 2 * lines["NAG"].get_markersize()
    assert lines["TMM"].get_markersize() == lines["NAG"].get_markersize()


def test_comparison_lists_a_divergent_method_without_a_point():
    lines = by_label(RESULTS["comparison"]().plot())
    assert lines[NAME].get_ydata() == [gmm.hinf_norm(METHOD, SPECTRUM)]
    assert len(lines["(1, 0, 0) (diverges)"].get_xdata()) == 0


def test_spectral_sets_reach_their_radii():
    critical = 1 / gmm.hinf_norm(METHOD, SPECTRUM)
    lines = by_label(RESULTS["set"]().plot(epsilons=[critical]))
    assert list(lines) == ["ε = 0.2", "ε = 0.3937", "critical ε = 0.3937", "poles", "unit circle"]
    outline = lines["ε = 0.3937"].get_xydata()
    for star in lines["critical ε = 0.3937"].get_xydata():
        assert np.hypot(*star) == pytest.approx(1)
        assert np.nanmin(np.hypot(*(outline - star).T)) < 1e-3
    divergent = gmm.spectral_value_set(gmm.Method(1), SPECTRUM, 0.2).plot(plt.subplots()[1])
    assert list(by_label(divergent)) == ["ε = 0.2", "poles", "unit circle"]
    assert np.nanmax(np.hypot(*lines["ε = 0.3937"].get_xydata().T)) == pytest.approx(1, abs=1e-6)
    np.testing.assert_allclose(np.hypot(*lines["poles"].get_xydata().T), [0.9**0.5] * 6)


def test_worst_case_shows_error_and_suboptimality():
    worst = RESULTS["worst"]()
    error, suboptimality = (lines[0].get_ydata() for lines in worst.plot(steps=30).lines.flat)
    np.testing.assert_allclose(error, worst.direction @ worst.signal(30))
    run = gmm.simulate(METHOD, SPECTRUM, np.zeros(3), 30, worst.signal(30))
    np.testing.assert_allclose(suboptimality, run.suboptimality, atol=1e-14)


def test_a_slowly_decaying_worst_case_is_drawn_past_its_peak_and_no_further():
    worst = gmm.worst_case_input(METHOD, SPECTRUM)
    shown = worst.plot().lines[1, 0][0].get_ydata()
    whole = np.sum(worst.response(worst.duration).outputs ** 2, axis=0)
    assert shown.max() == pytest.approx(whole.max())
    assert len(shown) < len(whole) / 20


def test_cycle_is_closed():
    cycle = RESULTS["cycle"]()
    np.testing.assert_array_equal(
        cycle.plot().lines[0, 0][0].get_xydata().T, cycle.points[:, [0, 1, 2, 0]]
    )


def test_a_long_orbit_is_joined_for_one_turn_and_keeps_all_its_points():
    star = np.exp(2j * np.pi * 5 / 29 * np.arange(30))  # five turns, as RS-HB's at kappa = 60
    path, levels = np.array([star.real, star.imag]), (np.arange(2), np.eye(2))
    plot = plot_orbit(path, -path, levels, "RS-HB", 29, "", None, {})
    joined, dots = plot.lines[0, 0][:2]
    assert (len(joined.get_xdata()), dots.get_linestyle()) == (7, "None")
    np.testing.assert_array_equal(np.vstack([joined.get_xydata(), dots.get_xydata()]), path.T)
    assert plot.axes[0, 0].collections[0].N == 7  # the arrows of the errors


@pytest.mark.parametrize(
    ("method", "L"),
    [
        (gmm.heavy_ball(1, 10), 10),
        (gmm.nesterov(1, 1e4), 1e4),  # its least phase margin is between mu and L
        (gmm.delayed(gmm.Method(0.02), 2), 10),
    ],
)
def test_the_margins_lead_from_the_segment_to_the_curve(method, L):
    found = gmm.margins(method, gmm.Interval(1, L))
    axes = found.plot().axes[0, 0]
    paths = {line.get_label(): line.get_xydata() @ [1, 1j] for line in axes.lines}
    gain, phase = (paths[text] for text in legend(axes)[1:3])
    assert legend(axes)[1] == f"gain margin {found.gain:.4g}"
    assert legend(axes)[2] == f"phase margin {found.phase:.3g}°"
    assert gain[0] / gain[-1] == pytest.approx(found.gain)
    assert np.angle(phase[-1] / phase[0], deg=True) == pytest.approx(found.phase)
    curve = gmm.loop_tf(method)(np.exp(1j * np.geomspace(1e-3, math.pi, 20000)))
    for path in (gain, phase):
        assert path[0].imag == 0
        assert 1 <= -1 / path[0].real <= L * (1 + 1e-12)
        assert abs(curve / path[-1] - 1).min() < 1e-3
    linear = axes.xaxis.get_transform().linthresh
    assert axes.get_xlabel() == f"real part (logarithmic beyond ±{linear:g})"
    assert axes.get_ylabel() == f"imaginary part (logarithmic beyond ±{linear:g})"


def test_a_run_that_reaches_zero_leaves_through_the_lower_edge():
    run = gmm.simulate(gmm.Method(0.5, 0.5), [1], [1], 9)  # x is 1, 1/2, 0, -1/4 and so on
    axes = run.plot().axes[0, 0]
    assert (run.suboptimality[2], axes.get_yscale()) == (0, "log")
    assert -np.inf < axes.transData.transform((2, 0))[1] < axes.bbox.y0
    assert axes.get_ylim()[0] > run.suboptimality[run.suboptimality > 0].min() / 10


def test_a_divergent_run_can_be_drawn():
    plot = gmm.simulate(gmm.Method(1), SPECTRUM, [1, 1, 1], 900).plot()
    plot.figure.canvas.draw()
    assert legend(plot.axes[0, 0]) == ["(1, 0, 0) (diverges)"]


@pytest.mark.parametrize("output", ["suboptimality", "gradient"])
def test_cross_check_does_not_miss_a_narrow_peak(output):
    sys = gmm.ss(gmm.Method(0.1, 0.9999, 1e-5), SPECTRUM, output)
    check = sys.cross_check()
    largest, *_, closed_form, slycot = check.plot().lines[0, 0]
    omega, values = largest.get_data()
    assert {0, math.pi, check.omega} <= set(omega)
    assert values.max() == pytest.approx(check.closed_form)
    np.testing.assert_allclose(values[::25], [response(sys, w) for w in omega[::25]], rtol=1e-8)
    assert closed_form.get_xydata().tolist() == [[check.omega, check.closed_form]]
    assert slycot.get_xydata().tolist() == [[check.slycot_omega, check.slycot]]
    with pytest.raises(ValueError, match="diverges"):
        gmm.cross_check(gmm.Method(1), SPECTRUM).plot()

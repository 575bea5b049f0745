"""The dashboard, driven by mouse events and read from its figure."""

# ruff: noqa: RUF001

import gc
import io
import itertools
import re

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backend_bases import KeyEvent, MouseEvent
from matplotlib.backends.backend_webagg_core import FigureCanvasWebAggCore, FigureManagerWebAgg
from matplotlib.colors import to_rgb

import gmm_control as gmm
from gmm_control._classroom import dashboard, settings
from referees.support import loop

CURVATURES = gmm.Interval(0.5, 30)


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


class User:
    """Sits at a browser's canvas. As there, events only ask for a draw; looking brings it about."""

    def __init__(self, *arguments, **keywords):
        with pytest.warns(UserWarning, match="still picture.*%matplotlib widget.*savefig"):
            self.board = gmm.explore(*arguments, **keywords)
        self.figure = self.board.figure
        self.canvas = FigureCanvasWebAggCore(self.figure)
        FigureManagerWebAgg(self.canvas, 0)
        self.axes = {axes.get_label(): axes for axes in self.figure.axes}

    def send(self, event, control, share):
        x, y = self.axes[control].transAxes.transform((share, 0.5))
        self.canvas.callbacks.process(event, MouseEvent(event, self.canvas, x, y, 1))

    def click(self, control, share=0.5):
        self.drag(control, share)

    def drag(self, control, *shares):
        self.send("button_press_event", control, shares[0])
        for share in shares[1:]:
            self.send("motion_notify_event", control, share)
        self.send("button_release_event", control, shares[-1])

    def press(self, key, control):
        x, y = self.axes[control].transAxes.transform((0.5, 0.5))
        self.canvas.callbacks.process(
            "key_press_event", KeyEvent("key_press_event", self.canvas, key, x, y)
        )

    def picture(self):
        self.canvas.draw()
        return np.array(self.canvas.buffer_rgba()).astype(int)

    def line(self, panel, label):
        self.canvas.draw()
        (line,) = (line for line in self.axes[panel].lines if line.get_label() == label)
        return line

    def sees(self, panel, label):
        line = self.line(panel, label)
        pixels = line.get_transform().transform(line.get_xydata())
        return all(self.axes[panel].bbox.padded(0.01).contains(*pixel) for pixel in pixels)

    def words(self):
        self.canvas.draw()
        return " ".join(" ".join(text.get_text() for text in self.figure.texts).split())


def test_it_opens_on_heavy_ball():
    user = User()
    assert (user.board.method, user.board.curvatures) == (gmm.heavy_ball(CURVATURES), CURVATURES)
    assert (
        "HB converges on quadratics, μ = 0.5 to L = 30 rate ρ 0.771323 H∞ norm 7.746 "
        "lowest possible H∞ norm 1 gain margin 1.017 phase margin 1.91° delay margin, steps 0 "
        "relative noise margin 1.67%"
    ) in user.words()


def test_each_slider_moves_its_own_parameter():
    user = User(method=gmm.Method(0.01))
    user.picture()
    user.drag("alpha", 0.5, 0.3, -0.05)  # beyond its end
    assert user.board.method == gmm.Method(0.002 / 30)
    user.drag("beta", 0.1, 1.05)
    user.drag("nu", 0.1, 1.05)
    assert user.board.method == gmm.Method(0.002 / 30, 1.05, 5)
    user.drag("kappa", 0.5, 1.05)
    assert user.board.curvatures == gmm.Interval(0.003, 30)
    user.click("delay", 0.4)
    user.click("midpoint")
    assert user.board.method == gmm.averaged(gmm.delayed(gmm.Method(0.002 / 30, 1.05, 5), 2))
    assert "α = 6.667e-05, β = 1.05, ν = 5, delay 2, midpoint" in user.words()
    user.click("yours")
    assert user.board.method == gmm.Method(0.01)
    user.click("midpoint")  # the preset has cleared the box, so this ticks it
    assert user.board.method == gmm.averaged(gmm.Method(0.01))


@pytest.mark.parametrize("slider", ["nu", *slow("alpha", "beta", "kappa", "delay")])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_knob_at_an_end_of_its_slider_takes_a_press_on_its_outer_half(slider, side):
    user = User(method=gmm.Method(0.01, 0.5, 0.5))
    user.drag(slider, 0.5, 0.5 + side)
    before = user.board.method, user.board.curvatures
    axes = user.axes[slider]
    knob = axes.lines[-1]
    centre = axes.transData.transform(knob.get_xydata()[0])
    radius = knob.get_markersize() / 2 * user.figure.dpi / 72
    rim, _ = axes.transAxes.inverted().transform(centre + np.array([side * radius, 0]))
    user.click(slider, rim)
    assert (user.board.method, user.board.curvatures) == before
    user.drag(slider, rim, 0.5)
    assert (user.board.method, user.board.curvatures) != before


@pytest.mark.slow
def test_arrow_keys_go_from_stop_to_stop_even_between_two_draws():
    user = User()
    for key, expected in (("up", 3.14), ("up", 3.15), ("down", 3.14), ("left", 3.14)):
        user.press(key, "alpha")
        assert user.board.method.alpha * 30 == pytest.approx(expected)
    user.click("NAG")
    user.press("down", "alpha")
    assert user.board.method.alpha * 30 == pytest.approx(0.99)


def test_presets_follow_kappa_until_a_parameter_moves():
    user = User()
    designs = [gmm.fastest_method(CURVATURES, family=family) for family in ("hb", "gmm")]
    for method in (*designs, *gmm.standard_methods(CURVATURES).values()):
        user.click(method.name)
        assert user.board.method == method
    user.click("kappa", 0.6)
    assert user.board.curvatures.kappa > 100
    assert user.board.method == gmm.rs_heavy_ball(user.board.curvatures)
    user.click("beta")
    mine = user.board.method
    user.click("kappa", 0.2)
    assert user.board.method == mine


@pytest.mark.slow
def test_divergence_is_plain_and_passes():
    user = User()

    def share_of_red():
        return np.mean(np.all(user.picture()[..., :3] == [192, 0, 0], axis=-1))

    user.click("delay", 0.2)
    assert "HB, delay 1 DIVERGES" in user.words()
    assert "H∞ norm ∞" in user.words()
    assert share_of_red() > 0.05
    user.click("certify")
    assert "diverges even on a quadratic" in user.words()
    user.drag("delay", 0.2, 0)
    assert share_of_red() == 0


@pytest.mark.slow
def test_the_root_locus_widens_to_hold_an_unstable_pole():
    user = User()
    view = user.axes["root locus"].axis()
    user.click("delay", 0.2)
    poles = user.line("root locus", "at L").get_xydata()
    assert np.hypot(*poles.T).max() == pytest.approx(1.931974)
    assert user.sees("root locus", "at L")
    for slider in ("alpha", "nu"):
        user.drag(slider, 0.5, 1.05)
        assert user.sees("root locus", "rate")
    user.click("HB")
    user.drag("delay", 0.2, 0)
    assert user.sees("root locus", "rate")
    assert user.axes["root locus"].axis() == view


@pytest.mark.slow
def test_the_response_at_L_is_in_view_at_the_largest_kappa():
    user = User(1, 1e4)
    for preset in ("HB", "NAG", "GD"):
        user.click(preset)
        assert user.sees("response", "at L")


@pytest.mark.parametrize(
    "ends", [(1e-7, 1.1e-6), *slow((0.04, 1), (1, 1), (1, 1e4), (2e8, 3e8), (1e-30, 1e-29))]
)
def test_at_any_scale_the_norms_are_in_view_and_no_label_runs_into_a_neighbor(ends):
    user = User(*ends)
    for label in ("this method", "Pareto front", "GD", "fastest GD"):
        assert user.sees("front", label)
    assert user.sees("response", "worst λ")
    assert user.sees("run", "response")
    assert user.sees("run", "error w, not to scale")
    parts = ("root locus", "response", "run", "front", "certify", "midpoint", "beta")
    boxes = [user.axes[part].get_tightbbox() for part in parts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_the_lessons_problem_shows_the_lowest_norm_and_two_methods_that_coincide():
    user = User(0.04, 1)
    assert "H∞ norm 17.68 lowest possible H∞ norm 3.536" in user.words()
    for panel in ("response", "front"):
        level = user.line(panel, "lowest possible H∞ norm, 1/√(2μ)").get_ydata()
        assert level == pytest.approx([0.08**-0.5] * 2)
    assert user.line("response", "peak").get_ydata() == pytest.approx([5 * 0.08**-0.5])
    marks = [user.line("front", name) for name in ("NAG", "RS-HB")]
    np.testing.assert_allclose(*(mark.get_xydata() for mark in marks), atol=0.01)
    x, y = np.round(marks[0].get_transform().transform(marks[0].get_xydata()[0])).astype(int)
    around = user.picture()[::-1][y - 8 : y + 8, x - 8 : x + 8, :3]
    for mark in marks:
        color = 255 * np.array(to_rgb(mark.get_color()))
        assert np.sum(abs(around - color).max(axis=-1) < 40) > 15


@pytest.mark.slow
def test_the_certificate_is_of_the_method_on_show():
    user = User(1, 100)
    user.click("certify")
    assert "Not safe: it cycles with period 3" in user.words()
    user.click("TMM")
    assert "Not safe" not in user.words()
    for midpoint in (False, True):
        user.click("certify")
        rate, gain = map(float, re.findall(r"≤ ([\d.]+), proved", user.words()))
        assert 0.9 <= rate < 0.90001
        proved = gmm.certify_gain(user.board.method, 1, 100).upper
        assert proved <= gain < proved * 1.0002  # rounded up
        assert (gain < 1) == midpoint
        user.click("midpoint")


@pytest.mark.slow
def test_dragging_never_calls_a_solver(monkeypatch):
    user = User(1, 10)
    user.click("certified GMM")
    safe = user.board.method
    assert safe.name == "certified GMM"
    assert gmm.certify_gain(safe, 1, 10).upper < 1.002 * 0.5**0.5
    monkeypatch.setattr("clarabel.DefaultSolver", lambda *_: pytest.fail("the solver ran"))
    user.drag("kappa", 0.3, 0.4)
    assert (user.board.method, user.board.method.name) == (safe, None)  # no longer certified
    for slider in ("alpha", "beta", "nu", "delay"):
        user.drag(slider, 0.1, 0.2)
        user.picture()


@pytest.mark.slow
def test_a_design_is_not_called_certified_under_another_delay():
    user = User(1, 10)
    user.click("certified GMM")
    user.click("delay", 0.2)
    assert "certified" not in user.words()
    user.click("certified GMM")
    assert gmm.certify_rate(user.board.method, 1, 10).status == "certified"


def test_a_refusal_is_written_on_the_figure(monkeypatch):
    def refuse(*_):
        raise ValueError("past a $limit$; " + "and so on " * 50)

    monkeypatch.setattr(dashboard, "certify_rate", refuse)
    user = User()
    user.click("certify")
    assert "past a $limit$;" in user.words()
    assert user.figure.texts[-1].get_window_extent().y0 > 0


@pytest.mark.slow
def test_a_move_updates_the_artists_and_gives_the_picture_of_a_full_draw(monkeypatch):
    user = User()
    first, artists = user.picture(), set(user.figure.findobj())
    with monkeypatch.context() as patch:
        for axes in user.figure.axes:
            patch.setattr(axes, "draw", lambda _: pytest.fail("an Axes was drawn anew"))
        for control in ("alpha", "beta", "nu", "midpoint", "TMM", "GD", "delay"):
            user.click(control, 0.4)  # GD then diverges, though too slowly to widen the root locus
            user.picture()
        before = user.picture()
        user.click("kappa", 0.35)
        quick = user.picture()
    assert set(user.figure.findobj()) == artists
    assert np.mean(before != first) > 0.02
    user.figure.stale = True
    full = user.picture()
    # In the last panel, a label that has only moved was placed to the nearest pixel.
    assert np.array_equal(full[:340], quick[:340])
    assert np.array_equal(full[:, :660], quick[:, :660])
    assert np.mean(abs(full - quick) > 64) < 0.001

    # A file is drawn by Matplotlib alone, without the kept pixels.
    file = io.BytesIO()
    user.figure.savefig(file, format="rgba")
    saved = np.frombuffer(file.getvalue(), np.uint8).reshape(quick.shape)
    assert np.mean(abs(saved - quick) > 64) < 0.002
    assert np.array_equal(user.picture(), full)


@pytest.mark.slow
def test_a_larger_window_magnifies_the_picture():
    user = User()
    small, height = user.picture(), user.figure.texts[0].get_window_extent().height
    user.canvas.handle_resize({"width": 1839, "height": 1200})
    assert user.picture().shape == (1200, 1839, 4)
    assert user.figure.texts[0].get_window_extent().height == pytest.approx(2 * height, rel=0.1)
    user.click("NAG")
    assert user.board.method.name == "NAG"
    user.click("HB")
    user.canvas.handle_resize({"width": 918, "height": 544})
    assert np.mean(abs(user.picture() - small) > 64) < 0.002


@pytest.mark.slow
def test_the_users_style_does_not_reach_it():
    plain = User().picture()
    with plt.style.context(["dark_background", {"font.size": 22, "figure.autolayout": True}]):
        assert np.array_equal(User().picture(), plain)


@pytest.mark.slow
def test_it_lives_as_long_as_its_figure():
    user = User()
    del user.board
    gc.collect()
    user.click("NAG")
    assert user.words().startswith("NAG converges")


@pytest.mark.slow
def test_any_loop_can_be_scaled_and_delayed():
    N, D = np.array([0.16, -0.14, 0.09]), [1, -1.2, 0.7]
    user = User(gmm.Quadratic([1, 4, 10]), method=gmm.LinearMethod(loop(N, D), name="$x_$\n"))
    assert user.words().startswith(r"$x_$\n converges")
    assert "H∞ norm 1.157" in user.words()  # at the curvature 4.3, which is no eigenvalue
    given = user.board.method
    user.click("beta")
    assert user.board.method == given
    user.drag("alpha", 0.5, -0.05)
    scale = 0.002 / 10 / N.sum()
    assert gmm.loop_tf(user.board.method)(2) == pytest.approx(scale * loop(N, D)(2))
    user.click("GD")
    user.picture()
    user.click("beta")
    assert user.board.method.beta > 0


@pytest.mark.parametrize("plant", [ct.tf(1, 1, 0.1), ct.tf(0.5, [1, -0.5], 0.1)])
def test_a_loop_keeps_its_time_base(plant):
    start = settings.Settings.of(gmm.with_plant(gmm.Method(0.01), plant), CURVATURES)
    for now in (start, start.changed("alpha", 0.2).changed("delay", 1)):
        assert gmm.loop_tf(now.method).dt == 0.1


def test_a_long_loop_is_refused_before_there_is_a_figure():
    z = ct.tf("z")
    long = gmm.filtered(gmm.Method(1e-4), gradient=(z + 0.5) / z**25)
    with pytest.raises(ValueError, match="up to order 20; use compare"):
        gmm.explore(method=long)
    assert plt.get_fignums() == []


@pytest.mark.parametrize("name", [None, "mine", "HB"])
@pytest.mark.parametrize("plain", [gmm.Method(0.5, 1.5, 7), gmm.Method(1e-6), gmm.nesterov(1, 60)])
def test_the_sliders_take_over_a_delayed_and_averaged_method(plain, name):
    plain = gmm.Method(plain.alpha, plain.beta, plain.nu, name)
    method = gmm.averaged(gmm.delayed(plain, 7))
    start = settings.Settings.of(method, gmm.Interval(1, 60))
    assert (start.base, start.delay, start.midpoint, start.method) == (plain, 7, True, method)
    assert name is None or start.name == f"{name}, delay 7, midpoint"
    for slider, dial in start.dials().items():
        assert start.values()[slider] <= dial.stops[-1]

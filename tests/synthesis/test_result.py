"""What a design prints and draws."""

import functools
import re

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.marks import some_slow
from referees.plants import (
    HEATERS,
    LAG,
    ROBUST,
    WITH_MARGIN,
    each_model,
    effort_of,
    faults,
    open_loop,
    s,
    z,
)


@functools.cache
def with_default_margin(name):
    return gmm.synthesize(1, WITH_MARGIN[name].kappa, **WITH_MARGIN[name].arguments)


def notes(design):
    return " ".join(str(design).partition("\nnote")[2].split())


def test_the_figures_are_those_of_the_returned_controller():
    design, curvatures = gmm.synthesize(1, 20, delay=2, order=2, **LAG), gmm.Interval(1, 20)
    method = gmm.delayed(gmm.with_plant(design.controller, **LAG), 2)
    assert method == design.method
    assert design.rate == gmm.convergence_rate(method, curvatures)
    assert repr(design.margins) == repr(gmm.margins(method, curvatures))
    assert design.certificate is None
    assert design.controller.input_labels + design.controller.output_labels == ["g", "minus_u"]


def test_an_unstable_controller_is_announced():
    """One unstable pole between two real zeros, at 1.2 and infinity, needs such a controller."""
    design = gmm.synthesize(1, 1.1, plant=(z - 1.2) / ((z - 1.5) * (z - 0.5)), margin=0, order=3)
    assert max(abs(design.controller.poles())) > 1.001
    assert "unstable" in repr(design)
    assert "unstable" not in repr(gmm.synthesize(1, 10, order=1))


@pytest.mark.slow
def test_the_printed_controller_is_the_controller():
    design = with_default_margin("inverse response")
    rows = {line[:12].strip(): line[12:].partition(" (")[0] for line in str(design).splitlines()}

    def roots(text):
        return [
            complex(root.replace(" +/- ", sign))
            for root in text.split(", ")
            for sign in ("+-" if "+/-" in root else "+")
        ]

    printed = ct.zpk(roots(rows["zeros"]), roots(rows["poles"]), float(rows["gain"]), dt=0.25)
    points = np.exp([0.01j, 0.3j, 3j])
    assert printed(points) == pytest.approx(design.controller(points), rel=1e-2)
    assert rows["rate"].startswith(f"{design.rate:.5f}"[:-1])
    assert rows["limit"].startswith("0.940803")
    assert rows["margins"].startswith("relative noise 0.5")
    assert rows["zeros"] in design._repr_html_()


@pytest.mark.slow
def test_the_plot_shows_the_responses_of_python_control():
    design = with_default_margin("lag, delay 2")
    outputs, inputs, nyquist = design.plot().lines[0]
    plant = ct.c2d(LAG["plant"], 0.1)
    for curvature, output, held in zip((1, 20), outputs, inputs, strict=False):
        drive = curvature * design.controller * ct.ss(1 / z**2)
        time = output.get_xdata()
        for line, system in (
            (output, ct.feedback(plant * drive)),
            (held, ct.feedback(drive, plant)),
        ):
            assert line.get_ydata() == pytest.approx(
                ct.step_response(system, time).outputs, abs=1e-8
            )
    distances = 1 - outputs[2].get_ydata()
    assert outputs[2].get_label().startswith("best PI")
    assert design.rate < distances[-1] / distances[-2] < WITH_MARGIN["lag, delay 2"].integrator
    assert nyquist


@pytest.mark.slow
def test_the_plot_of_a_slow_loop_that_no_integrator_stabilizes():
    plant = (1 - s / 20) / ((s - 1) * (s + 1))
    design = gmm.synthesize(1, 2, plant=plant, dt=1e-5, margin=0.2, order=2)
    outputs = design.plot(label="mine").lines[0, 0]
    assert [line.get_label() for line in outputs] == ["mine at \u03bc", "mine at L"]
    assert len(outputs[0].get_ydata()) <= 2000
    assert outputs[0].get_ydata()[-1] == pytest.approx(1, abs=1e-2)


@pytest.mark.slow
def test_a_large_effort_is_announced_and_the_advice_lowers_it():
    """The plant's DC gain is 4, so the steady input is a quarter."""
    arguments = {"plant": 4 * HEATERS[0], "dt": 2, "order": 2}
    design = gmm.synthesize(1, 4, **arguments)
    times = re.search(r"effort is ([\d,]+) times the steady input.*effort=5\.", notes(design))[1]
    found = effort_of(design.controller, 1, 4, **arguments)
    assert int(times.replace(",", "")) == pytest.approx(4 * found, rel=1e-3)
    tamed = gmm.synthesize(1, 4, effort=5, **arguments)
    assert not faults(tamed, 1, 4, effort=5, **arguments)
    assert re.search(r"\neffort +(5|4\.9\d) units of input", str(tamed))
    assert not notes(tamed)


@pytest.mark.parametrize("count", some_slow([1, 2], quick=1))
def test_a_missing_integrator_is_announced_and_the_advice_removes_the_offset(count):
    arguments = {"plant": 1 / s**count, "dt": 0.5}

    def offset(design):
        loaded = ct.feedback(open_loop(z**0, **arguments), design.controller)
        return abs(ct.step_response(loaded, 0.5 * np.arange(1000)).outputs[-1])

    design = gmm.synthesize(1, 2, order=count, **arguments)
    assert offset(design) > 0.1
    assert re.search(rf"no integrator.*offset\. Pass tracking={count} ", notes(design))
    mended = gmm.synthesize(1, 2, order=count + 1, tracking=count, **arguments)
    assert offset(mended) < 1e-6
    assert "integrator" not in notes(mended)


@pytest.mark.slow
def test_the_plot_shows_every_model_and_the_best_pi():
    mu, L, arguments, pi, _ = ROBUST["lag"]
    design = gmm.synthesize(mu, L, order=2, **arguments)
    assert "models      3" in str(design)
    outputs, inputs, nyquist = design.plot().lines[0]
    assert len(outputs) == len(inputs) == 2 + 2 + 4
    assert outputs[-1].get_label() == "design, other models"
    assert nyquist[0].get_label() == "design, least robust model"
    last = ct.feedback(L * open_loop(design.controller, **each_model(**arguments)[-1]))
    expected = ct.step_response(last, outputs[-1].get_xdata()).outputs
    assert outputs[-1].get_ydata() == pytest.approx(expected, abs=1e-8)
    distances = 1 - outputs[2].get_ydata()
    assert design.rate < distances[-1] / distances[-2] < pi + 1e-3

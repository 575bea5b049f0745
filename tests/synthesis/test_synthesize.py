"""Designs, closed again in python-control."""

import functools
import re

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from gmm_control._synthesis import synthesize as module
from gmm_control._synthesis.closed_loop import ClosedLoop
from referees.plants import (
    DISCRETE,
    LAG,
    LIMITS,
    UNSTABLE,
    WITH_MARGIN,
    faults,
    integrator_rate,
    open_loop,
    pole_radius,
    random_case,
    s,
    z,
)


@functools.cache
def with_default_margin(name):
    return gmm.synthesize(1, WITH_MARGIN[name].kappa, **WITH_MARGIN[name].arguments)


@pytest.mark.parametrize("name", WITH_MARGIN)
def test_a_low_order_beats_long_filters(name):
    reference, design = WITH_MARGIN[name], with_default_margin(name)
    assert design.rate < reference.taps_40 < reference.taps_12
    assert design.order <= 12
    assert not faults(design, 1, reference.kappa, **reference.arguments)


@pytest.mark.parametrize(("kappa", "arguments", "limits"), [row[:3] for row in LIMITS])
def test_without_a_margin_it_reaches_the_limit(kappa, arguments, limits):
    design = gmm.synthesize(1, kappa, margin=0, **arguments)
    assert limits[0] - 1e-6 < design.rate < limits[0] + 1e-3
    assert design.limit == pytest.approx(limits[0], abs=1e-6)


@pytest.mark.parametrize(("row", "delay"), [(0, 2), (1, 1), (2, 0)])
def test_on_the_class_it_reaches_the_limit_with_a_proof(row, delay):
    kappa, arguments, _, limits = LIMITS[row]
    design = gmm.synthesize(1, kappa, delay=delay, margin=0, objective="convex", **arguments)
    assert design.rate == design.certificate.upper == pytest.approx(limits[delay], abs=2e-3)
    assert design.certificate.method == design.method
    assert design.certificate.verify()


def test_a_margin_and_a_proof_together_hold_on_a_function_that_is_not_quadratic():
    design = gmm.synthesize(1, 20, objective="convex", order=2, **LAG)
    assert design.margins.relative_noise >= 0.5
    assert design.limit < design.rate < 0.84
    assert "certified for all functions" in repr(design)
    loop = open_loop(design.controller, **LAG)
    state, outputs = np.ones(loop.nstates), []
    for _ in range(100):
        outputs.append(y := (loop.C @ state).item())
        state = loop.A @ state - loop.B[:, 0] * (y if y < 0 else 20 * y)
    scaled = np.abs(outputs) / design.rate ** np.arange(100)
    assert scaled[70:].max() < 10 * scaled[:30].max()


@pytest.mark.parametrize("seed", range(3))
def test_random_plants(seed):
    mu, L, arguments = random_case(seed)
    design = gmm.synthesize(mu, L, order=3, **arguments)
    assert not faults(design, mu, L, **arguments)
    assert design.rate < integrator_rate(mu, L, **arguments)


@pytest.mark.parametrize(("seed", "rate"), [(12, 0.97), (177, 0.98)])
def test_a_plateau_of_low_orders_does_not_end_the_search(seed, rate):
    """With these resonances, raising the order of the last controller stalls above 0.994."""
    mu, L, arguments = random_case(seed)
    design = gmm.synthesize(mu, L, **arguments)
    assert design.rate < rate
    assert not faults(design, mu, L, **arguments)


def test_a_margin_that_an_unstable_plant_barely_allows():
    """Here 1% of the margin costs over 30% of the speed."""
    design = gmm.synthesize(1, 20, order=8, **UNSTABLE)
    assert design.rate < 0.998
    assert not faults(design, 1, 20, **UNSTABLE)


@pytest.mark.parametrize(("L", "arguments"), [(1e24, {}), (1e24, LAG), (10**22.5, {})])
def test_a_range_that_floats_cannot_hold_ends_in_a_design_or_in_its_cause(L, arguments):
    """Rounding decides which. A pole next to -1 makes a polynomial vanish in floats."""
    try:
        outcome = str(gmm.synthesize(1, L, margin=0, order=2, **arguments))
    except ValueError as error:
        outcome = str(error)
    assert re.match("controller  order|found no controller that floats can hold", outcome)


@pytest.mark.parametrize(
    "arguments",
    [
        {"plant": -2 / (s + 2), "dt": 0.1},
        {"plant": 1 / (s * (s + 1)), "dt": 0.1},
        {"plant": 1 / s**2, "dt": 0.1},
        {"plant": 1 / (s**2 + 1), "dt": 0.1, "margin": 0.2},
        {"plant": (s + 3) / (s + 1), "dt": 0.1},
        {"plant": (z + 1) / (z - 1)},
        {"plant": 0.125 / (z - 0.5) ** 3},
        {"plant": ct.c2d(ct.ss((1 - s) / (s + 1) ** 4), 1e-3)},
        {"dt": 0.5, "margin": 1},
    ],
    ids=[
        "negative",
        "integrating",
        "double",
        "undamped",
        "feedthrough",
        "zero at -1",
        "triple",
        "fast",
        "none",
    ],
)
def test_kinds_of_plant(arguments):
    design = gmm.synthesize(2, 8, order=2, **arguments)
    assert not faults(design, 2, 8, **arguments)
    assert design.order == design.controller.nstates <= 2
    assert design.controller.dt == arguments.get("dt", getattr(arguments.get("plant"), "dt", None))


def test_the_figures_are_those_of_the_returned_controller():
    design, curvatures = with_default_margin("lag, delay 2"), gmm.Interval(1, 20)
    method = gmm.delayed(gmm.with_plant(design.controller, **LAG), 2)
    assert method == design.method
    assert design.rate == gmm.convergence_rate(method, curvatures)
    assert repr(design.margins) == repr(gmm.margins(method, curvatures))
    assert design.certificate is None
    assert design.controller.input_labels + design.controller.output_labels == ["g", "minus_u"]


def test_a_proposal_that_the_analysis_refutes_is_not_returned(monkeypatch):
    monkeypatch.setattr(ClosedLoop, "is_feasible", True)
    monkeypatch.setattr(module, "candidates", lambda spec, _: [ClosedLoop(spec, too_bold)])
    too_bold = module.specify(1, 1, plant=0.19 / (z - 1)).plant
    with pytest.raises(ValueError, match="the analysis confirms; narrow"):
        gmm.synthesize(1, 10)
    with pytest.raises(ValueError, match="the analysis confirms; ask for margin=0.97"):
        gmm.synthesize(1, 10, margin=1)


def test_a_state_must_pay():
    """Without a plant, the orders from 4 on gain about 1% together."""
    assert with_default_margin("no plant").order <= 4
    assert gmm.synthesize(1, 10, margin=0).order == 2


def test_an_unstable_controller_is_announced():
    """One unstable pole between two real zeros, at 1.2 and infinity, needs such a controller."""
    design = gmm.synthesize(1, 1.1, plant=(z - 1.2) / ((z - 1.5) * (z - 0.5)), margin=0, order=3)
    assert max(abs(design.controller.poles())) > 1.001
    assert "unstable" in repr(design)
    assert "unstable" not in repr(gmm.synthesize(1, 10, order=1))


def test_a_margin_that_no_order_can_have():
    with pytest.raises(ValueError, match=r"of any order has a margin above 0.38\d; ask") as error:
        gmm.synthesize(1, 20, delay=2, order=5, **UNSTABLE)
    assert "higher order" not in str(error.value)


def test_two_states_balance_a_pendulum_faster_than_a_pid_by_hand():
    arguments = {"plant": 1 / (s**2 - 9.81), "dt": 0.02}
    design = gmm.synthesize(1, 3, order=2, **arguments)
    assert design.rate < 0.97
    assert not faults(design, 1, 3, **arguments)


def test_two_states_hold_a_magnet_with_a_lag():
    arguments = {"plant": 1 / ((s**2 - 900) * (0.005 * s + 1)), "dt": 1e-3, "margin": 0.3}
    assert not faults(gmm.synthesize(1, 2, order=2, **arguments), 1, 2, **arguments)


@pytest.mark.parametrize(
    ("plant", "L", "order"), [(1 / (s**2 + 0.02 * s + 1), 10, 2), (70 / (s**3 + 10 * s**2), 5, 1)]
)
def test_a_low_order_does_not_settle_for_a_loop_that_barely_converges(plant, L, order):
    """From an integrator or a gain the search stalls above 0.9997. A lead does far better."""
    arguments = {"plant": plant, "dt": 0.02}
    design = gmm.synthesize(1, L, order=order, **arguments)
    assert design.rate < 0.99
    assert not faults(design, 1, L, **arguments)


def test_an_order_that_cannot_come_near_the_limit_starts_from_a_slower_loop():
    """From the loop at the limit, 0.73, or from a lead, the search ends near 0.98."""
    resonances = (z**2 - 1.8234 * z + 0.8933) * (z**2 - 1.85 * z + 1)
    arguments = {"plant": (z - 0.8312) * (z - 0.923) * (z - 1.0086) / resonances, "delay": 1}
    design = gmm.synthesize(1, 1, tracking=1, margin=0, order=4, **arguments)
    assert pole_radius(open_loop(design.controller, **arguments), 1) < 0.95


def test_an_integrating_plant_needs_no_state():
    design = gmm.synthesize(1, 10, plant=1 / (z - 1), order=0)
    assert design.controller.D.item() == pytest.approx(4 / 30, rel=1e-3)  # |T(-1)| = 2 at L


@pytest.mark.parametrize("tracking", [1, 2])
def test_tracking_leaves_no_error(tracking):
    design = gmm.synthesize(1, 4, tracking=tracking, order=tracking + 1, **LAG)
    steps = np.arange(1500)
    error = ct.feedback(1, 2 * open_loop(design.controller, **LAG))
    assert abs(ct.forced_response(error, 0.1 * steps, steps**tracking).outputs[-1]) < 1e-6


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_units_do_not_matter(scale):
    design = gmm.synthesize(scale, 20 * scale, order=2, **LAG)
    assert design.rate == pytest.approx(0.81, abs=3e-3)


def test_one_curvature_is_nearly_deadbeat():
    assert gmm.synthesize(3, 3, margin=0, **LAG).rate < 0.01


def test_the_margin_that_a_refusal_offers_can_be_had():
    with pytest.raises(
        ValueError, match=r"order 2 or less with the margin 0.9; the best has"
    ) as error:
        gmm.synthesize(1, 5, margin=0.9, order=2, **UNSTABLE)
    offered = float(re.search(r"margin=([\d.]+), or", str(error.value))[1])
    assert (
        gmm.synthesize(1, 5, margin=offered, order=2, **UNSTABLE).margins.relative_noise
        >= offered
        > 0.5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"plant": 1 / (s + 1)}, "continuous time.*dt"),
        ({"plant": ct.tf(1, [1, 0.5], 0.2), "dt": 0.1}, "time bases differ"),
        ({"plant": s / (s + 1), "dt": 0.1}, "zero at 1"),
        ({"plant": ct.tf([1, -2], [1, -2.5, 1], True)}, "unstable cancellation"),
        ({"plant": ct.ss(0.5, [[1, 1]], 1, 0, True)}, r"P\(z\)"),
        ({"plant": 1 / (z**31 - 0.5)}, "limited to order 30"),
        ({"plant": ct.ss(np.eye(200), np.eye(200, 1), np.eye(1, 200), 0)}, "limited to order 30"),
        ({"delay": 41}, "delay must be at most 40"),
        ({"tracking": -1}, "tracking must be at least 0"),
        ({"objective": "cubic"}, "objective must be one of"),
    ],
)
@pytest.mark.parametrize("function", ["rate_limit", "synthesize"])
def test_bad_problems(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(gmm, function)(1, 10, **arguments)


@pytest.mark.parametrize(
    ("L", "arguments", "message"),
    [
        (1e30, {}, "L / mu is limited"),
        (10, {"margin": 1.1}, "margin must be at most 1"),
        (10, {"tracking": 2, "order": 2}, "order must be at least 3"),
        (10, {"delay": 12, "objective": "convex"}, "limited to order 12.*objective='quadratic'"),
        (20, UNSTABLE | {"order": 1}, "the best has the rate 1.0.*allow a higher order"),
        (
            300,
            DISCRETE | {"delay": 1, "objective": "convex"},
            "no multiplier.*objective='quadratic'",
        ),
    ],
)
def test_demands_that_cannot_be_met(L, arguments, message):
    with pytest.raises(ValueError, match=message):
        gmm.synthesize(1, L, **arguments)


def test_progress(capsys):
    gmm.synthesize(1, 2, order=1)
    assert not capsys.readouterr().err
    gmm.synthesize(1, 2, order=1, progress=True)
    assert "synthesize" in capsys.readouterr().err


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


def test_the_plot_of_a_slow_loop_that_no_integrator_stabilizes():
    plant = (1 - s / 20) / ((s - 1) * (s + 1))
    design = gmm.synthesize(1, 2, plant=plant, dt=1e-5, margin=0.2, order=2)
    outputs = design.plot(label="mine").lines[0, 0]
    assert [line.get_label() for line in outputs] == ["mine at \u03bc", "mine at L"]
    assert len(outputs[0].get_ydata()) <= 2000
    assert outputs[0].get_ydata()[-1] == pytest.approx(1, abs=1e-2)

"""The controller as a system: its samples, its signals, and its loops."""

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import Bounds, lsq_linear

import gmm_control as gmm
from gmm_control._feedback.closed_loop import Loop, linear_process
from gmm_control._feedback.cost import read_cost
from gmm_control._feedback.plant import read_plants
from gmm_control._feedback.projection import projection
from gmm_control._feedback.recurrence import recurrence
from gmm_control._feedback.running import Runner
from gmm_control._synthesis.factored import Factored
from referees.feedback import Metric, dead_band, nearest, s, textbook_run, z
from referees.support import generators

H = np.array([[1.0, 0.4], [0.3, 0.8], [0.2, 0.1]])
ROOMS = ct.tf(2, [5, 1], inputs="power", outputs="warmth")
PI = 0.8 * (z - 0.7) / (z - 1)


@pytest.fixture(scope="module")
def heaters():
    arguments = {"H": H, "R": 0.1, "bounds": (0, 1), "dt": 0.5, "uncertainty": 0, "method": PI}
    return gmm.feedback_optimizer(ROOMS, **arguments)


def optimum(reference, gain=2):
    matrix = np.vstack([gain * H, np.sqrt(0.1) * np.eye(2)])
    return lsq_linear(matrix, [*reference, 0, 0], (0, 1), method="bvls").x


def random_roots(rng, count):
    pair = rng.uniform(0.2, 0.8) * np.exp([1j, -1j] * rng.uniform(0.1, 1, 1))
    has_pair = count > 1 and rng.random() < 0.5
    reals = rng.choice([0, *rng.uniform(-0.4, 0.8, 4)], count - 2 * has_pair, replace=False)
    return np.append(reals, pair if has_pair else []) + 0j


@settings(max_examples=25)
@given(generators)
def test_any_law_and_model_run_as_the_textbook_says(rng):
    order, lag, delay = rng.integers(1, 5), rng.integers(3), rng.integers(3)
    lag = min(lag, order)
    poles = np.append(random_roots(rng, order - 1), 1)
    law = Factored(random_roots(rng, order - lag) - 1, poles - 1, rng.uniform(0.01, 0.1))
    zeros = random_roots(rng, rng.integers(3 if lag + delay else 2))
    model = ct.zpk(zeros, random_roots(rng, 2) + 0.1, 1, dt=True)
    model = ct.tf(model.num[0][0].real, model.den[0][0].real, True) / model.dcgain().real
    R, bounds = rng.choice([0, 0.3]), np.array([[-0.3, 0], [0.4, 0.5]])
    cost = dead_band(0.1, mu=0.2)
    disturbance = rng.normal(size=3)

    plant = read_plants(model, H, None, delay, 0)
    weighed = read_cost(cost, R, "diagonal", plant)
    recursion = recurrence(law, plant.nominal if R else None, delay)
    runner = Runner(weighed, recursion, projection(weighed.metric, *bounds))
    found = Loop(runner, linear_process(plant.nominal, H), delay).response(disturbance, 25)[3:]

    M = Metric.of(np.eye(2), 1.2 * H.T @ H + R * np.eye(2), "diagonal").M
    arguments = H, cost.gradient, R, M, bounds, np.outer(disturbance, np.ones(25))
    expected = textbook_run(law.state_space(True), model, model, delay, *arguments)
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@settings(max_examples=8)
@given(generators)
def test_the_projection_is_the_nearest_point_in_the_metric(rng):
    count = rng.integers(2, 6)
    units = 10 ** rng.uniform(-2, 2, count)
    root = rng.normal(size=(count + 2, count)) / units
    lower, upper = -units * rng.uniform(0, 1, count), units * rng.uniform(0.1, 1, count)
    if rng.random() < 0.5:
        lower[0], upper[1] = -np.inf, np.inf
    project = projection(root.T @ root, lower, upper)
    for size in (0.01, 1, 100):
        v = size * units * rng.normal(size=count)
        u = project(v)
        assert (lower <= u).all()
        assert (u <= upper).all()
        expected = nearest(v, root.T @ root, lower, upper)
        assert u / units == pytest.approx(expected / units, abs=1e-6 * max(size, 1))


def test_it_has_the_plants_names_and_time_base(heaters):
    assert isinstance(heaters, gmm.results.FeedbackOptimizer)
    assert isinstance(heaters, ct.NonlinearIOSystem)
    assert heaters.input_labels == ["r[0]", "r[1]", "r[2]", "warmth[0]", "warmth[1]", "warmth[2]"]
    assert heaters.output_labels == ["power[0]", "power[1]"]
    assert heaters.dt == heaters.law.dt == heaters.closed_loop().dt == 0.5
    assert (heaters.law.input_labels, heaters.law.output_labels) == (["g"], ["minus_u"])


def test_interconnect_closes_the_same_loop_by_the_names(heaters):
    rooms = H * ct.append(*[ct.ss(ROOMS).sample(0.5)] * 2)
    rooms = ct.ss(rooms, inputs=heaters.output_labels, outputs=heaters.input_labels[3:])
    loop = ct.interconnect([rooms, heaters.copy("again")], inputs="r", outputs=["warmth", "power"])
    time, reference = 0.5 * np.arange(100), [1, 3, 0]
    found = ct.input_output_response(loop, time, reference).outputs
    own = ct.input_output_response(heaters.closed_loop(), time, [*reference, 0, 0, 0]).outputs
    assert found == pytest.approx(own, abs=1e-7)
    assert found[3:, -1] == pytest.approx(optimum(reference), abs=1e-3)


def test_it_takes_over_from_a_steady_input_without_a_bump(heaters):
    reference = np.array([1.0, 1.0, 0.3])
    u = optimum(reference)
    state = np.append(u, np.zeros(heaters.nstates - 2))
    signals = np.concatenate([reference, 2 * H @ u])
    assert heaters.output(0, state, signals) == pytest.approx(u, abs=1e-12)
    assert heaters.dynamics(0, state, signals) == pytest.approx(state, abs=1e-12)


def test_the_loop_takes_other_dynamics_a_whole_plant_or_a_nonlinear_one(heaters):
    whole = (H * ct.append(*[ct.ss(2 / (4 * s + 1))] * 2)).sample(0.5)
    nonlinear = ct.nlsys(
        lambda t, x, u, _: whole.A @ x + whole.B @ u,
        lambda t, x, u, _: whole.C @ x,
        states=2, inputs=2, outputs=3, dt=0.5,
    )  # fmt: skip
    time, signals = 0.5 * np.arange(30), [1, 1, 0, 0.2, 0, -0.1]
    first, *others = (
        ct.input_output_response(heaters.closed_loop(plant), time, signals).outputs
        for plant in (2 / (4 * s + 1), whole, nonlinear)
    )
    assert all(other == pytest.approx(first, abs=1e-7) for other in others)
    y = ct.forced_response(whole, time, first[3:]).outputs
    assert first[:3] == pytest.approx(y + np.array(signals[3:])[:, None])


@pytest.mark.parametrize(
    ("plant", "error", "message"),
    [
        (ct.rss(2, 2, 2), ValueError, "must have 2 inputs and 3 outputs.*or be the SISO dynamics"),
        (ct.tf(1, [1, -0.5], 0.1), ValueError, "time bases differ"),
        (H, TypeError, "must be a StateSpace"),
        (ct.nlsys(lambda t, x, u, _: -x, states=3, inputs=2), ValueError, "must be discrete"),
    ],
)
def test_the_loop_refuses_a_plant_that_does_not_fit(heaters, plant, error, message):
    with pytest.raises(error, match=message):
        heaters.closed_loop(plant)


def test_an_algebraic_loop_is_refused(heaters):
    with pytest.raises(ValueError, match="algebraic loop"):
        heaters.closed_loop((s + 2) / (s + 1))
    static = ct.nlsys(None, lambda t, x, u, _: np.tanh(H @ u), inputs=2, outputs=3)
    with pytest.raises(ValueError, match="algebraic loop"):
        ct.input_output_response(
            heaters.closed_loop(static), np.array([0, 0.5]), [1, 1, 1, 0, 0, 0]
        )


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_measurement_that_is_not_finite_is_refused(heaters, value):
    with pytest.raises(ValueError, match="not finite"):
        heaters.output(0, np.zeros(heaters.nstates), [0, 0, 0, 0, value, 0])


def test_names_may_be_given_and_stay_text():
    names = {"name": "valve", "inputs": ["wanted", "level\x1b"], "outputs": "$flow$"}
    controller = gmm.feedback_optimizer(
        None, H=2, bounds=Bounds(-1, np.inf), uncertainty=0, method=gmm.Method(0.5), **names
    )
    assert str(controller).startswith("<FeedbackOptimizer valve: wanted, level\\x1b -> $flow$>")
    assert controller.closed_loop().input_labels == ["wanted", "d[0]"]
    legend = controller.plot().axes[1, 0].get_legend()
    assert (legend.get_texts()[0].get_text(), legend.get_texts()[0].get_parse_math()) == (
        "$flow$",
        False,
    )


@pytest.mark.slow
def test_the_plot_shows_every_model_and_the_bounds():
    controller = gmm.feedback_optimizer(ROOMS, bounds=(-1, 2), dt=0.5, method=PI)
    plot = controller.plot()
    outputs, inputs = plot.lines[:, 0]
    assert len(outputs) == len(inputs) == 9
    time = outputs[0].get_xdata()
    run = ct.input_output_response(controller.closed_loop(), time, [2 * 0.7 * 2, 0]).outputs
    assert [outputs[0].get_ydata(), inputs[0].get_ydata()] == pytest.approx(run)
    assert len({round(line.get_ydata()[5], 9) for line in outputs}) == 9
    marked = [line.get_ydata()[0] for line in plot.axes[1, 0].lines if len(line.get_ydata()) == 2]
    assert marked == [-1, 2]


@pytest.mark.slow
def test_some_hundred_channels_are_ordinary():
    rng = np.random.default_rng(0)
    wide = np.eye(300, 200) + rng.normal(size=(300, 200)) / 40
    reference = rng.normal(size=300)
    controller = gmm.feedback_optimizer(1 / (2 * s + 1), H=wide, bounds=(-1, 1), dt=1, delay=1)
    assert controller.certificate.verify()
    signals = [*reference, *0 * reference]
    u = ct.input_output_response(controller.closed_loop(), np.arange(60), signals).outputs[300:]
    best = lsq_linear(wide, reference, (-1, 1), tol=1e-14).x
    assert u[:, -1] == pytest.approx(best, abs=1e-5)

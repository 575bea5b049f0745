"""The prox at a plant's input, against loops that are run with a clip and Hanus's conditioning."""

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import brentq

import gmm_control as gmm
from gmm_control._algebra.rational import read_system
from gmm_control._certificates.questions.rate import constrained_rate
from gmm_control._method.plant import read_plant, reporting_input
from referees.support import generators

z = ct.tf("z")
#: A controller with direct feedthrough and without; a plant without it, with it, and with delay.
LOOPS = {
    "PI": (0.08 * (z - 0.6) / (z - 1), 0.2 / (z - 0.8)),
    "late integrator": (0.03 / (z - 1), 0.5 * z / (z - 0.5)),
    "momentum": (0.03 * z * (z - 0.4) / ((z - 1) * (z - 0.5)), 0.3 / (z * (z - 0.7))),
    "negative gain": (-0.02 * (z - 0.5) / (z - 1), -1 / (z - 0.5)),
    "two lags": (0.02 * z / (z - 1), 0.3 * z / ((z - 0.5) * (z - 0.4))),
}


def loop_of(controller, plant):
    return reporting_input(read_system("controller", controller), read_plant(plant, None))


def in_delays(system):
    above, below = system.num[0][0], system.den[0][0]
    return np.pad(above, (len(below) - len(above), 0)) / below[0], below / below[0]


def inputs(controller, plant, gradient, bounds, u0, steps):
    """From rest at `u0`: each input, from the first that the first gradient moves."""
    (N, A), (above, below) = in_delays(controller), in_delays(plant)
    lag = np.flatnonzero(N)[0]
    N = N[lag:]
    u, y, g = [u0] * 9, [u0 * plant.dcgain()] * 9, [0.0] * 9  # the newest first
    for _ in range(steps):
        past = u if lag else [0.0, *u]  # without a lag the plant has no feedthrough
        y.insert(0, above @ past[: len(above)] - below[1:] @ y[: len(below) - 1])
        g.insert(0, gradient(y[0]))
        wanted = -A[1:] @ u[: len(A) - 1] - N @ g[: len(N)]
        u.insert(0, np.clip(wanted, *bounds))
        g[0] += (wanted - u[0]) / N[0]
    return np.array(u[steps - 1 :: -1])


@pytest.fixture(scope="module", params=LOOPS)
def certified(request):
    certificate = constrained_rate(loop_of(*LOOPS[request.param]), 1, 8, memory=2)
    assert certificate.constant < np.inf
    assert certificate.verify()
    return *LOOPS[request.param], certificate


@pytest.mark.parametrize("name", LOOPS)
def test_the_loop_reports_the_input(name):
    controller, plant = LOOPS[name]
    u = inputs(controller, plant, lambda y: 3 * y, (-np.inf, np.inf), 1.0, 30)
    run = gmm.simulate(loop_of(controller, plant), [3], [plant.dcgain()], 31)
    assert run.iterates[0, 1:31] == pytest.approx(plant.dcgain() * u, abs=1e-12)


@settings(max_examples=20)
@given(generators)
def test_no_saturated_run_breaks_the_certificate(certified, rng):
    controller, plant, certificate = certified
    band, bounds = np.sort(rng.normal(size=(2, 2)))
    load, u0 = 3 * rng.normal(size=2)

    def gradient(y):
        return y + load + 7 * (y - np.clip(y, *band))

    best = np.clip(brentq(gradient, -50, 50, xtol=1e-15) / plant.dcgain(), *bounds)
    errors = abs(inputs(controller, plant, gradient, bounds, u0, 150) - best)
    allowed = certificate.constant * certificate.upper ** np.arange(1, 151) * abs(u0 - best)
    assert (errors <= allowed + 1e-12).all()


def test_without_a_plant_it_is_the_projected_method():
    method = gmm.heavy_ball(1, 10)
    found = constrained_rate(loop_of(gmm.loop_tf(method), 1), 1, 10, memory=1)
    assert found.upper == pytest.approx(0.86908, abs=1e-5)


def test_no_saturated_loop_is_faster_than_its_plant():
    """While the input is at its bound, the plant settles by its own pole."""
    loop = loop_of(2 * (z - 0.75) / (z - 1), 0.05 / (z - 0.95))
    assert gmm.certify_rate(loop, 6, 8, memory=1).upper < 0.8
    assert 0.95 <= constrained_rate(loop, 6, 8, memory=1).upper < 0.99


@pytest.mark.parametrize(
    ("controller", "plant", "message"),
    [
        (0.1 * z / z, 1 / (z - 1), "pole at 1"),
        (-0.01 * (z - 2) / (z - 1), 0.5 / (z - 0.5), "cannot be conditioned"),
    ],
)
def test_what_has_no_such_loop_is_refused(controller, plant, message):
    with pytest.raises(ValueError, match=message):
        loop_of(controller, plant)

"""`with_plant` against loops that python-control closes, with no cancellation."""

import pickle

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import signal

import gmm_control as gmm
from referees.sampled import chain, exact_gap, gap, random_plant, turned
from referees.support import generators

z, s = ct.tf("z"), ct.tf("s")
LAG = 2 / (s + 2)


def series(controller, plant, dt):
    plant = ct.ss(plant)
    return (plant if plant.isdtime(strict=True) else ct.c2d(plant, dt)) * ct.ss(controller)


@pytest.mark.parametrize(
    ("controller", "plant", "dt"),
    [
        (0.02 / (z - 1), LAG, 0.1),
        (0.02 * z / (z - 1), LAG, 0.1),
        (3 + 0.1 / (z - 1), 1 / (s - 1), 0.1),
        (ct.tf(0.5, 1), 1 / (s * (s + 2)), 0.1),
        ((z - 0.99) / (z - 0.9), 1 / s**2, 0.01),
        (0.02 / (z - 1), (1 - s) / (s + 1) ** 2, 0.25),
        (-0.02 / (z - 1), -LAG, 0.1),
        (0.05 / (z - 1), (s + 1) / (s + 2), 0.1),
        (1e-4 / (z - 1), 4 / (s**2 + 0.4 * s + 4) / (s + 1) ** 3, 0.001),
        (0.01 * (z + 1.04) / (z - 1), (z - 0.5) / ((z + 0.5) * (z + 0.95)), None),
    ],
    ids=[
        "lag",
        "feedthrough",
        "unstable",
        "static gain",
        "double integrator",
        "inverse response",
        "negative gain",
        "plant with feedthrough",
        "fast",
        "discrete",
    ],
)
def test_the_loop_is_the_product(controller, plant, dt):
    method, loop = gmm.with_plant(controller, plant, dt=dt), series(controller, plant, dt)
    closed = ct.feedback(loop, 1.5)
    assert method.order == loop.nstates
    assert 1 - gmm.convergence_rate(method, [1.5]) == pytest.approx(gap(closed), rel=1e-7)
    gain = gmm.hinf_norm(method, [1.5], output="distance")
    assert gain == pytest.approx(ct.linfnorm(closed)[0], rel=1e-7)
    errors = np.random.default_rng(0).standard_normal(300)
    expected = -np.asarray(ct.forced_response(closed, U=errors).outputs)
    found = gmm.simulate(method, [1.5], [0], 300, errors).iterates[0]
    assert found == pytest.approx(expected, abs=1e-8 * abs(expected).max())
    assert gmm.ss(method, [1]).dt == (dt or True)


@settings(max_examples=10)
@given(generators)
def test_a_method_drives_a_sampled_plant_in_any_coordinates(rng):
    dt = 10 ** rng.uniform(-4, 0)
    plant = turned(ct.c2d(random_plant(rng, rng.integers(1, 6)), dt), rng)
    controller = gmm.Method(0.05 * dt, rng.uniform(0, 0.6), rng.uniform(0, 0.6))
    method = gmm.with_plant(controller, plant)
    expected = exact_gap(plant * ct.ss(gmm.loop_tf(controller)), 1)
    assert 1 - gmm.convergence_rate(method, [1]) == pytest.approx(expected, rel=1e-6)


def test_a_plant_s_own_integrator_serves_when_it_is_rounded():
    plant = turned(chain(10, 0.01, 1), np.random.default_rng(0))
    assert gmm.convergence_rate(gmm.with_plant(0.3, plant), [1]) == pytest.approx(0.9985014)


def test_all_forms_of_a_plant_agree():
    plant = (s + 3) / ((s + 1) * (s * s + s + 4))
    scipy_s = signal.lti(plant.num[0][0], plant.den[0][0])
    forms = [plant, ct.ss(plant), scipy_s, scipy_s.to_ss(), scipy_s.to_zpk()]
    forms += [ct.c2d(plant, 0.2), scipy_s.to_ss().to_discrete(0.2)]
    rates = [gmm.convergence_rate(gmm.with_plant(gmm.Method(0.05), P, dt=0.2), [1]) for P in forms]
    assert rates == pytest.approx([1 - gap(ct.feedback(series(0.05 / (z - 1), plant, 0.2)))] * 7)


def test_a_method_stands_for_its_loop():
    method = gmm.nesterov(1, 4)
    for controller in (method, gmm.averaged(method, 0.9)):
        assert gmm.with_plant(controller, 1) == gmm.with_plant(method, ct.tf(1, 1))
        found = gmm.hinf_norm(gmm.with_plant(controller, 1 / z), gmm.Interval(1, 2))
        assert found == pytest.approx(gmm.hinf_norm(gmm.loop_tf(method) / z, gmm.Interval(1, 2)))
    assert gmm.with_plant(method, ct.tf(LAG, name="tank"), dt=1).name == "NAG, with tank"


def test_a_cancelled_stable_pole_counts_for_good():
    method = gmm.with_plant(0.3 * (z - 0.95) / (z - 1), 1 / (z - 0.95))
    assert gmm.convergence_rate(0.3 * (z - 0.95) / (z - 1) / (z - 0.95), [1]) == pytest.approx(0.7)
    for kept in (
        method,
        gmm.delayed(pickle.loads(pickle.dumps(method)), 1),
        gmm.averaged(gmm.filtered(method, gradient=0.9 * z / (z - 0.1)), 0.5),
        gmm.with_plant(gmm.averaged(method, 0.99), 1),
        gmm.filtered(gmm.with_plant(gmm.Method(0.1), 1 / (z - 0.95)), gradient=(z - 0.95) / z),
        gmm.with_plant(gmm.Method(0.1), (z - 0.95) / (z - 0.95)),
    ):
        assert gmm.convergence_rate(kept, gmm.Interval(1, 1.5)) == pytest.approx(0.95)
        assert gap(gmm.ss(kept, [1])) == pytest.approx(0.05)
    assert gmm.certify_rate(method, 1, 1.5).lower == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("controller", "plant", "dt", "message"),
    [
        (gmm.Method(0.1), LAG, None, "continuous time, so pass the sampling time"),
        (gmm.Method(0.1), LAG, -1, "dt must be True or positive"),
        (gmm.Method(0.1), ct.c2d(LAG, 0.1), 0.2, r"time bases differ: dt is 0.1 \(plant\) and 0.2"),
        (ct.tf(1, [1, -1], 0.2), LAG, 0.1, r"dt is 0.2 \(controller\) and 0.1 \(plant\)"),
        (1 / s, LAG, 0.1, "controller is in continuous time.*c2d"),
        (gmm.Method(0.1), s / (s + 1) ** 3, 0.001, "zero at 1"),
        (gmm.Method(0.1), (z - 1) / z, None, "zero at 1"),
        (z / (z - 1), (s + 1) / (s + 2), 0.1, "algebraic loop; divide the controller by z"),
        ((z - 2) / (z - 1), 1 / (z - 2), None, "unstable cancellation: the pole at 2 "),
        (1 / (z - 1) / (z + 3), (z + 3) / z, None, "unstable cancellation: the pole at -3 "),
        ((z - 1) / z, 1 / s, 0.1, "unstable cancellation: the pole at 1 "),
        ((z * z + 1) / z / (z - 1), 1 / (z * z + 1), None, "unstable cancellation"),
        ((z - np.exp(1e-4)) / (z - 1), 1 / (s * s - 1), 1e-4, "unstable cancellation"),
        (gmm.Method(0.1), (s - 1) / (s * s - 1), 0.1, "plant has an unstable cancellation"),
        (gmm.Method(0.1), ct.rss(2, 2, 2), 0.1, r"MIMO, with 2 inputs.*P\(z\)·H"),
        (gmm.Method(0.1), -LAG, 0.1, "wrong sign.*-loop_tf"),
        (0.5, LAG, 0.1, "neither controller nor plant has a pole at 1"),
        (gmm.Method(0.1), s + 1, 0.1, "more zeros than poles"),
        (z * z / (z - 1), 1 / z**3, None, "controller has more zeros than poles"),
        (gmm.Method(0.1), 0 * LAG, 0.1, "plant is zero"),
        (gmm.Method(0.1), 1 / (s - 1), 1e3, "overflows"),
        (gmm.Method(0.1), 1 / z**101, None, "limited to order 100"),
        (
            gmm.Method(0.1),
            1e-15 / (z - 0.9999) / (z - 0.99993) / (z - 0.9) ** 4,
            None,
            "cannot hold",
        ),
        (gmm.Method(0.1), 1e-18 / (z - 0.999) ** 6, None, "cannot hold plant.*StateSpace"),
    ],
)
def test_refusals_name_the_cause(controller, plant, dt, message):
    with pytest.raises(ValueError, match=message):
        gmm.with_plant(controller, plant, dt=dt)

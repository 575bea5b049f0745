"""Worst inputs, radii, spectral value sets, systems and runs of any linear method."""

import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

import gmm_control as gmm
from referees.support import OUTPUTS, generators, loop, random_loop, rotated, stable_case

z = ct.tf("z")
BULGE = loop([0.16, -0.14, 0.09], [1, -1.2, 0.7])


def random_problem(rng):
    return random_loop(rng), gmm.Quadratic(rotated(np.r_[1, 10, rng.uniform(1, 10, 2)], rng))


@pytest.mark.slow
@settings(max_examples=15)
@given(generators)
def test_the_systems_are_the_loop_closed_by_python_control(rng):
    case, point = random_loop(rng), np.exp(1j * rng.uniform(0, 3))
    H = rotated([1, 4, 10], rng)
    to_y, to_x = (np.polyval(p, point) / np.polyval(case.A, point) for p in (case.N, case.R))
    inverse = np.linalg.inv(np.eye(3) + to_y * H)
    assert gmm.loop_tf(case.method)(point) == pytest.approx(to_y)
    np.testing.assert_allclose(
        gmm.ss(case.method, H, "distance")(point), -to_x * inverse, atol=1e-9
    )
    np.testing.assert_allclose(
        gmm.ss(case.method, H, "gradient")(point), -to_y * H @ inverse, atol=1e-9
    )
    G = gmm.ss(case.method, H)(point)
    np.testing.assert_allclose(
        G.conj().T @ G, abs(to_x) ** 2 * inverse.conj().T @ H @ inverse / 2, atol=1e-9
    )
    np.testing.assert_allclose(gmm.tf(case.method, H)(point), G, atol=1e-9)
    for output in OUTPUTS:
        check = gmm.cross_check(case.method, H, output=output)
        assert check.agrees
        assert check.relative_difference < 1e-8


@settings(max_examples=15)
@given(generators)
def test_a_simulation_of_the_worst_input_reaches_the_norm(rng):
    case, quadratic = random_problem(rng)
    worst = gmm.worst_case_input(case.method, quadratic)
    steps = worst.duration
    along = worst.direction @ worst.signal(steps)
    denominator = np.polyadd(case.A, worst.eigenvalue * case.N)
    x = lfilter(np.pad(case.R, (len(denominator) - len(case.R), 0)), denominator, along)
    reached = (worst.eigenvalue / 2) ** 0.5 * np.linalg.norm(x) / np.linalg.norm(along)
    assert 0.99 * worst.norm < reached <= worst.norm
    assert reached == pytest.approx(worst.gain, rel=1e-4)

    replay = ct.forced_response(gmm.ss(case.method, quadratic), U=worst.signal(40))
    np.testing.assert_allclose(worst.response(40).outputs, replay.outputs, atol=1e-9)
    np.testing.assert_allclose(worst.response(40).states, replay.states, atol=1e-9)
    run = gmm.simulate(case.method, quadratic, np.zeros(4), 40, worst.signal(40))
    np.testing.assert_allclose(run.suboptimality, (replay.outputs**2).sum(axis=0), atol=1e-9)


def radius_by_qiu(case, eigenvalues, omega):
    """The formula of Qiu et al. (1995) at one frequency."""
    point = np.exp(1j * omega)
    g = np.diag(np.sqrt(eigenvalues / 2) * np.polyval(case.R, point))
    g /= np.polyval(case.A, point) + eigenvalues * np.polyval(case.N, point)

    def second(log):
        blocks = [[g.real, -math.exp(log) * g.imag], [g.imag / math.exp(log), g.real]]
        return np.linalg.svd(np.block(blocks), compute_uv=False)[1]

    return 1 / minimize_scalar(second, bounds=(-12, 0)).fun


@settings(max_examples=12)
@given(generators)
def test_both_radii_are_attained_and_no_frequency_beats_the_real_one(rng):
    case, quadratic = random_problem(rng)
    sys = gmm.ss(case.method, quadratic)
    for field in ("complex", "real"):
        found = sys.stability_radius(field)
        poles = np.linalg.eigvals(sys.A + sys.B @ found.perturbation @ sys.C)
        assert np.linalg.norm(found.perturbation, 2) == pytest.approx(found.radius)
        assert abs(poles - np.exp(1j * found.omega)).min() < 1e-7
        assert abs(poles).max() < 1 + 1e-7
    assert np.isrealobj(found.perturbation)
    omegas = np.r_[
        np.linspace(0.01, 3.13, 30), np.clip(found.omega + np.array([-1e-2, 1e-2]), 0.01, 3.13)
    ]
    assert min(radius_by_qiu(case, quadratic.eigenvalues, w) for w in omegas) > found.radius * (
        1 - 1e-6
    )


def test_one_mode_is_weakest_where_its_response_is_real():
    """A real feedback on one mode is a change of its curvature."""
    method = gmm.delayed(gmm.Method(0.05), 2)
    found = gmm.stability_radius(method, [10], "real")
    assert found.omega == pytest.approx(math.pi / 5)
    assert found.radius * 5**0.5 == pytest.approx(10 * (gmm.margins(method, [10]).gain - 1))


@settings(max_examples=20)
@given(generators)
def test_the_two_implementations_agree(rng):
    method, spectrum = stable_case(rng, 4)
    twin, epsilon = gmm.delayed(method, 0), rng.uniform(0, 2) / gmm.hinf_norm(method, spectrum)
    for answer in (
        lambda m: gmm.stability_radius(m, spectrum, "real").radius,
        lambda m: gmm.spectral_value_set(m, spectrum, epsilon).radius,
        lambda m: gmm.worst_case_input(m, spectrum, 0.01).gain,
        lambda m: gmm.multiplicative_noise_level(m, spectrum),
        lambda m: gmm.relative_noise_margin(m, spectrum),
    ):
        assert answer(twin) == pytest.approx(answer(method), rel=1e-6)


@pytest.mark.slow
@settings(max_examples=6)
@given(generators)
def test_spectral_value_sets(rng):
    case, quadratic = random_problem(rng)
    sys = gmm.ss(case.method, quadratic)
    assert sys.spectral_value_set(1 / sys.hinf_norm()).radius == pytest.approx(1, abs=1e-9)
    region = sys.spectral_value_set(rng.uniform(0.2, 3) / sys.hinf_norm())
    boundary = np.concatenate(region.boundary)
    assert abs(boundary).max() == pytest.approx(region.radius, rel=1e-4)
    assert max(abs(np.diff(arc)).max(initial=0) for arc in region.boundary) < 0.2
    points = np.r_[boundary[:: len(boundary) // 20], rng.uniform(-1, 1, (60, 2)) @ [1, 1j]]
    points = points[abs(points) > 1e-3]
    sizes = region.epsilon * np.linalg.norm(sys(points).T, 2, axis=(1, 2))
    np.testing.assert_allclose(sizes[:-60], 1, rtol=1e-6)
    assert (region.contains(points[-60:]) == (sizes[-60:] >= 1)).all()
    assert region.contains(region.poles).all()


def test_runs_are_the_recursion_written_out():
    f, rng = gmm.problems.smooth_nonquadratic(dimension=3), np.random.default_rng(0)
    errors, x0 = rng.standard_normal((3, 40)), np.ones(3)
    x, before, mean, smooth, queue, expected = x0, x0, x0, 0, [0, 0], []
    for error in errors.T:
        mean = 0.9 * mean + 0.1 * x
        expected.append(mean)
        queue.append(f.gradient(x + 0.7 * (x - before)) + error)
        smooth = 0.25 * smooth + 0.75 * queue.pop(0)
        x, before = x + 0.5 * (x - before) - 0.004 * smooth, x
    late = gmm.delayed(gmm.Method(0.004, 0.5, 0.7), 2)
    method = gmm.averaged(gmm.filtered(late, gradient=0.75 * z / (z - 0.25)), 0.9)

    run = gmm.simulate(method, f, x0, 40, errors)
    np.testing.assert_allclose(run.iterates.T, expected, atol=1e-12)
    start = np.tile(x0, method.order)
    response = ct.input_output_response(
        gmm.nlsys(method, f.gradient, 3), np.arange(40), errors, start
    )
    np.testing.assert_allclose(response.outputs.T, expected, atol=1e-12)
    with pytest.raises(TypeError, match="previous exists only"):
        gmm.simulate(method, f, x0, 40, previous=x0)


def test_the_relative_noise_margin_is_sharp_under_a_delay():
    """At this margin an error that is a multiple of the gradient does it, with some lag."""
    method = gmm.delayed(gmm.Method(0.05), 2)
    margin, f = gmm.relative_noise_margin(method, [10]), gmm.Quadratic([10, 10])
    top = gmm.peak(method, [10], output="gradient")
    turn = 1 / gmm.ss(method, [10], "gradient")(np.exp(1j * top.omega)) / margin
    rotation = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]])
    for share in (0.9, 1.1):
        run = gmm.simulate(
            method, f, [1, 0], 4000, lambda s, p=share * margin: p * rotation @ s.gradient
        )
        assert run.diverged == (share > 1) == (run.suboptimality[-1] > 1)


@pytest.mark.parametrize("method", [BULGE, gmm.delayed(gmm.Method(0.05), 2)])
def test_the_adversary_comes_close_to_the_norm(method):
    norm = gmm.hinf_norm(method, [1, 4.3, 10])
    run = gmm.adversarial_response(method, [1, 4.3, 10], 300, h=0.01, trials=3)
    assert 0.85 * norm < run.gain <= norm


def test_an_interval_has_a_complex_radius_but_no_perturbation():
    found = gmm.stability_radius(BULGE, gmm.Interval(1, 10))
    assert found.radius == pytest.approx(1 / 1.157011, rel=1e-6)
    with pytest.raises(TypeError, match="needs a dimension"):
        _ = found.perturbation


def test_compare_takes_all_kinds_of_methods():
    table = gmm.compare(
        [BULGE, gmm.nesterov(1, 10), gmm.midpoint_heavy_ball(1, 10)], gmm.Interval(1, 10)
    )
    assert [row.name for row in table] == ["loop of order 3", "NAG", "HB, midpoint"]
    assert [row.gain for row in table] == pytest.approx([1.157011, 0.707107, 0.707107], abs=5e-7)
    assert all(row.check.agrees for row in table)
    assert len(gmm.compare(BULGE, [1, 4, 10])) == 1

"""Plants that are sampled fast get the certificates of their own matrices."""

from fractions import Fraction

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from gmm_control._certificates.model import Model
from gmm_control._method.plant import with_plant
from referees.sampled import chain, exact_gap, random_plant, turned


def test_the_stable_are_certified_and_the_unstable_diverge():
    rng = np.random.default_rng(0)
    for n, dt, k, rate, gain in [
        (6, 0.001, 0.3, 0.9997876, 0.835509),
        (5, 0.001, 0.3, 0.9997618, 0.788781),
    ]:
        loop = turned(chain(n, dt, k), rng)
        for certificate, value in [
            (gmm.certify_rate(loop, 1, 1), pytest.approx(rate, abs=1e-7)),
            (gmm.certify_gain(loop, 1, 1), pytest.approx(1.0005 * gain, rel=1e-5)),
        ]:
            assert (certificate.upper, certificate.verify()) == (value, True)
    unstable = gmm.certify_gain(turned(chain(10, 0.01, 0.8), rng), 1, 1)
    assert (unstable.status, unstable.verify()) == ("diverges", True)
    size = np.linalg.norm(unstable.witness.simulate(101).iterates[:, -1])
    assert size == pytest.approx(1.0002966**100, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("order", "dt"), [(2, 1e-4), (4, 1e-2), (11, 1e-4)])
def test_the_rate_on_the_class_is_near_that_of_the_matrices(order, dt):
    loop = turned(chain(order, dt, 0.02), np.random.default_rng(order))
    certificate = gmm.certify_rate(loop, 1, 10, memory=1)
    assert 0.999 < (1 - certificate.upper) / exact_gap(loop, 1) < 1


@pytest.mark.parametrize("seed", range(3))
def test_random_plants_have_every_certificate(seed):
    rng, dt = np.random.default_rng(seed), 10.0 ** (-2 - seed)
    integrator = ct.tf([0.01 * dt], [1, -1], dt)
    loops = (with_plant(integrator, random_plant(rng, 3), dt=dt) for _ in range(20))
    method = next(loop for loop in loops if gmm.convergence_rate(loop, gmm.Interval(1, 20)) < 1)
    for certify in (gmm.certify_gain, gmm.certify_noise, gmm.certify_peak_to_peak):
        certificate = certify(method, 1, 4, memory=1)
        assert certificate.lower <= certificate.upper < 1.3 * certificate.lower


def test_a_relative_error_moves_the_poles_of_the_matrices():
    loop = chain(5, 0.001, 0.1)
    turns = 1 + 0.3 * np.exp(1j * np.linspace(0, np.pi, 200))[:, None, None]
    gap = 1 - abs(np.linalg.eigvals(loop.A - turns * loop.B @ loop.C)).max()
    certificate = gmm.certify_rate(loop, 1, 1, relative_error=0.3, memory=1)
    assert 1 - certificate.lower == pytest.approx(gap, rel=1e-4)
    assert 1 - certificate.upper == pytest.approx(gap, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("dt", [0.05, 1e-3])  # only the second runs in a lattice
def test_the_lyapunov_function_falls_and_the_witness_reaches_its_gain(dt):
    method, steps = gmm.LinearMethod(chain(4, dt, 0.15)), 300
    f = gmm.problems.smooth_nonquadratic(1, 3, dimension=3, terms=5)
    rate, gain = gmm.certify_rate(method, 1, 3, memory=1), gmm.certify_gain(method, 1, 3, memory=2)
    V = rate.lyapunov.along(gmm.simulate(method, f, f.minimizer + 1, steps))
    assert "z4[k]" in rate.lyapunov.signals
    assert 3 <= V[0] <= 3 * rate.constant**2
    assert (V[1:] <= rate.upper**2 * V[:-1]).all()
    errors = np.random.default_rng(0).standard_normal((3, steps))
    run = gmm.simulate(method, f, f.minimizer + 1, steps, errors)
    V, supply = gain.lyapunov.along(run), gain.upper**2 * (errors**2).sum(axis=0)
    assert (np.diff(V) <= (supply - run.suboptimality)[:-1]).all()
    assert 0 < V[0] <= gain.initial_term(run.suboptimality[0])
    assert gain.witness.simulate(steps).gain == pytest.approx(gain.attained, rel=1e-6)
    assert gain.verify()


def test_the_whitened_system_is_exactly_the_method():
    model = Model.of(gmm.LinearMethod(chain(4, 1e-3, 0.1)), 1, 5)
    A, B, C, _, is_whitened, _ = model.system
    N, D, R = model.recursion.polynomials()
    assert is_whitened
    assert A[:, 0].tolist() == [1, 0, 0, 0, 0]
    # The first terms of the impulse responses decide a transfer function.
    responses = np.array([C @ np.linalg.matrix_power(A, k) @ B for k in range(11)])
    for response, numerator in zip(responses.T, (N, R), strict=True):
        product = np.convolve(response, np.convolve(D, [1, Fraction(-1)]))[:11]
        assert product.tolist() == [*numerator, *[0] * 6]

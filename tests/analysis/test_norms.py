import itertools
import math

import control as ct
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given

import gmm_control as gmm
from referees.support import (
    EPS,
    OUTPUTS,
    floor,
    generators,
    polynomial,
    printed_gain,
    random_method,
    random_spectrum,
    response,
    rotated,
    stable_case,
)


@pytest.mark.parametrize("output", OUTPUTS)
def test_agrees_with_slycot_through_every_branch(output):
    rng, branches = np.random.default_rng(1), set()
    for _ in range(300):
        method, spectrum = stable_case(rng, rng.integers(1, 6), decades=rng.choice([0.5, 3]))
        sys = gmm.ss(method, rotated(spectrum, rng), output)
        top, check = sys.peak(), sys.cross_check()
        assert check.slycot == pytest.approx(top.gain, rel=1e-7)
        assert response(sys, top.omega) == pytest.approx(top.gain, rel=1e-7)
        branches.add("zero" if top.omega == 0 else "pi" if top.omega == math.pi else "interior")
        branches.add("c <= 0" if polynomial(method, top.eigenvalue)[2] <= 0 else "c > 0")
        branches.add("beta > 1" if method.beta > 1 else "beta <= 1")
    assert branches == {"zero", "pi", "interior", "c <= 0", "c > 0", "beta > 1", "beta <= 1"}


@pytest.mark.parametrize("kappa", 10.0 ** np.arange(1, 15))
def test_against_mpmath(kappa):
    rng = np.random.default_rng(int(math.log10(kappa)))
    mu, L = 0.7, 0.7 * kappa
    methods = [*gmm.standard_methods(mu, L).values(), *(random_method(rng, L) for _ in range(25))]
    for method in methods:
        if gmm.convergence_rate(method, [mu, L]) >= 1:
            continue
        parameters = np.array([method.alpha, method.beta, method.nu])
        exact, at_zero = max(printed_gain(*parameters, end) for end in (mu, L))
        allowed = 1e-13 * exact
        if not at_zero:  # what four last-bit changes of the parameters can do
            corners = itertools.product([1 - 4 * EPS, 1 + 4 * EPS], repeat=3)
            moved = [max(printed_gain(*parameters * c, x)[0] for x in (mu, L)) for c in corners]
            allowed = max(abs(value - exact) for value in moved)
        assert abs(gmm.hinf_norm(method, [mu, L]) - exact) <= allowed


@given(generators)
def test_units_do_not_matter(rng):
    method, spectrum = stable_case(rng, 3)
    for unit in (1e-8, 1e-3, 1e8):
        scaled = gmm.Method(method.alpha / unit, method.beta, method.nu), spectrum * unit
        for value, power in (
            (gmm.convergence_rate, 0),
            (gmm.hinf_norm, -0.5),
            (gmm.h2_norm, -0.5),
            (gmm.relative_noise_margin, 0),
            (lambda *case: gmm.stability_radius(*case, "real").radius, 0.5),
            (lambda *case: gmm.worst_case_input(*case, 0.1).gain, -0.5),
        ):
            assert value(*scaled) == pytest.approx(value(method, spectrum) * unit**power, rel=1e-10)


@given(generators)
def test_rate_is_the_spectral_radius(rng):
    spectrum = random_spectrum(rng, 4)
    sys = gmm.ss(random_method(rng, spectrum[-1]), rotated(spectrum, rng))
    assert sys.convergence_rate() == pytest.approx(max(abs(sys.poles())), abs=1e-7)
    assert (sys.convergence_rate() >= 1) == (sys.hinf_norm() == math.inf)


@given(generators)
def test_h2_norm_solves_the_lyapunov_equation(rng):
    method, spectrum = stable_case(rng, 3, decades=2)
    for output in OUTPUTS:
        sys = gmm.ss(method, rotated(spectrum, rng), output)
        gramian = scipy.linalg.solve_discrete_lyapunov(sys.A, sys.B @ sys.B.T)
        assert sys.h2_norm() ** 2 == pytest.approx(np.trace(sys.C @ gramian @ sys.C.T), rel=1e-6)


@given(generators)
def test_optimal_set_is_the_papers(rng):
    method, (mu, L) = stable_case(rng, 2)
    _, b, c = polynomial(method, mu)
    first = c <= 0 or abs(b * (1 + c)) >= 4 * abs(c)
    second = printed_gain(method.alpha, method.beta, method.nu, L)[0] <= floor(mu)
    assert gmm.is_optimally_robust(method, [mu, L]) == (first and second)


def test_a_divergent_method_gets_inf_where_linfnorm_gives_a_number():
    method, spectrum = gmm.Method(0.3), [1, 10]
    assert ct.linfnorm(gmm.ss(method, spectrum))[0] == pytest.approx(0.7071, abs=1e-4)
    for output in OUTPUTS:
        assert gmm.hinf_norm(method, spectrum, output=output) == math.inf
        assert gmm.h2_norm(method, spectrum, output=output) == math.inf
    assert gmm.convergence_rate(method, spectrum) == pytest.approx(2)
    assert not gmm.is_optimally_robust(method, spectrum)
    for function in (gmm.peak, gmm.worst_case_input):
        with pytest.raises(ValueError, match="diverges"):
            function(method, spectrum)


@pytest.mark.parametrize(
    "method",
    [gmm.Method(0.25), gmm.Method(0.01, 1), gmm.Method(1e308, 1e308, 1e308), gmm.Method(1e308)],
)
def test_marginal_and_overflowing_methods_diverge(method):
    assert gmm.hinf_norm(method, [1, 8]) == math.inf
    assert gmm.convergence_rate(method, [1, 8]) >= 1
    assert gmm.stability_radius(method, [1, 8]).radius == 0


def test_a_convergent_rate_stays_below_one():
    assert gmm.convergence_rate(gmm.Method(1e-30), [1, 2]) < 1


def test_one_frequency_can_favour_an_interior_eigenvalue():
    method = gmm.Method(0.1, 0.9)
    omega = gmm.peak(method, [4]).omega
    gains = [response(gmm.ss(method, [x]), omega) for x in (1, 4, 10)]
    np.testing.assert_allclose(gains, [0.234, 2.309, 0.368], atol=5e-4)

"""Numbers of any magnitude get an answer, or a refusal whose cause is true."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmm_control as gmm

extreme = st.floats(1e-300, 1e300) | st.floats(1e-3, 2)


OF_ANY_METHOD = (
    gmm.convergence_rate,
    gmm.hinf_norm,
    gmm.h2_norm,
    gmm.noise_gain,
    gmm.peak,
    gmm.relative_noise_margin,
    gmm.multiplicative_noise_level,
    gmm.worst_case_input,
    gmm.cross_check,
    lambda *case: gmm.stability_radius(*case, "real").perturbation,
    lambda *case: gmm.spectral_value_set(*case, 1.0).contains(0.5),
    lambda *case: gmm.simulate(*case, [1, 1], 5).suboptimality,
)


def diverges(alpha, beta, nu, curvature, delay):
    """By the test of Schur and Cohn, in fractions."""
    alpha, beta, nu, curvature = map(Fraction, (alpha, beta, nu, curvature))
    feedback = [alpha * curvature * (1 + nu), -alpha * curvature * nu]
    p = np.polyadd([Fraction(1), -1 - beta, beta, *[0] * delay], feedback)
    while len(p) > 1 and abs(p[-1]) < abs(p[0]):
        p = (p - p[-1] / p[0] * p[::-1])[:-1]
    return len(p) > 1


def true_refusals(alpha, beta, nu, spectrum, delay=0):
    """The refusals whose cause is there. A case of ordinary size that converges has none."""
    mu, L = sorted(spectrum)
    largest = max(alpha * max(L, 1), 1) * max(beta, nu, 1)
    causes = {
        "must be at least 1e-120, with mu": alpha * mu * min(nu or 1, 1) < 1e-119,
        "method diverges on this": any(diverges(alpha, beta, nu, x, delay) for x in spectrum),
        "where the formulas overflow; use a smaller": largest > 1e20,
        "(Hessian|curvature) overflows; use a smaller stepsize": max(largest, L * nu) > 1e100,
        "the coefficients of this loop overflow": largest > 1e29,
        "L / mu must be finite": L / mu == math.inf,
    }
    return [message for message, is_there in causes.items() if is_there]


def assert_an_answer_or_a_true_refusal(refusals, function, *arguments):
    try:
        text = repr(function(*arguments))
    except ValueError as error:
        text = str(error)
        assert any(re.search(message, text) for message in refusals), text
    assert "nan" not in text


@pytest.mark.slow
@settings(max_examples=400)
@given(extreme, extreme | st.just(0), extreme | st.just(0), extreme, extreme)
def test_no_nan_and_no_warning_at_any_magnitude(alpha, beta, nu, first, second):
    method, spectrum = gmm.Method(alpha, beta, nu), [first, second]
    refusals = true_refusals(alpha, beta, nu, spectrum)
    for function in (
        *OF_ANY_METHOD,
        gmm.real_radius_bounds,
        lambda *case: gmm.parameter_map(alpha, beta, nu, spectrum),
        lambda *case: gmm.certify_rate(method, *sorted(spectrum)),
        lambda *case: gmm.certify_gain(method, *sorted(spectrum)),
    ):
        assert_an_answer_or_a_true_refusal(refusals, function, method, spectrum)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:this answer is for the two eigenvalues")
@settings(max_examples=40)
@given(extreme, extreme | st.just(0), extreme, extreme, st.integers(0, 3), st.booleans())
def test_nor_with_a_delay_or_an_average(alpha, beta, first, second, delay, average):
    def changed(function, kind):
        method = gmm.delayed(gmm.Method(alpha, beta, beta / 2), delay)
        return function(gmm.averaged(method) if average else method, kind(*sorted([first, second])))

    refusals = true_refusals(alpha, beta, beta / 2, [first, second], delay)
    for function in (*OF_ANY_METHOD, gmm.margins):
        assert_an_answer_or_a_true_refusal(refusals, changed, function, lambda *ends: ends)
    for function in (gmm.convergence_rate, gmm.hinf_norm, gmm.margins):
        assert_an_answer_or_a_true_refusal(refusals, changed, function, gmm.Interval)

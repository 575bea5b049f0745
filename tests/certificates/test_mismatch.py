"""A cost on the input that passes through a wrong model, against the poles of the true loops."""

import itertools
import math

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings

from gmm_control._algebra.rational import read_system
from gmm_control._certificates.questions.mismatch import MismatchQuestion
from gmm_control._certificates.questions.rate import constrained_rate
from gmm_control._method.plant import reporting_input
from referees.support import generators, rotated

z = ct.tf("z")
MOMENTUM = ct.tf([1.248, -1.782, 0.6851], [1, -1.87, 0.87], True)
PI = 0.3 * (z - 0.5) / (z - 1)


def lag(pole, delay=1):
    return (1 - pole) / (z - pole) / z**delay


def proved(controller, plant, model, mu, L, weight, constrained=True):
    systems = (read_system("system", each) for each in (controller, plant, model))
    return MismatchQuestion(*systems, mu, L, weight, constrained).proved_rate(2)


def true_rate(controller, plant, model, hessian, B):
    """The whole cost has this Hessian, of which B comes from the input."""
    K, P, P0 = (ct.append(*[ct.ss(each)] * len(B)) for each in (controller, plant, model))
    return max(abs(ct.feedback(((hessian - B) * P + B * P0) * K, np.eye(len(B))).poles()))


@pytest.fixture(
    scope="module",
    params=[
        (MOMENTUM, lag(0.53), lag(0.6), 0.03, 1.2, 0.95),
        (MOMENTUM, lag(0.66), lag(0.6), 0.03, 1.2, 0.95),
        (PI, lag(0.5, 0), lag(0.5, 2), 0.2, 1, 0.5),
        (PI, lag(0.4, 2), lag(0.5, 1), 0.2, 1, 0.5),
    ],
)
def case(request):
    return request.param, proved(*request.param)


@settings(max_examples=10)
@given(generators)
def test_no_true_loop_is_slower_than_the_proved_rate(case, rng):
    (*systems, mu, L, weight), rate = case
    hessian, B = rotated([mu, L], rng), rotated([0, weight], rng)
    assert true_rate(*systems, hessian, B) <= rate < 0.99


def test_with_the_right_model_it_is_the_rate_under_saturation():
    loop = reporting_input(read_system("PI", PI), read_system("plant", lag(0.5)))
    expected = constrained_rate(loop, 0.2, 1, memory=2).upper
    assert proved(PI, lag(0.5), lag(0.5), 0.2, 1, 0.5) == pytest.approx(expected, abs=1e-4)


def test_a_model_that_makes_the_true_loop_diverge_gets_no_proof():
    controller, plant, model = 0.5 * z / (z - 1), 1 / z, 1 / z**6
    assert true_rate(controller, plant, model, np.eye(1), np.eye(1)) > 1
    assert proved(controller, plant, plant, 0.9, 1, 1) < 0.6
    for constrained, weight in itertools.product((False, True), (1, 2)):
        assert proved(controller, plant, model, 0.9, 1, weight, constrained) == math.inf

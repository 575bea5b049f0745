"""Reading a loop: what is accepted, what it becomes, and what is refused."""

import copy
import pickle

import control as ct
import numpy as np
import pytest
from hypothesis import given

import gmm_control as gmm
from referees.support import generators, random_method

z = ct.tf("z")
HB = 0.03 * z / ((z - 1) * (z - 0.5))


def skewed(loop, rng):
    """The same system in random coordinates."""
    sys = ct.ss(loop)
    basis = np.linalg.qr(rng.standard_normal((sys.nstates,) * 2))[0]
    return ct.similarity_transform(sys, basis * rng.uniform(0.3, 3, sys.nstates))


def numbers(method):
    return method.alpha, method.beta, method.nu


@given(generators)
def test_from_loop_finds_the_parameters_in_any_realization(rng):
    method = random_method(rng, 10 ** rng.uniform(-6, 6))
    loop = gmm.loop_tf(method)
    for form in (loop, skewed(loop, rng), ct.tf(-3 * loop.num[0][0], -3 * loop.den[0][0], 0.1)):
        found = gmm.Method.from_loop(form)
        assert numbers(found) == pytest.approx(numbers(method), rel=1e-9, abs=0)
        assert (found.nu == found.beta) == (method.nu == method.beta)


@pytest.mark.parametrize(
    "factor",
    [z, z**3, z - 0.99, z - 1, z + 1, z - 3, (z - 0.7) ** 2, z * z - z + 0.5, z - 0.5, z * z + 1],
)
@pytest.mark.filterwarnings("ignore:loop has an unstable mode")
def test_common_factors_do_no_harm(factor):
    hidden = ct.ss(HB) + 0 * ct.ss(1 / factor)
    for loop in (HB * factor / factor, skewed(hidden, np.random.default_rng(0))):
        assert gmm.LinearMethod(loop).order == 2
        assert numbers(gmm.Method.from_loop(loop)) == pytest.approx((0.03, 0.5, 0), abs=1e-10)


def test_a_close_pole_and_zero_are_not_a_common_factor():
    assert gmm.LinearMethod(HB * (z - 0.99999) / (z - 0.999991)).order == 3
    assert gmm.LinearMethod(HB * (z - 0.4) / z**61).order == 62


@pytest.mark.parametrize("pole", [1 + 1e-15, 1 - 1e-12, 1 + 5e-10])
def test_a_pole_that_rounding_moved_is_put_back(pole):
    method = gmm.Method.from_loop(0.03 * z / ((z - pole) * (z - 0.5)))
    assert numbers(method) == pytest.approx((0.03, 0.5, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("loop", "message"),
    [
        (ct.tf([1], [1, -1]), "continuous time.*dt=True"),
        (ct.tf([1], [1, -1], None), "no timebase"),
        (ct.append(ct.ss(HB), ct.ss(HB)), "MIMO.*SISO"),
        (0.1 / (z - 0.999999), r"no pole at 1 \(the nearest is 0.999999\).*integrator"),
        (0.1 * (z - 1) / (z - 1) / z, "no pole at 1"),
        (0.1 * z / (z - 1), "direct feedthrough.*divide it by z"),
        (ct.ss(0.1 * z / (z - 1)), "direct feedthrough"),
        (HB * z * z, "direct feedthrough"),
        (-HB, "pass -loop"),
        (0 * HB, "is zero"),
        (HB / z**99, "limited to order 100"),
        (ct.tf([np.nan], [1, -1], True), "finite"),
        (HB / (1e-40 * z + 1), "overflow"),
    ],
)
def test_what_is_no_method_is_refused_with_the_way_out(loop, message):
    for function in (gmm.LinearMethod, gmm.Method.from_loop, gmm.averaged):
        with pytest.raises(ValueError, match=message):
            function(loop)


@pytest.mark.parametrize(
    ("loop", "message"), [(HB / (z - 0.1), "order 3"), (0.1 * z / (z * z - 1), "beta = -1")]
)
def test_from_loop_says_why_not(loop, message):
    with pytest.raises(ValueError, match=message):
        gmm.Method.from_loop(loop)


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"gradient": z / (z - 1.1)}, "gradient is an unstable filter.*1.1"),
        ({"gradient": z / (z - 1)}, "unstable"),
        ({"iterates": 2 * z / (z + 1)}, "iterates is an unstable"),
        ({"iterates": z / (z - 0.5)}, "DC gain of 1.*it has 2,"),
        ({"gradient": (z - 1) / z}, "positive DC gain"),
        ({"gradient": -1 / z}, "positive DC gain"),
        ({"gradient": z}, "needs the future"),
        ({"gradient": ct.tf([1], [1, 0.5])}, "continuous time"),
    ],
)
def test_what_is_no_filter_is_refused(filters, message):
    with pytest.raises(ValueError, match=message):
        gmm.filtered(HB, **filters)


def test_the_order_is_limited():
    assert gmm.delayed(HB, 99).order == 100
    with pytest.raises(ValueError, match="limited to order 100"):
        gmm.delayed(gmm.delayed(HB, 99), 1)
    with pytest.raises(ValueError, match="limited to order 100"):
        gmm.LinearMethod(ct.ss(np.eye(900), np.ones((900, 1)), np.ones(900), 0, True))


def test_modifiers_compose_in_any_order_and_equal_the_algebra():
    lag = 0.75 * z / (z - 0.25)
    assert gmm.delayed(gmm.delayed(HB, 1), 2) == gmm.delayed(HB, 3) == gmm.LinearMethod(HB / z**3)
    assert gmm.delayed(HB, 0) == gmm.filtered(HB) == gmm.averaged(HB, 0) == gmm.LinearMethod(HB)
    assert gmm.averaged(gmm.delayed(HB, 1), 0.25) == gmm.filtered(HB, gradient=1 / z, iterates=lag)
    assert gmm.averaged(HB) == gmm.filtered(HB, iterates=(z + 1) / (2 * z)) != gmm.LinearMethod(HB)
    assert gmm.filtered(HB, gradient=(z - 0.5) / z).order == 1
    assert gmm.filtered(HB, gradient=ct.tf(2, 1)) == gmm.LinearMethod(2 * HB)


def test_it_is_a_value():
    method = gmm.averaged(gmm.LinearMethod(HB * (z - 0.2) / (z - 0.1), name="mine"), 0.9)
    twins = [pickle.loads(pickle.dumps(method)), copy.deepcopy(method)]
    assert {method, *twins} == {method}
    assert [twin.name for twin in twins] == ["mine, average 0.9"] * 2
    assert (gmm.LinearMethod(HB).name, gmm.LinearMethod(ct.tf(HB, name="K")).name) == (None, "K")
    with pytest.raises(AttributeError):
        method.name = "other"

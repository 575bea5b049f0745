import math

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.support import floor


def rs_heavy_ball_rate(k):
    a = k**0.5 * ((2 * k - 1) ** 0.5 - 1) / (k - 1) if k >= 32 else 1
    return 1 - a / k**0.5


# The paper's table: the rate, the gain in floors, and whether the peak is at (pi, L) or (0, mu).
TABLE = {
    "gradient_descent": lambda k: (1 - 1 / k, 1, False),
    "fastest_gradient_descent": lambda k: (1 - 2 / (k + 1), k**0.5, True),
    "rs_gradient_descent": lambda k: (1 - 2 / (k + k**0.5), 1, False),
    "nesterov": lambda k: (1 - k**-0.5, 1, False),
    "fastest_nesterov": lambda k: (1 - 2 / (3 * k + 1) ** 0.5, 1, False),
    "triple_momentum": lambda k: (1 - k**-0.5, 2 - k**-0.5, True),
    "heavy_ball": lambda k: (1 - 2 / (k**0.5 + 1), k**0.5, True),
    "rs_heavy_ball": lambda k: (rs_heavy_ball_rate(k), 1, False),
}
KAPPAS = [1.5, 2, 6, 31.9, 32, 60, 401, 1e4, 1e6]


@pytest.mark.parametrize("kappa", KAPPAS)
@pytest.mark.parametrize("name", TABLE)
def test_table(name, kappa):
    mu, L = 0.3, 0.3 * kappa
    method, (rate, floors, at_pi) = getattr(gmm, name)(mu, L), TABLE[name](kappa)
    top = gmm.peak(method, [mu, L])
    assert gmm.convergence_rate(method, [mu, L]) == pytest.approx(rate, abs=5e-8)  # double poles
    assert top.gain == pytest.approx(floors * floor(mu), rel=1e-9)
    assert (top.omega, top.eigenvalue) == ((math.pi, L) if at_pi else (0, mu))
    assert gmm.is_optimally_robust(method, [mu, L]) is not at_pi
    assert ct.linfnorm(gmm.ss(method, [mu, L]))[0] == pytest.approx(top.gain, rel=1e-7)


@pytest.mark.parametrize("kappa", KAPPAS)
@pytest.mark.parametrize("share", [1e-3, 0.4, 1])
def test_table_row_for_nesterov_with_any_stepsize(kappa, share):
    method = gmm.nesterov(1, kappa, alpha=share / kappa)
    rate = gmm.convergence_rate(method, [1, kappa])
    assert rate == pytest.approx(1 - (share / kappa) ** 0.5, abs=5e-8)
    assert gmm.hinf_norm(method, [1, kappa]) == pytest.approx(floor(1), rel=1e-14)


def test_standard_methods_are_keyed_by_function_name():
    assert gmm.standard_methods(1, 9) == {name: getattr(gmm, name)(1, 9) for name in TABLE}


def test_every_tuning_is_newtons_step_when_mu_equals_L():
    methods = [*gmm.standard_methods(4, 4).values()]
    methods += [gmm.robust_momentum(4, 4, 0), gmm.robust_accelerated(4, 4, 0)]
    assert set(methods) == {gmm.Method(0.25)}


def test_rs_heavy_ball_has_a_remainder_of_order_one_over_kappa():
    for kappa in (1e4, 1e6):
        rate = gmm.convergence_rate(gmm.rs_heavy_ball(1, kappa), [1, kappa])
        assert (rate - (1 - (2 / kappa) ** 0.5)) * kappa == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("tuning", [gmm.robust_momentum, gmm.robust_accelerated])
@pytest.mark.parametrize("kappa", [1.5, 10, 100])
def test_free_rate_tunings(tuning, kappa):
    fastest = 1 - kappa**-0.5
    tmm, first = gmm.triple_momentum(1, kappa), tuning(1, kappa, fastest)
    np.testing.assert_allclose([first.alpha, first.beta, first.nu], [tmm.alpha, tmm.beta, tmm.nu])
    rate = fastest + 0.3 * (1 - 1 / kappa - fastest)
    assert gmm.certify_rate(tuning(1, kappa, rate), 1, kappa).upper == pytest.approx(rate, abs=1e-5)
    for bad in (fastest - 0.01, 1 - 0.5 / kappa):
        with pytest.raises(ValueError, match="rate must lie between"):
            tuning(1, kappa, bad)


def test_nesterov_refuses_a_long_step():
    with pytest.raises(ValueError, match=r"alpha must be at most 1/L = 0.1"):
        gmm.nesterov(1, 10, alpha=0.11)

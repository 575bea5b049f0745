import pytest

import gmm_control as gmm


@pytest.mark.slow
def test_a_slower_rate_buys_a_smaller_bound():
    mu, L, bounds = 0.5, 30, []
    for epsilon in (0, 0.05, 0.1):
        result = gmm.nesterov_tradeoff(mu, L, epsilon)
        square = (1 + epsilon) * (1 - 60**-0.5)
        assert result.rate**2 == pytest.approx(square)
        assert result.method.nu == result.method.beta
        assert gmm.matrix_inequality_rate(result.method, mu, L).upper <= result.rate + 2e-6
        assert gmm.certify_gain(result.method, mu, L).upper <= result.bound
        explicit = gmm.nesterov(mu, L, alpha=(1 - square) ** 2 / mu)
        assert result.bound <= gmm.matrix_inequality_bound(explicit, mu, L).upper
        bounds.append(result.bound)
    assert bounds[0] > bounds[1] > bounds[2]


def test_with_mu_equal_to_L_the_explicit_choice_wins():
    result = gmm.nesterov_tradeoff(2, 2, 0.1)
    assert (result.method, result.rate, result.source) == (gmm.Method(0.5), 0, "explicit")
    assert result.bound == pytest.approx(0.5)


def test_too_large_an_epsilon_is_refused_with_the_limit():
    with pytest.raises(ValueError, match="below 0.11111"):
        gmm.nesterov_tradeoff(1, 100, 1 / 9)

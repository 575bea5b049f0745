import numpy as np
import pytest

import gmm_control as gmm


def test_matches_the_scalar_functions_across_blocks(monkeypatch):
    monkeypatch.setattr("gmm_control._analysis.parameter_map._BLOCK", 1000)
    alpha, beta = np.linspace(0.01, 1.4, 131)[None, :], np.linspace(0, 1.6, 71)[:, None]
    result = gmm.parameter_map(alpha, beta, 0.6 * beta, [1, 3])
    assert result.gain.shape == result.rate.shape == (71, 131)
    assert np.isinf(result.gain).any()
    assert result.optimally_robust.any()
    for i, j in np.random.default_rng(0).integers(0, (71, 131), (400, 2)):
        method = gmm.Method(alpha[0, j], beta[i, 0], 0.6 * beta[i, 0])
        assert result.gain[i, j] == pytest.approx(gmm.hinf_norm(method, [1, 3]), rel=1e-13)
        assert result.rate[i, j] == gmm.convergence_rate(method, [1, 3])
        assert result.optimally_robust[i, j] == gmm.is_optimally_robust(method, [1, 3])


def test_scalars_and_overflow():
    assert gmm.parameter_map(0.1, 0, 0, [0.5, 3]).gain == 1
    result = gmm.parameter_map([1e308], [0, 1e308], [[0], [1e308]], [1, 10])
    assert np.isinf(result.gain).all()
    assert (result.rate >= 1).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.1, 0], 0, 0), r"alpha must be positive, got 0.0 at index \[1\]"),
        ((0.1, 0, [-1]), "nu must be zero or positive"),
        (([1, 2], [0, 0, 0], 0), "broadcast"),
        ((np.ones((10**5, 1)), np.ones(10**5), 0), "too large for memory"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        gmm.parameter_map(*arguments, [1, 3])

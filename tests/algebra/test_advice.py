"""The advice about time bases and model reduction, followed to the right value."""

import control as ct
import numpy as np
import pytest

import gmm_control as gmm


@pytest.mark.parametrize("dt", [None, 0.1])
def test_a_plant_without_a_time_base_is_not_told_to_read_s_as_z(dt):
    with pytest.raises(ValueError, match="in continuous time, build it with dt=0 and sample it"):
        gmm.rate_limit(1, 20, plant=ct.tf(2, [1, 2], None), dt=dt)
    followed = ct.c2d(ct.tf(2, [1, 2], 0), 0.1)
    assert gmm.rate_limit(1, 20, plant=followed, dt=dt) == pytest.approx(0.720760, abs=1e-5)


def test_a_continuous_loop_is_told_first_to_be_sampled():
    with pytest.raises(ValueError, match="sample it with control.c2d or, only if it was meant"):
        gmm.LinearMethod(ct.tf(1, [1, 0]))
    assert gmm.convergence_rate(ct.c2d(ct.tf(1, [1, 0]), 0.1), [2]) == pytest.approx(0.8)


def test_a_plant_that_is_reduced_before_it_is_sampled_keeps_its_rate():
    """A rod that conducts heat, in 120 slices."""
    n = 120
    A = n**2 * (np.eye(n, k=1) - 2 * np.eye(n) + np.eye(n, k=-1))
    rod = ct.ss(A, n**2 * np.eye(n, 1), np.eye(1, n, n // 2), 0)
    with pytest.raises(ValueError, match="control.balred before it is sampled"):
        gmm.with_plant(gmm.Method(0.05), rod, dt=0.02)
    loop = gmm.with_plant(gmm.Method(0.05), ct.balred(rod, 6), dt=0.02)
    whole = ct.feedback(3 * ct.c2d(rod, 0.02) * ct.ss(1, 0.05, 1, 0, 0.02))
    assert gmm.convergence_rate(loop, [3]) == pytest.approx(max(abs(whole.poles())), abs=1e-4)

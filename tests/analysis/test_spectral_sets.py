import control as ct
import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from referees.support import generators, random_method, random_spectrum, rotated, stable_case


@given(generators)
def test_radius_is_one_at_the_stability_radius(rng):
    case = stable_case(rng, 4)
    assert gmm.spectral_value_set(*case, 1 / gmm.hinf_norm(*case)).radius == pytest.approx(
        1, abs=1e-12
    )
    assert gmm.spectral_value_set(*case, 0).radius == pytest.approx(gmm.convergence_rate(*case))


def random_set(rng):
    spectrum = random_spectrum(rng, rng.integers(1, 5), decades=1.5)
    sys = gmm.ss(random_method(rng, spectrum[-1]), rotated(spectrum, rng))
    return sys, sys.spectral_value_set(10 ** rng.uniform(-1.5, 0.5) * spectrum[0] ** 0.5)


@given(generators)
def test_sampled_perturbations_stay_inside(rng):
    sys, region = random_set(rng)
    for _ in range(20):
        unitary = np.linalg.qr(rng.standard_normal((sys.ninputs, sys.ninputs, 2)) @ [1, 1j])[0]
        poles = np.linalg.eigvals(sys.A + sys.B @ (0.999 * region.epsilon * unitary) @ sys.C)
        assert region.contains(poles).all()
        assert abs(poles).max() <= region.radius


@settings(max_examples=25)
@given(generators)
def test_membership_and_boundary_follow_the_largest_singular_value(rng):
    sys, region = random_set(rng)

    def level(z):
        return region.epsilon * np.linalg.norm(sys(z, squeeze=False), 2, axis=(0, 1))

    z = region.radius * rng.uniform(-1, 1, (300, 2)) @ [1, 1j]
    np.testing.assert_array_equal(region.contains(z), level(z) >= 1)
    boundary = np.concatenate(region.boundary)
    np.testing.assert_allclose(level(boundary[abs(boundary) > 1e-6][::20]), 1, rtol=1e-5)
    assert abs(boundary).max() == pytest.approx(region.radius, rel=1e-5)


def test_interior_eigenvalues_count():
    method = gmm.Method(0.1, 0.9)
    pole = complex(gmm.ss(method, [4]).poles()[0])
    assert gmm.spectral_value_set(method, [1, 4, 10], 0).contains(pole) is True
    assert gmm.spectral_value_set(method, [1, 10], 0.1).contains(pole) is False


def test_a_plant_that_is_sampled_fast():
    s, dt = ct.tf("s"), 1e-4
    plant = ct.c2d(ct.ss(24 / ((s + 1) * (s + 2) * (s + 3) * (s + 4))), dt)
    method = gmm.with_plant(gmm.Method(0.2 * dt), plant)
    # From the plant's own matrices: x = -K P / (1 + K P) w at the curvature 1.
    z = 1 + dt * np.random.default_rng(0).uniform([-5, -2], [1, 2], (200, 2)) @ [1, 1j]
    loop = 0.2 * dt / (z - 1) * plant(z)
    inside = 0.5**0.5 * abs(loop / (1 + loop)) >= 1 / 10
    assert 10 < inside.sum() < 190
    np.testing.assert_array_equal(gmm.spectral_value_set(method, [1], 10).contains(z), inside)


def test_refusals_and_far_points():
    with pytest.raises(ValueError, match="epsilon must be zero or positive"):
        gmm.spectral_value_set(gmm.Method(0.1), [1, 2], -0.1)
    with pytest.raises(ValueError, match="smaller epsilon"):
        gmm.spectral_value_set(gmm.Method(0.1), [1, 2], 1e300)
    region = gmm.spectral_value_set(gmm.Method(0.1), [1, 2], 0.1)
    assert region.contains([0, 1e300j]).tolist() == [True, False]
    with pytest.raises(ValueError, match="z must be finite"):
        region.contains(complex(0, np.nan))

import math

import numpy as np
import pytest
from hypothesis import given

import gmm_control as gmm
from gmm_control._certificates.questions.gain import GainQuestion
from gmm_control._paper.matrix_inequality import GainInequality, handmade_proofs
from gmm_control._sdp.program import ONE, total
from referees.support import floor, generators


def printed_m4(method, mu, L, P, a=0, b=0, c0=0, c1=0, rho=(0, 0, 0, 0)):
    """The paper's matrix, entry by entry as printed; `rho` holds the four squares."""
    al, be, nu = method.alpha, method.beta, method.nu
    A, B, C = np.array([[1 + be, -be], [1, 0]]), np.array([[-al], [0]]), np.array([[1 + nu, -nu]])
    de, e = be - nu, 1 - al * L
    M0 = np.zeros((4, 4))
    M0[:3, :3] = np.block([[2 * mu * L * C.T @ C, -(mu + L) * C.T], [-(mu + L) * C, 2]])
    X1 = [
        [-L * de**2, L * de**2, -e * de],
        [L * de**2, -L * de**2, e * de],
        [-e * de, e * de, al * (1 + e)],
    ]
    X2 = [[nu**2 * mu, -(nu**2) * mu, -nu], [-(nu**2) * mu, nu**2 * mu, nu], [-nu, nu, 0]]
    X3 = np.block([[mu * C.T @ C, -C.T], [-C, 0]])
    M1 = np.zeros((4, 4))
    M1[:3, :3] = (np.array(X1) + rho[0] * np.array(X2) + (1 - rho[0]) * X3) / 2
    M1[:2, :2] += rho[1] * P + mu / 2 * np.diag(rho[2:])
    M1[3, :3] = M1[:3, 3] = [L * al * de / 2, -L * al * de / 2, al * e / 2]
    G = np.hstack([A, B, B])
    M2 = -G.T @ P @ G
    M2[:2, :2] += rho[0] * P
    M2[2, 2] += b * c1
    M2[3, 3] = a
    return M2 + c1 * M1 + c0 * M0


@given(generators)
def test_the_program_is_the_printed_matrix(rng):
    (alpha, beta, nu, m, a, b, c0), rho = rng.random(7), rng.random(4) / 5
    P = np.cov(rng.standard_normal((2, 5)))
    x, previous, g, w = vector = rng.standard_normal(4)
    expected = vector @ printed_m4(gmm.Method(alpha, beta, nu), m, 1, P, a, b, c0, 1, rho) @ vector

    gap, weight = 1 - rho[0] - rho[1], alpha**2 * (0.5 + P[0, 0]) + a
    point = {("P", 0, 0): P.sum(), ("P", 0, 1): -2 * P[1].sum(), ("P", 1, 1): P[1, 1], ONE: 1}
    point |= {"c0": c0, "c1": 1, "b": b, "rho0": rho[0], "rho2": rho[2], "rho3": rho[3]}
    question = GainQuestion(gmm.Method(alpha, beta, nu), m, 1)
    program = GainInequality(question, gap, 0.5).program(question.floats, 2 * weight / gap)
    form = total(program.conditions[0], point)
    at = {"x": x, "v": x - previous, "g": g, "w": w}
    found = sum(value * at[key[0]] * at[key[1]] for key, value in form.items() if len(key) == 2)
    assert found == pytest.approx(expected)


def covered_methods(mu, L):
    steps = [0.01, 1, 1.1, 2 * L / (L + (mu * L) ** 0.5), 2 * L / (L + mu), 1.999]
    return [gmm.Method(s / L) for s in steps] + [
        gmm.nesterov(mu, L, alpha=s / L) for s in (0.01, 1)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("kappa", [1, 1.5, 60, 1e4, 1e8])
def test_never_worse_than_the_explicit_bounds_whose_certificates_hold(kappa):
    mu, L = 0.3, 0.3 * kappa
    for method in covered_methods(mu, L):
        explicit = gmm.explicit_gain_bound(method, mu, L)
        question = GainQuestion(method, mu, L)
        handmade = next(proof for proof in handmade_proofs(question) if proof.holds())
        # A stepsize that is 1/L rounded up is outside the paper's range, and that costs a little.
        rounding = (
            100 * max(question.exact.recursion.alpha - 1, 0) * kappa**1.5 if method.beta else 0
        )
        assert math.sqrt(handmade.bound / L) == pytest.approx(explicit, rel=1e-7 + rounding)
        certificate = gmm.matrix_inequality_bound(method, mu, L)
        assert certificate.verify()
        assert certificate.lower <= certificate.upper <= explicit * (1 + 1e-7)


@pytest.mark.parametrize(("kappa", "floors"), [(10, 20.8), (60, 60.1), (401, 169), (1e4, 884)])
def test_explicit_bound_for_nesterov(kappa, floors):
    found = gmm.explicit_gain_bound(gmm.nesterov(2, 2 * kappa), 2, 2 * kappa) / floor(2)
    assert float(f"{found:.3g}") == floors


def test_explicit_bound_for_gradient_descent_and_where_it_is_tight():
    mu, L = 1, 60
    for step, floors, tight in [
        (0.5, 1, True),
        (1.5, 3, False),
        (1.9, 60**0.5, False),
        (1.98, 99 / 60**0.5, True),
    ]:
        bound = gmm.explicit_gain_bound(gmm.Method(step / L), mu, L)
        assert bound == pytest.approx(floors * floor(mu))
        assert (bound == pytest.approx(gmm.hinf_norm(gmm.Method(step / L), [mu, L]))) == tight
    assert gmm.explicit_gain_bound(gmm.Method(0.3), mu, L) == math.inf


@pytest.mark.parametrize(
    "method", [gmm.heavy_ball(1, 10), gmm.fastest_nesterov(1, 10), gmm.Method(0.1, 0.3, 0.3)]
)
def test_explicit_bound_names_what_it_covers(method):
    with pytest.raises(ValueError, match="gradient descent or nesterov.*certify_gain"):
        gmm.explicit_gain_bound(method, 1, 10)


@pytest.mark.parametrize(
    ("tuning", "kappa", "coarse"),
    [
        (gmm.nesterov, 10, 1.18),
        (gmm.nesterov, 60, 1.19),
        (gmm.triple_momentum, 10, 3.8),
        (gmm.rs_heavy_ball, 10, 5.3),
    ],
)
def test_the_search_beats_a_coarse_grid(tuning, kappa, coarse):
    upper = gmm.matrix_inequality_bound(tuning(1, kappa), 1, kappa).upper
    assert 0.95 * coarse < upper / floor(1) <= coarse


@pytest.mark.parametrize("kappa", [2, 10, 100])
def test_rate_inequality_gives_nesterovs_rate(kappa):
    method = gmm.nesterov(1, kappa)
    upper = gmm.matrix_inequality_rate(method, 1, kappa).upper
    assert gmm.certify_rate(method, 1, kappa).upper <= upper <= (1 - kappa**-0.5) ** 0.5


def test_as_printed_a_small_c1_would_certify_a_divergent_method():
    method, c1, b = gmm.Method(0.3), 1e-4, 2
    matrix = printed_m4(method, 1, 10, np.zeros((2, 2)), a=1e-4, b=b, c1=c1, rho=(0.5, 0, 0, 0))
    assert np.linalg.eigvalsh(matrix)[0] >= 0
    assert 0.5 + 4 * b * 10**2 * c1 < 1  # the printed s
    assert gmm.matrix_inequality_bound(method, 1, 10).status == "diverges"


def test_the_remarks_value_of_a_for_gradient_descent_is_infeasible():
    method, rate = gmm.Method(0.1), 0.9

    def smallest(a):
        matrices = (
            printed_m4(method, 1, 10, np.diag([1, 0]), a, c0=c0, rho=(rate, 0, 0, 0))
            for c0 in np.arange(200) / 900
        )
        return max(np.linalg.eigvalsh(matrix)[0] for matrix in matrices)

    assert smallest(0.01 * (1 / rate - 1)) < -1e-3
    assert smallest(0.01 / (1 / rate - 1)) > -1e-12


def test_the_printed_finite_horizon_bound_fails_without_its_division():
    # With c1 = 0 the theorem is unchanged by scaling P, but the printed V / (1 - s) grows with it.
    mu, L, rate, P11 = 1, 10, 0.9, 1e3
    run = gmm.simulate(gmm.Method(0.1), [mu], [0], 2, [1.0, 0.0])
    right = (
        gmm.explicit_gain_bound(gmm.Method(0.1), mu, L) ** 2 * L / mu
    )  # the distance certificate
    last_term = P11 * run.iterates[0, 1] ** 2 / (1 - rate)
    assert last_term > right >= last_term / (2 * P11 / L)


@pytest.mark.parametrize(
    "bound", [gmm.explicit_gain_bound, gmm.matrix_inequality_bound, gmm.matrix_inequality_rate]
)
def test_the_papers_bounds_refuse_other_methods_by_name(bound):
    method = gmm.nesterov(1, 10)
    for other in (gmm.delayed(method, 1), gmm.loop_tf(method)):
        with pytest.raises(TypeError, match=f"{bound.__name__} exists only for.*Method.from_loop"):
            bound(other, 1, 10)

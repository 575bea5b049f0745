import math
import pickle

import control as ct
import numpy as np
import pytest
from hypothesis import given, settings

import gmm_control as gmm
from gmm_control._certificates.questions.rate import fewest_steps
from referees.support import generators, random_loop, random_method

STEPS = 40


def logistic():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((40, 3)) * [1, 2, 4]
    f = gmm.problems.logistic_regression(X, X @ np.ones(3) + rng.standard_normal(40) > 0, 0.4)
    assert 9 < f.L / f.mu < 13  # where heavy ball needs memory, and still has a rate
    return f


f, z = logistic(), ct.tf("z")
METHODS = {
    "GD": gmm.gradient_descent(f.mu, f.L),
    "NAG": gmm.nesterov(f.mu, f.L),
    "TMM": gmm.triple_momentum(f.mu, f.L),
    "HB": gmm.heavy_ball(f.mu, f.L),
    "midpoint": gmm.midpoint_heavy_ball(f.mu, f.L),
    "late": gmm.delayed(gmm.Method(0.3 / f.L, 0.4, 0.6), 2),
    "loop": 0.9 / f.L * z / ((z - 1) * (z - 0.5)) * (z - 0.2) / (z - 0.1),
}
CASES = [
    *((gmm.certify_rate, gmm.certify_gain, name) for name in METHODS),
    *((gmm.matrix_inequality_rate, gmm.matrix_inequality_bound, name) for name in ("GD", "NAG")),
]


def starts(rng):
    return [f.minimizer + size * rng.standard_normal(3) for size in (0.3, 3, 3, 100)]


def check_rate(certificate, run):
    V, squares = certificate.lyapunov.along(run), ((run.iterates.T - f.minimizer) ** 2).sum(axis=1)
    rounding = 1e-13 * abs(certificate.lyapunov.weights).sum() + 1e-13 * V
    assert (V[1:] <= certificate.upper**2 * V[:-1] + rounding[:-1]).all()
    assert (squares <= V + rounding).all()
    assert V[0] <= certificate.constant**2 * squares[0]
    envelope = certificate.constant * certificate.upper ** np.arange(len(V))
    assert (np.sqrt(squares / squares[0]) <= envelope + 1e-13).all()


def check_gain(certificate, run):
    V, supply = certificate.lyapunov.along(run), certificate.upper**2 * (run.errors**2).sum(axis=0)
    rounding = 1e-13 * abs(certificate.lyapunov.weights).sum() + 1e-13 * V.max()
    assert (np.diff(V) <= (supply - run.suboptimality)[:-1] + rounding).all()
    assert V.min() >= -rounding
    assert V[0] <= certificate.initial_term(run.suboptimality[0]) + rounding


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "gain", "name"), CASES)
def test_it_falls_as_claimed_on_logistic_regression(rate, gain, name):
    method, rng = METHODS[name], np.random.default_rng(1)
    rate, gain = rate(method, f.mu, f.L), gain(method, f.mu, f.L)
    for x0 in starts(rng):
        run = gmm.simulate(method, f, x0, STEPS)
        check_rate(rate, run)
        check_gain(gain, run)
        for errors in (rng.standard_normal((3, STEPS)), np.ones((3, STEPS))):
            check_gain(gain, gmm.simulate(method, f, x0, STEPS, errors))
    assert rate.verify()
    assert gain.verify()


@pytest.mark.parametrize("memory", [1, 3])
def test_it_falls_under_relative_errors(memory):
    method, rng = METHODS["NAG"], np.random.default_rng(2)
    certificate = gmm.certify_rate(method, f.mu, f.L, relative_error=0.3, memory=memory)
    for x0 in starts(rng):
        for turn in (-np.eye(3), np.eye(3), np.linalg.qr(rng.standard_normal((3, 3)))[0]):
            run = gmm.simulate(method, f, x0, STEPS, lambda at, t=turn: 0.3 * t @ at.gradient)
            check_rate(certificate, run)


@pytest.mark.slow
@settings(max_examples=12)
@given(generators)
def test_it_falls_for_random_methods(rng):
    higher = rng.random() < 0.5
    method = (
        random_loop(rng, f.mu, f.L, orders=(3, 4)).method if higher else random_method(rng, f.L)
    )
    run = gmm.simulate(method, f, starts(rng)[1], STEPS)
    for certify, check in ((gmm.certify_rate, check_rate), (gmm.certify_gain, check_gain)):
        certificate = certify(method, f.mu, f.L, memory=2)
        assert (certificate.lyapunov is None) == (certificate.status != "certified")
        if certificate.lyapunov:
            check(certificate, run)


def test_under_white_noise_it_falls_in_the_mean():
    # The errors of two steps take the values +1 and -1, so four runs give the exact mean.
    method, changes = METHODS["NAG"], []
    certificate = gmm.certify_noise(method, f.mu, f.L, memory=2)
    for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        run = gmm.simulate(method, f, f.minimizer, 5, np.outer([0, 0.6, 0.8], [0, 0, *signs, 0]))
        changes.append(np.diff(certificate.lyapunov.along(run))[3] + run.suboptimality[3])
    assert 0 < np.mean(changes) <= certificate.upper**2 < max(changes)


def test_the_names_say_what_the_matrix_multiplies():
    method = METHODS["NAG"]
    V = gmm.certify_gain(method, f.mu, f.L, memory=2).lyapunov
    run = gmm.simulate(method, f, f.minimizer + 2, 6, np.ones((3, 6)), previous=f.minimizer)
    x = run.iterates.T
    y = x + method.nu * (x - np.roll(x, 1, axis=0))
    known = {"x[k-1] - x*": x[3] - f.minimizer}
    known |= {"x[k] - x[k-1]": x[4] - x[3], "x[k-1] - x[k-2]": x[3] - x[2]}
    for step, k in (("k", 4), ("k-1", 3)):
        for place, at in (("x", x[k]), ("y", y[k])):
            known[f"grad f({place}[{step}])"] = f.gradient(at)
            known[f"f({place}[{step}]) - f*"] = f.value(at) - f.minimum
    n = len(V.matrix)
    vectors, values = (
        np.array([known[s] for s in part]) for part in (V.signals[:n], V.signals[n:])
    )
    expected = pytest.approx(V.along(run)[4], rel=1e-10)
    assert (V.matrix * (vectors @ vectors.T)).sum() + V.weights @ values == expected
    terms = V.to_pandas().itertuples(index=False)
    assert sum(c * np.dot(known[a], known.get(b, 1)) for a, b, c in terms) == expected


def test_the_constant_of_gradient_descent_is_one_and_its_steps_are_those_needed():
    certificate = gmm.certify_rate(gmm.gradient_descent(1, 100), 1, 100)
    assert 1 <= certificate.constant < 1.01
    needed = np.argmax(gmm.simulate(certificate.method, [1], [1], 1500).iterates[0] <= 1e-6)
    assert needed <= certificate.iterations(1e-6) <= needed + 1
    assert certificate.iterations(2) == 0


@pytest.mark.parametrize("kappa", [1, 10, 1e4, 1e7])
def test_every_certified_standard_method_has_a_constant(kappa):
    for method in list(gmm.standard_methods(1, kappa).values())[2:6]:
        certificate = gmm.certify_rate(method, 1, kappa)
        steps = certificate.iterations(1e-3)
        rate, constant, *_ = fewest_steps(certificate, 1e-3)
        assert constant * rate**steps <= 1e-3 < constant * rate ** (steps - 1)
        assert 1e-3 < certificate.constant * certificate.upper ** (steps - 1) < math.inf


@pytest.mark.parametrize(("kappa", "least"), [(1e2, 18.6), (1e4, 196), (1e6, 1963)])
def test_the_initial_term_of_nesterov_is_near_the_least_provable(kappa, least):
    found = gmm.certify_gain(gmm.nesterov(1, kappa), 1, kappa).initial_term(1)
    assert found == pytest.approx(least, rel=0.02)


def test_without_a_proof_nothing_is_promised():
    certificate = gmm.certify_rate(gmm.heavy_ball(1, 25), 1, 25)
    assert certificate.lyapunov is None
    assert certificate.constant == certificate.iterations(0.1) == math.inf
    with pytest.raises(ValueError, match="tolerance must be positive"):
        certificate.iterations(0)


def test_along_refuses_what_it_cannot_replay():
    method = METHODS["NAG"]
    V, run = gmm.certify_rate(method, f.mu, f.L).lyapunov, gmm.simulate(method, f, [1, 1, 1], 5)
    for other, error, message in [
        (run.iterates, TypeError, "run must be a Trajectory"),
        (gmm.simulate(METHODS["HB"], f, [1, 1, 1], 5), ValueError, "run is of HB.*for NAG"),
        (gmm.simulate(method, [1e30], [1], 50), ValueError, "overflowed"),
        (pickle.loads(pickle.dumps(run)), ValueError, "lost its objective"),
    ]:
        with pytest.raises(error, match=message):
            V.along(other)


def test_along_finds_a_minimizer_that_the_objective_does_not_name():
    method, bare = METHODS["NAG"], gmm.Objective(f.value, f.gradient, minimum=f.minimum)
    V = gmm.certify_rate(method, f.mu, f.L).lyapunov
    found, known = (V.along(gmm.simulate(method, each, [1, 1, 1], 5)) for each in (bare, f))
    np.testing.assert_allclose(found, known, rtol=1e-5)

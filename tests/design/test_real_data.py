"""Designs for minibatches, run on real data. benchmarks/minibatches.py has the whole study."""

import math
import pickle

import numpy as np
import pytest

import gmm_control as gmm
from referees.recipe import USUAL, Ridge, advice


@pytest.fixture(scope="module")
def diabetes():
    return Ridge("diabetes")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["diabetes", "wine", "breast_cancer", "iris"])
@pytest.mark.parametrize("batch", [8, 32, 128])
def test_the_recipe_settles_at_the_predicted_level(name, batch):
    problem = Ridge(name)
    method = problem.recipe(batch)
    assert gmm.convergence_rate(method, problem.Q) <= problem.rate
    assert gmm.critical_batch_size(method, problem.f) <= batch / 4
    measured = problem.level(method, batch, runs=4 if name == "breast_cancer" else 20)
    assert measured == pytest.approx(gmm.minibatch_level(method, problem.f, batch), rel=0.2)


def test_on_diabetes_it_is_five_times_faster_and_ends_ten_times_lower(diabetes):
    method = diabetes.recipe(32)
    assert gmm.convergence_rate(method, diabetes.Q) <= diabetes.rate
    assert diabetes.level(method, 32, 4000, 4) < diabetes.level(USUAL, 32, 4000, 4) / 10


@pytest.mark.slow
def test_at_the_usual_rate_a_design_that_sgd_can_run_ends_half_as_high(diabetes):
    method = diabetes.recipe(32, gmm.convergence_rate(USUAL, diabetes.Q), "hb")
    ran = gmm.Method.from_sgd(**method.to_sgd())
    ratio = diabetes.level(ran, 32, runs=8) / diabetes.level(USUAL, 32, 4000, 8)
    assert ratio == pytest.approx(0.5, rel=0.15)


def test_reference_designs_for_gaussian_features(diabetes):
    fastest = gmm.fastest_method(diabetes.Q)
    assert round(gmm.critical_batch_size(fastest, diabetes.Q)) == 159
    assert diabetes.level(fastest, 32, 200, 4) == math.inf
    assert gmm.convergence_rate(USUAL, diabetes.Q) == pytest.approx(0.99904, abs=5e-6)
    assert diabetes.level(USUAL, 32, 4000, 8) == pytest.approx(3.6e-3, rel=0.1)
    for family, nu, level in ("gmm", 158, 2.6e-4), ("nag", 1, 6.9e-3):
        method = diabetes.recipe(32, family=family, data=diabetes.Q)
        assert gmm.convergence_rate(method, diabetes.Q) == pytest.approx(0.99518, abs=5e-6)
        assert gmm.critical_batch_size(method, diabetes.Q) <= 8
        assert method.nu == pytest.approx(nu, abs=0.5)
        assert diabetes.level(method, 32, runs=20) == pytest.approx(level, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "level"), [("diabetes", 8.5e-4), ("digits", 4.4e-3)])
def test_reference_levels_of_the_usual_parameters(name, level):
    assert Ridge(name).level(USUAL, 128, 45_000, 1) == pytest.approx(level, rel=0.1)


def test_on_digits_a_design_for_gaussian_features_diverges_as_the_rows_predict():
    digits = Ridge("digits")
    method = digits.recipe(128, data=digits.Q)
    assert gmm.critical_batch_size(method, digits.Q) == pytest.approx(23.4, abs=0.05)
    assert gmm.critical_batch_size(method, digits.f) == pytest.approx(296, abs=0.5)
    assert digits.level(method, 128, runs=8) == math.inf


@pytest.mark.slow
def test_a_rate_that_the_batch_cannot_bear_is_refused_with_a_rate_and_a_batch_that_do():
    wine = Ridge("wine")
    with pytest.raises(ValueError, match="cannot be met") as refusal:
        wine.recipe(8, 0.9)
    rate, batch = advice(refusal.value)
    assert gmm.convergence_rate(wine.recipe(8, rate), wine.Q) <= rate
    assert gmm.convergence_rate(wine.recipe(batch, 0.9), wine.Q) <= 0.9
    with pytest.raises(ValueError, match="cannot be met"):
        wine.recipe(math.floor(0.98 * batch) - 1, 0.9)
    with pytest.raises(ValueError, match="ask for that or more$"):  # no batch has this rate
        wine.recipe(8, 0.1)


@pytest.mark.parametrize("options", [{}, {"delay": 1}, {"objective": "convex"}])
def test_every_design_takes_the_rows(options):
    X = np.vstack([np.eye(2), np.full((30, 2), 0.1)])  # two heavy rows
    f = gmm.problems.ridge_regression(X, np.arange(32), 0)
    method = gmm.fastest_method(f, family="gd", batch=8, **options)
    running = gmm.delayed(method, options.get("delay", 0))
    assert gmm.critical_batch_size(running, f) == pytest.approx(2, rel=1e-3)
    assert gmm.critical_batch_size(running, f.hessian(f.minimizer)) < 1


def test_a_front_takes_the_rows(diabetes):
    front = gmm.pareto_front(diabetes.f, "gd", measure="minibatch", batch=32, points=2)
    levels = [gmm.minibatch_level(method, diabetes.f, 32) for method in front.methods]
    assert pickle.loads(pickle.dumps(front)).values.tolist() == levels


@pytest.mark.parametrize("X", [np.eye(2), np.ones((2, 1))])
def test_rows_without_noise_get_a_design(X):
    f = gmm.problems.ridge_regression(X, np.zeros(2), 0)
    method = gmm.most_robust_method(f, 0.9, measure="minibatch", batch=4)
    assert gmm.convergence_rate(method, gmm.Interval(f)) <= 0.9
    assert gmm.minibatch_level(method, f, 4) == 0

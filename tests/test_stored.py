"""What users have stored still opens. Never write a file in ``stored`` anew."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import control as ct
import numpy as np
import pytest

import gmm_control as gmm

STORED = Path(__file__).parent / "stored"


def stored(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


@pytest.mark.slow
def test_a_pickle_opens_before_the_package_is_imported():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).dimension)"
    data = (STORED / "precision-0.2.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", code], input=data).strip() == b"2"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.pickle")), ids=lambda path: path.stem)
def test_a_new_pickle_names_no_private_module(path):
    old = stored(path.stem)
    data = pickle.dumps(old, protocol=0)  # which writes each module's name on a line of its own
    assert set(re.findall(rb"gmm_control[\w.]*", data)) == {b"gmm_control"}
    assert repr(pickle.loads(data)) == repr(old)


def test_a_system_of_release_0_1_with_its_method_and_quadratic():
    system = stored("system-0.1")
    assert (system.method, system.method.name) == (gmm.Method(0.1, 0.9, 0.2), "mine")
    assert (system.name, system.dt, system.input_labels) == ("plant", 0.5, ["a", "b"])
    assert system.hinf_norm() == gmm.hinf_norm(system.method, [[2, 1], [1, 5]], output="distance")


def test_a_linear_method_its_system_and_an_interval_of_release_0_2():
    method, system, curvatures = stored("linear-0.2")
    assert method == gmm.LinearMethod(ct.tf([0.16, -0.14, 0.09], [1, -2.2, 1.9, -0.7], True))
    assert gmm.loop_tf(method).dt is True
    assert (method.name, curvatures) == ("mine", gmm.Interval(1, 10))
    assert gmm.hinf_norm(method, curvatures) == pytest.approx(1.157011, abs=1e-6)

    assert system.method == gmm.averaged(gmm.delayed(gmm.Method(0.03, 0.6, 0.6), 1))
    assert (system.name, system.dt, system.input_labels) == ("late", 0.5, ["a", "b"])
    assert system.hinf_norm() == pytest.approx(ct.linfnorm(system)[0])


def test_a_quadratic_with_its_precision():
    quadratic = stored("precision-0.2")
    assert (quadratic.mu, quadratic.L) == pytest.approx((1, 3))


def test_a_hessian_of_release_0_1_that_is_singular_in_single_precision():
    dense, sparse, system = stored("single-0.1")
    x = np.float32([[0.1, 0.3]])
    with pytest.raises(ValueError, match="singular"):
        gmm.Quadratic(x.T @ x)
    for quadratic in (dense, sparse, system.quadratic, pickle.loads(pickle.dumps(dense))):
        assert quadratic.eigenvalues == pytest.approx(np.linalg.eigvalsh(np.float64(x.T @ x)))


def test_methods_with_a_plant_and_a_time_base_of_release_0_3():
    method, system = stored("plant-0.3")
    late = gmm.ss(gmm.delayed(method, 1), [1])
    assert (late.dt, late.convergence_rate()) == (0.1, pytest.approx(0.95))  # a cancelled pole

    plant = ct.c2d(ct.ss(ct.zpk([], [-1, -2, -3], 6)), 0.001)
    closed = ct.feedback(plant * ct.ss(1, 3e-4, 1, 0, 0.001))
    assert (system.name, system.dt, gmm.ss(system.method, [1]).dt) == ("fast", 0.001, 0.001)
    assert gmm.convergence_rate(system.method, [1]) == pytest.approx(
        max(abs(closed.poles())), 1e-12
    )

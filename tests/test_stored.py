"""What users have stored still opens. Never write a file in ``stored`` anew."""

import pickle
from pathlib import Path

import control as ct
import pytest

import gmm_control as gmm


def stored(name):
    return pickle.loads((Path(__file__).parent / "stored" / f"{name}.pickle").read_bytes())


def test_a_system_of_release_0_1_with_its_method_and_quadratic():
    system = stored("system-0.1")
    assert (system.method, system.method.name) == (gmm.Method(0.1, 0.9, 0.2), "mine")
    assert (system.name, system.dt, system.input_labels) == ("plant", 0.5, ["a", "b"])
    assert system.hinf_norm() == gmm.hinf_norm(system.method, [[2, 1], [1, 5]], output="distance")


def test_a_linear_method_its_system_and_an_interval_of_release_0_2():
    method, system, curvatures = stored("linear-0.2")
    assert method == gmm.LinearMethod(ct.tf([0.16, -0.14, 0.09], [1, -2.2, 1.9, -0.7], True))
    assert (method.name, curvatures) == ("mine", gmm.Interval(1, 10))
    assert gmm.hinf_norm(method, curvatures) == pytest.approx(1.157011, abs=1e-6)

    assert system.method == gmm.averaged(gmm.delayed(gmm.Method(0.03, 0.6, 0.6), 1))
    assert (system.name, system.dt, system.input_labels) == ("late", 0.5, ["a", "b"])
    assert system.hinf_norm() == pytest.approx(ct.linfnorm(system)[0])

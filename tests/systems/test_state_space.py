import copy
import pickle

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.support import OUTPUTS, rotated

METHOD = gmm.Method(0.1, 0.6, 0.3)
HESSIAN = rotated([1, 3, 10], np.random.default_rng(0))
COPIES = [copy.copy, copy.deepcopy, lambda s: s.copy(), lambda s: pickle.loads(pickle.dumps(s))]


def test_outputs_are_what_they_claim():
    state = np.random.default_rng(1).standard_normal(6)
    x, y = state[:3], 1.3 * state[:3] - 0.3 * state[3:]
    z, distance, gradient = (gmm.ss(METHOD, HESSIAN, output).C @ state for output in OUTPUTS)
    assert z @ z == pytest.approx(x @ HESSIAN @ x / 2)
    np.testing.assert_allclose(distance, x)
    np.testing.assert_allclose(gradient, HESSIAN @ y)
    rows = np.linalg.norm(gmm.ss(METHOD, [10, 1, 3]).C, axis=1)
    np.testing.assert_allclose(2 * rows**2, [1, 3, 10])


def test_keywords_name_things():
    sys = gmm.ss(METHOD, [2], name="plant", inputs="e", outputs="r", states=["a", "b"], dt=0.1)
    labels = sys.name, sys.input_labels, sys.output_labels, sys.state_labels, sys.dt
    assert labels == ("plant", ["e"], ["r"], ["a", "b"], 0.1)
    assert gmm.ss(METHOD, [2]).dt is True
    assert gmm.ss(gmm.Method(0.5), [2]).nstates == 2  # none is dropped as useless
    for dt in (0, None, False, -1):
        with pytest.raises(ValueError, match="dt must be True or positive"):
            gmm.ss(METHOD, [2], dt=dt)
    with pytest.raises(TypeError, match="colour"):
        gmm.ss(METHOD, [2], colour=1)


@pytest.mark.parametrize("duplicate", COPIES)
def test_survives_copy_and_pickle(duplicate):
    sys = gmm.ss(METHOD, HESSIAN, "distance", inputs=["a", "b", "c"], dt=0.5)
    sys.repr_format, sys.note = "info", "mine"
    twin = duplicate(sys)
    assert (twin.repr_format, twin.note) == ("info", "mine")
    assert type(twin) is gmm.GMMStateSpace
    assert (twin.hinf_norm(), twin.dt, twin.input_labels) == (sys.hinf_norm(), 0.5, ["a", "b", "c"])
    twin.A[:] = 0  # the twin's dynamics are its own
    assert not twin.updfcn(0, np.ones(6), np.zeros(3), {}).any()
    assert sys.hinf_norm() == gmm.hinf_norm(METHOD, HESSIAN, output="distance")


@pytest.mark.parametrize("duplicate", [lambda s: s, *COPIES])
@pytest.mark.parametrize("name", ["A", "B", "C", "D", "dt"])
def test_an_edited_system_refuses_its_old_closed_forms(name, duplicate):
    sys = gmm.ss(METHOD, HESSIAN)
    if name == "dt":
        sys.dt = 0
    else:
        getattr(sys, name)[0, 0] += 1e-9
    sys = duplicate(sys)
    for ask in (sys.hinf_norm, sys.convergence_rate, sys.cross_check, sys.stability_radius):
        with pytest.raises(ValueError, match=f"{name} changed"):
            ask()


def test_methods_are_the_functions():
    sys = gmm.ss(gmm.Method(0.1, 0.9), HESSIAN)
    names = [name for name in gmm.__all__ if name in vars(gmm.GMMStateSpace)]
    assert len(names) == 14
    for name in names:
        extra = {"spectral_value_set": [0.1], "stability_radius": ["real"]}.get(name, [])
        expected = getattr(gmm, name)(sys.method, sys.quadratic, *extra)
        assert repr(getattr(sys, name)(*extra)) == repr(expected)
        assert "See " not in getattr(sys, name).__doc__


def test_algebra_gives_plain_systems():
    sys = gmm.ss(METHOD, HESSIAN)
    assert {type(s) for s in (2 * sys, -sys, sys + sys, sys[0, 0])} == {ct.StateSpace}


def test_a_perturbation_is_not_offered_for_another_output():
    with pytest.raises(ValueError, match="output='suboptimality'"):
        gmm.ss(METHOD, HESSIAN, "distance").stability_radius()


def test_size_limit_names_the_alternative():
    with pytest.raises(ValueError, match="limited to dimension 2,000.*hinf_norm"):
        gmm.ss(METHOD, np.ones(2001))

"""The time base of a loop is kept, two are not mixed, and SciPy's systems are read."""

import copy
import pickle

import control as ct
import numpy as np
import pytest
from scipy import signal

import gmm_control as gmm

LOOP = ct.tf([0.03, 0], [1, -1.5, 0.5], 0.1)
BUILDERS = {
    "ss": lambda method, **keywords: gmm.ss(method, [1, 2], **keywords),
    "tf": lambda method, **keywords: gmm.tf(method, [1, 2], **keywords),
    "nlsys": lambda method, **keywords: gmm.nlsys(method, np.negative, 2, **keywords),
    "loop_tf": gmm.loop_tf,
}


def lag(dt):
    return ct.tf([0.75, 0], [1, -0.25], dt)


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
def test_the_time_base_comes_back(build):
    method = gmm.averaged(gmm.delayed(gmm.filtered(LOOP, gradient=lag(True)), 1))
    for each in (LOOP, ct.ss(LOOP), pickle.loads(pickle.dumps(method)), copy.deepcopy(method)):
        assert build(each).dt == build(each, dt=0.1).dt == 0.1
    assert build(gmm.filtered(gmm.Method(0.1), iterates=lag(2))).dt == 2
    assert build(gmm.filtered(LOOP, gradient=ct.tf(2, 1))).dt == 0.1
    assert build(gmm.delayed(gmm.Method(0.1), 1)).dt is True
    with pytest.raises(ValueError, match=r"time bases differ: dt is 2 \(dt\) and 0.1 \(method\)"):
        build(LOOP, dt=2)


@pytest.mark.parametrize(
    ("method", "filters"),
    [
        (LOOP, {"gradient": lag(2)}),
        (gmm.delayed(LOOP, 1), {"iterates": lag(2)}),
        (gmm.Method(0.1), {"gradient": lag(0.1), "iterates": lag(2)}),
        (LOOP, {"gradient": signal.dlti([0.5], [1, -0.5], dt=2)}),
    ],
)
def test_two_time_bases_are_refused(method, filters):
    with pytest.raises(ValueError, match=r"time bases differ: dt is 0.1 .* and 2 .*dt=True"):
        gmm.filtered(method, **filters)


@pytest.mark.parametrize("form", ["to_tf", "to_ss", "to_zpk"])
def test_scipy_s_systems_are_read(form):
    above, below = [0.16, -0.14, 0.09], [1, -2.2, 1.9, -0.7]
    loop = getattr(signal.dlti(above, below, dt=0.5), form)()
    assert gmm.hinf_norm(loop, gmm.Interval(1, 10)) == pytest.approx(1.157011, abs=1e-6)
    assert gmm.loop_tf(loop).dt == 0.5
    smooth = getattr(signal.dlti([0.75, 0], [1, -0.25]), form)()
    assert gmm.filtered(LOOP, iterates=smooth) == gmm.averaged(LOOP, 0.25)
    with pytest.raises(ValueError, match="continuous time"):
        gmm.LinearMethod(getattr(signal.lti([1], [1, 0]), form)())


@pytest.mark.parametrize(
    ("loop", "message"),
    [
        (signal.dlti([[1], [2]], [1, -1]), "MIMO, with 1 inputs and 2 outputs"),
        (signal.dlti([[1]], [[1, 1]], [[1]], [[0, 0]]), "MIMO, with 2 inputs and 1 outputs"),
        (signal.dlti([], [1, 0.5j], 1), "conjugate pairs"),
        (signal.dlti([], [1, np.nan], 1), "finite"),
        (signal.dlti([], [1], 0), "is zero"),
        (signal.dlti([], [1] * 101, 1), "limited to order 100"),
        (signal.dlti([1], [1, -1], dt=-1), "dt of loop must be positive"),
    ],
)
def test_what_is_no_loop_of_scipy_s_is_refused(loop, message):
    with pytest.raises(ValueError, match=message):
        gmm.LinearMethod(loop)

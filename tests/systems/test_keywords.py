import control as ct
import numpy as np
import pytest

import gmm_control as gmm

METHOD = gmm.nesterov(1, 10)
BUILDERS = {
    "ss": lambda **keywords: gmm.ss(METHOD, [1, 2, 10], **keywords),
    "tf": lambda **keywords: gmm.tf(METHOD, [1, 2, 10], **keywords),
    "nlsys": lambda **keywords: gmm.nlsys(METHOD, np.negative, 3, **keywords),
}
builders = pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)


@builders
@pytest.mark.parametrize("key", ["inputs", "outputs"])
def test_counts_are_checked_by_name(build, key):
    for wrong, given in (("e", 1), (["a", "b"], 2), (4, 4), ([], 0)):
        with pytest.raises(ValueError, match=f"{key} gives {given}, but this system has 3 {key}"):
            build(**{key: wrong})
    with pytest.raises(ValueError, match=f"{key} holds a name twice"):
        build(**{key: ["a", "b", "a"]})
    for wrong in (3.0, [1, 2, 3], True):
        with pytest.raises(TypeError, match=key):
            build(**{key: wrong})
    for right in (3, np.int8(3), ("a", "b", "c"), np.array(["a", "b", "c"])):
        assert len(getattr(build(**{key: right}), f"{key[:-1]}_labels")) == 3


def test_states_are_counted_for_the_order_of_the_method():
    for name in ("ss", "nlsys"):
        with pytest.raises(ValueError, match="states gives 2, but this system has 6"):
            BUILDERS[name](states=["a", "b"])
    late = gmm.delayed(METHOD, 1)
    assert gmm.ss(late, [4], states=late.order).nstates == len(gmm.loop_tf(late).poles())
    with pytest.raises(ValueError, match="inputs gives 2, but this system has 1"):
        gmm.loop_tf(METHOD, inputs=2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("build", [gmm.ss, gmm.tf])
def test_a_label_that_names_another_output_warns(build):
    with pytest.warns(UserWarning, match="pass output='distance'") as caught:
        build(METHOD, [4], outputs="distance")
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="pass output='gradient'"):
        build(METHOD, [1, 4], "distance", outputs=["gradient[0]", "gradient[1]"])
    assert build(METHOD, [4], "distance", outputs="distance").output_labels == ["distance"]


@builders
def test_a_system_is_named_after_its_method(build):
    first, second = build(), build()
    assert first.name.startswith("NAG[")
    assert first.name != second.name
    assert first.name in str(first)


@pytest.mark.filterwarnings("error")
def test_any_name_of_a_method_can_be_interconnected():
    method = gmm.Method(0.25, name="-v1.2 $x$")
    first, second = gmm.ss(method, [2]), gmm.ss(method, [2])
    chain = ct.interconnect(
        [first, second],
        [[f"{second.name}.w[0]", f"{first.name}.z[0]"]],
        inplist=f"{first.name}.w[0]",
        outlist=f"{second.name}.z[0]",
    )
    assert chain(0.3j) == pytest.approx(first(0.3j) ** 2)
    assert gmm.LinearMethod(ct.ss(gmm.loop_tf(method))).name is None


def test_no_negative_zero_is_printed():
    sys = gmm.ss(METHOD, [1, 10])
    for matrix in (sys.A, sys.B, sys.C, sys.D):
        assert not np.signbit(matrix[matrix == 0]).any()

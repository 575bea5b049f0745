import inspect
import pickle

import pytest
from test_arguments import FUNCTIONS, QUICK, fingerprint, required

import gmm_control as gmm

PAIRED = [
    function
    for function in FUNCTIONS
    if (mu := inspect.signature(function).parameters.get("mu")) and mu.kind != mu.KEYWORD_ONLY
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the dashboard is a still picture")
@pytest.mark.parametrize("function", PAIRED, ids=lambda f: f.__name__)
def test_one_value_stands_for_mu_and_L(function):
    arguments = required(function) | {"mu": 1, "L": 4}
    expected = fingerprint(function(**arguments))
    del arguments["L"]
    quick = {name: arguments[name] for name in QUICK if name in arguments}
    with_interval = arguments | {"mu": gmm.Interval(1, 4)}
    by_position = [value for name, value in with_interval.items() if name not in quick]
    assert fingerprint(function(*by_position, **quick)) == expected
    assert fingerprint(function(**arguments | {"mu": gmm.Quadratic([4, 2, 1])})) == expected


def test_what_does_not_stand_for_them():
    with pytest.raises(TypeError, match=r"pass Interval\(mu, L\)"):
        gmm.nesterov([1, 4])
    with pytest.raises(TypeError, match="leave L out"):
        gmm.nesterov(gmm.Interval(1, 4), L=4)


def test_it_is_a_value():
    interval = gmm.Interval(1, 4)
    assert {interval, pickle.loads(pickle.dumps(interval))} == {gmm.Interval(1.0, 4.0)}
    with pytest.raises(AttributeError):
        interval.mu = 2


@pytest.mark.parametrize("function", [gmm.ss, gmm.tf, gmm.h2_norm, gmm.worst_case_input])
def test_an_answer_with_a_dimension_is_refused(function):
    with pytest.raises(TypeError, match="needs a dimension"):
        function(gmm.Method(0.1), gmm.Interval(1, 4))

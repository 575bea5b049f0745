"""Bad input, and good input in other clothes, across the whole public interface."""

import dataclasses
import functools
import inspect
import math
from fractions import Fraction

import control as ct
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import gmm_control as gmm

HESSIAN = [[2, 1], [1, 4]]
#: A good value for each argument name. Whole numbers, so that every type can hold them exactly.
GOOD = {
    "method": gmm.Method(0.125),
    "methods": [gmm.Method(0.125)],
    "loop": gmm.loop_tf(gmm.Method(0.125, 0.5)),
    "controller": gmm.Method(0.02),
    "plant": ct.tf(0.5, [1, -0.5], True),
    "sys": ct.ss(0.5, 1, 1, 0, dt=1),
    "bounds": (-1, 1),
    "quadratic": HESSIAN,
    "hessian": HESSIAN,
    "objective": gmm.Objective.from_quadratic(HESSIAN),
    "solver": lambda system: 1.0,
    "systems": gmm.reference_systems(count=2),
    "gradient": np.negative,
    "value": np.sum,
    "features": HESSIAN,
    "targets": [1, 2],
    "labels": [1, 0],
    "x0": [1, 2],
    **{
        "mu": 1,
        "L": 4,
        "alpha": 0.125,
        "lr": 1,
        "beta": 0,
        "nu": 0,
        "epsilon": 0.125,
        "rate": 0.625,
    },
    **{"order": 1, "horizon": 3, "Q": 1, "R": 1},
    **{"steps": 4, "batch": 8, "dimension": 3, "regularization": 1},
}
FUNCTIONS = [
    *(getattr(gmm, name) for name in gmm.__all__ if name not in ("problems", "results")),
    *(getattr(gmm.problems, name) for name in gmm.problems.__all__),
    gmm.Method.from_sgd,
    gmm.Method.from_loop,
    gmm.Objective.from_quadratic,
]
BAD = [
    math.nan,
    math.inf,
    -1,
    True,
    "1",
    1j,
    [],
    [[1, 2], [3]],
    [1, math.nan],
    [1, "2"],
    [2, True],
    [1, 1j],
    {},
]
#: The values above that are in fact good for an argument.
ALLOWED = {
    "name": ["1"],
    "nesterov": [True],
    "progress": [True],
    "plant": [-1],
    "H": [-1],
    "reference": [True],
    "dt": [True],
    "constrained": [True],
    "stable": [True],
    "symmetrize": [True],
    "minimum": [-1],
    "minimizer": [-1],
    "gain": [math.inf],
}


#: Optional arguments that make a call quicker.
QUICK = ("systems", "order")


def required(function):
    parameters = inspect.signature(function).parameters.values()
    given = (p for p in parameters if p.default is p.empty or p.name in QUICK)
    return {p.name: GOOD[p.name] for p in given if p.kind != p.VAR_KEYWORD}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)
def test_bad_input_is_refused_by_name(function):
    for name in inspect.signature(function).parameters.keys() - {"kwargs"}:
        for bad in BAD:
            if any(
                bad is allowed or repr(bad) == repr(allowed) for allowed in ALLOWED.get(name, [])
            ):
                continue
            with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
                function(**required(function) | {name: bad})


def fingerprint(result):
    if isinstance(result, gmm.Quadratic):
        return result.eigenvalues.tolist()
    if inspect.isfunction(result):
        return result.__name__
    if hasattr(result, "ninputs"):
        return result(0.5j).tolist() if np.ndim(getattr(result, "D", 0)) == 2 else result.ninputs
    if dataclasses.is_dataclass(result):
        values = (getattr(result, field.name) for field in dataclasses.fields(result) if field.repr)
        return [
            value.tolist() if isinstance(value, np.ndarray) else repr(value) for value in values
        ]
    return repr(result)


SCALAR_CLOTHES = [float, np.float32, np.float64, np.array, Fraction]
MATRIX_CLOTHES = [
    np.array,
    np.float32,
    np.asmatrix,
    pd.DataFrame,
    np.asfortranarray,
    lambda a: tuple(map(tuple, a)),
]
VECTOR_CLOTHES = [np.array, np.float32, tuple, pd.Series, np.asmatrix]


@functools.cache
def plain_fingerprint(function):
    return fingerprint(function(**required(function)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the dashboard is a still picture")
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)
@settings(max_examples=4)
@given(st.data())
def test_good_input_in_other_clothes(function, data):
    plain, dressed = required(function), {}
    for name, value in plain.items():
        if name in ("steps", "batch", "dimension", "horizon", "order"):
            clothes = [np.int32, np.uint8]
        elif isinstance(value, int | float):
            clothes = SCALAR_CLOTHES
        elif value is HESSIAN:
            clothes = MATRIX_CLOTHES + [scipy.sparse.lil_matrix] * (name != "features")
        else:
            clothes = VECTOR_CLOTHES if name in ("x0", "targets", "labels") else [lambda same: same]
        dressed[name] = data.draw(st.sampled_from(clothes))(value)
    assert fingerprint(function(**dressed)) == plain_fingerprint(function)


def test_users_arrays_are_neither_changed_nor_aliased():
    matrix, vector, errors = (
        np.array([[2.0, 1], [1 + 1e-15, 4]]),
        np.array([3.0, 1]),
        np.ones((2, 4), order="F"),
    )
    sparse, method = scipy.sparse.csr_matrix(matrix), GOOD["method"]
    arrays = [matrix, vector, errors, sparse.data]
    before = [array.copy() for array in arrays]
    quadratics = [gmm.Quadratic(held) for held in (matrix, vector, sparse)]
    ridge = gmm.problems.ridge_regression(matrix, vector, 1)
    logistic = gmm.problems.logistic_regression(matrix, [0, 1], 1)
    results = [
        gmm.simulate(method, matrix, vector, 4, errors),
        gmm.parameter_map(vector, vector, vector, matrix),
        gmm.Objective(np.sum, np.negative, minimizer=vector),
    ]

    def snapshot():
        values = [gmm.ss(method, q).A.tolist() for q in quadratics] + [results[1].alpha.tolist()]
        return [
            *values,
            *map(fingerprint, results),
            ridge.value(np.ones(2)),
            logistic.value(np.ones(2)),
        ]

    expected = snapshot()
    for array, original in zip(arrays, before, strict=True):
        np.testing.assert_array_equal(array, original)
        array[:] = -7  # also fails if it has been made read-only
    assert snapshot() == expected

"""JSON, literals, and what NumPy, PyTorch and JAX print."""

import json

import numpy as np
import pytest
from files.styles import MATRIX

from referees.support import rotated


@pytest.mark.parametrize(
    "text",
    [
        f"Hessian:\n{MATRIX}",
        repr(np.float32(MATRIX)).replace("array", "Array"),
        repr(MATRIX).replace("array", "tensor")[:-1] + ", device='cuda:0')",
        "[4 1 0.2;1 3 0.5;0.2 0.5 2]",
        "[[4], [1, 3], [0.2, 0.5, 2]]",
        json.dumps({"run": {"hessian": MATRIX.tolist(), "step": 7}, "tags": ["a", "b"]}),
    ],
)
def test_a_matrix(read, text):
    np.testing.assert_allclose(read(text), MATRIX, rtol=1e-7)


@pytest.mark.parametrize("show", [str, repr])
def test_rows_that_numpy_wraps(read, show):
    values = np.linspace(0.5, 30, 40)
    for array in (values, rotated(values[:12], np.random.default_rng(0))):
        expected = np.diag(array) if array.ndim == 1 else array
        np.testing.assert_allclose(read(show(array)), expected, atol=1e-7)


def test_variable_picks_a_key(load, refuse):
    text = json.dumps({"H": MATRIX.tolist(), "lam": [0.5, 30]})
    refuse(text, "one of 'H', 'lam'")
    assert load(text, variable="lam").source == "2 eigenvalues from JSON; variable 'lam'"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.eye(50)), "cut short"),
        (repr(np.arange(1.0, 2000)), "cut short"),
        (str(np.linspace(0.5, 30, 36)), "line 2 is ambiguous: it may go on with a list"),
        ("inv([4 1; 1 3])", "line 1 applies 'inv'"),
        ("Q = [4 1; 1 3]*1e3", r"line 1 goes on after the array with '\*1e3'"),
        ("[1:5]", "line 1 holds '1:5'"),
        ("[0.5, 30", "never closed"),
        ("[0,5 2,5 30]", "ambiguous"),
        ('{"Q": [1, 2], "Q": [3, 4]}', "same key twice"),
        ('{"Q": [[4, null], [1, 3]]}', "row 1 holds 'None'"),
    ],
)
def test_anything_else_is_refused(refuse, text, message):
    refuse(text, message)

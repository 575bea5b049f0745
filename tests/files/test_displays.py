"""What MATLAB, Octave, R and SciPy print."""

import numpy as np
import pytest
import scipy.sparse
from files.styles import MATRIX, display, entries, joined

OCTAVE_SPARSE = "S =\n\nCompressed Column Sparse (rows = 3, cols = 3, nnz = 9 [100%])\n\n" + joined(
    (f"  ({i}, {j}) ->", value) for i, j, value in entries(MATRIX)
)


@pytest.mark.parametrize("exponent", [-12, -3, 0, 3])
@pytest.mark.parametrize("columns", [None, 1, 2])
def test_the_factor_and_the_blocks(load, read, exponent, columns):
    matrix = MATRIX * 10.0**exponent
    text = ">> Q\n\n" + display(matrix, exponent, columns) + ">> "
    np.testing.assert_allclose(read(text), matrix, rtol=1e-14)
    assert (f"scaled by {10.0**exponent:g}" in load(text).source) == bool(exponent)
    assert ("blocks of columns" in load(text).source) == bool(columns)


def test_sparse_matrices(read):
    for text in (OCTAVE_SPARSE, str(scipy.sparse.csr_array(MATRIX))):
        np.testing.assert_array_equal(read(text), MATRIX)


@pytest.mark.parametrize(
    "text",
    [
        display(np.array([[0.5, 2, 3, 30]]), 1, 3),
        display(np.array([[0.5, 2, 3, 30]]).T, -2),
        "[1]  0.5  2.0  3.0\n[4] 30.0\n",
        "[1]  0.5  2.0  3.0 30.0\n",
    ],
)
def test_a_list(load, text):
    np.testing.assert_allclose(load(text).eigenvalues, [0.5, 2, 3, 30])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Columns 1 through 2\n1 2\nColumns 5 through 6\n5 6\n",
            "line 3 should begin with",
        ),
        ("Columns 1 through 3\n1 2\n", "line 2 should hold the numbers of columns 1 to 3"),
        ("1.0e+O3 *\n0.5\n2.0\n", "line 1 .* seems to be a common factor"),
        (display(MATRIX, 3) + display(MATRIX), "line 9 holds 'Q'"),
        ("[1] 0.5 2.0\n[5] 30.0\n", r"line 2 should begin with its position, \[3\]"),
        ("[1] 0.5 NA\n[3] 30.0\n", "line 1 holds .*NA"),
        (OCTAVE_SPARSE.replace("rows = 3, cols = 3", "rows = 4, cols = 4"), "line 3 declares"),
    ],
)
def test_a_broken_print_is_refused(refuse, text, message):
    refuse(text, message)


def test_r_rounds_each_column_in_its_own_way(load, refuse):
    text = """
         [,1]       [,2]
[1,] 4.123457 1.23456789
[2,] 1.234568 3.00000000
[3,] 2.000000 0.01234568
             [,3]
[1,] 2.0000000000
[2,] 0.0123456789
[3,] 9.0000000000
"""
    matrix = [[4.123457, 1.234568, 2], [1.234568, 3, 0.01234568], [2, 0.01234568, 9]]
    quadratic = load(text)
    np.testing.assert_allclose(quadratic.eigenvalues, np.linalg.eigvalsh(matrix), rtol=1e-6)
    assert "joined 2 blocks of columns" in quadratic.source
    refuse(text.replace("1.234568", "1.234668"), "symmetric")

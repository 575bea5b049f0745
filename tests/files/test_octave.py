"""The text of Octave's ``save``."""

import numpy as np
import pytest
from files.styles import CREATED, MATRIX, joined, octave, octave_matrix, octave_sparse

NOTE = octave("note", "string", "1 2 3", elements=1, length=5)
WHOLE = np.int32(10 * MATRIX)


def struct(name, *fields):
    head = f"# name: {name}\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: {len(fields)}\n"
    return head + "".join(fields)


def a_range(*numbers):
    return octave("r", "double_range", "# base, limit, increment\n" + joined([numbers]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (NOTE + octave_matrix("H", MATRIX) + octave("n", "scalar", 3), MATRIX),
        (octave_sparse(MATRIX), MATRIX),
        (struct("s", NOTE, octave_matrix("H", MATRIX)), MATRIX),
        (octave("I", "int32 matrix", " 3 3\n" + joined(WHOLE.reshape(-1, 1)), ndims=2), WHOLE),
        (octave("D", "diagonal matrix", "0.5\n30", rows=2, columns=2), np.diag([0.5, 30])),
        (a_range(10, 1, -4), np.diag([10, 6, 2])),
        (a_range(0.1, 0.3, 0.1), np.diag([0.1, 0.2, 0.3])),
    ],
)
def test_each_type(read, text, expected):
    np.testing.assert_array_equal(read(CREATED + text), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (struct("qp", octave_matrix("H", MATRIX), octave_matrix("A", MATRIX)), "'qp.H', 'qp.A'"),
        (2 * octave_matrix("H", MATRIX), "line 11 saves 'H' again"),
        (octave("z", "complex scalar", "(1,2)"), "complex"),
        (octave("H", "matrix", "1", rows=9000, columns=9000), "should have 9,000 lines"),
        (octave("H", "matrix", "1", rows=10**6, columns=10**6), "too large"),
        (octave("S", "sparse matrix", "1 1 1", nnz=1, rows=10**12, columns=10**12), "declares"),
        (a_range(1, 1e12, 1), "too large"),
    ],
)
def test_a_bad_file_is_refused(refuse, text, message):
    refuse(CREATED + text, message)

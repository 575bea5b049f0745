"""A matrix that is written entry by entry is not a list of eigenvalues."""

import numpy as np
import pytest
from files.styles import MATRIX, joined, saved

FLAT = MATRIX.reshape(-1, 1)


@pytest.mark.parametrize(
    "content", [joined(FLAT), joined(FLAT.T, ","), "3\n" + joined(FLAT), saved(np.save, FLAT)]
)
def test_a_flattened_matrix_is_refused(refuse, content):
    refuse(content, "last 9 numbers make a symmetric 3 x 3 matrix")


@pytest.mark.parametrize(
    "values",
    [
        np.add.outer([1, 2, 5], [1, 2, 5]),
        np.outer([1, 2, 5], [1, 2, 5]),
        np.ones(9),
        np.sort(FLAT.T),
    ],
)
def test_a_symmetric_spectrum_is_read(load, values):
    assert load(joined(values.reshape(-1, 1))).eigenvalues.tolist() == sorted(values.flat)

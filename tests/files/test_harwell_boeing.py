import numpy as np
import pytest
from files.styles import MATRIX, harwell_boeing, scipy_harwell_boeing

TEXT = harwell_boeing(MATRIX)


@pytest.mark.parametrize("write", [harwell_boeing, scipy_harwell_boeing])
def test_symmetric_and_general(read, write):
    matrix = MATRIX * np.outer([1, -1, 1], [1, -1, 1])
    np.testing.assert_array_equal(read(write(matrix)), matrix)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("RSA", "PSA"), "line 3 says 'PSA'"),
        (TEXT.replace("RSA", "RSE"), "line 3 says 'RSE'"),
        (TEXT[: TEXT.rindex("\n", 0, -1)], "line 2 declares 9 lines, and the file has 8"),
        (TEXT.replace("  1  4  6  7", "  1  6  4  7"), "should rise from 1 to 7"),
        (TEXT.replace(f"{3:14d}{3:14d}{6:14d}", f"{10**12:14d}" * 3), "too large"),
    ],
)
def test_a_bad_file_is_refused(refuse, text, message):
    refuse(text, message)

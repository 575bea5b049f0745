import numpy as np
import pytest
from files.styles import MATRIX, STYLES


@pytest.mark.parametrize("style", [name for name in STYLES if name.startswith(("lower", "upper"))])
def test_a_triangle_is_mirrored(load, read, style):
    np.testing.assert_array_equal(read(STYLES[style](MATRIX)), MATRIX)
    assert load(STYLES[style](MATRIX)).source.endswith(f"mirrored the {style[:5]} triangle")


def test_two_rows_need_labels_or_padding(read, refuse):
    for content in (",a,b\na,4,\nb,1,3\n", "4.0,1\n,3\n"):
        np.testing.assert_array_equal(read(content), [[4, 1], [1, 3]])
    refuse("a,4\nb,1,3\n", "line 1 holds 'a 4'")
    refuse("4.0\n1.0 3.0\n", "line 2 has 2 numbers")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,4,,\nb,1,3,\n", "line 1 names 3 columns"),
        (",a,b,c\na,n/a,,\nb,1,3,\nc,0.2,0.5,2\n", "lines 3 and 4 end like a lower triangle"),
        (",a,b,c\na,4,,\nc,0.2,0.5,2\n", "line 2 looks like a row of a table"),
        (",a,b,c\na,4,1.5,0.2\nb,,3,0.5\nc,,,2\n0.125\n", "line 2 looks like a row of a table"),
        ("9 1\n4 1 0.2\n3 0.5\n2\n", "line 1 does not fit the triangle"),
        ("4 1 0.2\n0 3 0.5\n0 0 2\n", "one triangle is zero.*Cholesky"),
    ],
)
def test_a_doubtful_triangle_is_refused(refuse, content, message):
    refuse(content, message)

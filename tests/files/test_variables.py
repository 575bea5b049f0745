"""A variable or a field is taken only when nothing else can be meant."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from files.styles import MATRIX, mat, matlab_string, saved

import gmm_control as gmm

CELL = np.array([np.eye(2), np.eye(3)], dtype=object)
PROBLEM = {"A": scipy.sparse.csc_array(MATRIX), "b": np.ones(3), "aux": {"xyz": np.eye(3)}, "id": 7}


@pytest.mark.parametrize(
    ("content", "variable", "said"),
    [
        (mat(H=MATRIX, n=3, note="text"), None, "variable 'H'; skipped 'n', 'note'"),
        (mat(H=MATRIX, parts=CELL), None, "variable 'H'; skipped 'parts'"),
        (mat(H=MATRIX) + matlab_string("title"), None, "variable 'H'; skipped '(an object)'"),
        (mat(s={"t": {"H": MATRIX}, "n": 3}), None, "variable 's.t.H'; skipped 's.n'"),
        (mat(s={"H": MATRIX}, x=np.ones(3)), "s", "variable 's.H'"),
        (mat(Problem=PROBLEM), None, "variable 'Problem.A'; skipped 'Problem.b', "),
        (mat(s={"A": MATRIX, "x0": np.ones(3)}), None, "variable 's.A'; skipped 's.x0'"),
        (mat(s={"nodes": np.ones((3, 2)), "A": MATRIX}), "s", "variable 's.A'"),
        (saved(np.savez, H=MATRIX, n=3), None, ".npz; variable 'H'; skipped 'n'"),
        (saved(scipy.io.savemat, {"H": scipy.sparse.csc_array(MATRIX)}, format="4"), None, "'H'"),
    ],
)
def test_the_choice_is_made_and_said(load, read, content, variable, said):
    np.testing.assert_array_equal(read(content, variable=variable), MATRIX)
    assert said in load(content, variable=variable).source


@pytest.mark.parametrize(
    ("content", "variable", "message"),
    [
        (mat(H=MATRIX, b=np.ones(3)), None, "one of 'H', 'b'"),
        (mat(qp={"Q": MATRIX, "A": np.eye(3)}), "qp", "one of 'qp.Q', 'qp.A'"),
        (mat(lp={"f": np.ones(3), "A": np.eye(3)}), None, "one of 'lp.f', 'lp.A'"),
        (mat(qp={"hdiag": np.ones(3), "A": np.eye(3)}), None, "one of 'qp.hdiag', 'qp.A'"),
        (mat(s={"K": MATRIX, "A": np.eye(3)}), None, "one of 's.K', 's.A'"),
        (mat(s={"w": np.ones(3), "A": np.ones(3)}), None, "one of 's.w', 's.A'"),
        (mat(x=np.ones(3), hessians=CELL), None, "one of 'x', 'hessians'"),
        (mat(mu=0.5, L=30), None, "one of 'mu', 'L'"),
        (mat(H=MATRIX), "H.field", "there is no 'H.field'"),
        (mat(H=MATRIX, note="text"), "note", "'note' holds text"),
    ],
)
def test_an_open_choice_is_refused(refuse, content, variable, message):
    refuse(content, message, variable=variable)


def test_a_file_of_matlab_with_functions_and_their_workspace():
    path = Path(scipy.io.matlab.__file__).parent / "tests/data/some_functions.mat"
    if not path.exists():
        pytest.skip("this SciPy comes without its test data")
    with pytest.raises(ValueError, match="one of 'a', 'b', 'c'$"):
        gmm.Quadratic.from_file(path)
    assert gmm.Quadratic.from_file(path, variable="b").mu == scipy.io.loadmat(path)["b"].item()


def test_a_struct_past_the_limit_is_not_unpacked(refuse):
    content = mat(s={"H": MATRIX})
    packed = zlib.compress(struct.pack("<2I", 14, 2**31) + content[136:])
    refuse(content[:128] + struct.pack("<2I", 15, len(packed)) + packed, "unpacks to 2,147,483,648")

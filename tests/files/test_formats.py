import gzip
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from files.styles import saved

import gmm_control as gmm

MATRIX = np.array([[4.5, -1.25, 0.5], [-1.25, 3.0, 0.0], [0.5, 0.0, 12.75]])
SPARSE = scipy.sparse.csc_matrix(MATRIX)
BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


def npy_header(shape):
    return saved(
        np.lib.format.write_array_header_1_0,
        {"descr": "<f8", "fortran_order": False, "shape": shape},
    )


def zipped(buffer, **members):
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.npy", content)


FILES = {
    "dense.mtx": saved(scipy.io.mmwrite, MATRIX),
    "general.mtx": saved(scipy.io.mmwrite, MATRIX, symmetry="general"),
    "SPARSE.MTX": saved(scipy.io.mmwrite, SPARSE, comment="two\nlines"),
    "sparse.mtx.gz": gzip.compress(saved(scipy.io.mmwrite, SPARSE, symmetry="general")),
    "windows.mtx": saved(scipy.io.mmwrite, SPARSE)
    .decode()
    .replace("\n", "\r\n\r\n")
    .encode("utf-16"),
    "fortran.mtx": (BANNER + "3 3 5\n1 1 +4.5\n2 1 -.125D+01\n3 1 .5\n2 2 3\n3 3 1275d-2").encode(),
    "a.npy": saved(np.save, MATRIX),
    "other_order.NPY": saved(np.save, np.asfortranarray(MATRIX).astype(">f4")),
    "dense.npz": saved(np.savez_compressed, Q=MATRIX),
    "csc.npz": saved(scipy.sparse.save_npz, SPARSE),
    "coo.npz": saved(scipy.sparse.save_npz, SPARSE.tocoo()),
    "dia.npz": saved(scipy.sparse.save_npz, SPARSE.todia()),
    "dense.mat": saved(scipy.io.savemat, {"Q": MATRIX, "n": 3, "note": "text"}),
    "sparse.MAT": saved(scipy.io.savemat, {"Q": SPARSE}, do_compression=True),
    "old.mat": saved(scipy.io.savemat, {"Q": MATRIX}, format="4"),
    "ascii.mat": saved(np.savetxt, MATRIX),
    "suite.mat": saved(
        scipy.io.savemat, {"Problem": {"name": "a/b", "A": SPARSE, "b": np.ones(3)}}
    ),
    "no_extension": saved(np.save, MATRIX),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gmm.Quadratic.from_file(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("name", FILES)
def test_every_format(read, name):
    sys = gmm.ss(gmm.Method(0.1), read(name, FILES[name]), "gradient")
    np.testing.assert_array_equal(sys.C[:, :3], MATRIX)


@pytest.mark.parametrize(
    "name", [name for name in FILES if name not in ("ascii.mat", "fortran.mtx")]
)
def test_a_truncated_file_is_refused(read, name):
    for share in (0.1, 0.45, 0.7):
        with pytest.raises(ValueError, match=name):
            read(name, FILES[name][: int(share * len(FILES[name]))])


def test_a_row_or_column_is_a_list_of_eigenvalues(read):
    values = np.array([3.0, 1.0, 2.0])
    for name, content in {
        "a.npy": saved(np.save, values),
        "a.mat": saved(scipy.io.savemat, {"e": values}),
        "a.mtx": saved(scipy.io.mmwrite, scipy.sparse.coo_matrix(values[:, None])),
    }.items():
        assert read(name, content).eigenvalues.tolist() == [1, 2, 3]


def test_naming_the_variable(read):
    both = {"Q": MATRIX, "R": 2 * MATRIX}
    for name, content in (
        ("a.npz", saved(np.savez, **both)),
        ("a.mat", saved(scipy.io.savemat, both)),
    ):
        assert read(name, content, variable="R").mu == pytest.approx(2 * gmm.Quadratic(MATRIX).mu)
        for variable in (None, "S"):
            with pytest.raises(ValueError, match="set variable to one of 'Q', 'R'"):
                read(name, content, variable=variable)
    assert read("a.mat", FILES["suite.mat"], variable="Problem.b").kappa == 1
    with pytest.raises(ValueError, match="variable applies"):
        read("a.npy", FILES["a.npy"], variable="Q")


def test_rounding_in_a_general_matrix_market_file(read):
    text = (
        BANNER.replace("symmetric", "general")
        + "2 2 4\n1 1 2.00000\n1 2 1.00001\n2 1 1.00000\n2 2 2.00000\n"
    )
    assert pytest.approx(3.000005) == read("a.mtx", text).L
    with pytest.raises(ValueError, match="symmetric"):
        read("a.mtx", text.replace("1.00001", "1.00010"))


def sparse_npz(**changes):
    parts = {
        "format": "csr",
        "shape": (2, 2),
        "data": [1.0, 1.0],
        "indices": [0, 1],
        "indptr": [0, 1, 2],
    }
    return saved(np.savez, **parts | changes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 2 2\n1 1 1,5\n2 2 1\n", "line 3 should hold.*'1 1 1,5'"),
        (BANNER + "2 2 2\n1 1 nan\n2 2 1\n", "line 3 .*finite"),
        (BANNER + "2 2 2\n1 1 1\n3 3 1\n", "does not fit the shape"),
        (BANNER + "2 2 3\n1 1 1\n2 2 1\n", "declares 3 entries, and the file has 2"),
        (BANNER + "2 2 4\n1 1 3\n2 2 3\n1 2 1\n2 1 1\n", "given twice"),
        (BANNER + "two by two\n", "line 2 should give the size"),
        (BANNER.replace("real", "pattern") + "1 1 1\n1 1\n", "'pattern'"),
        (BANNER.replace("real", "complex") + "1 1 1\n1 1 1 0\n", "'complex'"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(400), "v7.3.*-v7"),
        (saved(scipy.io.savemat, {"Q": np.eye(2, dtype=bool)}), "booleans"),
        (saved(scipy.io.savemat, {"Q": "text"}), "real numbers"),
        (saved(np.save, np.eye(2) * 1j), "real numbers"),
        (saved(np.save, np.ones((2, 2, 2))), "square"),
        (sparse_npz(indices=[0, 10**6]), "not a readable sparse"),
        (saved(zipped), "no NumPy array"),
        (bytes(range(256)), "binary"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read("file", content)


@pytest.mark.parametrize(
    "content",
    [
        BANNER + f"{10**12} {10**12} 1\n1 1 1\n",
        BANNER + f"5 5 {10**15}\n1 1 1\n",
        BANNER + f"5 5 {10**7}\n1 1 1\n",
        BANNER.replace("coordinate", "array") + "9000 9000\n1\n",
        npy_header((10**9, 10**9)),
        npy_header((9000, 9000)),
        saved(zipped, Q=npy_header((9000, 9000))),
        sparse_npz(shape=(10**12, 10**12)),
        FILES["dense.mat"].replace(np.int32([3, 3]).tobytes(), np.int32([10**9, 10**9]).tobytes()),
    ],
)
def test_an_absurd_size_is_refused_before_any_allocation(read, content):
    read("warm.mtx", FILES["dense.mtx"])
    tracemalloc.start()
    with pytest.raises(ValueError, match="declare|too large"):
        read("file", content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


class Trap:
    def __reduce__(self):
        return print, ("unpickled",)


def test_nothing_is_unpickled(read, capsys):
    array = np.array([Trap()])
    for content in (pickle.dumps(Trap()), saved(np.save, array), saved(np.savez, Q=array)):
        with pytest.raises(ValueError, match="pickle"):
            read("a.npy", content)
    assert capsys.readouterr().out == ""


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        gmm.Quadratic.from_file(tmp_path / "none.mtx")

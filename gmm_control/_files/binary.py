"""NumPy's and MATLAB's binary files. Declared sizes are checked before anything is loaded."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import scipy.io
import scipy.sparse
from numpy.lib import format as npy

from .. import _limits

_WAY_OUT = "the header is damaged, or the matrix should be stored as a sparse one"
_MATLAB_NUMBERS = ("double", "single", "sparse", "int", "uint")


def read_npy(file: IO[bytes], size: int | None = None) -> Any:
    """One array from a stream of `size` bytes."""
    if size is None:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
    with _reading(".npy"):
        first = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ValueError(
            "the array holds Python objects, which only a pickle can load, and none ever is; "
            "save numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz"
        )
    _limits.require_room("the declared array", shape, _WAY_OUT)
    if math.prod(shape) * dtype.itemsize > size - file.tell():
        raise ValueError(f"the header declares shape {shape}, but the file is too short for that")
    file.seek(0)
    with _reading(".npy"):
        return npy.read_array(file, allow_pickle=False)


def read_npz(file: IO[bytes], variable: str | None) -> Any:
    """An array saved by `numpy.savez`, or a matrix saved by `scipy.sparse.save_npz`."""
    with _reading(".npz"):
        archive = zipfile.ZipFile(file)
    members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
    if not members:
        raise ValueError("this zip archive holds no NumPy array; save a workbook as CSV instead")

    def load(name: str) -> Any:
        with _reading(".npz", passing=(ValueError,)), archive.open(members[name]) as member:
            return read_npy(member, members[name].file_size)

    if not {"format", "shape", "data"} <= members.keys():
        return load(_pick(list(members), variable))
    if variable is not None:
        raise ValueError("the file holds one sparse matrix; leave variable out")
    sizes = {name: load(name).size for name in members}  # each passes the checks on its header
    with _reading("sparse .npz"):
        shape = tuple(int(n) for n in load("shape"))
    require_enough_entries(shape, sizes["data"])
    file.seek(0)
    with _reading("sparse .npz"):
        return _validated(scipy.sparse.load_npz(file))


def read_mat(file: IO[bytes], variable: str | None) -> Any:
    """A dense or sparse variable, or the matrix ``A`` of a SuiteSparse ``Problem``."""
    with _reading(".mat"):
        major_version = scipy.io.matlab.matfile_version(file)[0]
    if major_version == 2:
        raise ValueError(
            "this is a MATLAB v7.3 file, which is HDF5 and cannot be read here; "
            "save it again with save(name, 'Q', '-v7')"
        )
    with _reading(".mat"):
        found = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(file)}
    name, *fields = variable.split(".") if variable else [_only_matrix(found)]
    shape, kind = found[_pick(list(found), name)]
    if kind == "logical":
        raise ValueError(f"variable {name!r} holds booleans, and a Hessian holds real numbers")
    _limits.require_room(f"variable {name!r}", shape[1:] if kind == "sparse" else shape, _WAY_OUT)
    with _reading(".mat"):
        value = scipy.io.loadmat(file, variable_names=[name])[name]
    while value.dtype.names and value.size == 1:
        names = list(value.dtype.names)
        wanted = fields.pop(0) if fields else "A" if "A" in names else None
        value = value.flat[0][_pick(names, wanted)]
    if fields:
        raise ValueError(f"variable {variable!r} reaches into something that is not a struct")
    if not scipy.sparse.issparse(value):
        return value
    require_enough_entries(value.shape, value.nnz)
    with _reading(".mat"):
        return _validated(value)


def require_enough_entries(shape: tuple[int, ...], entries: int) -> None:
    """Refuse a sparse shape that its entries cannot fill with a positive diagonal."""
    if entries < max(shape, default=0):
        raise ValueError(
            f"the file declares shape {shape} but only {entries:,} entries: the header is wrong, "
            "or the matrix is singular; a Hessian must be positive definite"
        )


def _only_matrix(found: dict[str, tuple[tuple[int, ...], str]]) -> str:
    """The one variable that can be the Hessian; scalars and text beside it do not count."""
    numeric = [name for name, (_, kind) in found.items() if kind.startswith(_MATLAB_NUMBERS)]
    structs = [name for name, (_, kind) in found.items() if kind == "struct"]
    arrays = [name for name in numeric if math.prod(found[name][0]) > 1]
    return _pick(arrays + structs or numeric or list(found), None)


def _pick(names: list[str], wanted: str | None) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        raise ValueError("the file holds no variable")
    problem = "the file holds several arrays" if wanted is None else f"there is no {wanted!r}"
    raise ValueError(f"{problem}; set variable to one of {', '.join(map(repr, names))}")


def _validated(matrix: Any) -> Any:
    """SciPy trusts the indices of a compressed matrix, and crashes on bad ones."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


@contextmanager
def _reading(kind: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Report as one ValueError the many ways in which the libraries fail on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except passing:
        raise
    except Exception as error:
        raise ValueError(f"this is not a readable {kind} file: {error}") from None

"""Tell a file's format from its content, and hand it to the right reader."""

import os
from typing import Any

import scipy.sparse

from .. import _checks
from .binary import read_mat, read_npy, read_npz
from .content import decoded, read_all, unpacked
from .delimited import read_delimited
from .matrix_market import read_matrix_market

_UNREADABLE = {
    b"\x89HDF": "is an HDF5 file; load it with h5py and pass the array to Quadratic",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save the sheet as CSV",
    b"BZh": "is compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "is compressed with xz; unpack it first",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "is a pickle, which can run code and is never loaded; save the array with numpy.save",
    ),
}


def read_hessian(
    path: str | os.PathLike[str],
    variable: str | None,
    decimal: str | None,
    header: bool | None,
    index: bool | None,
) -> Any:
    """A dense or sparse matrix, or a 1-D array of eigenvalues."""
    if variable is not None:
        _checks.instance("variable", variable, str)
    if decimal is not None:
        _checks.choice("decimal", decimal, (".", ","))
    header = header if header is None else _checks.flag("header", header)
    index = index if index is None else _checks.flag("index", index)

    with open(os.path.expanduser(path), "rb") as opened:
        file = unpacked(opened)
        start = file.read(512)
        file.seek(0)
        kind = _format(start, os.fspath(path).lower())
        if variable is not None and kind not in ("mat", "npz"):
            raise ValueError("variable applies to .mat and .npz files only; leave it out")
        if kind == "text":
            text = decoded(read_all(file))
            kind = "mtx" if text.lstrip()[:14].lower() == "%%matrixmarket" else kind
        if kind != "text" and (decimal, header, index) != (None, None, None):
            raise ValueError("decimal, header and index apply to delimited text only")

        matrix: Any
        if kind == "text":
            matrix = read_delimited(text, decimal, header, index)
        elif kind == "mtx":
            matrix = read_matrix_market(text)
        elif kind == "npy":
            matrix = read_npy(file)
        else:
            matrix = (read_mat if kind == "mat" else read_npz)(file, variable)

    if matrix.dtype.kind not in "iufc":
        raise ValueError(f"the array must hold real numbers, and it has dtype {matrix.dtype}")
    if matrix.ndim == 0 or (matrix.ndim == 2 and 1 in matrix.shape):
        return (matrix.toarray() if scipy.sparse.issparse(matrix) else matrix).reshape(-1)
    return matrix


def _format(start: bytes, name: str) -> str:
    for magic, problem in _UNREADABLE.items():
        if start.startswith(magic):
            raise ValueError(f"the file {problem}")
    if start[257:262] == b"ustar":
        raise ValueError("the file is a tar archive; unpack it, and read the matrix inside")
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "npz"
    # Version 4 has no signature, and `save -ascii` writes text under the same extension.
    version_4 = name.endswith((".mat", ".mat.gz")) and b"\0\0" in start[:8]
    if version_4 or (start.startswith(b"MATLAB") and b"MAT-file" in start[:32]):
        return "mat"
    return "text"

"""Reading a dense Hessian: the cost of an entry at d = 2,000, against its cost at d = 500."""

import io
import json
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import scipy.io

from gmm_control._files.notes import Notes
from gmm_control._files.read import read_hessian  # `from_file` adds a Cholesky test, which is cubic

from .measure import megabytes, report

SMALL, LARGE = 500, 2000


def lines(rows: Iterable[Iterable[object]], delimiter: str = ",") -> bytes:
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode()


def blocks(matrix: np.ndarray) -> bytes:
    return b"".join(
        b"Columns %d through %d\n" % (at + 1, at + 10)
        + lines(matrix[:, at : at + 10].tolist(), " ")
        for at in range(0, len(matrix), 10)
    )


def triplets(matrix: np.ndarray) -> bytes:
    rows, columns = np.tril_indices(len(matrix))
    return lines(zip(rows.tolist(), columns.tolist(), matrix[rows, columns].tolist(), strict=True))


def octave(matrix: np.ndarray) -> bytes:
    head = b"# name: Q\n# type: matrix\n# rows: %d\n# columns: %d\n" % matrix.shape
    return head + lines(matrix.tolist(), " ")


def matrix_market(matrix: np.ndarray) -> bytes:
    scipy.io.mmwrite(buffer := io.BytesIO(), matrix)
    return buffer.getvalue()


def hdf5(matrix: np.ndarray) -> bytes:
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file.create_dataset("Q", data=matrix, compression="gzip")
    return buffer.getvalue()


def workbook(matrix: np.ndarray) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in matrix.tolist():
        sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


WRITERS: dict[str, Callable[[np.ndarray], bytes]] = {
    "CSV": lambda m: lines(m.tolist()),
    "a triangle": lambda m: lines(row[: i + 1] for i, row in enumerate(m.tolist())),
    "MATLAB's blocks": blocks,
    "triplets": triplets,
    "JSON": lambda m: json.dumps(m.tolist()).encode(),
    "Octave text": octave,
    "Matrix Market": matrix_market,
    "HDF5": hdf5,
    "xlsx": workbook,
}


def cost(path: Path, name: str, d: int) -> np.ndarray:
    """The seconds of CPU and the peak bytes, for each entry of the matrix."""
    half = np.random.default_rng(0).standard_normal((d, d))
    path.write_bytes(WRITERS[name](half + half.T + d * np.eye(d)))

    def read() -> float:
        start = time.process_time()
        assert read_hessian(path, None, None, None, None, Notes()).shape == (d, d)
        return time.process_time() - start

    seconds = min(read() for _ in range(1 if d == LARGE else 3))
    return np.array([seconds, 1e6 * megabytes(read)]) / d**2


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in WRITERS:
            small, large = (cost(Path(folder) / "hessian", name, d) for d in (SMALL, LARGE))
            seconds, memory = large / small
            report(f"{name}: time for an entry, d = 2,000 / d = 500", seconds, at_most=2)
            report(f"{name}: the same for peak memory", memory, at_most=1.2)
            report(f"{name}: peak memory at d = 2,000 / that of the matrix", large[1] / 8)

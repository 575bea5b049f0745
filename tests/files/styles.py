"""Writers that imitate the ways in which people save a matrix."""

import io
import json
import struct

import h5py
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse

MATRIX = np.array([[4, 1, 0.2], [1, 3, 0.5], [0.2, 0.5, 2]])


def saved(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def joined(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def names(matrix):
    return [f"v{i}" for i in range(len(matrix))]


def frame(matrix):
    return pd.DataFrame(matrix, names(matrix), names(matrix))


def masked(matrix, keep):
    return np.where(keep(np.ones_like(matrix)), matrix, np.nan)


def ragged(matrix, lower):
    return [row[: i + 1] if lower else row[i:] for i, row in enumerate(matrix.tolist())]


def labelled(rows):
    return [names(rows), *([name, *row] for name, row in zip(names(rows), rows, strict=True))]


def entries(matrix, base=1, keep=np.asarray):
    return [(i + base, j + base, matrix[i, j]) for j, i in np.argwhere(keep(matrix).T)]


def sized(matrix, listed):
    return joined([(len(matrix), len(matrix), len(listed)), *listed])


def display(matrix, exponent=0, columns=None):
    """MATLAB's screen output."""
    text = "Q =\n\n" + f"   1.0e{exponent:+03d} *\n\n" * bool(exponent)
    for start in range(0, matrix.shape[1], columns or matrix.shape[1]):
        block = matrix[:, start : columns and start + columns] / 10.0**exponent
        first, last = start + 1, start + block.shape[1]
        if columns:
            text += (
                f"  Columns {first} through {last}\n\n" if last > first else f"  Column {last}\n\n"
            )
        text += joined([f"{value:18.12f}" for value in row] for row in block) + "\n"
    return text


def wrapped(matrix, rows, columns):
    """R's print of a matrix that is wider than the screen."""
    return "".join(
        joined([["", *columns[k : k + 2]]])
        + joined([name, *row[k : k + 2]] for name, row in zip(rows, matrix, strict=True))
        for k in range(0, len(matrix), 2)
    )


def markdown(rows):
    head, *body = rows
    return joined((["", *row, ""] for row in [head, ["---:"] * len(head), *body]), "|")


def octave(name, kind, body, **keys):
    head = "".join(f"# {key}: {value}\n" for key, value in keys.items())
    return f"# name: {name}\n# type: {kind}\n{head}{body}\n\n"


def octave_matrix(name, matrix):
    return octave(name, "matrix", joined(matrix), rows=len(matrix), columns=len(matrix[0]))


def octave_sparse(matrix):
    d, listed = len(matrix), entries(matrix)
    return octave("S", "sparse matrix", joined(listed), nnz=len(listed), rows=d, columns=d)


def harwell_boeing(matrix):
    """Symmetric, in fields so full that they touch."""
    lower = scipy.sparse.csc_array(np.tril(matrix))
    parts = [
        [f"{start + 1:3d}" for start in lower.indptr],
        [f"{row + 1:1d}" for row in lower.indices],
        [f"{value:19.12E}".replace("E", "D") for value in lower.data],
    ]
    cards = [["".join(part[k : k + 4]) for k in range(0, len(part), 4)] for part in parts]
    head = [
        "A stiffness matrix, 2 of 5".ljust(72) + "KEY",
        "".join(f"{n:14d}" for n in (sum(map(len, cards)), *map(len, cards), 0)),
        "RSA".ljust(14) + "".join(f"{n:14d}" for n in (*lower.shape, lower.nnz, 0)),
        "(4I3)           (4I1)           (1P,4D19.12)",
    ]
    return "\n".join(head + [line for card in cards for line in card]) + "\n"


def scipy_harwell_boeing(matrix):
    buffer = io.StringIO()
    scipy.io.hb_write(buffer, scipy.sparse.csc_matrix(matrix))
    return buffer.getvalue()


def mat(**variables):
    return saved(scipy.io.savemat, variables)


def matlab_string(name):
    """An object as MATLAB appends it to a file: no shape, and its text kept in a workspace."""

    def element(kind, body):
        return struct.pack("<2I", kind, len(body)) + body + bytes(-len(body) % 8)

    names = b"".join(element(1, word) for word in (name.encode(), b"MCOS", b"string"))
    pointer = mat(x=np.uint32([[0xDD000000], [2], [1], [1], [1], [1]]))[128:]
    workspace = mat(x=np.zeros((1, 40), np.uint8))[128:].replace(
        b"\1\0\1\0x\0\0\0", element(1, b"")
    )
    return element(14, element(6, struct.pack("<2I", 17, 0)) + names + pointer) + workspace


def version_73(**variables):
    """MATLAB's HDF5: a header of its own, the class as an attribute, and columns first."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif scipy.sparse.issparse(value):
            node, kind, value = group.create_group(name), "double", value.tocsc()
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            node.update(data=value.data, ir=np.uint64(value.indices), jc=np.uint64(value.indptr))
        else:
            kind = "char" if isinstance(value, str) else "double"
            value = np.uint16([*map(ord, value)]) if kind == "char" else value
            node = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + buffer.getvalue()[128:]


def xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


CREATED = "# Created by Octave 9.2.0\n"
STYLES = {
    "plain": lambda m: joined(m),
    "csv": lambda m: frame(m).to_csv(),
    "numbered": lambda m: pd.DataFrame(m).to_csv(sep=";", decimal=","),
    "titled": lambda m: "Hessian of run 7\n" + joined(m, "\t"),
    "size line": lambda m: f"{len(m)} {len(m)}\n" + joined(m),
    "lower, padded": lambda m: frame(masked(m, np.tril)).to_csv(),
    "upper, padded": lambda m: frame(masked(m, np.triu)).to_csv(),
    "lower, numbered": lambda m: pd.DataFrame(masked(m, np.tril)).to_csv(sep=";", decimal=","),
    "upper, NA": lambda m: frame(masked(m, np.triu)).to_csv(na_rep="NA", index=False),
    "lower, Stata": lambda m: "symmetric e(V)[3,3]\n" + joined(labelled(ragged(m, True))),
    "upper, labelled": lambda m: joined(labelled(ragged(m, False)), "\t"),
    "lower, ragged": lambda m: joined(ragged(m, True), ","),
    "upper, ragged": lambda m: joined(ragged(m, False)),
    "display": display,
    "display, large": lambda m: display(m, 2),
    "display, small": lambda m: display(m, -3),
    "display, blocks": lambda m: display(m, 1, 2),
    "display, sparse": lambda m: joined((f"  ({i},{j})", v) for i, j, v in entries(m)),
    "R, wrapped": lambda m: wrapped(
        m, *([form % (i + 1) for i in range(len(m))] for form in ("[%d,]", "[,%d]"))
    ),
    "R, wrapped and named": lambda m: "> Q\n" + wrapped(m, names(m), names(m)),
    "pandas, wrapped": lambda m: pd.DataFrame(m).to_string(line_width=30, float_format="%.7f"),
    "Markdown": lambda m: markdown([[" ", *names(m)], *labelled(m.tolist())[1:]]),
    "Markdown, numbered": lambda m: markdown(
        [[" ", *range(len(m))], *([i, *row] for i, row in enumerate(m))]
    ),
    "print, sparse, SciPy 1.13": lambda m: "".join(
        f"  (np.int32({i - 1}), np.int32({j - 1}))\t{v}\n" for i, j, v in entries(m)
    ),
    "print, sparse": lambda m: str(scipy.sparse.coo_array(m)),
    "triplets from 0": lambda m: joined(entries(m, 0)),
    "triplets from 1": lambda m: "row,col,value\n" + joined(entries(m), ","),
    "triplets as floats": lambda m: saved(np.savetxt, entries(m)).decode(),
    "triplets, upper": lambda m: joined(entries(m, keep=np.triu)),
    "no banner": lambda m: sized(m, entries(m, keep=np.tril)),
    "no banner, from 0": lambda m: sized(m, entries(m, 0)),
    "no banner, array": lambda m: f"{len(m)} {len(m)}\n" + joined(m.reshape(-1, 1)),
    "Matrix Market": lambda m: saved(scipy.io.mmwrite, scipy.sparse.coo_array(m)).decode(),
    "one percent": lambda m: saved(scipy.io.mmwrite, m).decode()[1:],
    "print": str,
    "repr": repr,
    "tensor": lambda m: repr(m).replace("array", "tensor")[:-1] + ", grad_fn=<MmBackward0>)",
    "list of scalars": lambda m: "Q = " + str([list(row) for row in m]),
    "literal": lambda m: "Q = [" + joined(m).strip().replace("\n", ";\n     ") + "];",
    "literal by lines": lambda m: "Q = [\n" + joined(m, ", ") + "]",
    "JSON": lambda m: json.dumps(m.tolist(), indent=1),
    "JSON object": lambda m: json.dumps({"n": len(m), "note": "x", "Q": m.tolist()}, indent=1),
    "Octave": lambda m: CREATED + octave_matrix("Q", m) + octave("n", "scalar", 3),
    "Octave, sparse": lambda m: CREATED + octave_sparse(m),
    "Harwell-Boeing": harwell_boeing,
    "Harwell-Boeing by SciPy": scipy_harwell_boeing,
}

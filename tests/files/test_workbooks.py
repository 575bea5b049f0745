import io
import struct
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from files.styles import MATRIX, labelled, ragged, saved, xlsx

ROWS = MATRIX.tolist()


def xls(sheet):
    book = xlwt.Workbook()
    cells = book.add_sheet("sheet")
    for i, row in enumerate(sheet):
        for j, value in enumerate(row):
            cells.write(i, j, value)
    return saved(book.save)


def ods(sheet):
    return saved(
        pd.DataFrame(map(dict, map(enumerate, sheet))).to_excel,
        engine="odf",
        header=False,
        index=False,
    )


def edited(content, old, new):
    """A zipped workbook with a change in its XML."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def oversized(content):
    """A zip archive whose directory says that a member unpacks to 2 GiB."""
    at = content.rindex(b"PK\1\2") + 24
    return content[:at] + struct.pack("<I", 2**31) + content[at + 4 :]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Hessian of run", 7], [], *labelled(ROWS)],
        [[], *([None, None, *row] for row in ROWS)],
        labelled(ragged(MATRIX, lower=True)),
        [[str(value) for value in row] for row in ROWS],
    ],
)
def test_a_table_on_a_sheet(read, write, rows):
    np.testing.assert_array_equal(read(write(sheet=rows)), MATRIX)


def test_a_number_is_never_taken_for_thousands(load):
    for decimal in (None, ".", ","):
        assert load(xlsx(a=[[1.125], [2.375]]), decimal=decimal).mu == 1.125


def test_variable_picks_a_sheet(load, refuse):
    content = xlsx(notes=[["by the solver"]], H=ROWS, spectrum=[[0.5], [30]])
    refuse(content, "several sheets.*one of 'H', 'spectrum'")
    said = load(content, variable="spectrum").source
    assert said == "2 eigenvalues from a workbook; sheet 'spectrum'"
    assert load(xlsx(notes=[["by the solver"]], H=ROWS)).source.endswith("'H'; skipped 'notes'")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xlsx(a=[["=1/2"], [2], [30]]), "row 1 holds a formula without a value"),
        (xlsx(a=[[0.5], [2], ["#DIV/0!"]]), "row 3 holds .* an error"),
        (xls([[0.5], [None], [30]]), "row 2 holds an empty cell"),
        (xlsx(a=[["scale", 1000], *ROWS]), "row 1 seems to give a factor"),
        (xlsx(a=ROWS)[:900], "not a readable"),
        (edited(xlsx(a=ROWS), b'r="C3"', b'r="XFD1048576"'), "too large"),
        (
            edited(
                ods(ROWS),
                b"<table:table-row",
                b'<table:table-row table:number-rows-repeated="9999999"',
            ),
            "too large",
        ),
        (oversized(xlsx(a=ROWS)), "unpacks to 2,147,"),
    ],
)
def test_a_bad_workbook_is_refused(refuse, content, message):
    refuse(content, message)


def test_without_the_extra(refuse, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    refuse(xlsx(a=ROWS), r"pip install 'gmm-control\[files\]'")

"""Labels that begin with a number, in every kind of table."""

import io

import numpy as np
import pandas as pd
import pytest

H = np.array([[5, 1.5, -0.25, 0.5], [1.5, 4, 0.75, 0], [-0.25, 0.75, 3, 1], [0.5, 0, 1, 6.5]])
NAMES = {
    "maturities": ["1W", "6M", "5Y", "30Y"],
    "with units": ["2 kg", "4 kg", "8 kg", "16 kg"],
    "ranges": ["0-9", "10-19", "20-64", "65+"],
    "dates": ["2031-01", "2031-02", "2031-03", "2031-04"],
    "shares": ["5%", "25%", "75%", "95%"],
    "degrees of freedom": ["1x", "1y", "2x", "2y"],
    "with a word": ["spot", "1M", "3M", "1Y"],
    "with numbers": ["1", "2", "5", "10+"],
}
LOWER = np.tri(4, dtype=bool)


def workbook(frame):
    file = io.BytesIO()
    frame.to_excel(file)
    return file.getvalue()


def markdown(frame):
    head, *rows = (f"| {line} |" for line in frame.to_csv(sep="|").splitlines())
    return "\n".join([head, "|---" * 5 + "|", *rows])


WRITERS = {
    "commas": lambda frame: frame.to_csv(),
    "a corner": lambda frame: frame.to_csv(index_label="name of the row"),
    "no corner": lambda frame: frame.to_csv(index_label=False),
    "decimal commas": lambda frame: frame.to_csv(sep=";", decimal=",", index_label="size"),
    "tabs and a title": lambda frame: "Covariance, table 2\n\n" + frame.to_csv(sep="\t"),
    "quotes": lambda frame: frame.to_csv(quoting=1),
    "lower triangle": lambda frame: frame.where(LOWER).to_csv(),
    "upper triangle": lambda frame: frame.where(LOWER.T).to_csv(),
    "remarks": lambda frame: frame.assign(note="checked").to_csv(),
    "print": lambda frame: frame.to_string(),
    "markdown": markdown,
    "workbook": workbook,
    "triangle in a workbook": lambda frame: workbook(frame.where(LOWER)),
}


def table(kind):
    return pd.DataFrame(H, NAMES[kind], NAMES[kind])


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("kind", NAMES)
def test_the_same_names_above_and_before_the_numbers_are_labels(read, kind, writer):
    np.testing.assert_array_equal(read(WRITERS[writer](table(kind))), H)


@pytest.mark.parametrize("kind", [kind for kind in NAMES if kind != "with numbers"])
def test_names_on_one_side_of_a_square_are_labels(read, kind):
    frame = table(kind)
    renamed = frame.rename(columns=lambda name: f"X{name}").rename_axis("name")  # as R does
    for text in (frame.to_csv(index=False), frame.to_csv(header=False), renamed.to_csv()):
        np.testing.assert_array_equal(read(text), H)


@pytest.mark.parametrize("kind", ["maturities", "dates", "with numbers"])
def test_a_wrapped_print_is_joined(load, read, kind):
    text = table(kind).to_string(line_width=22)
    assert "blocks of columns" in load(text).source
    np.testing.assert_array_equal(read(text), H)


def test_the_source_quotes_the_labels(load):
    assert load("size;2 kg;4 kg\n2 kg;5;1,5\n4 kg;1,5;4\n").source == (
        "a 2 x 2 matrix from delimited text; skipped 1 heading ('size 2 kg 4 kg'); "
        "skipped a column of labels; decimal commas"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5,1.O,2.O\n1.O,4,0\n2.O,0,3\n", "line 1"),  # a symmetric matrix with slips in it
        ("5 N,1 N,2 N\n1 N,4,0\n2 N,0,3\n", "line 1"),
        ("nan,nan,nan\nnan,4,0\nnan,0,3\n", "line 1"),
        (",1,2.5\n1,4,0\n2.5,0,3\n", "line 1"),  # or one that has lost its first entry
        (",1W,6M\n1W,5,1x\n6M,1x,4\n", "line 2"),
        (",1W,6M,5Y\n1W,5,1,0\n6M,1,4,0\n", "line"),
        (",1W,6M,5Y\n6M,1,4,0\n5Y,0,0,3\n", "line"),
        ("all values x 1000\n,1W,6M\n1W,5,1\n6M,1,4\n", "factor"),
        ("5,1\n1,4\n,1W,6M\n1W,5,1\n6M,1,4\n", "line"),
    ],
)
def test_damage_does_not_pass_for_labels(refuse, text, message):
    refuse(text, message)


@pytest.mark.parametrize("option", ["header", "index"])
def test_an_option_overrules_the_place(refuse, option):
    refuse(",1W,6M\n1W,5,1\n6M,1,4\n", "line", **{option: False})


@pytest.mark.parametrize("names", [list("abcd"), NAMES["maturities"]])
def test_rows_in_another_order_than_the_columns_are_not_symmetrized(refuse, names):
    text = pd.DataFrame(H + 9 * np.eye(4), names, names).iloc[[1, 0, 2, 3]].to_csv()
    refuse(text, "line 1 names the columns in another order", symmetrize=True)


def test_labels_that_are_all_numbers_need_the_options(read):
    text = "years,0.5,2\n0.5,5,1\n2,1,4\n"
    np.testing.assert_array_equal(read(text, header=True, index=True), [[5, 1], [1, 4]])

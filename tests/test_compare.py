import html.parser
import json

import pytest

import gmm_control as gmm
from gmm_control._cli import main

NAME = "_<b>$x$ & $y$</b>"


class Cells(html.parser.HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_rows_hold_the_closed_forms():
    good, bad = gmm.compare({"good": gmm.heavy_ball(1, 9), "bad": gmm.Method(1)}, [1, 9])
    assert (good.name, good.rate, good.gain, good.eigenvalue) == (
        "good",
        0.5,
        pytest.approx(3 / 2**0.5),
        9,
    )
    assert (bad.rate, bad.omega, bad.check.agrees) == (8, None, True)


def test_a_name_shows_as_typed():
    method = gmm.Method(0.1, name=NAME)
    table = gmm.compare([method, gmm.Method(0.2, name="two\nlines\x1b[0m")], [1, 5])
    assert NAME in str(table)
    assert r"two\nlines\x1b[0m" in str(table)
    for markup in (table._repr_html_(), method._repr_html_(), table.rows[0]._repr_html_()):
        cells = Cells(markup)
        assert any(NAME in text for text in cells.texts)
        assert "b" not in cells.tags
        assert "mathjax_ignore" in markup


def test_a_rate_close_to_one_keeps_its_digits():
    assert " 0.9999999998750 " in str(gmm.compare(gmm.Method(1.25e-10), [1, 2]))


def test_results_are_tables_in_a_notebook():
    case = gmm.nesterov(1, 9), [1, 9]
    for result, cell in [
        (gmm.peak(*case), "0.7071068"),
        (gmm.stability_radius(*case), "1.414214"),
        (gmm.certify_rate(case[0], 1, 9), "'certified'"),
        (gmm.Quadratic([1, 9]), "9"),
    ]:
        assert cell in Cells(result._repr_html_()).texts


def test_refusals():
    with pytest.raises(ValueError, match="empty"):
        gmm.compare([], [1, 2])
    with pytest.raises(TypeError, match="each of methods must be a Method"):
        gmm.compare([gmm.nesterov], [1, 2])


def header(table):
    return str(table).splitlines()[2].split()


def test_the_columns():
    three, loop, problem = gmm.heavy_ball(1, 9), gmm.midpoint_heavy_ball(1, 9), gmm.Interval(1, 9)
    mixed, loops = gmm.compare([loop, three], problem), gmm.compare([loop], problem)
    assert header(mixed)[:8] == ["method", "alpha", "beta", "nu", "rate", "H-inf", "norm", "slycot"]
    assert header(loops)[:4] == ["method", "rate", "H-inf", "norm"]
    assert "alpha" not in Cells(loops._repr_html_()).texts
    assert list(loops.to_pandas())[:3] == ["name", "rate", "gain"]
    assert mixed.to_pandas()["beta"].isna().tolist() == [True, False]


def test_a_data_frame_holds_the_numbers():
    table = gmm.compare({NAME: gmm.heavy_ball(1, 9), "bad": gmm.Method(1)}, [1, 9])
    frame = table.to_pandas().set_index("name")
    numbers = frame.loc[NAME, ["alpha", "beta", "rate", "gain", "slycot", "eigenvalue"]].tolist()
    assert numbers == pytest.approx([0.25, 0.25, 0.5, 3 / 2**0.5, 3 / 2**0.5, 9])
    assert (frame.loc["bad", "gain"], frame["agrees"].all()) == (float("inf"), True)


def test_the_command_says_where_rounding_explains_a_gap(capsys):
    line = ["compare", "--mu", "1", "--L", "1e14"]
    assert main(line) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "unclear" in next(text for text in lines if text.startswith("nesterov ")).split()
    assert main([*line, "--json"]) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)["methods"]}
    gap = rows["nesterov"]["relative_difference"]  # its digits are rounding, of about kappa * eps
    assert 1e-6 < gap < 0.1
    assert any(f"nesterov: rounding explains the gap of {gap:.1e}" in text for text in lines)
    assert (rows["nesterov"]["agrees"], rows["nesterov"]["conclusive"]) == (True, False)
    assert rows["nesterov"]["gain"] == rows["nesterov"]["closed_form"] == pytest.approx(0.5**0.5)

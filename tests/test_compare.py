import html.parser

import pytest

import gmm_control as gmm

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

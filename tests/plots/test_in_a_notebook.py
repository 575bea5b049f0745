"""Plots in a real kernel, under both backends, and in cells that are run again."""

import pytest

from referees.notebook import WIDGET, figures, new_notebook

SETUP = """
import control as ct
import matplotlib.pyplot as plt

import gmm_control as gmm

run = gmm.simulate(gmm.Method(0.1), [1, 10], [1, 1], 5)
"""
OVERLAY = "run.plot(label='a'); plot = run.plot(label='b')"
LABELS = "[line.get_label() for line in plot.axes[0, 0].lines]"


@pytest.mark.parametrize(
    "first", [OVERLAY, pytest.param("board = gmm.explore()", marks=pytest.mark.slow)]
)
def test_the_first_figure_of_a_kernel_does_not_hide_the_later_ones(first, tmp_path):
    with new_notebook(tmp_path) as notebook:
        notebook.run(SETUP)
        for cell in (first, first, "plt.plot([1, 2]);", "ct.bode_plot(ct.tf(1, [1, 1]));", OVERLAY):
            assert len(figures(notebook.run(cell, name=cell))) == 1
        assert notebook.value(LABELS) == "['a', 'b']"

        notebook.run("%config InlineBackend.close_figures = False")
        for _ in range(2):
            assert len(figures(notebook.run(OVERLAY, name="kept open"))) == 1
        assert notebook.value("len(plt.get_fignums())") == "1"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    with new_notebook(tmp_path_factory.mktemp("widget")) as notebook:
        notebook.run(SETUP)
        yield notebook


@pytest.fixture
def notebook(kernel):
    kernel.run("%matplotlib widget\nplt.close('all')")
    return kernel


@pytest.mark.parametrize(
    ("name", "left_open"), [("cell", "1"), pytest.param(None, "3", marks=pytest.mark.slow)]
)
def test_a_cell_that_is_run_again_shows_a_new_widget(notebook, name, left_open):
    for _ in range(3):
        (shown,) = figures(notebook.run(OVERLAY, name))
        assert notebook.value("plot.figure.canvas.model_id") == repr(shown[WIDGET]["model_id"])
        assert notebook.value(LABELS) == "['a', 'b']"
    assert notebook.value("len(plt.get_fignums())") == left_open


@pytest.mark.slow
def test_a_later_cell_draws_into_an_earlier_figure_only_if_given_its_axes(notebook):
    notebook.run(OVERLAY, "first")
    assert len(figures(notebook.run("other = run.plot()", "second"))) == 1
    assert notebook.value(LABELS) == "['a', 'b']"
    assert not figures(notebook.run("run.plot(plot.axes, label='c');", "third"))
    assert notebook.value(LABELS) == "['a', 'b', 'c']"


@pytest.mark.slow
def test_only_the_figures_of_the_cell_that_is_run_again_are_closed(notebook):
    notebook.run("kept = gmm.explore()", "first")
    notebook.run("mine = plt.figure()", "second")
    cell = "plot = run.plot(); board = gmm.explore()"
    assert len(figures(notebook.run(cell, "third"))) == 1  # the plot goes into the empty figure
    notebook.run("old = board")
    assert len(figures(notebook.run(cell, "third"))) == 2
    still_open = "[f.canvas.manager is not None and f.canvas.comm is not None for f in ({})]"
    listed = "kept.figure, mine, old.figure, plot.figure, board.figure"
    assert notebook.value(still_open.format(listed)) == "[True, True, False, True, True]"
    assert notebook.value("len(plt.get_fignums())") == "4"
    notebook.run("old.figure.savefig('old.png')")  # it can still be saved


def test_a_callback_draws_into_the_figure_that_is_on_show(notebook):
    notebook.run("import ipywidgets; button = ipywidgets.Button()")
    notebook.run("button.on_click(lambda _: run.plot(label='c'))\n" + OVERLAY, "cell")
    click = {"method": "custom", "content": {"event": "click"}}
    content = {"comm_id": notebook.value("button.model_id").strip("'"), "data": click}
    notebook.kc.shell_channel.send(notebook.kc.session.msg("comm_msg", content))
    assert notebook.value(LABELS) == "['a', 'b', 'c']"


@pytest.mark.slow
def test_a_backend_for_files_keeps_adding_to_a_figure_across_cells(notebook):
    notebook.run("%matplotlib agg")
    for _ in range(2):
        notebook.run(OVERLAY, "cell")
    assert notebook.value(LABELS) == "['a', 'b', 'a', 'b']"

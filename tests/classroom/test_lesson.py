"""The lesson, as the command hands it out."""

import re

import nbformat
import pytest

from gmm_control._classroom.lesson import ANSWERS, EXERCISES, notebooks
from referees.notebook import WIDGET, figures, new_notebook

PARTS = range(1, 8)
MAGIC = "%matplotlib widget"


def read(name):
    return nbformat.reads(notebooks()[name].decode(), as_version=4)


def parts(name):
    """The code of the opening, and then that of each numbered part."""
    found = [[]]
    for cell in read(name).cells:
        if cell.cell_type == "code":
            found[-1].append(cell.source.removeprefix(MAGIC))
        elif re.match(r"## \d", cell.source):
            found.append([])
    return found


def test_it_takes_90_minutes_and_only_one_copy_has_the_answers():
    exercises, answers = (read(name) for name in (EXERCISES, ANSWERS))
    for notebook in (exercises, answers):
        nbformat.validate(notebook)
        assert not any(cell.get("outputs") for cell in notebook.cells)
    asked, answered = ("\n".join(cell.source for cell in n.cells) for n in (exercises, answers))
    minutes = [int(found) for found in re.findall(r"\((\d+) minutes\)", asked)]
    assert (len(minutes), sum(minutes)) == (len(PARTS), 90)
    assert re.findall(r"\*\*(Exercise|Answer)", asked) == ["Exercise"] * 16
    assert re.findall(r"\*\*(Exercise|Answer)", answered) == ["Exercise", "Answer"] * 16
    checks = [cell for cell in answers.cells if cell not in exercises.cells and "outputs" in cell]
    assert ["assert " in cell.source for cell in checks] == [True] * 16


@pytest.mark.filterwarnings("ignore:the dashboard is a still picture")
@pytest.mark.parametrize(
    "part", [pytest.param(part, marks=[pytest.mark.slow] * (part != 4)) for part in PARTS]
)
def test_the_answers_of_a_part_hold_without_the_other_parts(part, capsys):
    code, names = parts(ANSWERS), {}
    for source in code[0] + code[part]:
        exec(source, names)  # each answer asserts what it claims
    assert names[f"board{part}"].curvatures == names["curvatures"]
    assert "np." not in capsys.readouterr().out
    if part == PARTS[-1]:  # both runs of the last figure are in view up to their end
        axes = names["plot"].axes[0, 0]
        axes.figure.canvas.draw()
        ends = [axes.transData.transform(line.get_xydata()[-1]) for line in axes.lines]
        assert [axes.bbox.contains(*end) for end in ends] == [True, True]


def test_each_dashboard_has_a_name_of_its_own_and_the_words_are_the_fields():
    text = "\n".join(cell.source for cell in read(ANSWERS).cells)
    names = re.findall(r"^(\w+) = gmm.explore", text, re.MULTILINE)
    assert len(set(names)) == len(names) == len(PARTS) + 1
    assert "floor" not in text


@pytest.mark.slow
def test_the_exercises_run_in_a_fresh_kernel_and_again(tmp_path):
    cells = [cell for cell in read(EXERCISES).cells if cell.cell_type == "code"]
    click = """
for event in ("button_press", "button_release"):  # on NAG, as the browser would send it
    {}.figure.canvas.handle_event(
        dict(type=event, x=60, y=143, button=0, buttons=1, modifiers=[])
    )"""
    with new_notebook(tmp_path) as notebook:
        for cell in cells * 2:
            outputs = notebook.run(cell.source, cell.id)
            assert not any(output.get("name") == "stderr" for output in outputs)
            shown = [output.get("text") or output.data["text/plain"] for output in outputs]
            assert "np." not in "".join(shown)
            if "gmm.explore" in cell.source or ".plot(" in cell.source:
                assert len(outputs) == 1
                assert WIDGET in figures(outputs)[0]
        open_figures = "import matplotlib.pyplot as plt; len(plt.get_fignums())"
        assert notebook.value(open_figures) == str(len(PARTS) + 1)

        # After Run All, the check of an exercise reads the dashboard of its own part.
        for board in ("board3", "board4", "board7"):
            (check,) = (cell.source for cell in cells if f"{board}.method" in cell.source)
            before = notebook.value(check)
            notebook.run(click.format(board))
            assert notebook.value(f"{board}.method.name") == "'NAG'"
            assert "NAG" not in before
            assert notebook.value(check) != before

        # A search shows its progress, and leaves nothing behind.
        searched = notebook.run("gmm.fastest_method(1, 10, family='gd', objective='convex');")
        assert any("certified design" in data.get("text/plain", "") for data in notebook.messages)
        assert [output.data for output in searched] == [{"text/plain": ""}]

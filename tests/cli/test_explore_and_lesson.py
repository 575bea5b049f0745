"""The subcommands `explore` and `lesson`."""

import json
import os
import subprocess
import sys

import matplotlib.image
import matplotlib.pyplot as plt
import pytest

from gmm_control._cli import explore, main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_save_writes_the_picture(capsys):
    assert main(["explore", "--save", "board.png"]) == 0
    assert capsys.readouterr() == ("wrote board.png: HB for mu = 0.5, L = 30\n", "")
    picture = matplotlib.image.imread("board.png")
    assert picture.shape == (1280, 2160, 4)
    assert (abs(picture[..., :3] * 255 - [213, 94, 0]).max(axis=-1) < 1).mean() > 0.01  # HB's color
    assert plt.get_fignums() == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--preset nesterov --delay 1 --average", "NAG, delay 1, midpoint"),
        ("--alpha 0.1 --beta 0.5", "\u03b1 = 0.1, β = 0.5, \u03bd = 0"),
    ],
)
def test_flags_choose_the_start(flags, name, capsys, tmp_path):
    (tmp_path / "Q.csv").write_text("1,0\n0,9\n")
    assert main(f"explore --hessian Q.csv --save board.svg --json {flags}".split()) == 0
    assert {"mu": 1, "L": 9}.items() <= json.loads(capsys.readouterr().out).items()
    drawing = (tmp_path / "board.svg").read_text(encoding="utf-8")
    assert drawing.count(f"<!-- {name} -->") == 1
    assert drawing.count("<!-- fastest NAG -->") == 2  # its button, and its mark


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there always is a screen")
def test_without_a_screen_it_says_so():
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "MPLBACKEND")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-m", "gmm_control", "explore"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "no screen" in done.stderr
    assert "--save FILE" in done.stderr


def test_with_a_screen_it_waits_for_the_window(monkeypatch, capsys):
    shown = []
    monkeypatch.setattr(explore, "is_live", lambda _: True)
    monkeypatch.setattr(plt, "show", lambda: shown.append(plt.gcf().texts[0].get_text()))
    assert main(["explore", "--preset", "triple_momentum"]) == 0
    assert (shown, capsys.readouterr().out) == (["TMM"], "closed at TMM for mu = 0.5, L = 30\n")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("explore --save board", "names no picture format"),
        ("explore --save nowhere/board.svg", "No such file"),
        ("explore --save board.png --mu 1", "both --mu and --L"),
        ("explore --save board.png --preset nesterov --alpha 1", "not both"),
        ("explore --save board.png --delay 30", "up to order 20"),
        ("lesson ", "FOLDER is empty"),
    ],
)
def test_refusals_write_nothing(line, cause, capsys):
    assert main(line.split(" ")) == 2
    assert cause in capsys.readouterr().err
    assert os.listdir() == []


def test_the_lesson_never_replaces_work_unasked(tmp_path, capsys):
    folder = tmp_path / "week 3" / "class"
    for _ in range(2):
        assert main(["lesson", str(folder)]) == 0
    assert f"jupyter lab '{folder / 'lesson.ipynb'}'" in capsys.readouterr().out
    assert sorted(os.listdir(folder)) == ["answers.ipynb", "lesson.ipynb"]
    fresh = (folder / "lesson.ipynb").read_bytes()

    (folder / "lesson.ipynb").write_text("my work")
    (folder / "answers.ipynb").unlink()
    assert main(["lesson", str(folder)]) == 2
    assert "may hold your work" in capsys.readouterr().err
    assert [path.read_text() for path in folder.iterdir()] == ["my work"]
    assert main(["lesson", str(folder / "lesson.ipynb")]) == 2
    assert main(["lesson", str(folder), "--force"]) == 0
    assert (folder / "lesson.ipynb").read_bytes() == fresh

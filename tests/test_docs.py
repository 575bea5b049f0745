"""The manual's code runs and prints what it shows, and its names and links exist."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest

import gmm_control as gmm
from gmm_control._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_code_and_links(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert {language for language, _ in blocks} <= {"pycon", "console", "sh", "text"}

    for command, shown in (code.split("\n", 1) for kind, code in blocks if kind == "console"):
        assert main(shlex.split(command.removeprefix("$ gmm-control"))) == 0
        assert doctest.OutputChecker().check_output(shown, capsys.readouterr().out, FLAGS)
    session = "\n".join(code for language, code in blocks if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_reference_has_every_public_name_with_its_arguments():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    public = [getattr(gmm, name) for name in gmm.__all__ if name not in ("problems", "results")]
    public += [getattr(gmm.problems, name) for name in gmm.problems.__all__]
    public += [gmm.Method.from_sgd, gmm.Quadratic.from_file, gmm.Objective.from_quadratic]
    public += [gmm.Method.from_loop]
    assert all(f"`{name}`" in reference for name in gmm.results.__all__)
    for item in public:
        entry = re.search(rf"[`.]{item.__name__}\((.*?)\)`", reference)
        assert entry, item.__name__
        assert re.findall(r"(?:^|, )\**(\w+)", entry[1]) == list(inspect.signature(item).parameters)


def test_the_tests_that_the_paper_page_names_exist():
    page = (ROOT / "docs/theory/paper.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(test_\w+)`", page))
    sources = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert len(named) > 25
    assert named <= set(re.findall(r"def (test_\w+)", sources))

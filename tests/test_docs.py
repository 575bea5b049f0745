"""The manual's code runs and prints what it shows, and its names and links exist."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest

import gmm_control as gmm
from gmm_control._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
#: Python is always a session, so that it runs here.
LANGUAGES = {"pycon", "console", "sh", "text", "c", "{toctree}"}
BLOCK = re.compile(r"^```(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose_of(page):
    """The text without its code, in which a comment would look like a heading."""
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def case(page):
    """A page whose examples take more than about a second says so in a comment."""
    is_slow = "<!-- slow -->" in page.read_text(encoding="utf-8").splitlines()
    marks = [pytest.mark.slow] if is_slow else []
    return pytest.param(page, id=name_of(page), marks=marks)


@pytest.mark.parametrize("page", [case(page) for page in PAGES])
def test_code(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    assert {language for language, _ in blocks} <= LANGUAGES

    for command, shown in (code.split("\n", 1) for kind, code in blocks if kind == "console"):
        assert main(shlex.split(command.removeprefix("$ gmm-control"))) == 0
        assert doctest.OutputChecker().check_output(shown, capsys.readouterr().out, FLAGS)
    session = "\n".join(code for language, code in blocks if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose_of(page))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_public_name_has_one_entry_in_the_reference():
    entries = runpy.run_path(str(ROOT / "docs/_site/entries.py"))
    pages = [page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*.md")]
    listed = [name for page in pages for name in entries["requested"](page)]
    public = {f"gmm_control.{name}" for name in gmm.__all__ if name not in ("problems", "results")}
    for module in (gmm.problems, gmm.results):
        public |= {f"{module.__name__}.{name}" for name in module.__all__}
    assert sorted(listed) == sorted(public)


def test_the_page_of_the_command_has_every_subcommand_and_no_other_flags(capsys):
    def help_of(*words):
        with pytest.raises(SystemExit):
            main([*words, "--help"])
        return capsys.readouterr().out

    page = (ROOT / "docs/reference/command.md").read_text(encoding="utf-8")
    subcommands = re.search(r"\{(.*?)\}", help_of())[1].split(",")
    assert re.findall(r"<!-- help: (\w+) -->", page) == subcommands
    flag = re.compile(r"--\w[\w-]*")
    assert set(flag.findall(page)) <= set(flag.findall("".join(map(help_of, subcommands))))


def test_every_image_is_shown_on_a_page():
    shown = runpy.run_path(str(ROOT / "docs/draw_figures.py"))["shown_images"]()
    assert {path.name for path in ROOT.glob("docs/images/*")} == shown


def test_the_tests_that_the_paper_page_names_exist():
    page = (ROOT / "docs/theory/paper.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(test_\w+)`", page))
    sources = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert len(named) > 25
    assert named <= set(re.findall(r"def (test_\w+)", sources))

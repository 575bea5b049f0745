"""The docstrings of the public interface."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import control as ct
import numpy as np
import pytest

import gmm_control as gmm

PUBLIC = [getattr(gmm, name) for name in gmm.__all__]
CLASSES = [item for item in PUBLIC if isinstance(item, type)]
shown_members = runpy.run_path(str(Path(__file__).parents[1] / "docs/_site/entries.py"))["members"]


@pytest.mark.parametrize("kind", CLASSES)
def test_the_examples_of_a_public_class_and_its_methods(kind):
    """pytest passes over a method whose class gives another module than its own."""
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    names = {"ct": ct, "gmm": gmm, "np": np}
    for examples in doctest.DocTestFinder().find(kind, module=False, globs=names):
        assert runner.run(examples).failed == 0


def documented():
    """The public functions and classes, and the functions that make a value of a class."""
    yield from (item for item in PUBLIC if callable(item))
    yield from (getattr(gmm.problems, name) for name in gmm.problems.__all__)
    for kind in CLASSES:
        for name, member in vars(kind).items():
            if isinstance(member, classmethod) and not name.startswith("_"):
                yield getattr(kind, name)


@pytest.mark.parametrize("item", list(documented()), ids=lambda item: item.__qualname__)
def test_every_argument_the_result_and_an_example_are_given(item):
    pieces = re.split(r"^(\w[\w ]*)\n-+\n", inspect.getdoc(item), flags=re.MULTILINE)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    headings = re.findall(r"^\S[^:\n]*", sections["Parameters"], re.MULTILINE)
    listed = set(re.findall(r"\w+", " ".join(headings)))
    assert listed == set(inspect.signature(item).parameters)
    assert isinstance(item, type) or sections["Returns"].strip()
    assert ">>> " in sections["Examples"]


@pytest.mark.parametrize("name", gmm.results.__all__)
def test_a_result_describes_its_attributes_and_its_methods(name):
    """The reference has nothing else to show."""
    kind = getattr(gmm.results, name)
    assert any("Attributes\n" in (base.__doc__ or "") for base in kind.__mro__)
    assert [key for key in shown_members(kind) if not inspect.getdoc(getattr(kind, key))] == []

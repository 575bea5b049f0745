"""A Sphinx extension that fills the reference from the docstrings, and links to its entries."""

import contextlib
import io
import os
import re
from typing import Any
from unittest import mock

from docutils import nodes
from entries import ATTRIBUTES, HEADING, REQUEST, members, public_names, requested
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

from gmm_control._cli import main

_ALL_NAMES = "<!-- all names -->"
_HELP = re.compile(r"<!-- help: (\w+) -->")
_MODULES = ("gmm_control", "gmm_control.results", "gmm_control.problems")


def setup(app: Sphinx) -> dict[str, Any]:
    """Sphinx calls this."""
    app.connect("source-read", _fill)
    app.connect("autodoc-process-docstring", _mark_attributes, priority=400)  # before numpydoc
    app.connect("doctree-read", _link_names_in_pages)
    app.connect("missing-reference", _resolve_short_name)
    app.connect("env-check-consistency", _require_every_name)
    app.connect("env-get-outdated", _reference_pages)
    return {"parallel_read_safe": True}


def _fill(app: Sphinx, page: str, source: list[str]) -> None:
    """Replace the comments that ask for entries, for the index, or for the command's help."""
    if not page.startswith("reference/"):
        return
    text = REQUEST.sub(lambda request: _entries(requested(request[0])), source[0])
    text = _HELP.sub(lambda request: _help(request[1]), text)
    by_name = sorted(public_names(), key=lambda name: name.rpartition(".")[2].lower())
    source[0] = text.replace(_ALL_NAMES, _as_rst(_summary(by_name)))


def _entries(names: list[str]) -> str:
    public = public_names()
    lines = _summary(names) if len(names) > 2 else []
    for name in names:
        if isinstance(public[name], type):
            listed = ", ".join(members(public[name]))
            # The constructor of a result is private, so its arguments are not shown.
            lines.append(f".. autoclass:: {name}{'()' * ('.results.' in name)}")
            lines += [f"   :members: {listed}"] * bool(listed)
        else:
            lines.append(f".. autofunction:: {name}")
        lines.append("")
    return _as_rst(lines)


def _summary(names: list[str]) -> list[str]:
    rows = [f"   {name.removeprefix('gmm_control.')}" for name in names]
    heading = [".. currentmodule:: gmm_control", "", ".. autosummary::", "   :nosignatures:", ""]
    return [*heading, *rows, ""]


def _as_rst(lines: list[str]) -> str:
    return "\n".join(["```{eval-rst}", *lines, "```"])


def _help(subcommand: str) -> str:
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.suppress(SystemExit),
        mock.patch.dict(os.environ, COLUMNS="88", NO_COLOR="1"),
    ):
        main([subcommand, "--help"])
    return f"```text\n{printed.getvalue()}```"


def _mark_attributes(
    app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """Put a dot before the name of each attribute.

    Without it, numpydoc replaces the description of a property by the first sentence of its own.
    """

    def with_dots(heading: re.Match[str]) -> str:
        return "." + heading[0].replace(", ", ", .")

    def marked(section: re.Match[str]) -> str:
        return section[0].replace(section[1], HEADING.sub(with_dots, section[1]))

    lines[:] = ATTRIBUTES.sub(marked, "\n".join(lines)).split("\n")


def _link_names_in_pages(app: Sphinx, tree: nodes.document) -> None:
    """Turn a public name in a page's inline code into a link to its entry."""
    public = public_names()
    for code in list(tree.findall(nodes.literal)):
        name = code.astext().removeprefix("gmm.").partition("(")[0]
        owner = name.partition(".")[0]  # of a method, as in Method.from_sgd
        is_public = any(f"{module}.{key}" in public for module in _MODULES for key in (name, owner))
        if is_public and isinstance(code.parent, nodes.paragraph):
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=name)
            link["refdoc"] = app.env.docname
            code.parent.replace(code, link)
            link += code


def _resolve_short_name(
    app: Sphinx, env: BuildEnvironment, link: addnodes.pending_xref, text: nodes.Element
) -> nodes.reference | None:
    """Docstrings leave out the module of a public name, whichever module they are in."""
    if link.get("refdomain") != "py":
        return None
    objects = env.domains.python_domain.objects
    for module in _MODULES:
        if entry := objects.get(f"{module}.{link['reftarget']}"):
            here = link.get("refdoc", entry.docname)
            return make_refnode(app.builder, here, entry.docname, entry.node_id, text)
    return None


def _require_every_name(app: Sphinx, env: BuildEnvironment) -> None:
    for name in public_names().keys() - env.domains.python_domain.objects.keys():
        logging.getLogger(__name__).warning(
            f"{name} has no entry; name its module in a page of docs/reference"
        )


def _reference_pages(app: Sphinx, env: BuildEnvironment, *changes: Any) -> list[str]:
    """Read these again in every build, since Sphinx cannot know that a name has been added."""
    return [page for page in env.found_docs if page.startswith("reference/")]

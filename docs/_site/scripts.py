"""A Sphinx extension that shows the scripts of the repository to which the pages link.

In the repository, a link to an example opens its source. Sphinx would turn it into a download.
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_ROOT = Path(__file__).resolve().parents[2]
_FOLDERS = ("examples", "benchmarks")


def setup(app: Sphinx) -> dict[str, Any]:
    """Sphinx calls this."""
    app.connect("doctree-read", _link_to_pages, priority=400)  # before downloads are collected
    app.connect("html-collect-pages", _pages)
    return {"parallel_read_safe": True}


def _scripts() -> dict[Path, str]:
    """Each script, with the name of its page."""
    paths = (path for folder in _FOLDERS for path in (_ROOT / folder).glob("*.py"))
    return {path: f"scripts/{path.parent.name}/{path.stem}" for path in paths}


def _link_to_pages(app: Sphinx, tree: nodes.document) -> None:
    scripts = _scripts()
    for link in list(tree.findall(addnodes.download_reference)):
        path = Path(app.env.relfn2path(link["reftarget"])[1]).resolve()
        if path in scripts:
            address = app.builder.get_relative_uri(app.env.docname, scripts[path])
            link.replace_self(nodes.reference("", "", *link.children, refuri=address))


def _pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    highlighter = app.builder.highlighter
    for path, page in _scripts().items():
        title = escape(path.relative_to(_ROOT).as_posix())
        code = highlighter.highlight_block(path.read_text(encoding="utf-8"), "python")
        yield page, {"title": title, "body": f"<h1>{title}</h1>{code}"}, "page.html"

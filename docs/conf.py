"""The settings of the site. Build it with: sphinx-build -W docs build/site"""

import sys
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS

import gmm_control

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "gmm-control"
copyright = "the gmm-control developers"
release = gmm_control.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "reference",
    "scripts",
]

# The pages link to each other's headings as they do in the repository.
myst_heading_anchors = 4
# Typographic quotes and dashes would spoil strings and flags that readers copy.
smartquotes = False

default_role = "py:obj"
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
# Only our own classes become links. numpydoc's defaults point into manuals on the network.
numpydoc_xref_ignore = "all"
numpydoc_xref_aliases = {word: word for word in DEFAULT_LINKS} | {
    name: f"{module.__name__}.{name}"
    for module in (gmm_control, gmm_control.results)
    for name in module.__all__
    if name[0].isupper()
}

html_theme = "furo"
html_title = project
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_copy_source = False

"""The shape of the package, and what later releases must keep."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import gmm_control as gmm

SOURCE = Path(gmm.__file__).parent
#: What each package may import beside `_base`. It names only packages above it in this table.
MAY_IMPORT = {
    "_version": "",
    "_base": "",
    "_plots": "",
    "_algebra": "",
    "_files": "",
    "_sdp": "",
    "_curvature": "_files",
    "_method": "_algebra _curvature",
    "_mode": "_algebra _method",
    "_analysis": "_plots _curvature _method _mode",
    "_systems": "_plots _algebra _curvature _method _mode _analysis",
    "_validation": "_plots _files _mode _systems",
    "_simulation": "_plots _curvature _method _mode _analysis _systems",
    "problems": "_curvature _simulation",
    "_certificates": "_plots _algebra _sdp _curvature _method _mode _analysis _simulation",
    "_paper": "_sdp _curvature _method _certificates",
    "_embedded": "_version _plots _curvature _method _analysis _simulation _certificates",
    "_design": "_plots _curvature _method _mode _analysis _certificates _paper",
    "_synthesis": "_plots _algebra _sdp _curvature _method _mode _analysis _certificates _design",
    "_mpc": """_plots _algebra _curvature _method _analysis _systems _simulation _certificates
        _embedded""",
    "_feedback": """_plots _algebra _curvature _method _analysis _systems _simulation _certificates
        _embedded _synthesis""",
    "_compare": "_plots _algebra _curvature _method _analysis _systems",
    "_classroom": "_plots _algebra _curvature _method _mode _analysis _certificates _design",
    "_stored": "_curvature _method _systems",
    "_cli": """_version _files _curvature _method _analysis _systems _validation _certificates
        _design _synthesis _compare _classroom""",
    "__main__": "_cli",
}
#: These only gather the public names.
GATHERERS = {"results", "__init__"}


def imported_layers(path):
    depth = len(path.relative_to(SOURCE).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            yield from [node.module.split(".")[0]] if node.module else [a.name for a in node.names]


def test_the_table_of_imports_has_no_circle():
    for place, allowed in enumerate(MAY_IMPORT.values()):
        assert set(allowed.split()) <= set(list(MAY_IMPORT)[:place])


def test_each_package_imports_only_what_the_table_allows():
    for path in SOURCE.rglob("*.py"):
        own = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        if own not in GATHERERS:
            assert set(imported_layers(path)) <= {"_base", *MAY_IMPORT[own].split()}, path


def imported_modules(path):
    """Also those that only a type checker or a function imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            place = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            files = [place, *(place / name.name for name in node.names)]
            yield from (file.with_suffix(".py") for file in files)


def test_no_modules_import_each_other_in_a_circle():
    imports = {path: set(imported_modules(path)) for path in SOURCE.rglob("*.py")}
    order = list(TopologicalSorter(imports).static_order())  # which raises for a circle
    assert order.index(SOURCE / "_base/checks.py") < order.index(SOURCE / "_method/linear.py")


def test_few_private_modules_lie_at_the_top():
    assert len(list(SOURCE.glob("_[a-z]*.py"))) <= 4


@pytest.mark.slow
def test_heavy_modules_wait_until_they_are_needed():
    late = "{'clarabel', 'jinja2', 'tqdm', 'scipy.io', 'pandas'}"
    code = f"import sys, gmm_control; print({late} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_only_the_listed_names_are_public():
    assert {name for name in vars(gmm) if not name.startswith("_")} == set(gmm.__all__)


def test_no_package_reads_anothers_underscore_attributes():
    made, read = defaultdict(set), defaultdict(set)
    for path in SOURCE.rglob("*.py"):
        layer = path.relative_to(SOURCE).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                (made if isinstance(node.ctx, ast.Store) else read)[layer].add(node.attr)
            elif isinstance(node, ast.FunctionDef):
                made[layer].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                made[layer].add(node.id)
    of_named_tuples = {"_replace", "_asdict", "_fields"}
    for layer, names in read.items():
        private = {name for name in names if name.startswith("_") and not name.endswith("__")}
        assert private <= made[layer] | of_named_tuples, layer

"""The shape of the package, and what later releases must keep."""

import ast
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import gmm_control as gmm

SOURCE = Path(gmm.__file__).parent
#: From the bottom up, as in docs/development/architecture.md.
LAYERS = """
    _version _base _plots _files _curvature _algebra _method _mode _analysis _systems _validation
    _simulation problems _sdp _certificates _paper _design _synthesis _mpc _compare _classroom
    results _stored _cli __main__ __init__
""".split()  # noqa: SIM905


def imported_layers(path):
    depth = len(path.relative_to(SOURCE).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            yield from [node.module.split(".")[0]] if node.module else [a.name for a in node.names]


def test_imports_run_one_way():
    for path in SOURCE.rglob("*.py"):
        own = LAYERS.index(path.relative_to(SOURCE).parts[0].removesuffix(".py"))
        assert all(LAYERS.index(layer) < own for layer in imported_layers(path)), path


def test_few_private_modules_lie_at_the_top():
    assert len(list(SOURCE.glob("_[a-z]*.py"))) <= 4


def test_heavy_modules_wait_until_they_are_needed():
    late = "{'clarabel', 'tqdm', 'scipy.io', 'pandas'}"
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

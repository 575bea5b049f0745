"""The closed forms of `Method` against release 0.1, which knew no other kind of method."""

import importlib.util
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np
from measure import report, seconds

import gmm_control as gmm

RELEASE = "a40d624"


def released(folder: str) -> ModuleType | None:
    """That package under another name; None outside a clone with its history."""
    command = ["git", "archive", RELEASE, "gmm_control"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    spec = importlib.util.spec_from_file_location("old", f"{folder}/gmm_control/__init__.py")
    package = sys.modules["old"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def calls(package: ModuleType) -> list[Callable[[], object]]:
    method, quadratic = package.Method(0.03, 0.8, 0.3), package.Quadratic(np.linspace(0.5, 30, 100))
    alpha = np.linspace(0.001, 0.06, 300)
    names = ("convergence_rate", "hinf_norm", "h2_norm", "peak", "is_optimally_robust")
    plain = [getattr(package, name) for name in (*names, "stability_radius", "worst_case_input")]
    return [
        *(lambda function=function: function(method, quadratic) for function in plain),
        lambda: package.hinf_norm(method, [0.5, 30]),
        lambda: package.stability_radius(method, quadratic, "real"),
        lambda: package.spectral_value_set(method, quadratic, 0.1),
        lambda: package.parameter_map(alpha, 10 * alpha[:, None], 0, quadratic),
    ]


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if (old := released(folder)) is None:
            print("| closed forms / release 0.1 | needs the git history | |")
            return
        ratios = [
            np.divide(*seconds(*pair, rounds=20))
            for pair in zip(calls(gmm), calls(old), strict=True)
        ]
    report("a closed form / release 0.1, the median of 11", np.median(ratios))
    report("the same, the worst", max(ratios), at_most=1.2)

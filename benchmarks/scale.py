"""Large Hessians, and the cost of importing the package. Each case gets its own process."""

import os
import resource
import subprocess
import sys
import tempfile
import time

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, eigsh

import gmm_control as gmm

from .measure import megabytes, report


def analyse(hessian: object) -> None:
    quadratic = gmm.Quadratic(hessian)
    for tuning in (gmm.nesterov, gmm.heavy_ball):  # one peaks at mu and the other at L
        method = tuning(quadratic.mu, quadratic.L)
        gmm.hinf_norm(method, quadratic)
        gmm.worst_case_input(method, quadratic)


def laplacian_case(who: str, side: int) -> None:
    """Print the seconds, and the peak resident memory in MB."""
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    matrix = scipy.sparse.kronsum(line, line).tocsc()
    start = time.perf_counter()
    if who == "scipy":
        eigsh(matrix, 1, which="LA", tol=1e-8)
        eigsh(matrix, 1, sigma=0, tol=1e-8)
    else:
        analyse(matrix)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))


def python(*arguments: str, **variables: str) -> list[float]:
    printed = subprocess.check_output([sys.executable, *arguments], env=os.environ | variables)
    return [float(word) for word in printed.split()]


def laplacian() -> None:
    (ours, memory), (smaller, _), (theirs, _) = (
        python("-m", "benchmarks.scale", *case)
        for case in (("ours", "300"), ("ours", "95"), ("scipy", "300"))
    )
    report("2-D Laplacian, d = 90,000: norm and worst input / `eigsh`", ours / theirs, at_most=1.5)
    report("peak memory of that whole process, MB", memory, at_most=1000)
    report("its time / the time at d = 9,025", ours / smaller)


def operator() -> None:
    def peak(d: int) -> float:
        values = np.concatenate([[1], np.linspace(1.5, 9.5, d - 2), [10]])
        return megabytes(lambda: analyse(LinearOperator((d, d), values.__mul__, dtype=float)))

    small, large = peak(10**5), peak(10**6)
    report("`LinearOperator`, d = 1e6, kappa = 10: peak memory in vectors", large / 8)
    report("that memory / the memory at d = 1e5", large / small, at_most=10.5)


def importing() -> None:
    """Both from bytecode, as pip installs them. The first run writes it."""
    clock = "from time import perf_counter as t; a = t(); import control; b = t(); "
    code = clock + "import gmm_control; print(b - a, t() - b)"
    with tempfile.TemporaryDirectory() as folder:
        cached = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        runs = [python("-c", code, **cached) for _ in range(7)]
    control, ours = np.min(runs, axis=0)
    report("`import gmm_control` on top of `import control`, %", 100 * ours / control, at_most=10)


def run() -> None:
    laplacian()
    operator()
    importing()


if __name__ == "__main__":
    laplacian_case(sys.argv[1], int(sys.argv[2]))

"""Grade the H-infinity solvers of python-control, and pyMOR's if it is installed.

Each gets only the systems that its documentation covers. All compute the L-infinity norm or assume
stability, so none gets an unstable one. The whole battery takes some minutes.
"""

import importlib.util

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm


def norm_by_slycot(sys):
    return ct.norm(sys, "inf", tol=1e-10, print_warning=False, method="slycot")


def norm_by_scipy(sys):
    return ct.norm(sys, "inf", tol=1e-10, print_warning=False, method="scipy")


def pymor(sys):
    from pymor.models.iosys import LTIModel

    return LTIModel.from_matrices(sys.A, sys.B, sys.C, sys.D, sampling_time=sys.dt).hinf_norm()


def linfnorm_scaled(sys):
    b, c = np.linalg.norm(sys.B), np.linalg.norm(sys.C)
    return b * c * ct.linfnorm(ct.ss(sys.A, sys.B / b, sys.C / c, sys.D / (b * c), sys.dt))[0]


def has_a_pole_at_zero(sys):
    return sys.isdtime() and abs(sys.poles()).min() < 1e-12


arguments = options(__doc__)
battery = gmm.reference_systems(count=54 if arguments.quick else None)
stable = [reference for reference in battery if reference.kind != "unstable"]
scopes = {
    ct.linfnorm: stable,
    linfnorm_scaled: stable,
    norm_by_slycot: stable,
    norm_by_scipy: [reference for reference in stable if not has_a_pole_at_zero(reference.system)],
}
if importlib.util.find_spec("pymor"):
    scopes[pymor] = stable

reports = {}
for solver, systems in scopes.items():
    reports[solver] = gmm.validate_solver(solver, systems)
    print(reports[solver], end="\n\n", flush=True)

figure, panels = plt.subplots(2, figsize=(8.6, 7), sharex=True, layout="constrained")
reports[ct.linfnorm].plot(panels[0])
reports[norm_by_scipy].plot(panels[1])
figure.suptitle("Where these solvers fail, the error is far above what rounding explains")
finish(arguments.output, solver_errors=figure)

"""The state-space matrices of a method."""

import numpy as np

from .._base import checks, limits
from .._base.checks import Array
from .._curvature.quadratic import Quadratic, spectrum_of
from .._method.linear import AnyMethod
from .._mode.interface import OUTPUTS
from .._mode.realization import realization_of


def realization(method: AnyMethod, quadratic: Quadratic, output: str) -> tuple[Array, Array, Array]:
    """A, B and C for the state of `Realization`, less the minimizer. D is zero."""
    checks.choice("output", output, OUTPUTS)
    d = quadratic.dimension
    limits.require_dimension(
        f"a state-space system of order {method.order} in each coordinate",
        d,
        min(limits.SYSTEM, 2 * limits.SYSTEM // method.order),
        "hinf_norm(method, quadratic) and the other functions build none, and ss(method, "
        "[peak(method, quadratic).eigenvalue]) has the same norm",
    )
    form = realization_of(method)
    transition, entry, (ahead, report) = form.matrices()
    spectrum = spectrum_of(quadratic)
    identity = np.eye(d)
    A = np.kron(transition, identity)
    driven = entry[: len(form.step), None]
    with np.errstate(all="ignore"):
        gradient = np.kron(ahead, spectrum.matrix())
        A[: len(driven) * d] += np.kron(driven, gradient)
    if not np.isfinite(A).all():
        raise ValueError(
            f"{method} times the Hessian overflows; use a smaller stepsize, or scale the cost down"
        )
    if output == "suboptimality":
        C = np.kron(report, np.sqrt(quadratic.eigenvalues / 2)[:, None] * spectrum.basis.T)
    else:
        C = gradient if output == "gradient" else np.kron(report, identity)
    # Adding zero turns -0, which python-control would print, into 0.
    return A + 0.0, np.kron(entry[:, None], identity) + 0.0, C + 0.0

"""The state-space matrices of a method, and the keywords that name its signals."""

from typing import Any

import numpy as np

from .. import _checks, _limits
from .._checks import Array
from .._method import Method
from .._mode.second_order import OUTPUTS
from .._quadratic.quadratic import Quadratic, spectrum_of
from .._signals import INPUT, OUTPUT, numbered, state_names


def realization(method: Method, quadratic: Quadratic, output: str) -> tuple[Array, Array, Array]:
    """A, B and C for the state ``(x[k] - x*, x[k-1] - x*)``. D is zero."""
    _checks.choice("output", output, OUTPUTS)
    d = quadratic.dimension
    _limits.require_dimension(
        "a state-space system",
        d,
        _limits.SYSTEM,
        "the closed forms, such as hinf_norm(method, quadratic), build none, and "
        "ss(method, [quadratic.mu, quadratic.L]) has the same norm and rate",
    )
    alpha, beta, nu = method.alpha, method.beta, method.nu
    hessian, identity, zero = spectrum_of(quadratic).matrix(), np.eye(d), np.zeros((d, d))
    with np.errstate(all="ignore"):
        gradient = np.hstack([(1 + nu) * hessian, -nu * hessian])
        step = np.hstack([(1 + beta) * identity, -beta * identity]) - alpha * gradient
    if not np.isfinite(step).all():
        raise ValueError(f"{method} times the Hessian overflows; use a smaller alpha")
    if output == "suboptimality":
        root = np.sqrt(quadratic.eigenvalues / 2)[:, None] * spectrum_of(quadratic).basis.T
        C = np.hstack([root, zero])
    else:
        C = gradient if output == "gradient" else np.hstack([identity, zero])
    return np.vstack([step, np.hstack([identity, zero])]), np.vstack([-alpha * identity, zero]), C


def system_keywords(
    given: dict[str, Any], dimension: int, output: str, *, states: bool = True
) -> dict[str, Any]:
    """python-control's keywords: those `given`, checked, over the defaults."""
    keywords: dict[str, Any] = {
        "name": None,
        "dt": True,
        "inputs": numbered(INPUT, dimension),
        "outputs": numbered(OUTPUT[output], dimension),
    }
    if states:
        keywords["states"] = state_names(dimension)
    if unknown := given.keys() - keywords.keys():
        raise TypeError(f"unknown keywords {sorted(unknown)}; the choices are {sorted(keywords)}")
    dt = given.get("dt", True)
    if dt is None or dt is False or (dt is not True and _checks.real("dt", dt) <= 0):
        raise ValueError(f"dt must be True or positive, as a method is discrete; got {dt}")
    keywords |= {key: value for key, value in given.items() if value is not None}
    return keywords | {"dt": dt if dt is True else float(dt)}

"""Transfer functions, built from the modes rather than converted from state space."""

from typing import Any

import control as ct
import numpy as np

from .._algebra.polynomial import rounding_loss, with_root_at_one, without_root_at_one
from .._algebra.rational import ACCURATE, require_digits
from .._base import checks, limits
from .._base.checks import EPS, Array
from .._curvature.quadratic import QuadraticLike, as_quadratic, spectrum_of
from .._method.linear import MethodLike, as_method, loop_of, recursion_of
from .._method.momentum import Method
from .._method.recursion import Recursion
from .._mode import mode_of
from .._mode.interface import OUTPUTS, Mode
from .._mode.nominal import nominal_loop
from .keywords import system_keywords, warn_if_output_was_meant

_WAY_OUT = "use ss, or pass the eigenvalues to get one entry for each mode"


def tf(
    method: MethodLike, quadratic: QuadraticLike, output: str = "suboptimality", **kwargs: Any
) -> ct.TransferFunction:
    """A method on a quadratic cost, as a transfer matrix.

    This is the system of `ss`, but it is built from the closed forms and not converted from state
    space. For the suboptimality output, and for a diagonal Hessian, each entry is a single mode.
    Otherwise an entry is a sum of several modes over a common denominator.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    quadratic : Quadratic or array_like
        The Hessian of the cost, or a list of its eigenvalues. Its dimension may be at most 100.
    output : {"suboptimality", "distance", "gradient"}
        As for `ss`.
    **kwargs
        python-control's `name`, `inputs`, `outputs` and `dt`, as for `ss`.

    Returns
    -------
    control.TransferFunction
        The transfer matrix from the gradient error to `output`.

    Raises
    ------
    ValueError
        If rounded coefficients cannot represent the response. A sum of modes must keep six digits.
        A loop whose poles crowd together must keep three, and gets a warning below six. `ss` works
        in both cases.

    See Also
    --------
    loop_tf : The open loop.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> G = gmm.tf(gmm.Method(0.25, 0.5), [2], output="distance")
    >>> G.num[0][0].tolist(), G.den[0][0].tolist()
    ([-0.25, 0.0], [1.0, -1.0, 0.5])
    """
    method = as_method(method)
    quadratic = as_quadratic(quadratic)
    checks.choice("output", output, OUTPUTS)
    d = quadratic.dimension
    limits.require_dimension("a transfer matrix", d, limits.TRANSFER, "use ss")
    warn_if_output_was_meant(kwargs, output)
    keywords = system_keywords(kwargs, method, d, output)

    basis = spectrum_of(quadratic).basis
    eigenvalues = quadratic.eigenvalues
    left = np.eye(d) if output == "suboptimality" else basis
    # Repeated eigenvalues share one mode, so that no pole appears twice.
    firsts = np.flatnonzero(np.diff(eigenvalues, prepend=0) > 4 * d * EPS * eigenvalues)
    modes = [mode_of(method, float(eigenvalue)) for eigenvalue in eigenvalues[firsts]]
    recursion = recursion_of(method)
    if not isinstance(method, Method):
        loss = max(rounding_loss(recursion.closed(mode.eigenvalue)) for mode in modes)
        require_digits("this system", loss, "use ss, which is in state space")
    N, D, R = recursion._replace(alpha=1).polynomials()
    loop = [p.astype(float) for p in (with_root_at_one(D), N, N if output == "gradient" else R)]
    residues = np.add.reduceat(left[:, None, :] * basis, firsts, axis=2)
    entries = [[_sum_of_modes(modes, each, loop, output) for each in row] for row in residues]
    numerators, denominators = ([[entry[k] for entry in row] for row in entries] for k in (0, 1))
    return ct.TransferFunction(numerators, denominators, **keywords)


def loop_tf(method: MethodLike, **kwargs: Any) -> ct.TransferFunction:
    """The open loop of a method: the controller that acts on the gradient.

    For a `Method` it is ``alpha * ((1 + nu)*z - nu) / ((z - 1) * (z - beta))``. If you close it by
    negative feedback through a curvature lambda, you get the poles of the mode with that curvature.
    So its root locus shows the poles for all curvatures at once.

    The output of the loop is the point y at which the gradient is taken, whichever point the method
    reports. A filter on the reported point is therefore not part of it.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method, or its open loop as a discrete-time system.
    **kwargs
        python-control's `name`, `inputs`, `outputs` and `dt`, as for `ss`.

    Returns
    -------
    control.TransferFunction
        The SISO open loop.

    Raises
    ------
    ValueError
        If rounded coefficients keep fewer than three digits of the closed loop. This happens when
        the poles crowd together, as they do for a plant that is sampled fast. Below six digits
        there is a warning.

    See Also
    --------
    LinearMethod, Method.from_loop : Turn a loop into a method.
    margins : The stability margins and the Nyquist curve of the loop.

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> closed = ct.feedback(4 * gmm.loop_tf(gmm.Method(0.25, 0.25)))
    >>> abs(closed.poles()).round(9).tolist()
    [0.5, 0.5]
    """
    method = as_method(method)
    N, A, *_ = loop_of(method)
    keywords = system_keywords({"inputs": "u", "outputs": "y"} | kwargs, method, 1, "distance")
    if not isinstance(method, Method):
        require_digits(
            "this loop",
            nominal_loop(Recursion.of(N, without_root_at_one(A), N)).loss,
            "stay in state space: margins(method, curvatures).plot() draws its Nyquist curve, and "
            "ss(method, quadratic) is the closed loop",
        )
    return ct.TransferFunction(N.astype(float), A.astype(float), **keywords)


def _sum_of_modes(
    modes: list[Mode], weights: Array, loop: list[Array], output: str
) -> tuple[Array, Array]:
    A, N, R = loop
    present = [(modes[i], weights[i]) for i in np.flatnonzero(abs(weights) > 8 * EPS)]
    numerator, denominator = np.zeros(1), np.ones(1)
    with np.errstate(all="ignore"):
        for mode, weight in present:
            p = np.polyadd(A, mode.at_one * N)
            added = np.convolve(-weight * mode.weight(output) * R, denominator)
            numerator = np.polyadd(np.convolve(numerator, p), added)
            denominator = np.convolve(denominator, p)
    if not (np.isfinite(numerator).all() and np.isfinite(denominator).all()):
        raise ValueError(f"the coefficients of this transfer matrix overflow; {_WAY_OUT}")
    if len(present) > 1:
        _require_accurate([mode for mode, _ in present], denominator)
    return numerator, denominator


def _require_accurate(modes: list[Mode], denominator: Array) -> None:
    """Rounding the coefficients must not swamp the denominator where it is smallest."""
    omega = np.array([0, np.pi, *(mode.peak_omega() for mode in modes)])
    moduli = np.array([mode.modulus(omega) for mode in modes])
    smallest = moduli.prod(axis=0)[moduli.all(axis=0)].min(initial=np.inf)
    if EPS * abs(denominator).sum() > ACCURATE * smallest:
        raise ValueError(
            f"an entry of this transfer matrix has order {len(denominator) - 1}, and its "
            f"coefficients cannot hold the response to six digits; {_WAY_OUT}"
        )

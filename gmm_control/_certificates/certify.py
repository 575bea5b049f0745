"""The certificates that users ask for."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from .._interval import takes_curvatures
from .._method import Method
from . import interpolation
from .cycles import search_cycle
from .proofs import GAIN_FACTOR, Proof, least_squared_gain, prove, prove_gain_near, prove_rate
from .results import Certificate, GainCertificate, RateCertificate
from .setting import Setting

_Kind = TypeVar("_Kind", bound=Certificate)


@takes_curvatures
def certify_gain(method: Method, mu: float, L: float) -> GainCertificate:
    """Prove a bound on the l2 gain for every L-smooth, mu-strongly convex function.

    The gain is that of `hinf_norm`, from the gradient errors to the root of the suboptimality. The
    proof is a storage function from one small semidefinite program over the interpolation
    inequalities. `upper` is 0.05% above that program's optimum, as a rule, and nothing is
    "certified" before it has passed `verify`.

    Returns
    -------
    GainCertificate
        With ``.lower .upper .status``, ``.verify()``, and the bounds ``.initial_term``,
        ``.cumulative_bound``, ``.ergodic_bound`` and ``.power_bound``.

    Examples
    --------
    >>> certificate = gmm.certify_gain(gmm.nesterov(0.5, 30), 0.5, 30)
    >>> certificate
    GainCertificate(lower=1, upper=1.0005, status='certified')
    >>> certificate.verify()
    True
    >>> gmm.certify_gain(gmm.rs_heavy_ball(1, 100), 1, 100).status
    'diverges'
    """
    return certificate(GainCertificate, Setting(method, mu, L), _prove_gain)


@takes_curvatures
def certify_rate(method: Method, mu: float, L: float) -> RateCertificate:
    """Prove a rate of convergence for every L-smooth, mu-strongly convex function.

    The rate is that of the distance to the minimizer, not of its square. The proof is a Lyapunov
    function over the interpolation inequalities, and `upper` is within about 1e-6 of the best that
    such a function can show. Nothing is "certified" before it has passed `verify`.

    Returns
    -------
    RateCertificate
        With ``.lower .upper .status`` and ``.verify()``.

    Examples
    --------
    >>> certificate = gmm.certify_rate(gmm.nesterov(1, 100), 1, 100)
    >>> round(certificate.lower, 4), round(certificate.upper, 4), certificate.status
    (0.9, 0.9279, 'certified')
    """
    setting = Setting(method, mu, L)
    return certificate(
        RateCertificate, setting, lambda s: prove_rate(s, interpolation.rate_program)
    )


def estimate_squared_gain(setting: Setting) -> float:
    """The optimum of the interpolation program with L = 1, unproved; ``inf`` if it has none."""
    units = setting.gain_units(setting.squared_gain)
    return least_squared_gain(setting, interpolation.gain_program, units)


def _prove_gain(setting: Setting) -> Proof | None:
    build, units = interpolation.gain_program, setting.gain_units
    # Most good methods have their worst gain on a quadratic, and then one solve is enough.
    tight = GAIN_FACTOR**2 * setting.squared_gain
    if proof := prove(setting, build, units(tight), tight):
        return proof
    # The solver gives up on some programs that are only badly scaled, so go on regardless.
    estimate = estimate_squared_gain(setting)
    return prove_gain_near(setting, build, units, estimate if estimate < math.inf else tight)


def certificate(
    kind: type[_Kind], setting: Setting, find: Callable[[Setting], Proof | None]
) -> _Kind:
    lower = setting.gain if kind is GainCertificate else setting.rate
    subject = (setting.method, setting.mu, setting.L)
    if not setting.exact.converges_on_quadratics():
        return kind(lower, math.inf, "diverges", *subject)
    if cycle := search_cycle(setting):
        return kind(lower, math.inf, "diverges", *subject, cycle)
    proof = find(setting) if setting.is_tractable() else None
    if proof is None:
        return kind(lower, math.inf, "undecided", *subject)
    upper = _root_above(proof.bound, setting.L) if kind is GainCertificate else proof.bound
    return kind(lower, max(upper, lower), "certified", *subject, None, proof)


def _root_above(square: Fraction | float, L: float) -> float:
    """The square root of ``square / L``, rounded up."""
    root = math.sqrt(square) / math.sqrt(L)
    while Fraction(root) ** 2 * Fraction(L) < square:
        root = math.nextafter(root, math.inf)
    return root

"""The design functions that users call."""

import math
from dataclasses import replace

import numpy as np

from .. import _checks
from .._analysis.norms import gain_floor
from .._interval import takes_curvatures
from .._method import Method
from .designer import open_designer
from .front import ParetoFront
from .closed_form import QuadraticDesigner


@takes_curvatures
def fastest_method(
    mu: float,
    L: float,
    gain: float | None = None,
    family: str = "gmm",
    objective: str = "quadratic",
    *,
    progress: bool | None = None,
) -> Method:
    """The method with the best rate among those whose gain is at most `gain`.

    Parameters
    ----------
    mu, L : float
        Smallest and largest curvature.
    gain : float, optional
        The cap on the gain; by default the floor ``1 / sqrt(2 * mu)``. ``math.inf`` lifts it.
    family : {"gmm", "gd", "hb", "nag"}
        All three parameters free; or gradient descent, heavy ball, or Nesterov's ``nu = beta``.
    objective : {"quadratic", "convex"}
        With "quadratic" the answer is the exact optimum of `convergence_rate` and `hinf_norm`. It
        need not converge on other functions. With "convex", rate and gain are those of
        `certify_rate` and `certify_gain`, and the answer is the best that a local search finds in
        about a second. A cap at the floor is then met within 0.2%.
    progress : bool, optional
        Whether a certified search shows its progress; by default on a terminal or in a notebook.

    Raises
    ------
    ValueError
        If `gain` is below the floor.

    Examples
    --------
    >>> method = gmm.fastest_method(0.5, 30)
    >>> round(gmm.convergence_rate(method, [0.5, 30]), 6), gmm.hinf_norm(method, [0.5, 30])
    (0.793266, 1.0)
    """
    mu, L = _checks.curvatures(mu, L)
    floor = gain_floor(mu)
    if gain is None:
        gain = floor
    elif not (isinstance(gain, float) and gain == math.inf):
        gain = _checks.real("gain", gain)
    if gain < floor * (1 - QuadraticDesigner.gain_tolerance):
        raise ValueError(
            f"gain = {gain} cannot be met: no method has a gain below the floor "
            f"1/sqrt(2*mu) = {floor}; ask for that or more"
        )
    with open_designer(mu, L, family, objective, progress) as designer:
        return _named(designer.fastest(max(gain, floor)), family, objective)


@takes_curvatures
def most_robust_method(
    mu: float,
    L: float,
    rate: float,
    family: str = "gmm",
    objective: str = "quadratic",
    *,
    progress: bool | None = None,
) -> Method:
    """The method with the least gain among those whose rate is at most `rate`.

    If the rate is slow enough for the floor, this is the fastest method at the floor. The other
    arguments are those of `fastest_method`.

    Raises
    ------
    ValueError
        If `rate` is below the best of the family, which the message gives.

    Examples
    --------
    >>> method = gmm.most_robust_method(0.5, 30, rate=0.78)
    >>> round(gmm.hinf_norm(method, [0.5, 30]), 4)
    1.7188
    """
    mu, L = _checks.curvatures(mu, L)
    rate = _checks.real("rate", rate)
    if rate >= 1:
        raise ValueError(f"rate must be below 1 for a method to converge, got {rate}")
    with open_designer(mu, L, family, objective, progress) as designer:
        method = designer.most_robust(rate) if rate > 0 else designer.fastest()
        if not designer.reaches(method, rate):
            raise ValueError(
                f"rate = {rate} cannot be met: the best rate of the family {family!r} for "
                f"objective={objective!r} is {designer.rate(method)}; ask for that or more"
            )
    return _named(method, family, objective)


@takes_curvatures
def pareto_front(
    mu: float,
    L: float,
    family: str = "gmm",
    *,
    objective: str = "quadratic",
    points: int | None = None,
    progress: bool | None = None,
) -> ParetoFront:
    """The methods of a family that none beats in both rate and gain: ``.rate .gain .methods``.

    The front runs from the floor to the family's fastest method, evenly in the logarithm of the
    gain. On quadratics the front of "nag" is one point: its fastest method is at the floor.

    Parameters
    ----------
    mu, L, family, objective, progress
        As for `fastest_method`.
    points : int, optional
        At most this many methods; by default 50 on quadratics, and 6 for "convex".

    Examples
    --------
    >>> front = gmm.pareto_front(0.5, 32, "hb", points=3)
    >>> front.rate.round(4).tolist(), front.gain.round(4).tolist()
    ([0.8044, 0.7808, 0.7778], [1.0, 2.8284, 8.0])
    """
    mu, L = _checks.curvatures(mu, L)
    with open_designer(mu, L, family, objective, progress) as designer:
        if points is None:
            points = 50 if objective == "quadratic" else 6
        points = _checks.count("points", points, least=2, most=10_000)
        floor, fastest = gain_floor(mu), designer.fastest()
        top = designer.gain(fastest)
        if top <= floor * (1 + designer.gain_tolerance):
            found = [fastest]
        else:
            found = [
                *map(designer.fastest, np.geomspace(floor, top, points)[:-1].tolist()),
                fastest,
            ]
        methods: list[Method] = []
        for method in sorted(found, key=lambda m: (designer.gain(m), designer.rate(m))):
            if not methods or designer.rate(method) < designer.rate(methods[-1]):
                methods.append(method)
        rates, gains = ([value(m) for m in methods] for value in (designer.rate, designer.gain))
    return ParetoFront(
        _checks.frozen(np.array(rates)),
        _checks.frozen(np.array(gains)),
        tuple(_named(method, family, objective) for method in methods),
        *(family, objective, mu, L),
    )


def _named(method: Method, family: str, objective: str) -> Method:
    kind = "designed" if objective == "quadratic" else "certified"
    return replace(method, name=f"{kind} {family.upper()}")

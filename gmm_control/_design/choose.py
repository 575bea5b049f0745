"""The design functions that users call."""

import math
from dataclasses import replace

import numpy as np

from .._base import checks
from .._curvature.interval import Curvatures, takes_curvatures
from .._method.momentum import Method
from .._mode.sampling import TIE
from .analysis import Analysis
from .front import ParetoFront
from .measures import Caps
from .optimum import best, front, open_analysis, optimum
from .setting import BATCH_RESERVE, Setting, read_setting

_AMPLE = 1.01  # of the least batch, so that a second search surely finds the rate there


@takes_curvatures
def fastest_method(
    mu: float | Curvatures,
    L: float,
    gain: float | None = None,
    family: str = "gmm",
    objective: str = "quadratic",
    *,
    noise: float | None = None,
    margin: float | None = None,
    delay: int = 0,
    batch: int | None = None,
    progress: bool | None = None,
) -> Method:
    """The method with the best rate among those that meet all of your demands.

    A design is robust only to the gradient errors that you name, so name all that you expect. If
    several methods are equally fast on quadratic costs, the one with the widest
    `relative_noise_margin` is returned.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature. One `Interval`, one `Quadratic`, or the objective of
        `problems.ridge_regression` may stand for both.
    gain : float, optional
        The largest H-infinity norm that the method may have. The default is the lowest possible,
        ``1 / sqrt(2*mu)``, even if you make other demands. ``gain=math.inf`` removes this
        requirement.
    family : {"gmm", "gd", "hb", "nag"}
        The methods to search. "gmm" leaves all three parameters free, "gd" is gradient descent,
        "hb" is heavy ball, and "nag" is Nesterov's method, which has ``nu = beta``. The SGD
        optimizer of a learning framework can run only the last three.
    objective : {"quadratic", "convex"}
        The costs on which the demands must hold. With "quadratic" the figures are exact, but the
        method need not converge on other costs. With "convex" they are the bounds that
        `certify_rate`, `certify_gain` and `certify_noise` prove for all smooth strongly convex
        costs. The result is then the best that a local search finds in some seconds, and it meets
        the lowest possible H-infinity norm to within 0.1%.
    noise : float, optional
        The largest `noise_gain` that the method may have.
    margin : float, optional
        The smallest `relative_noise_margin` that the method may have. It is at most 1. With
        ``objective="convex"`` it is at most 0.99, and `certify_rate` proves convergence with this
        value as its `relative_error`.
    delay : int
        The number of steps by which the gradient arrives late. The rate and the demands then apply
        to ``delayed(method, delay)``, but the method is returned without the delay.
    batch : int, optional
        The number of rows in each minibatch. The design keeps its `critical_batch_size` below a
        quarter of this number. In place of `mu` and `L`, pass the objective of
        `problems.ridge_regression`, so that the design can use your rows. If you pass a
        `Quadratic`, the design **assumes Gaussian features**, and it can diverge on real data.
    progress : bool, optional
        Whether a long search shows a progress bar. By default it does so in a terminal or a
        notebook.

    Returns
    -------
    Method
        The stepsize, the momentum and the look-ahead of the design.

    Raises
    ------
    ValueError
        If a demand cannot be met. The message gives the best value that can be met.

    See Also
    --------
    most_robust_method : Fixes the rate, and optimizes the robustness.
    pareto_front : The whole trade-off between the two.

    References
    ----------
    The trade-off between rate and H-infinity norm is that of Gürbüzbalaban (2023),
    arXiv:2309.11481.

    Examples
    --------
    >>> method = gmm.fastest_method(0.5, 30)
    >>> round(gmm.convergence_rate(method, [0.5, 30]), 6), gmm.hinf_norm(method, [0.5, 30])
    (0.793266, 1.0)
    >>> round(gmm.convergence_rate(gmm.fastest_method(0.5, 30, margin=0.5), [0.5, 30]), 6)
    0.871625
    """
    setting = read_setting(mu, L, family, objective, delay, batch)
    with open_analysis(setting, progress) as analysis:
        caps = setting.caps() | _read_caps(analysis, gain, noise, margin)
        return _named(best(analysis, "rate", caps), setting)


@takes_curvatures
def most_robust_method(
    mu: float | Curvatures,
    L: float,
    rate: float,
    family: str = "gmm",
    objective: str = "quadratic",
    *,
    measure: str = "gain",
    delay: int = 0,
    batch: int | None = None,
    progress: bool | None = None,
) -> Method:
    """The most robust method among those whose rate is at most `rate`.

    If `rate` is slow enough to allow the lowest possible H-infinity norm, or the widest possible
    relative noise margin, the result is the fastest method that has it. On quadratic costs, any
    other tie goes to the method with the widest `relative_noise_margin`.

    Parameters
    ----------
    mu, L, family, objective, delay, batch, progress
        As for `fastest_method`.
    rate : float
        The largest rate that the method may have. It must be below 1.
    measure : {"gain", "noise", "margin", "minibatch"}
        What robust means. "gain" minimizes the H-infinity norm, "noise" minimizes the `noise_gain`,
        "margin" maximizes the `relative_noise_margin`, and "minibatch" minimizes the
        `minibatch_level`. The last needs `batch`.

    Returns
    -------
    Method
        The stepsize, the momentum and the look-ahead of the design.

    Raises
    ------
    ValueError
        If no method of the family is that fast. The message gives the best rate of the family. If
        `batch` is the obstacle, it also gives a batch size that would do.

    See Also
    --------
    fastest_method : Bounds the robustness, and optimizes the rate.

    Examples
    --------
    >>> method = gmm.most_robust_method(0.5, 30, rate=0.78)
    >>> round(gmm.hinf_norm(method, [0.5, 30]), 4)
    1.7188
    >>> round(gmm.noise_gain(gmm.most_robust_method(0.5, 30, 0.9, measure="noise"), [0.5, 30]), 4)
    0.1624
    """
    setting = read_setting(mu, L, family, objective, delay, batch)
    setting.check_measure(measure)
    if (rate := checks.real("rate", rate)) >= 1:
        raise ValueError(f"rate must be below 1 for a method to converge, got {rate}")
    caps = setting.caps() | ({"rate": rate} if rate > 0 else {})
    with open_analysis(setting, progress) as analysis:
        method = best(analysis, measure if rate > 0 else "rate", caps)
        if (reached := analysis.value("rate", method)) > rate + analysis.rate_tolerance(rate):
            more = "".join(f", {key}={n}" for key, n in (("delay", delay), ("batch", batch)) if n)
            raise ValueError(
                f"rate = {rate} cannot be met: the best rate of the family {family!r} for "
                f"objective={objective!r}{more} is {reached}; ask for that or more"
                + (_larger_batch(analysis, rate) if batch and rate > 0 else "")
            )
    return _named(method, setting)


@takes_curvatures
def pareto_front(
    mu: float | Curvatures,
    L: float,
    family: str = "gmm",
    *,
    objective: str = "quadratic",
    measure: str = "gain",
    delay: int = 0,
    batch: int | None = None,
    points: int | None = None,
    progress: bool | None = None,
) -> ParetoFront:
    """The best trade-offs between rate and robustness in a family of methods.

    No method of the family beats one on the front in both the rate and the `measure`. The front
    runs from the most robust method to the fastest, in even steps of the logarithm of the measure.

    It starts at the lowest possible H-infinity norm, or at the widest possible relative noise
    margin. The noise gain and the minibatch level keep falling as a method gets slower, so their
    fronts start at a method that is 100 times slower than the fastest.

    On quadratic costs, the front of rate and H-infinity norm for Nesterov's method is a single
    point, because its fastest tuning already has the lowest possible norm.

    Parameters
    ----------
    mu, L, family, objective, measure, delay, batch, progress
        As for `most_robust_method`.
    points : int, optional
        The largest number of methods on the front. The default is 50 on quadratic costs, 12 with a
        delay, and 6 with ``objective="convex"``.

    Returns
    -------
    ParetoFront
        It holds the methods with their figures, prints as a table, and can plot itself.

    See Also
    --------
    fastest_method, most_robust_method : One point of the front.

    Examples
    --------
    >>> front = gmm.pareto_front(0.5, 32, "hb", points=3)
    >>> front.rate.round(4).tolist(), front.gain.round(4).tolist()
    ([0.8044, 0.7808, 0.7778], [1.0, 2.8284, 8.0])
    """
    setting = read_setting(mu, L, family, objective, delay, batch)
    setting.check_measure(measure)
    if points is None:
        points = 6 if objective == "convex" else 12 if setting.delay else 50
    with open_analysis(setting, progress) as analysis:
        methods = front(analysis, measure, checks.count("points", points, 2, 10_000))
        table = [[analysis.value(name, m) for m in methods] for name in ("rate", "gain", measure)]
    rates, gains, values = checks.frozen(np.array(table))
    named = tuple(_named(method, setting) for method in methods)
    asked = family, objective, analysis.family.mu, analysis.family.L, setting.delay, setting.batch
    return ParetoFront(rates, gains, values, named, measure, *asked, setting)


def _read_caps(
    analysis: Analysis, gain: float | None, noise: float | None, margin: float | None
) -> Caps:
    """The caps of `fastest_method`."""
    caps = {}
    lowest = analysis.ideals["gain"]
    if not (isinstance(gain, float) and gain == math.inf):
        gain = lowest if gain is None else checks.real("gain", gain)
        if gain < lowest * (1 - TIE):
            raise ValueError(
                f"gain = {gain} cannot be met: the lowest possible H-infinity norm is "
                f"1/sqrt(2*mu) = {lowest}; ask for that or more"
            )
        caps["gain"] = max(gain, lowest)
    if noise is not None:
        caps["noise"] = checks.positive("noise", noise)
    if margin is not None and (margin := checks.nonnegative("margin", margin)):
        if margin > analysis.widest_margin:
            raise ValueError(
                f"margin = {margin} cannot be met: the relative noise margin is a share of the "
                f"gradient, and the widest that a design can have is {analysis.widest_margin:g}; "
                "ask for that or less"
            )
        caps["margin"] = margin
    return caps


def _larger_batch(analysis: Analysis, rate: float) -> str:
    """The advice on a batch that bears `rate`, if there is one."""
    method = optimum(analysis, "batch", {"rate": rate})
    if not analysis.meets(method, {"rate": rate}):
        return ""
    return f", or for batch={math.ceil(_AMPLE * BATCH_RESERVE * analysis.value('batch', method))}"


def _named(method: Method, setting: Setting) -> Method:
    kind = "designed" if setting.objective == "quadratic" else "certified"
    return replace(method, name=f"{kind} {setting.family.upper()}")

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

    A design is robust only to the errors that you name, so name those that you have. On quadratics,
    of equally fast methods this is the one with the widest `relative_noise_margin`.

    Parameters
    ----------
    mu, L : float
        The smallest and the largest curvature; or for both one `Interval`, one `Quadratic`, or the
        objective of `problems.ridge_regression`.
    gain : float, optional
        The cap on `hinf_norm`. By default it is the least that any method has, ``1 / sqrt(2*mu)``,
        also beside other demands. ``math.inf`` lifts it.
    family : {"gmm", "gd", "hb", "nag"}
        All three parameters free; or gradient descent, heavy ball, or Nesterov's ``nu = beta``.
        The SGD of a learning framework runs only the last three.
    objective : {"quadratic", "convex"}
        With "quadratic" the figures are exact, and the method need not converge on other functions.
        With "convex" they are those of `certify_rate`, `certify_gain` and `certify_noise`, and the
        answer is the best that a local search finds in some seconds. The least gain is then met
        within 0.1%.
    noise : float, optional
        The cap on `noise_gain`.
    margin : float, optional
        The least `relative_noise_margin`, up to 1. With "convex", `certify_rate` proves convergence
        under this `relative_error`, up to 0.99.
    delay : int
        The gradient arrives so many steps late. The rate and the demands are then those of
        ``delayed(method, delay)``, and the method comes back without the delay.
    batch : int, optional
        The size of the minibatches. It keeps `critical_batch_size` below a quarter of that. In
        place of `mu` and `L`, pass the objective of `problems.ridge_regression`, whose rows are
        then used. A `Quadratic` **assumes Gaussian features**, and on real data that design can
        diverge.
    progress : bool, optional
        Whether a long search shows its progress; by default on a terminal or in a notebook.

    Returns
    -------
    Method

    Raises
    ------
    ValueError
        If a demand cannot be met. The message gives the best value that can.

    See Also
    --------
    most_robust_method : Fixes the rate instead.
    pareto_front : The whole trade-off.

    References
    ----------
    The trade-off between rate and gain is that of Gürbüzbalaban (2023), arXiv:2309.11481.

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
    """The method with the best `measure` among those whose rate is at most `rate`.

    If the rate is slow enough for the least gain that any method has, or for the widest margin,
    this is the fastest method that has it. On quadratics other ties go to the widest
    `relative_noise_margin`.

    Parameters
    ----------
    mu, L, family, objective, delay, batch, progress
        As for `fastest_method`.
    rate : float
        Below 1.
    measure : {"gain", "noise", "margin", "minibatch"}
        The least `hinf_norm`, the least `noise_gain`, the widest `relative_noise_margin`, or the
        least `minibatch_level`, which needs `batch`.

    Returns
    -------
    Method

    Raises
    ------
    ValueError
        If `rate` is below the best of the family. The message gives that, and the batch that would
        do if `batch` is the obstacle.

    See Also
    --------
    fastest_method : Caps the measures instead.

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
    """The methods of a family that none beats in both rate and measure.

    They run to the family's fastest method, evenly in the logarithm of the measure. They start at
    the least gain that any method has, or at the widest margin. The other two measures fall for
    ever with the speed, and start from a method that is 100 times slower. On quadratics the front
    of rate and gain for "nag" is one point: its fastest method has the least gain.

    Parameters
    ----------
    mu, L, family, objective, measure, delay, batch, progress
        As for `most_robust_method`.
    points : int, optional
        At most this many methods; by default 50 on quadratics, 12 with a delay, and 6 for "convex".

    Returns
    -------
    ParetoFront
        With ``.rate .values .gain .methods``, ``.plot()`` and ``.to_pandas()``.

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

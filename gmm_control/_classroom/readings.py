"""All that the dashboard shows of a method, as arrays and words. Nothing here draws."""

# ruff: noqa: RUF001

import itertools
import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._algebra.polynomial import roots
from .._analysis.margins import factor_text, margins
from .._analysis.norms import Peak, convergence_rate, gain_floor, hinf_norm, peak, worst_rate
from .._analysis.worst_case import mode_response
from .._base.display import rate_text
from .._curvature.interval import Interval
from .._design.choose import pareto_front
from .._method.linear import AnyMethod, label, recursion_of
from .._method.tunings import standard_methods
from .._mode import mode_of
from .._mode.offsets import offset
from .._mode.open_loop import open_loop, worst_step
from .._plots.dashboard import Readings
from .._plots.panels import Extent, Locus, Response, Run, Tradeoff
from .settings import Settings

# Samples of 0 to 1 that crowd at both ends. There tuned methods have double poles, which part as a
# square root, and their sharpest peaks. This many look smooth in a panel.
_SAMPLES = (1 - np.cos(np.linspace(0, math.pi, 161))) / 2
# Each is a design of some milliseconds. The front's rate is so nearly linear in 1/norm that three
# place it within 1% of the best speed, which is two pixels.
_FRONT_POINTS = 3
_LONGEST_RUN = 400  # steps; more than a panel has pixels, and a zigzag is slow to paint
_LARGEST_RATE = 1.2  # that the root locus shows before its axes widen
_LONGEST_NAME = 54  # characters that fit beside the verdict


def readings(settings: Settings) -> Readings:
    """The numbers and the four panels, for every curvature from mu to L."""
    method = settings.method
    curvatures = settings.curvatures
    rate, slowest_at = worst_rate(method, curvatures)
    top = peak(method, curvatures) if rate < 1 else None
    extent = _extent(curvatures, rate)
    found = margins(method, curvatures)
    numbers = {
        "rate ρ": rate_text(rate),
        "H∞ norm": f"{top.gain:.4g}" if top else "∞",
        "lowest possible H∞ norm": f"{gain_floor(curvatures.mu):.4g}",
        "gain margin": factor_text(found.gain),
        "phase margin": f"{found.phase:.3g}°",
        "delay margin, steps": f"{found.delay:g}",
        "relative noise margin": f"{100 * found.relative_noise:.3g}%",
    }
    name = settings.name
    name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    problem = f"μ = {curvatures.mu:.4g} to L = {curvatures.L:.4g}"
    verdict = f"{'converges' if top else 'DIVERGES'} on quadratics, {problem}"
    with np.errstate(all="ignore"):
        locus = _locus(method, curvatures, rate, slowest_at)
        response = _response(method, curvatures, top)
        run = _run(method, curvatures, top, slowest_at, extent)
    tradeoff = _tradeoff(curvatures, rate, top.gain if top else math.inf)
    return Readings(name, verdict, top is None, numbers, locus, response, run, tradeoff, extent)


def _extent(curvatures: Interval, rate: float) -> Extent:
    """Axes that serve a whole decade of kappa, so that they are seldom drawn anew.

    The slider of kappa keeps L. In units of 1/sqrt(2 L), the response at L starts at 1, the lowest
    possible H∞ norm is sqrt(kappa), and heavy ball's is kappa. Its settling time grows as
    sqrt(kappa). The axes of the root locus double until they hold every pole.
    """
    decade = max(math.ceil(math.log10(curvatures.kappa) - 1e-9), 1)
    unit = gain_floor(curvatures.L)
    norms = unit * 10 ** ((decade - 1) / 2), unit * 10.0**decade
    steps = min(10 ** (decade // 2) * (30 if decade % 2 else 10), _LONGEST_RUN)
    doublings = np.ceil(np.log2(np.clip(rate / _LARGEST_RATE, 1, 1e100)))  # a rate may overflow
    return Extent(unit / 10, *norms, steps, 2**doublings)


def _locus(method: AnyMethod, curvatures: Interval, rate: float, slowest_at: float) -> Locus:
    mu, L = curvatures.mu, curvatures.L
    between = np.append(mu + (L - mu) * _SAMPLES, [*np.geomspace(mu, L, 40), slowest_at])
    poles = mode_of(method, np.unique(between.clip(mu, L))).poles().T
    for before, after in itertools.pairwise(poles):
        after[:] = after[linear_sum_assignment(abs(before[:, None] - after) ** 2)[1]]
    N, D, R = recursion_of(method).polynomials()
    zeros, output_zeros = roots(N), roots(R)
    # A zero at the origin only shifts the output in time.
    output_zeros = output_zeros[(output_zeros != 0) & ~np.isin(output_zeros, zeros)]
    title = "All poles are inside the circle"
    if rate >= 1:
        title = f"A pole {_at(slowest_at, curvatures)} is unstable"
    return Locus(title, poles.T, rate, np.append(roots(D), 1), zeros, output_zeros)


def _response(method: AnyMethod, curvatures: Interval, top: Peak | None) -> Response:
    mu, L = curvatures.mu, curvatures.L
    lowest = gain_floor(mu)
    if top is None:
        none = np.empty(0)
        return Response("The H∞ norm is infinite", none, (none,) * 3, (none,) * 2, lowest)
    loop = open_loop(method)
    resonances = abs(np.angle(mode_of(method, np.array([mu, L])).poles()))
    omega = np.unique([*math.pi * _SAMPLES, *resonances.flat, top.omega])
    worst = np.clip(worst_step(loop.at(offset(omega)), "suboptimality") / loop.alpha, mu, L)
    at_mu, at_L, largest = (
        mode_of(method, curvature).magnitude(omega, "suboptimality") for curvature in (mu, L, worst)
    )
    at = "π" if top.omega == math.pi else f"{top.omega:.3g}"
    title = f"H∞ norm {top.gain:.4g}, at ω = {at}"
    mark = np.array([top.omega]), np.array([top.gain])
    return Response(title, omega, (at_mu, at_L, largest), mark, lowest)


def _run(
    method: AnyMethod, curvatures: Interval, top: Peak | None, slowest_at: float, extent: Extent
) -> Run:
    """The worst error at a steady amplitude of 1, so that the response settles at the H∞ norm."""
    k = np.arange(extent.steps + 1)
    curvature = top.eigenvalue if top else slowest_at
    if top:
        error = np.cos(top.omega * k)
        kind = {0.0: "is constant", math.pi: "alternates"}.get(top.omega, "resonates")
        title = f"The worst error {kind}, {_at(curvature, curvatures)}"
    else:
        error = np.where(k == 0, 1.0, 0.0)
        title = f"One error {_at(curvature, curvatures)} never dies out"
    output = mode_response(method, curvature, error)[0]
    edge = extent.edge_of_run
    if top is None and (outside := np.flatnonzero(~(abs(output) <= edge))).size:
        output = output[: outside[0] + 1]  # it leaves the panel once, and does not fill it
    return Run(title, error, output)


def _tradeoff(curvatures: Interval, rate: float, norm: float) -> Tradeoff:
    speed = _speed(rate, curvatures)
    title = f"{speed:.0%} of the best speed" if rate < 1 else "Off the chart: it diverges"
    return Tradeoff(title, (speed, norm), *_front_and_marks(curvatures), gain_floor(curvatures.mu))


@lru_cache(maxsize=512)  # every stop of the slider of kappa
def _front_and_marks(curvatures: Interval) -> tuple[Any, list[tuple[str, float, float]]]:
    """Speeds and H∞ norms: of the Pareto front, and of the standard methods."""
    marks = []
    for method in standard_methods(curvatures).values():
        speed = _speed(convergence_rate(method, curvatures), curvatures)
        marks.append((label(method), speed, hinf_norm(method, curvatures)))
    front = pareto_front(curvatures, points=_FRONT_POINTS)
    norms = np.geomspace(front.gain[0], front.gain[-1], 30)
    rates = np.interp(-1 / norms, -1 / front.gain, front.rate)
    return (_speed(rates, curvatures), norms), marks


def _speed(rate: Any, curvatures: Interval) -> Any:
    """1 - rate, as a share of heavy ball's, which is the best."""
    return (1 - rate) * (math.sqrt(curvatures.kappa) + 1) / 2


def _at(curvature: float, curvatures: Interval) -> str:
    ends = {curvatures.L: "at L", curvatures.mu: "at μ"}
    return ends.get(curvature, f"at λ = {curvature:.3g}")

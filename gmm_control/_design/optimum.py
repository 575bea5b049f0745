"""From a demand to a method: what theory knows, then the search, then the ties."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import accumulate

import numpy as np

from .._base import checks
from .._base.progress import progress_bar
from .._method.momentum import Method
from .analysis import Analysis
from .certified import CertifiedAnalysis
from .measures import MEASURES, Caps, without
from .setting import Setting
from .sqp import search
from .starts import starts

_PATIENCE = 0.3  # seconds. Most designs on quadratics end sooner, and a bar would only flicker
_TIE = 20  # in backoffs. Goals this close are equal, which leaves the second search some room
_WORTHWHILE = 1.01  # of the margin. That room alone buys less, at an optimum that is unique
_SLOW_END = 100  # times the steps of the fastest; there ends a front whose measure has no ideal


@contextmanager
def open_analysis(setting: Setting, progress: bool | None) -> Iterator[Analysis]:
    """The analysis for one design, whose searches show their progress."""
    if progress is not None:
        progress = checks.flag("progress", progress)
    certified = setting.objective == "convex"
    title = "certified design" if certified else "design"
    shown_from = time.monotonic() + (0 if certified or progress else _PATIENCE)
    with ExitStack() as stack:
        bar = cache(lambda: stack.enter_context(progress_bar(progress, title)))
        kind = CertifiedAnalysis if certified else Analysis
        yield kind(setting, lambda: time.monotonic() < shown_from or bar().update())


def best(analysis: Analysis, goal: str, caps: Caps) -> Method:
    """The method with the best `goal` under `caps`; the fastest, if none has their rate.

    Among equals it is the fastest, and then the one with the widest margin. Only "gmm" has a
    parameter left for that: where the mode at mu decides, it leaves nu free. In the minibatch
    level every mode counts, so that has no ties.
    """
    if known := analysis.known(goal, caps):
        return known
    method = optimum(analysis, goal, caps)
    if not analysis.exact or analysis.family.name != "gmm" or goal in ("margin", "minibatch"):
        return method
    if (ideal := analysis.tightest.get(goal)) and analysis.meets(method, {goal: ideal}):
        caps = caps | {goal: ideal}
        goal = "rate"
    tie = _TIE * analysis.backoff(analysis.value("rate", method))
    equal = MEASURES[goal].eased(analysis.value(goal, method), tie)
    caps = without(caps, "margin") | {goal: min(equal, caps.get(goal, equal))}
    rival = search(analysis, "margin", caps, [method]) or method
    wider = analysis.value("margin", rival) > _WORTHWHILE * analysis.value("margin", method)
    return rival if wider else method


def front(analysis: Analysis, measure: str, points: int) -> list[Method]:
    """Methods that none beats in both rate and `measure`, from the most robust to the fastest."""
    caps = analysis.setting.caps()
    fastest = best(analysis, "rate", caps)
    if (robust := analysis.ideals.get(measure)) is None:
        slow = 1 - (1 - analysis.value("rate", fastest)) / _SLOW_END
        robust = analysis.value(measure, optimum(analysis, measure, caps | {"rate": slow}))
    found = [fastest]
    if not analysis.meets(fastest, {measure: robust}):
        for cap in np.geomspace(robust, analysis.value(measure, fastest), points)[:-1].tolist():
            found.append(best(analysis, "rate", caps | {measure: cap}))
    sign = MEASURES[measure].sign
    found.sort(key=lambda m: (sign * analysis.value(measure, m), analysis.value("rate", m)))
    rates = [analysis.value("rate", method) for method in found]
    earlier = accumulate(rates, min, initial=np.inf)
    return [m for m, rate, least in zip(found, rates, earlier, strict=False) if rate < least]


def optimum(analysis: Analysis, goal: str, caps: Caps) -> Method:
    """As `best`, with ties left as they fall."""
    if known := analysis.known(goal, caps):
        return known
    if goal == "rate":
        found = search(analysis, goal, caps, starts(analysis, goal, caps, []))
        return found or _last_resort(analysis, caps)
    others = without(caps, "rate")
    if ideal := analysis.ideals.get(goal):
        at_ideal = optimum(analysis, "rate", others | {goal: ideal})
        if analysis.meets(at_ideal, caps):
            return at_ideal
    fastest = optimum(analysis, "rate", others)
    if not analysis.meets(fastest, caps):
        return fastest
    return search(analysis, goal, caps, starts(analysis, goal, caps, [fastest])) or fastest


def _last_resort(analysis: Analysis, caps: Caps) -> Method:
    """The slowest gradient descent that can be judged, or an error that names a cap it misses."""
    _, mu, L = analysis.family
    method = Method(min(analysis.least_gap, mu / L / (1 + analysis.setting.delay)) / mu)
    if not analysis.meets(method, {}):
        raise ValueError(
            f"no method could be certified at kappa = {L / mu:.6g}, which is too large for the "
            "solver; use objective='quadratic'"
        )
    for name, cap in caps.items():
        if not analysis.meets(method, {name: cap}):
            raise ValueError(
                f"{name} cannot be met: it asks for the {MEASURES[name].words} to be {cap}, and "
                f"the best that can be computed is {analysis.value(name, method)}; ask for that"
            )
    return method

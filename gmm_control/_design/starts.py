"""Where a local search starts: at one convergent method for each basin that may hold the best."""

import math
from collections.abc import Callable
from functools import partial

from scipy.optimize import minimize_scalar

from .._certificates.estimates import rate_tolerance
from .._method.momentum import Method
from .._method.tunings import robust_accelerated, slowest_accelerated_rate
from .analysis import Analysis
from .certified import CertifiedAnalysis
from .measures import Caps, without

_SLOWER = 4  # from one trial start to the next; the search crosses that in a few steps
_LEAD = 0.4  # alpha * L * nu of a start, times 1 + delay: well within the range that converges
_MILD_KAPPA = 10  # under a delay, the basin without momentum is the deeper one up to about 3
_AHEAD = 1.01  # of a rate that is asked for, since rounding or a delay splits a double pole
_LEAST_DAMPING = 1e-12  # a momentum closer to 1 leaves its damping less than four digits
_STEEP_KAPPA = 100  # up to which the search can follow the edge of heavy ball's certificates
_HEAVY_STEPS = 0.1, 8.0  # alpha * L / (1 - beta); that edge is below the second at any momentum
_CLOSE = 0.02  # in the logarithm of 1 - beta, along which the rate on that edge is nearly level
_HALVINGS = 12  # of the logarithm of a range of up to 1e12, which leaves under 1% of it
_PROOF_STEPS = 1.01, 2.0  # tolerances by which a proof exceeds a rate: as a rule, and at worst

#: A curve of methods.
_Curve = Callable[[float], Method]
#: Whether a method is good enough to start from.
_Test = Callable[[Method], bool]


def starts(analysis: Analysis, goal: str, caps: Caps, known: list[Method]) -> list[Method]:
    """The starts for a design. The methods that are `known` meet `caps`."""
    if not isinstance(analysis, CertifiedAnalysis):
        return _standard(analysis, goal, caps, known)
    found = known + _standard(analysis, goal, caps, []) + _in_narrow_basins(analysis, caps)
    # Searches on the class take seconds, and nearly all end alike, so only the best start is used.
    # For a wide margin that is gradient descent, which has a basin of its own: then the best start
    # with momentum is used too.
    found.sort(key=partial(analysis.cost, goal))
    best: list[Method] = []
    for method in found:
        if (method.beta or not best) and analysis.meets(method, caps):
            best.append(method)
            if method.beta or "margin" not in (goal, *caps):
                break
    return best


def _standard(analysis: Analysis, goal: str, caps: Caps, known: list[Method]) -> list[Method]:
    """A critically damped method and gradient descent: at the rate, or as fast as allowed."""
    name, mu, L = analysis.family
    lag = 1 + analysis.setting.delay
    descent = partial(_slowed, analysis, lambda gap: Method(gap / mu), mu / L / lag, 0.0)
    if name == "gd":
        return known or descent(caps)
    curve = partial(analysis.family.critically_damped, lead=_LEAD / lag)
    damped = partial(_slowed, analysis, curve, 0.5 * math.sqrt(mu / L) / lag, _LEAST_DAMPING)
    found = damped(caps)
    several_basins = "margin" in (goal, *caps) or (lag > 1 and _MILD_KAPPA * mu > L)
    if found and name == "gmm" and not several_basins:
        return found
    # A damped method that misses the margin can still lead into its basin.
    return known + (found or damped(without(caps, "margin"))) + descent(caps)


def _slowed(
    analysis: Analysis, curve: _Curve, gap: float, least: float, caps: Caps
) -> list[Method]:
    """The first ``curve(gap)`` to meet the caps as the gap shrinks, if there is one."""
    if "rate" in caps:
        gap = least = min(_AHEAD * (1 - caps["rate"]), 1)
    while not analysis.meets(curve(gap), caps, proved=False):
        gap /= _SLOWER
        if gap < max(least, analysis.least_gap):
            return []
    return [curve(gap)]


def _in_narrow_basins(analysis: CertifiedAnalysis, caps: Caps) -> list[Method]:
    """Starts on the class, in places that no search would find at a large kappa."""
    name, mu, L = analysis.family
    passes = partial(analysis.meets, caps=without(caps, "rate"), proved=False)
    # A margin keeps a design away from heavy ball's edge.
    if name == "hb" and _STEEP_KAPPA * mu < L and "margin" not in caps:
        return _heavy_ball_edge(mu, L, lambda m: passes(m) and analysis.is_worst_on_quadratics(m))
    # The best designs with three parameters lie close to `robust_accelerated`, which loses
    # robustness as its rate nears that of triple momentum.
    fastest = 1 - math.sqrt(mu / L)
    slowest = slowest_accelerated_rate(mu, L)
    if name != "gmm" or analysis.setting.delay or slowest <= fastest:
        return []

    def accelerated(excess: float) -> Method:
        return robust_accelerated(mu, L, min(fastest + max(excess, 0), slowest))

    if (rate := caps.get("rate")) is not None:
        return [accelerated(rate - fastest - n * rate_tolerance(rate)) for n in _PROOF_STEPS]
    least = rate_tolerance(fastest) * (1 - fastest)
    return _bisected(accelerated, slowest - fastest, least, passes)


def _heavy_ball_edge(mu: float, L: float, passes: _Test) -> list[Method]:
    """For some momenta, heavy ball with the longest step that passes.

    Its rate on the class is that on quadratics up to an edge, and then is lost at once. The best
    designs lie on that edge, of which no derivative gives a warning.
    """
    found: list[Method] = []

    def slowness(log_damping: float) -> float:
        damping = math.exp(log_damping)
        passed = _bisected(lambda s: Method(s * damping / L, 1 - damping), *_HEAVY_STEPS, passes)
        found.extend(passed[-1:])
        return -passed[-1].alpha * L / damping if passed else 0.0

    # With less damping than the first bound, the mode at mu oscillates and is slower.
    minimize_scalar(slowness, bounds=(math.log(mu / L) / 2, 0.0), options={"xatol": _CLOSE})
    return found


def _bisected(curve: _Curve, safe: float, bold: float, passes: _Test) -> list[Method]:
    """The methods that pass, on the way from `safe` to the last that does before `bold`."""
    found = []
    for _ in range(_HALVINGS):
        middle = math.sqrt(safe * bold)
        if passes(method := curve(middle)):
            found.append(method)
            safe = middle
        else:
            bold = middle
    return found

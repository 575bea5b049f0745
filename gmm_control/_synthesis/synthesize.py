"""A controller for a plant. Convex programs propose, and the analysis judges."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .._algebra.rational import System
from .._analysis.margins import margins
from .._base.progress import progress_bar
from .._certificates.questions.rate import certify_rate
from .._curvature.interval import Interval, takes_curvatures
from .analysis import analyze
from .closed_loop import ClosedLoop
from .compromise import compromise
from .orders import allowed_orders, candidates, preference
from .refusals import checked_limit, why_none_was_found
from .result import Synthesis
from .specification import Specification, specify


@takes_curvatures
def synthesize(
    mu: float,
    L: float,
    *,
    plant: System | Sequence[System] | None = None,
    dt: float | None = None,
    delay: int | Sequence[int] = 0,
    tracking: int = 0,
    margin: float = 0.5,
    effort: float | None = None,
    stable: bool = False,
    objective: str = "quadratic",
    order: int | None = None,
    progress: bool | None = None,
) -> Synthesis:
    """Design a fast controller that steers a plant to the minimizer of a cost.

    The loop is ``u = -controller * grad f(y)`` and ``y = plant * u``, on each coordinate. The
    result is the fastest controller that was found to meet all demands on all models. Every figure
    comes from the analysis of the controller as it is returned. A design takes a few seconds.

    The fastest controller for a single model inverts that model. For a real plant, give several
    models, an `effort` and ``stable=True``.

    Parameters
    ----------
    mu, L : float
        The least and the largest curvature of the cost f.
    plant : control.StateSpace or control.TransferFunction, or a list of them, optional
        A SISO system of order 30 at most, as for `with_plant`. Without it, ``y = u``. Each plant
        with each delay is one model, and there may be 64 models. Put the nominal plant first.
    dt : float, optional
        The sampling time, which a continuous plant needs.
    delay : int or list of int
        The gradient arrives this many steps late; 40 at most.
    tracking : int
        Use 1 to follow without error a minimizer that drifts along a ramp, and 2 for a parabola;
        4 at most.
    margin : float
        The least `relative_noise_margin`, from 0 to 1. The complementary sensitivity is then at
        most ``1 / margin`` at every curvature. ``margin=0`` removes this requirement, and gives a
        fragile loop.
    effort : float, optional
        A bound on the amplitude of the plant's input when the minimizer, or the noise on the
        measured output, oscillates with the amplitude 1. For the controller K, the plant P and the
        curvature c, it bounds ``|c*K / (1 + c*K*P)|`` at every frequency and curvature. It cannot
        be below the steady input, which is 1 over the plant's DC gain.
    stable : bool
        Whether the controller's zeros, and its poles other than the integrators, must lie inside
        the unit circle. An anti-windup scheme needs that. The search keeps them within the radius
        ``rate**0.1``, so that none lies on the very edge.
    objective : {"quadratic", "convex"}
        With "convex" the rate is certified for every L-smooth, mu-strongly convex function.
        Controller, plant and delay may then have 12 states in all. The margin and the effort
        remain those on quadratics.
    order : int, optional
        The most states that the controller may have: 16 by default, and never more than 24. Within
        that, each state must save 2% of the steps, and a controller that is unstable by itself
        must save 10%. With one model and no demand at all, states are added until the rate is
        within 5e-4 of `rate_limit`, if the search gets there.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal and in a notebook.

    Returns
    -------
    Synthesis
        It holds the ``.controller``, its ``.rate``, ``.margins`` and ``.effort``, and the loops
        with all models as ``.methods``. Print it, or call ``.plot()``.

    Raises
    ------
    ValueError
        If no controller converges, or none was found that meets the demands. The message then
        names demands that can be met.

    See Also
    --------
    rate_limit : The best rate of any controller.
    with_plant : The loop of a controller of your own.
    fastest_method : Three parameters, without a plant.

    References
    ----------
    Wu, Chen, Jovanović and Georgiou (2024), arXiv:2409.19882, for the loop at the limit.
    Rantzer and Megretski's convex conditions propose each controller.
    Boczar, Lessard and Recht (2015), arXiv:1503.07222, for rates on the class.

    Examples
    --------
    >>> design = gmm.synthesize(1, 20, plant=ct.tf(2, [1, 2]), dt=0.1, order=2)
    >>> print(f"{design.rate:.2f} {design.limit:.2f} {design.margins.relative_noise:.2f}")
    0.81 0.72 0.50
    >>> design.controller.nstates, design.controller.dt
    (2, 0.1)

    One controller for a time constant that is known to 20%, with a bound on the input:

    >>> lags = [ct.tf(1, [tau, 1]) for tau in (0.5, 0.4, 0.6)]
    >>> design = gmm.synthesize(1, 20, plant=lags, dt=0.1, effort=10, stable=True, order=2)
    >>> print(f"{design.rate:.2f} {design.effort:.0f} {len(design.methods)}")
    0.87 10 3
    """
    loop: dict[str, Any] = {"plant": plant, "dt": dt, "delay": delay, "tracking": tracking}
    demands: dict[str, Any] = {"margin": margin, "effort": effort, "stable": stable}
    spec = specify(mu, L, **loop, objective=objective, **demands)
    allowed_orders(spec, order)
    with progress_bar(progress, "synthesize", "orders") as bar:
        limit = checked_limit(spec)
        found = []
        for candidate in candidates(spec, order):
            found.append(candidate)
            bar.set_postfix_str(f"rate {candidate.rate:.4f}", refresh=False)
            bar.update()
        feasible = [each for each in found if each.is_feasible]
        weaker = None
        if not feasible:
            bar.set_postfix_str("looking for demands that can be met")
            weaker = compromise(spec, order)
        if weaker and weaker.spec is spec:
            found, feasible, weaker = [*found, weaker], [weaker], None
        design = _chosen(spec, limit, feasible)
    if design is None:
        raise ValueError(why_none_was_found(spec, found, order, weaker))
    return design


def _chosen(spec: Specification, limit: float, loops: list[ClosedLoop]) -> Synthesis | None:
    """Analyze the loops from the most promising on, until no other can be better."""
    rank = partial(preference, spec, limit)
    promised = {loop: rank(loop.rate, loop.controller) for loop in loops}
    confirmed: dict[Synthesis, tuple[bool, float]] = {}
    for loop in sorted(loops, key=promised.__getitem__, reverse=True):
        if any(found >= promised[loop] for found in confirmed.values()):
            break
        if design := _analyzed(spec, limit, loop):
            confirmed[design] = rank(design.rate, loop.controller)
    return max(confirmed, key=confirmed.__getitem__, default=None)


def _analyzed(spec: Specification, limit: float, loop: ClosedLoop) -> Synthesis | None:
    """The result for a proposal, if the analysis confirms that it meets the demands."""
    controller = loop.controller.state_space(spec.models[0].plant.dt)
    controller.update_names(inputs="g", outputs="minus_u")
    try:
        analysis = analyze(spec, controller, "synthesized")
    except ValueError:  # such as a pole that cancels within rounding of the unit circle
        return None
    if not analysis.meets_demands:
        return None
    curvatures = Interval(spec.mu, spec.L)
    certificates = [certify_rate(method, curvatures) for method in analysis.methods if spec.convex]
    certificate = max(certificates, key=lambda each: each.upper, default=None)
    rate = certificate.upper if certificate else analysis.rate
    if rate >= 1:
        return None
    each = [margins(method, curvatures) for method in analysis.methods]
    weakest = min(each, key=lambda found: found.relative_noise)
    least = {name: min(getattr(m, name) for m in each) for name in ("gain", "phase", "delay")}
    return Synthesis(
        rate=rate,
        limit=limit,
        order=controller.nstates,
        margins=replace(weakest, **least),
        effort=analysis.effort,
        certificate=certificate,
        controller=controller,
        method=analysis.methods[0],
        methods=analysis.methods,
        _spec=spec,
        _weakest=weakest,
        _factored=loop.controller,
    )

"""A controller for a plant. Convex programs propose, and the analysis judges."""

from dataclasses import replace
from decimal import ROUND_DOWN, Context
from functools import partial
from types import SimpleNamespace

from .._algebra.rational import System, read_system
from .._analysis.margins import margins
from .._analysis.norms import convergence_rate
from .._base import checks
from .._base.display import rate_text
from .._base.progress import progress_bar
from .._certificates.question import MAX_ORDER as MAX_CERTIFIED_ORDER
from .._certificates.questions.rate import certify_rate
from .._curvature.interval import Interval, takes_curvatures
from .._method.modifiers import delayed
from .._method.plant import in_series
from .closed_loop import ClosedLoop
from .ideal import Ideal, ideal_loop
from .limit import Task, read_task
from .orders import candidates, preference
from .pick import best_rate, largest_kappa
from .polish import best
from .result import Synthesis
from .specification import Specification

_DEFAULT_ORDER = 16  # more states rarely pay, and each takes a second or more
_MAX_ORDER = 24  # beyond it, the coefficients in powers of z - 1 have no digits left
_SAFE_KAPPA = 1e14  # beyond it, the controller's gain at z = 1 can drown in its rounded matrices
_OFFERED_MARGIN = 0.97  # of the best that was found; nearer to it, the rate tends to 1


@takes_curvatures
def synthesize(
    mu: float,
    L: float,
    *,
    plant: System | None = None,
    dt: float | None = None,
    delay: int = 0,
    tracking: int = 0,
    margin: float = 0.5,
    objective: str = "quadratic",
    order: int | None = None,
    progress: bool | None = None,
) -> Synthesis:
    """The fastest controller found that steers a plant to the minimizer, with a margin.

    The loop is ``u = -controller * grad f(y)`` and ``y = plant * u``, on each coordinate. Each
    state of the controller must save 2% of the steps, and a controller that is itself unstable 10%.
    With ``margin=0`` states are added until the rate is within 5e-4 of `rate_limit`, if the search
    gets there. Every figure is that of the analysis, for the controller as it is returned. A design
    takes a few seconds.

    Parameters
    ----------
    mu, L, plant, dt, delay, tracking
        As for `rate_limit`.
    margin : float
        The least `relative_noise_margin`, from 0 to 1: the complementary sensitivity is at most
        ``1 / margin`` at every curvature. 0 lifts the demand, and gives a fragile loop.
    objective : {"quadratic", "convex"}
        With "convex" the rate is certified for every L-smooth, mu-strongly convex function.
        Controller, plant and delay may then have 12 states in all. The margin stays that on
        quadratics.
    order : int, optional
        The most states that the controller may have. By default 16 are tried, and never over 24.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal and in a notebook.

    Returns
    -------
    Synthesis
        With ``.controller .method .rate .limit .margins .order .certificate`` and ``.plot()``.

    Raises
    ------
    ValueError
        If no controller converges, or none was found with this margin and order. The message gives
        the best that was found.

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
    """
    task = read_task(mu, L, plant, dt, delay, tracking, objective, margin)
    spec = task.spec
    orders = _orders(spec, order)
    with progress_bar(progress, "synthesize", "orders") as bar:
        if (limit := best_rate(spec)) == 1:
            raise ValueError(_why_none_converges(spec))
        ideal = ideal_loop(spec)
        found = []
        for loop in candidates(ideal, orders):
            found.append(loop)
            bar.set_postfix_str(f"rate {loop.rate:.4f}", refresh=False)
            bar.update()
        design = _chosen(task, limit, [loop for loop in found if loop.is_feasible])
    if design is None:
        raise ValueError(_why_none_was_found(spec, ideal, found, orders))
    return design


def _orders(spec: Specification, order: int | None) -> range:
    """Those that the controller may have."""
    least = spec.least_order
    most = _DEFAULT_ORDER if order is None else min(checks.count("order", order, 0), _MAX_ORDER)
    if most < least:
        raise ValueError(
            f"order must be at least {least}, for the controller's integrators and for a step of "
            f"delay in the loop; got {order}"
        )
    if spec.convex:
        most = min(most, MAX_CERTIFIED_ORDER - spec.plant.order)
    if most < least:
        raise ValueError(
            f"certificates are limited to order {MAX_CERTIFIED_ORDER}, and the plant, the delay "
            f"and the integrators have order {spec.plant.order + least}; reduce the plant with "
            "control.balred, or use objective='quadratic'"
        )
    return range(least, most + 1)


def _chosen(task: Task, limit: float, loops: list[ClosedLoop]) -> Synthesis | None:
    """Analyze the loops from the most promising on, until no other can be better."""
    rank = partial(preference, task.spec, limit)
    promised = {loop: rank(loop.rate, loop.controller) for loop in loops}
    confirmed: dict[Synthesis, tuple[bool, float]] = {}
    for loop in sorted(loops, key=promised.__getitem__, reverse=True):
        if any(found >= promised[loop] for found in confirmed.values()):
            break
        if design := _analyzed(task, limit, loop):
            confirmed[design] = rank(design.rate, loop.controller)
    return max(confirmed, key=confirmed.__getitem__, default=None)


def _analyzed(task: Task, limit: float, loop: ClosedLoop) -> Synthesis | None:
    """The result for a proposal, if the analysis confirms that it meets the demands."""
    spec = task.spec
    curvatures = Interval(spec.mu, spec.L)
    controller = loop.controller.state_space(task.plant.dt)
    controller.update_names(inputs="g", outputs="minus_u")
    try:
        method = in_series(read_system("controller", controller), task.plant, "synthesized")
    except ValueError:  # such as a pole that cancels within rounding of the unit circle
        return None
    method = delayed(method, task.delay)
    found = margins(method, curvatures)
    figures = SimpleNamespace(margin=found.relative_noise)
    if not found.gain or not all(demand.is_met(figures) for demand in spec.demands):
        return None
    certificate = certify_rate(method, curvatures) if spec.convex else None
    rate = certificate.upper if certificate else convergence_rate(method, curvatures)
    if rate >= 1:
        return None
    return Synthesis(
        rate=rate,
        limit=limit,
        order=controller.nstates,
        margins=found,
        certificate=certificate,
        controller=controller,
        method=method,
        _task=task,
        _factored=loop.controller,
    )


def _why_none_converges(spec: Specification) -> str:
    quadratics = replace(spec, convex=False)
    if best_rate(quadratics) < 1:
        return (
            "no multiplier proves that any controller converges on the whole class with this "
            "plant; narrow the range from mu to L, shorten the delay, or use objective='quadratic'"
        )
    return (
        f"no linear controller converges with this plant at L / mu = {spec.L / spec.mu:.6g}: "
        f"its unstable poles, with its zeros and the delay, allow less than "
        f"{largest_kappa(quadratics):.6g}; narrow the range from mu to L, shorten the delay, "
        "sample faster, or stabilize the plant with an inner loop first"
    )


def _why_none_was_found(
    spec: Specification, ideal: Ideal, found: list[ClosedLoop], orders: range
) -> str:
    if spec.L / spec.mu > _SAFE_KAPPA:
        return (
            f"found no controller that floats can hold, as is usual if L / mu is above "
            f"{_SAFE_KAPPA:g}; got {spec.L / spec.mu:.3g}, so regularize"
        )
    closest = best(found)
    tried = found[-1].controller.order
    start = f"found no controller of order {tried} or less"
    ways = ["narrow the range from mu to L"]
    if spec.convex:
        ways.insert(0, "use objective='quadratic'")
    is_capped = spec.convex and tried + spec.plant.order == MAX_CERTIFIED_ORDER
    can_gain = closest.rate >= 1 or (ideal.has_margin and not closest.is_feasible)
    if tried == orders[-1] < _MAX_ORDER and not is_capped and can_gain:
        ways.insert(0, "allow a higher order")
    if closest.rate >= 1:
        cause = f"that converges; the best has the rate {rate_text(closest.rate)}"
    elif closest.is_feasible:
        cause = "whose rate and margin the analysis confirms"
        if spec.margin > _OFFERED_MARGIN:  # next to 1, a dip of 1e-7 refutes a loop
            ways.insert(0, f"ask for margin={_OFFERED_MARGIN:g}")
    else:
        (demand,) = spec.peaks
        widest = max(found, key=lambda loop: loop.headroom[demand])
        margin = demand.achieved(widest.headroom[demand])
        cause = (
            f"with the margin {spec.margin:g}; the best has the margin "
            f"{_rounded_down(margin, 3):g}, at order {widest.controller.order}"
        )
        # With the margin m, a loop converges from mu * (1 - m) to L * (1 + m).
        ratio = spec.L / spec.mu / largest_kappa(replace(spec, convex=False))
        if spec.margin > (ceiling := (1 - ratio) / (1 + ratio)):
            cause += f", and no controller of any order has more than {ceiling:.3g}"
        ways.insert(0, f"ask for margin={_rounded_down(_OFFERED_MARGIN * margin, 2):g}")
    return f"{start} {cause}; {', or '.join(ways)}"


def _rounded_down(value: float, digits: int) -> float:
    return float(Context(digits, ROUND_DOWN).create_decimal(value))

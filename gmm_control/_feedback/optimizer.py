"""`feedback_optimizer`: from a plant and a cost to a controller that runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.rational import System
from .._base import checks
from .._base.bounds import BoundsLike, read_bounds
from .._base.display import rate_text
from .._base.progress import progress_bar
from .._base.signals import numbered, system_name
from .._method.linear import MethodLike
from .._method.momentum import Method
from .._simulation.objective import Objective
from .._synthesis.demands import read_demands
from .._systems.keywords import checked_keywords
from .controller import FeedbackOptimizer
from .cost import Cost, read_cost
from .design import Design, Request
from .multivariable import multivariable_design
from .own_law import read_law
from .plant import Plant, read_plants
from .projection import projection
from .recurrence import recurrence
from .running import Runner
from .shared import shared_design


def feedback_optimizer(
    plant: System | Sequence[System | None] | None,
    cost: ArrayLike | Objective = 1,
    *,
    H: ArrayLike | None = None,
    R: ArrayLike = 0,
    bounds: BoundsLike | None = None,
    dt: float | None = None,
    delay: int = 0,
    uncertainty: float = 0.2,
    margin: float = 0.5,
    effort: float | None = 20,
    order: int | None = None,
    metric: Literal["full", "diagonal"] = "full",
    method: MethodLike | Callable[[float, float], Method] | None = None,
    progress: bool | None = None,
    **kwargs: Any,
) -> FeedbackOptimizer:
    """A controller that steers a stable plant to the steady state with the least cost.

    The cost is ``f(y) + u' R u / 2``, and the input u stays within `bounds`. The controller
    measures the output y, so it needs no model of the disturbances. In each sample it takes the
    gradient of the cost in a metric, passes it through one scalar law on each channel, projects the
    result on the bounds, and tells the law what was applied, so that nothing winds up.

    If all channels share their dynamics, so that ``y = plant * H u + d``, the law is the one with
    the best proved rate among designs of several orders. The proof holds for every cost of the
    class and all bounds. Any other multivariable plant gets a PI controller that is tuned on the
    true loops, with no proof under saturation. A design takes a few seconds.

    Parameters
    ----------
    plant : control.StateSpace, control.TransferFunction, None, or a list of them
        With `H`, the SISO dynamics that all channels share, or None for ``y[k+1] = H u[k]``.
        Without `H`, any stable linear system. A list has the nominal plant first, and up to six
        others on which the design must also hold.
    cost : array_like or Objective
        A weight Q stands for ``f = (y - r)' Q (y - r) / 2``. It is a number, a vector for the
        diagonal, or a positive semidefinite matrix. An `Objective` is any convex f with the
        curvatures `mu` and `L`, and needs `H` or a SISO plant. Its `mu` may be 0 if R is positive.
    H : array_like of shape (outputs, inputs), optional
        The matrix that multiplies the shared dynamics, with up to 2,000 rows and columns.
    R : array_like
        The weight on the input, in any of the forms of Q.
    bounds : (lower, upper) or scipy.optimize.Bounds, optional
        On u. Each side is a number or has an entry for each input, which may be infinite or None.
    dt : float, optional
        The sampling time. A continuous plant needs it, and is sampled with a zero-order hold.
    delay : int
        The samples by which the measurement is late in the real loop, 40 at most. The design
        allows for them, and the controller does not add them.
    uncertainty : float
        The design also holds with the plant's gain off by this share, either way, and likewise the
        time constants of a continuous plant. That makes up to nine models of each plant.
    margin : float
        The least `relative_noise_margin` on every model, from 0 to 1.
    effort : float or None
        The most by which the input may amplify a motion of the optimum, or the noise that looks
        like one, at any frequency and on every model. None sets no limit.
    order : int, optional
        The most states that the law may have; by default 4. With 1 it is a PI controller.
    metric : {"full", "diagonal"}
        The full metric is the largest Hessian of the cost in u. It undoes the coupling of the
        channels, and projects by solving a small quadratic program. Its diagonal only clips, but
        leaves a wider range of curvatures and so a slower loop.
    method : Method, LinearMethod, system or callable, optional
        Your own law K, for ``u = -K * g``, in place of a design. A momentum method stands for its
        `loop_tf`, as in `with_plant`, except that with ``plant=None`` it is the whole loop. A
        tuning such as `nesterov` is called with the curvatures in the metric. The law gets the
        same analysis and anti-windup, and a warning if it does not converge or is not proved to.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal and in a notebook.
    **kwargs
        python-control's `name`, `inputs` and `outputs`. By default the signals have the plant's
        names, so that `control.interconnect` joins the two.

    Returns
    -------
    FeedbackOptimizer
        A `control.NonlinearIOSystem` from (r, y), or from y with an `Objective`, to u itself, so
        there is no sign to choose. It has ``.rate .margin .effort .law .certificate``,
        ``.closed_loop()``, ``.plot()``, ``.to_c()`` and ``.write_c()``.

    Raises
    ------
    ValueError
        If the plant is unstable or integrates, the cost is flat in some input, shapes do not fit,
        or no controller was found that meets the demands. The message gives the way on.

    See Also
    --------
    synthesize : A linear controller for one channel, also for unstable plants and for ramps.
    mpc : For bounds on the outputs, and for the best transient.

    References
    ----------
    Hauswirth, He, Bolognani, Hug and Dörfler (2024), "Optimization algorithms as robust feedback
    controllers", arXiv:2103.11329, survey feedback optimization. The anti-windup is that of Hanus,
    Kinnaert and Henrotte (1987), "Conditioning technique, a general anti-windup and bumpless
    transfer method", Automatica 23.

    Examples
    --------
    Two heaters warm two rooms, and the second cannot reach its reference.

    >>> H = [[1.0, 0.4], [0.3, 0.8]]
    >>> controller = gmm.feedback_optimizer(ct.tf(1, [5, 1]), H=H, bounds=(0, 2), dt=1, order=1)
    >>> controller.certificate.verify()
    True
    >>> run = ct.input_output_response(controller.closed_loop(), np.arange(80), [1, 3, 0, 0])
    >>> run.outputs[2:, -1].round(3).tolist()
    [0.569, 2.0]
    """
    read_demands(margin, effort, False)
    if order is not None:
        order = checks.count("order", order)
        if method is not None:
            raise ValueError("order limits a design, and method takes its place; leave one out")
    models = read_plants(plant, H, dt, delay, uncertainty)
    weighed = read_cost(cost, R, metric, models)
    box = read_bounds(bounds, len(models.inputs), form="sides", item="input")
    has_bounds = bool(np.isfinite(box).any())
    keywords = checked_keywords(kwargs, _names(models, weighed))
    law = None
    if method is not None:
        law = read_law(method, models, weighed, plant is None, has_bounds)
        models = replace(models, dt=law.dt)
    request = Request(float(margin), effort and float(effort), order, law, has_bounds)

    with progress_bar(progress, "feedback_optimizer", "designs") as bar:
        project = projection(weighed.metric, *box)
        find = shared_design if models.shared else multivariable_design
        design = find(models, weighed, request, bar)
    _warn_of_own_law(request, design)
    model = design.model if weighed.weighs_inputs else None
    runner = Runner(weighed, recurrence(design.law, model, models.delay), project)
    keywords |= {"states": runner.state_names, "dt": models.dt}
    return FeedbackOptimizer(models, runner, request, design, **keywords)


def _names(plant: Plant, cost: Cost) -> dict[str, Any]:
    """Names by which `control.interconnect` joins the controller to the plant."""
    count = len(plant.outputs) if cost.objective is None else 0
    references = numbered("r", count)
    if set(references) & {*plant.outputs, *plant.inputs}:
        references = numbered("reference", count)
    name = system_name("feedback_optimizer")
    return {"name": name, "inputs": references + plant.outputs, "outputs": plant.inputs}


def _warn_of_own_law(request: Request, design: Design) -> None:
    if request.law is None:
        return
    if design.rate >= 1:
        checks.warn(
            f"method does not converge with this plant: on the worst model its rate is "
            f"{rate_text(design.rate)}. Lower its gain, or leave method out to get a design"
        )
    elif design.is_in_doubt:
        checks.warn(f"with this method, there is no proof of {design.unproved}")

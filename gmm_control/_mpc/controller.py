"""The function that makes a predictive controller."""

from collections.abc import Callable
from typing import Any, Literal

import control as ct
from numpy.typing import ArrayLike

from .._base.bounds import BoundsLike
from .._base.signals import numbered, system_name
from .._method.momentum import Method
from .._systems.keywords import checked_keywords
from .arithmetics import PredictiveController
from .specification import specify


def mpc(
    sys: ct.StateSpace,
    horizon: int,
    Q: ArrayLike,
    R: ArrayLike,
    bounds: BoundsLike | None,
    *,
    terminal: ArrayLike | None = None,
    tolerance: ArrayLike = 1e-6,
    method: Method | Callable[[float, float], Method] | None = None,
    reference: bool | Literal["outputs"] = False,
    rate_weight: ArrayLike | None = None,
    control_horizon: int | None = None,
    output_bounds: BoundsLike | None = None,
    rate_bounds: BoundsLike | None = None,
    stiffness: float | None = None,
    max_state: ArrayLike | None = None,
    **kwargs: Any,
) -> PredictiveController:
    """A model predictive controller with a proved number of steps for each sample.

    At each sample it plans the next `horizon` inputs so as to minimize::

        sum(x[k]' Q x[k] + u[k]' R u[k] + du[k]' rate_weight du[k]) + x[N]' terminal x[N]

    where N is the horizon and ``du[k] = u[k] - u[k-1]``, and it applies the first. The plan comes
    from a momentum method, and a certificate proves how many steps are enough. The stability of the
    loop is not promised.

    With finite `bounds` alone, the plan meets them exactly. Otherwise every bound of the plan is
    *soft*: passing it costs a penalty. An output can then pass its bound, but the input that is
    applied still meets its bounds and its rate bounds.

    Parameters
    ----------
    sys : control.StateSpace
        The discrete plant, with at most 200 states. The controller reads its whole state.
    horizon : int
        The number of samples that are predicted. Times the inputs it is at most 2,000, and times
        the states at most 20,000.
    Q, R : array_like
        Positive semidefinite weights on the states and on the inputs. Each is a dense or a sparse
        matrix, a vector for the diagonal, or a number for a multiple of the identity. R may be
        singular if the whole cost is not.
    bounds : (lower, upper)
        On the inputs. Each side is a number or has one for each input, and an entry that is
        infinite or None is no bound. A `scipy.optimize.Bounds` and the result of
        `control.optimal.input_range_constraint` are taken too.
    terminal : array_like, optional
        The weight at the last step. By default it is the solution of the Riccati equation for Q and
        R, which makes the controller the linear-quadratic regulator while no bound is met. With
        ``reference="outputs"`` it is Q by default.
    tolerance : float or array_like
        The distance of the whole plan from the optimal one, in the units of the inputs and the
        2-norm, with all rounding. With one for each input, the errors, each over its tolerance,
        have a 2-norm of 1 at most.
    method : Method or callable, optional
        A method, or a tuning such as `nesterov`. By default it is the one of `standard_methods` for
        which the fewest steps are proved.
    reference : bool or "outputs"
        With True, the controller's inputs are (xd, ud, x): a desired state, the input that holds
        the plant there, and the state. The model and the cost then apply to ``x - xd`` and
        ``u - ud``, and the bounds still to u and y. With "outputs" the inputs are (r, x), and Q and
        `terminal` weigh ``y - r`` at the steps 1 to `horizon`.
    rate_weight : array_like, optional
        The weight on each change of the input. The first change is from the previous input, which
        becomes the controller's state.
    control_horizon : int, optional
        The input is held after so many moves. By default it can move at every step.
    output_bounds : (lower, upper), optional
        On the outputs ``y = C x`` at the steps 1 to `horizon`. They are soft.
    rate_bounds : (lower, upper), optional
        On the change of the inputs in one sample. Where they conflict with `bounds`, those win.
    stiffness : float, optional
        It makes the bounds of the plan soft. A bound that acts alone is passed by
        ``1 / (1 + stiffness)`` of what it would be without its penalty, and the steps grow with its
        root. By default the bounds are exact if there are only finite `bounds`, and otherwise it
        is 100.
    max_state : float or array_like, optional
        The largest modulus of the controller's inputs, as one number or one for each. Inputs
        beyond it are refused. With soft bounds the proved number of steps needs it, and so does the
        C code. Further entries may follow for the previous input, whose range is otherwise twice
        its bounds or more.
    **kwargs
        python-control's `name`, `inputs`, `outputs` and `states`. By default the signals are named
        as the plant's inputs and states, or as its outputs if those are its states.

    Returns
    -------
    PredictiveController
        A `control.NonlinearIOSystem` whose output is u itself. Its ``closed_loop()`` joins it to
        the plant, ``single`` and ``fixed_point`` give it in other arithmetics, and ``write_c``
        writes it as C code.

    Raises
    ------
    ValueError
        If the cost is singular, if floats cannot hold the tolerance, or if it needs more than
        100,000 steps.

    See Also
    --------
    control.optimal.create_mpc_iosystem : For nonlinear plants, and hard bounds on states.

    Notes
    -----
    Do not pass the controller to `control.create_statefbk_iosystem`. That function adds ud to the
    output after it has been clipped, so the sum passes the bounds. Use ``reference=True`` instead.

    References
    ----------
    Richter, Jones and Morari (2012), "Computational complexity certification for real-time MPC
    with input constraints based on the fast gradient method", IEEE Trans. Autom. Control.

    Examples
    --------
    >>> sys = ct.ss([[0.8, 1], [0, 0.9]], [[-1], [2]], np.eye(2), 0, dt=1)
    >>> controller = gmm.mpc(sys, 5, np.eye(2), 1, (-0.7, 0.7), tolerance=1e-3)
    >>> controller.solve([-3, 1])[:, 0].round(2).tolist()
    [-0.28]
    >>> response = ct.input_output_response(controller.closed_loop(), np.arange(30), 0, [-3, 1])
    >>> bool(abs(response.outputs[:, -1]).max() < 0.01)
    True

    A lag follows a setpoint, with an input that may change by 0.2 in each sample:

    >>> lag = ct.ss(0.8, 0.2, 1, 0, dt=1)
    >>> tracker = gmm.mpc(lag, 10, 1, 0, (0, 2), reference="outputs", rate_weight=0.1,
    ...                   rate_bounds=(-0.2, 0.2), tolerance=1e-3, max_state=5)
    >>> y, u = ct.input_output_response(tracker.closed_loop(), np.arange(40), 1).outputs
    >>> u[:3].round(2).tolist(), float(y[-1].round(2))
    ([0.2, 0.4, 0.6], 1.0)
    """
    asked = specify(
        sys,
        horizon,
        Q,
        R,
        bounds,
        terminal=terminal,
        tolerance=tolerance,
        reference=reference,
        rate_weight=rate_weight,
        control_horizon=control_horizon,
        output_bounds=output_bounds,
        rate_bounds=rate_bounds,
        stiffness=stiffness,
    )
    names = {
        "name": system_name("mpc"),
        "inputs": [label for block in asked.inputs for label in block.labels],
        "outputs": asked.plant.inputs,
        "states": numbered("u_prev", asked.previous_size),
    }
    return PredictiveController(asked, method, max_state, **checked_keywords(kwargs, names))

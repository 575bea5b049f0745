"""Predictive control as a system of python-control."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array
from .._base.display import printable
from .._base.signals import numbered, system_name
from .._certificates.questions.rate import RateCertificate
from .._curvature.quadratic import Quadratic
from .._embedded.floats import double_solver
from .._embedded.integers import fraction_bits, integer_bits, shared_format_solver
from .._embedded.program import Answer, box_program
from .._embedded.seen import errors_seen
from .._embedded.solver import Solver
from .._embedded.text import digits
from .._method.linear import label
from .._method.momentum import Method
from .._plots.step_count import plot_step_count
from .._systems.keywords import checked_keywords
from . import arguments
from .condense import condense, with_reference
from .firmware import c_module
from .riccati import riccati_weight

_CONDITIONING = (
    "shorten horizon, above all if sys is unstable, or raise R, or scale the inputs to like effect"
)


class _Controller(ct.NonlinearIOSystem):
    """A static system from the state to the first input, in either arithmetic."""

    def __init__(self, solver: Solver, floats: Solver, reference: bool, **keywords: Any) -> None:
        super().__init__(self._no_state, self._first_input, states=0, **keywords)
        self._solver = solver
        self._floats = floats
        self._reference = reference
        self._answer = solver.program.answer

    @property
    def steps(self) -> int:
        """The steps of the method for each sample."""
        return self._solver.steps

    @cached_property
    def quadratic(self) -> Quadratic:
        """The Hessian of half the cost, in the inputs of the whole horizon."""
        return Quadratic(self._floats.program.hessian.value)

    @property
    def method(self) -> Method:
        """The method that runs."""
        return self._floats.routine.method

    @property
    def certificate(self) -> RateCertificate:
        """The proof of the method's rate under bounds."""
        return self._floats.certificate

    def solve(self, x: ArrayLike) -> Array:
        """The inputs of the whole horizon.

        Parameters
        ----------
        x : array_like
            The state; with ``reference=True``, xd, ud and the state in one vector.

        Returns
        -------
        ndarray of shape (inputs, horizon)
            Within the bounds. The system's output is the first column.

        Raises
        ------
        ValueError
            If `x` is not finite, or is out of range.

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
        >>> controller.solve(3).round(3).tolist()
        [[-1.0, -1.0, -0.618, -0.236]]
        """
        name = "x, which holds xd, ud and the state," if self._reference else "x"
        state = checks.vector(name, x, self.ninputs)
        return _solve(self._solver, state.tobytes()).reshape(self._answer.moves, -1).T.copy()

    def to_c(self, name: str = "mpc") -> str:
        """The controller as one file of C99, with no allocation and no call of a library.

        It defines ``int NAME_solve(const T *x, T *u)``, which writes the first input to u and
        returns 0. T is ``double``, or in fixed point ``int32_t`` scaled by ``2**fraction_bits``.
        For a state that is not finite or is out of range it returns 1, and leaves u alone.

        Parameters
        ----------
        name : str
            A C identifier that begins with a letter.

        Returns
        -------
        str

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
        >>> "int valve_solve(const double *x, double *u)" in controller.to_c("valve")
        True
        """
        return c_module(self._solver, name, self._reference).source()

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The proved error against the steps, beside the errors at a seeded sample of states."""
        proved = self._answer.tolerance * self._solver.errors
        seen = self._answer.tolerance * errors_seen(self._solver)
        name = label(self.method)
        return plot_step_count(proved, seen, self._promise(), name, ax, kwargs)

    def __str__(self) -> str:
        return f"{ct.InputOutputSystem.__str__(self)}\n{self._summary()}"

    def __repr__(self) -> str:
        return f"{ct.iosys_repr(self, 'info')}\n{self._summary()}"

    def _promise(self) -> tuple[str, float]:
        return "tolerance", float(self._answer.tolerance)

    def _summary(self) -> str:
        return (
            f"horizon {self._answer.moves}, {self._solver.program.variables} variables, "
            f"kappa = {self.quadratic.kappa:.4g}\n"
            f"{self.steps:,} step{'s' * (self.steps > 1)} of {printable(label(self.method))} and "
            f"{self._solver.multiplications:,} multiplications for each sample\n"
            f"within {digits(self._solver.error * self._answer.tolerance)} of the optimal inputs"
        )

    def _no_state(self, time: float, state: Array, x: Array, params: object) -> Array:
        return np.zeros(0)

    def _first_input(self, time: float, state: Array, x: Array, params: object) -> Array:
        return self.solve(x)[:, 0]


@lru_cache(maxsize=4)  # python-control asks some six times a sample, for two different states
def _solve(solver: Solver, state: bytes) -> Array:
    return solver.solve(np.frombuffer(state))


class FixedPointController(_Controller):
    """A `PredictiveController` in 32-bit integers, and a system like it.

    It takes and returns real numbers. Between, it computes bit for bit as its C code does.

    Attributes
    ----------
    fraction_bits, integer_bits : int
        The bits of a word after the point, and those before it beside the sign.
    error_bound : float
        The inputs of the whole horizon are within this of the optimal ones, in the 2-norm.
    steps : int
        As in floats, or up to twice as many if 32 bits cannot hold the tolerance with those.
    quadratic, method, certificate
        As in floats.
    """

    @property
    def fraction_bits(self) -> int:
        """States and inputs are whole multiples of ``2**-fraction_bits``."""
        return fraction_bits(self._solver.routine.units.outputs)[0]

    @property
    def integer_bits(self) -> int:
        """The bits before the point that the largest word needs, beside its sign."""
        return integer_bits(self._solver.routine)

    @property
    def error_bound(self) -> float:
        """The proved distance to the optimal inputs, with all rounding."""
        return float(self._solver.error * self._answer.tolerance)

    def _promise(self) -> tuple[str, float]:
        return "error bound", self.error_bound

    def _summary(self) -> str:
        return (
            f"{super()._summary()}, with {self.integer_bits} integer and {self.fraction_bits} "
            f"fraction bits, for states up to {self._solver.limits[0]:g}"
        )


class PredictiveController(_Controller):
    """What `mpc` returns: a static `control.NonlinearIOSystem` from the state to the first input.

    Attributes
    ----------
    steps : int
        After these the inputs of the whole horizon are within the tolerance of the optimal ones.
    quadratic : Quadratic
    method : Method
    certificate : RateCertificate
    """

    def fixed_point(
        self, max_state: float, *, fraction_bits: int | None = None
    ) -> FixedPointController:
        """The same controller in 32-bit integers with 64-bit sums, none of which can overflow.

        Parameters
        ----------
        max_state : float
            The largest modulus of an entry of the state, and of xd and ud.
        fraction_bits : int, optional
            By default the fewest for which rounding adds at most the tolerance, so that
            ``error_bound <= 2 * tolerance``.

        Returns
        -------
        FixedPointController
            With ``.fraction_bits .integer_bits .steps .error_bound``, ``.solve(x)``, ``.to_c()``
            and ``.plot()``.

        References
        ----------
        Jerez, Goulart, Richter, Constantinides, Kerrigan and Morari (2014), "Embedded online
        optimization for model predictive control at megahertz rates", IEEE Trans. Autom. Control.

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1), tolerance=1e-3)
        >>> integers = controller.fixed_point(max_state=10)
        >>> integers.integer_bits, integers.error_bound <= 2e-3
        (4, True)
        """
        max_state = checks.positive("max_state", max_state)
        if fraction_bits is not None:
            fraction_bits = checks.count("fraction_bits", fraction_bits, least=0)
        return FixedPointController(
            shared_format_solver(self._floats, np.full(self.ninputs, max_state), fraction_bits),
            self._floats,
            self._reference,
            name=f"{self.name}_fixed",
            inputs=self.input_labels,
            outputs=self.output_labels,
            dt=self.dt,
        )


def mpc(
    sys: ct.StateSpace,
    horizon: int,
    Q: ArrayLike,
    R: ArrayLike,
    bounds: Sequence[ArrayLike] | Array,
    *,
    terminal: ArrayLike | None = None,
    tolerance: float = 1e-6,
    method: Method | Callable[[float, float], Method] | None = None,
    reference: bool = False,
    **kwargs: Any,
) -> PredictiveController:
    """A predictive controller with bounds on its inputs, and a proved number of steps.

    At each sample it minimizes, over the next `horizon` inputs and within their bounds::

        sum(x[k]' Q x[k] + u[k]' R u[k]) + x[horizon]' terminal x[horizon]

    and applies the first. It runs a fixed number of steps of a projected momentum method, which is
    enough for every state. It promises no bounds on states, and no stability of the closed loop.

    Parameters
    ----------
    sys : control.StateSpace
        The discrete plant, with at most 200 states. Only A and B matter.
    horizon : int
        Times the inputs it is at most 2,000, and times the states at most 20,000.
    Q, R : array_like
        The weights: Q positive semidefinite, R positive definite. A number stands for a multiple
        of the identity.
    bounds : (lower, upper)
        On the inputs. Each is a finite number, or has one for each input.
    terminal : array_like, optional
        By default the solution of the Riccati equation. While no bound is met, the controller is
        then the linear-quadratic regulator.
    tolerance : float
        For the inputs of the whole horizon, in their units and the 2-norm, with all rounding.
    method : Method or callable, optional
        A method, or a tuning such as `nesterov`. By default, the one of `standard_methods` for
        which the fewest steps are proved.
    reference : bool
        Whether the inputs are (xd, ud, x), as in `control.create_statefbk_iosystem`. The model and
        the cost then apply to ``x - xd`` and ``u - ud``, and the bounds still to u.
    **kwargs
        python-control's `name`, `inputs` and `outputs`. By default the signals are named as the
        plant's inputs and states, or as its outputs if those are its states.

    Returns
    -------
    PredictiveController
        A `control.NonlinearIOSystem` from the state to u itself, so close the loop with
        ``sign=1``. It has ``.steps .quadratic .method .certificate``, ``.solve(x)``, ``.plot()``,
        ``.fixed_point(max_state)`` and ``.to_c()``.

    Raises
    ------
    ValueError
        If floats cannot hold the tolerance, or it needs more than 100,000 steps.

    See Also
    --------
    certify_rate : With ``constrained=True``, the proof behind the number of steps.
    control.optimal.create_mpc_iosystem : For nonlinear plants, and bounds on states.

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
    >>> loop = sys.feedback(controller, sign=1)
    >>> response = ct.input_output_response(loop, np.arange(30), 0, [-3, 1])
    >>> bool(abs(response.outputs[:, -1]).max() < 0.01)
    True
    """
    A, B = arguments.plant_matrices(sys)
    n, m = B.shape
    horizon = checks.count("horizon", horizon)
    arguments.require_size(horizon, n, m)
    Q = arguments.weight("Q", Q, n)
    R = arguments.weight("R", R, m, definite=True)
    lower, upper = arguments.input_bounds(bounds, m)
    tolerance = checks.positive("tolerance", tolerance)
    reference = checks.flag("reference", reference)
    keywords = checked_keywords(kwargs, _names(sys, reference))
    if terminal is None:
        P = riccati_weight(A, B, Q, R)
    else:
        P = arguments.weight("terminal", terminal, n)

    hessian, linear = condense(A, B, Q, R, P, lower, upper, horizon)
    if reference:
        linear = with_reference(hessian, linear, m)
    answer = Answer(lower, upper, tolerance, horizon)
    solver = double_solver(box_program(hessian, linear, answer, _CONDITIONING), method)
    return PredictiveController(solver, solver, reference, dt=sys.dt, **keywords)


def _names(sys: ct.StateSpace, reference: bool) -> dict[str, Any]:
    """Names by which `control.interconnect` joins the controller to the plant."""
    measured = np.array_equal(sys.C, np.eye(sys.nstates)) and not sys.D.any()
    inputs = sys.output_labels if measured else sys.state_labels
    if reference:
        inputs = numbered("xd", sys.nstates) + numbered("ud", sys.ninputs) + inputs
    return {"name": system_name("mpc"), "inputs": inputs, "outputs": sys.input_labels}

"""What `mpc` returns, and the same controller in single precision and in integers."""

import os
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array
from .._certificates.questions.rate import RateCertificate
from .._curvature.quadratic import Quadratic
from .._embedded.c_files import CModule
from .._embedded.guarantee import Guarantee, guarantee_of
from .._embedded.solver import Solver
from .._method.momentum import Method
from .description import summary
from .figures import plot_errors, plot_response
from .firmware import c_module
from .loop import ClosedLoop, LawSystem, plant_for_loop
from .specification import Specification


class Controller(LawSystem):
    """What a predictive controller has in every arithmetic.

    Attributes
    ----------
    steps : int or None
    multiplications : int or None
    error_bound : float or ndarray
    guarantee : Guarantee
    certificate : RateCertificate
    method : Method
    quadratic : Quadratic
    """

    def __init__(
        self, asked: Specification, hessian: Array, solver: Solver, **keywords: Any
    ) -> None:
        super().__init__(self._first_input, self._optimal_input, dt=asked.plant.dt, **keywords)
        self._asked = asked
        self._hessian = hessian
        self._solver = solver

    @property
    def steps(self) -> int | None:
        """The most steps that a sample can take. With soft bounds it is None without max_state."""
        return self._solver.steps if self._solver.is_counted else None

    @property
    def multiplications(self) -> int | None:
        """The most multiplications that the C code takes for a sample, or None like `steps`."""
        return self._solver.multiplications if self._solver.is_counted else None

    @property
    def error_bound(self) -> float | Array:
        """The proved distance of the whole plan from the optimal one, with all rounding.

        It is read like the tolerance: one number bounds the 2-norm, and with one for each input
        the errors, each over its bound, have a 2-norm of 1 at most.
        """
        return self._solver.error * self._asked.answer.tolerance

    @cached_property
    def quadratic(self) -> Quadratic:
        """The Hessian H of half the cost in the free moves, before any scaling or penalty."""
        return Quadratic(self._hessian)

    @property
    def method(self) -> Method:
        """The method that runs, on the scaled variables."""
        return self._solver.routine.method

    @property
    def certificate(self) -> RateCertificate:
        """The proof of the method's best rate under bounds, without rounding."""
        return self._solver.certificate

    @property
    def guarantee(self) -> Guarantee:
        """The proof behind `steps` and `error_bound`, with rounding."""
        return guarantee_of(self._solver.envelope)

    def solve(self, x: ArrayLike, previous: ArrayLike | None = None) -> Array:
        """The plan: the inputs of the whole horizon.

        Parameters
        ----------
        x : array_like
            The controller's inputs in one vector: the references, if any, and then the state.
        previous : array_like, optional
            The previous input, for a controller with `rate_weight` or `rate_bounds`. It is zero by
            default.

        Returns
        -------
        ndarray of shape (inputs, horizon)
            Within the bounds. The first column is the input to apply.

        Raises
        ------
        ValueError
            If an entry is not finite, or is out of range.

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
        >>> controller.solve(3).round(3).tolist()
        [[-1.0, -1.0, -0.618, -0.236]]
        """
        answer = self._asked.answer
        moves = _solve(self._solver, self._parameters(x, previous).tobytes())
        repeats = [1] * (answer.moves - 1) + [answer.held]
        return moves.reshape(answer.moves, -1).T.repeat(repeats, axis=1)

    def closed_loop(self, plant: ct.NonlinearIOSystem | None = None) -> ct.NonlinearIOSystem:
        """The loop in which the controller reads the plant's state and drives its inputs.

        Parameters
        ----------
        plant : control.StateSpace or control.NonlinearIOSystem, optional
            A discrete plant with the same states and inputs as the controller's model, which is
            the default.

        Returns
        -------
        control.NonlinearIOSystem
            Its inputs are the references, and its outputs are the plant's outputs and then its
            inputs. Its states are the plant's, and then the previous input if the controller has
            that as its state.

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(ct.tf(10, [1, 1])).sample(0.1), 10, 100, 1, (-1, 1))
        >>> loop = controller.closed_loop()
        >>> response = ct.input_output_response(loop, np.arange(30) / 10, 0, 0.1)
        >>> bool(abs(response.outputs[:, -1]).max() < 1e-4)
        True
        """
        plant = plant_for_loop(plant, self._asked.plant)
        return ClosedLoop(plant, self, self._law, self._ideal, self._asked.reference_size)

    def to_c(self, name: str = "mpc") -> str:
        """The controller as one self-contained file of C99, which allocates nothing.

        It defines ``int NAME_solve(const T *x, T *u)``, which writes the first input to u and
        returns 0. For an entry that is not finite or is out of range it returns 1, and leaves u
        alone. T is ``double``, ``float`` or ``int32_t``. With `rate_weight` or `rate_bounds`, u
        holds the previous input on entry.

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
        return self._c_module(name).source()

    def write_c(self, folder: str | os.PathLike[str], name: str = "mpc") -> tuple[Path, Path]:
        """Write the code of `to_c` as NAME.h and NAME.c.

        The header also serves C++. It gives the sizes, the formats, the sample time, the order of
        the signals and the version of this package.

        Parameters
        ----------
        folder : str or path
            It is made if it is missing. Only files that this package wrote are overwritten.
        name : str
            A C identifier that begins with a letter.

        Returns
        -------
        header, source : pathlib.Path

        Examples
        --------
        >>> import tempfile
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print([path.name for path in controller.write_c(folder, "valve")])
        ['valve.h', 'valve.c']
        """
        return self._c_module(name).write(folder)

    def plot(
        self, ax: Any = None, *, response: ct.TimeResponseData | None = None, **kwargs: Any
    ) -> ct.ControlPlot:
        """The proved error after each step, beside the errors seen at a seeded sample of states.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. For a `response`, give one for each panel.
        response : control.TimeResponseData, optional
            A run of `closed_loop`. Its signals are then drawn instead, against their bounds, and
            wherever a bound is passed that is marked. Of more than five signals, those nearest to
            their bounds are shown.
        **kwargs
            As for every plot of this package, such as `label` and `title`.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
        >>> run = ct.input_output_response(controller.closed_loop(), np.arange(8), 0, 3)
        >>> controller.plot(response=run).axes.shape
        (2, 1)
        """
        if response is None:
            return plot_errors(self._solver, ax, kwargs)
        return plot_response(self._asked, response, ax, kwargs)

    def __str__(self) -> str:
        return f"{ct.InputOutputSystem.__str__(self)}\n{self._summary()}"

    def __repr__(self) -> str:
        return f"{ct.iosys_repr(self, 'info')}\n{self._summary()}"

    def _summary(self) -> str:
        return summary(self._asked, self._solver)

    def _c_module(self, name: str) -> CModule:
        return c_module(self._asked, self._solver, name, self.input_labels, self.output_labels)

    def _parameters(self, x: ArrayLike, previous: ArrayLike | None) -> Array:
        blocks = [block.meaning for block in self._asked.inputs]
        name = f"x, which holds {' and '.join(blocks)}," if len(blocks) > 1 else "x"
        given = checks.vector(name, x, self.ninputs)
        if previous is None:
            return np.append(given, np.zeros(self.nstates))
        if not self.nstates:
            raise ValueError(
                "previous has no effect, as this controller has neither rate_weight nor "
                "rate_bounds; leave it out"
            )
        return np.append(given, checks.vector("previous", previous, self.nstates))

    def _first_input(self, x: Array, previous: Array) -> Array:
        return self.solve(x, previous if self.nstates else None)[:, 0]

    def _optimal_input(self, x: Array, previous: Array) -> Array:
        p = self._parameters(x, previous if self.nstates else None)
        return self._solver.optimum(p)[: self.noutputs]


@lru_cache(maxsize=4)  # python-control asks some six times a sample, for two different states
def _solve(solver: Solver, parameters: bytes) -> Array:
    return solver.solve(np.frombuffer(parameters))

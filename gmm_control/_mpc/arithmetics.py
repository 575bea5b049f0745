"""A predictive controller in each of the three arithmetics."""

from contextlib import suppress
from typing import Any

from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array
from .._embedded.floats import best_solver, double_solver, single_solver
from .._embedded.integers import (
    WANTED,
    fraction_bits,
    in_format_of,
    integer_bits,
    own_formats_solver,
    shared_format_solver,
)
from .._embedded.program import QuadraticProgram
from .._embedded.solver import Solver
from .._embedded.steps import candidates
from .._embedded.text import amount
from .._method.momentum import Method
from .condense import Condensed
from .ranges import is_one_number, read_limits
from .specification import Specification
from .systems import Controller


class SinglePrecisionController(Controller):
    """A `PredictiveController` in C's ``float``, and a system like it.

    It rounds its inputs to single precision, and computes in that as its C code does. The two may
    add up a sum in another order, and both are within the error bound.

    Attributes
    ----------
    error_bound : float or ndarray
        It may be above the tolerance, since it covers the worst rounding at the worst state.
    steps, multiplications, guarantee, certificate, method, quadratic
        As for a `PredictiveController`.
    """

    def _summary(self) -> str:
        return f"{super()._summary()}\nin single precision, {_range_and_shortfall(self, 1)}"


class FixedPointController(Controller):
    """A `PredictiveController` in 32-bit integers, and a system like it.

    It takes and returns real numbers. Between, it computes bit for bit as its C code does.

    Attributes
    ----------
    formats : dict
    fraction_bits, integer_bits : int or None
    error_bound, steps, multiplications, guarantee, certificate, method, quadratic
        As for a `PredictiveController`. The steps are up to twice as many where only that lets
        32 bits hold the tolerance.
    """

    @property
    def formats(self) -> dict[str, int]:
        """For the name of each input and output, the bits of its word after the point."""
        units = self._solver.routine.units
        bits = fraction_bits(units.parameters[: self.ninputs]) + fraction_bits(units.outputs)
        return dict(zip(self.input_labels + self.output_labels, bits, strict=True))

    @property
    def fraction_bits(self) -> int | None:
        """The bits after the point if all signals share them, and otherwise None."""
        bits = set(self.formats.values())
        return bits.pop() if len(bits) == 1 else None

    @property
    def integer_bits(self) -> int | None:
        """The bits before the point that a shared format needs beside its sign, or None."""
        return None if self.fraction_bits is None else integer_bits(self._solver.routine)

    def _summary(self) -> str:
        formats = "a format for each signal"
        if self.fraction_bits is not None:
            formats = f"{self.integer_bits} integer and {self.fraction_bits} fraction bits"
        return f"{super()._summary()}\nwith {formats}, {_range_and_shortfall(self, WANTED)}"


def _range_and_shortfall(controller: Controller, wanted: float) -> str:
    solver = controller._solver
    limits = solver.limits[: controller.ninputs]
    text = f"for states up to {amount(limits[0] if (limits == limits[0]).all() else limits)}"
    if solver.error > wanted:
        tolerance = amount(solver.program.answer.tolerance)
        text += f"\nthe tolerance {tolerance} is not proved in this arithmetic"
        if solver.program.penalties:
            text += "; the bound shrinks with max_state"
    return text


class PredictiveController(Controller):
    """What `mpc` returns: a `control.NonlinearIOSystem` from the references and the state to u.

    It computes in double precision. With `rate_weight` or `rate_bounds` its state is the previous
    input, and otherwise it has none.

    Attributes
    ----------
    steps : int or None
        After these, the plan is within the tolerance of the optimal one.
    multiplications : int or None
    error_bound : float or ndarray
        It is no more than the tolerance.
    guarantee : Guarantee
    certificate : RateCertificate
    method : Method
    quadratic : Quadratic
    """

    def __init__(
        self, asked: Specification, method: object, max_state: Any, **keywords: Any
    ) -> None:
        condensed = Condensed(asked)
        # A method of the user's own is tuned for H as it is.
        program = condensed.program(rescale=not isinstance(method, Method))
        limits = None if max_state is None else read_limits(max_state, program)
        solver = double_solver(program, method, limits)
        super().__init__(asked, condensed.hessian.value.astype(float), solver, **keywords)
        self._unscaled: tuple[QuadraticProgram, list[Method]] | None = None
        if (program.scale != 1).any():
            with suppress(ValueError):  # without scaling, it may be too ill-conditioned
                unscaled = condensed.program(rescale=False)
                self._unscaled = unscaled, candidates(method, unscaled)

    def single(self, max_state: ArrayLike) -> SinglePrecisionController:
        """The same controller in single precision.

        Parameters
        ----------
        max_state : float or array_like
            The largest modulus of the controller's inputs, as one number or one for each.

        Returns
        -------
        SinglePrecisionController
            Its ``error_bound`` may be above the tolerance.

        Examples
        --------
        >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1), tolerance=1e-3)
        >>> controller.single(max_state=10).error_bound <= 1e-3
        True
        """
        solver = single_solver(self._solver, read_limits(max_state, self._solver.program))
        return SinglePrecisionController(
            self._asked, self._hessian, solver, **self._names("single")
        )

    def fixed_point(
        self, max_state: ArrayLike, *, fraction_bits: int | None = None
    ) -> FixedPointController:
        """The same controller in 32-bit integers with 64-bit sums, none of which can overflow.

        Parameters
        ----------
        max_state : float or array_like
            The largest modulus of the controller's inputs. With one number, all signals share one
            format. With one for each input, each signal gets the finest format that holds it.
        fraction_bits : int, optional
            Of a shared format. For the exact problem the default is the fewest for which
            ``error_bound <= 2 * tolerance``, and for soft bounds it is all that fit.

        Returns
        -------
        FixedPointController
            With soft bounds, or with a format for each signal, its ``error_bound`` may be far
            above the tolerance. Its printout then says so.

        Raises
        ------
        ValueError
            If the exact problem has no shared format that holds twice the tolerance.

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
        >>> controller.fixed_point(max_state=[1000]).formats
        {'y[0]': 21, 'u[0]': 29}
        """
        limits = read_limits(max_state, self._solver.program)
        if fraction_bits is not None:
            fraction_bits = checks.count("fraction_bits", fraction_bits, least=0)
        if is_one_number(max_state):
            solver = self._shared_format(limits, fraction_bits)
        elif fraction_bits is not None:
            raise ValueError(
                "fraction_bits sets one format for all signals, so max_state must be one number; "
                "leave fraction_bits out for a format for each signal"
            )
        elif shared := set(self.input_labels) & set(self.output_labels):
            raise ValueError(
                f"an input and an output are both named {min(shared)!r}, so they cannot have a "
                "format each; rename one with inputs= or outputs="
            )
        else:
            solver = own_formats_solver(self._solver, limits)
        return FixedPointController(self._asked, self._hessian, solver, **self._names("fixed"))

    def _shared_format(self, limits: Array, bits: int | None) -> Solver:
        """Firmware depends on the format, so scaling must not change it.

        It is chosen for the program without scaling, which also runs where that format is too
        coarse for the scaled one.
        """
        if self._unscaled is not None and bits is None:
            with suppress(ValueError):
                unscaled = shared_format_solver(best_solver(*self._unscaled), limits, None)
                return in_format_of(unscaled, self._solver)
        return shared_format_solver(self._solver, limits, bits)

    def _names(self, suffix: str) -> dict[str, Any]:
        signals = self.input_labels, self.output_labels, self.state_labels
        names = dict(zip(("inputs", "outputs", "states"), signals, strict=True))
        return names | {"name": f"{self.name}_{suffix}"}

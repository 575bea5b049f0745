"""The controller in double precision: its method, its number of steps, and its range of states.

From the centre of the box the optimum is at most half the diagonal away, whatever the state. So a
certificate for the projected method gives one number of steps for all states. Three kinds of
rounding take their share of the tolerance. That of each step is a bounded gradient error, which the
certificate covers. Those of H and of ``F x`` move the optimum, by their size over mu.

Only the last grows with the state. But an entry of ``F x`` that outweighs every ``H U`` holds its
input at a bound, whatever its exact value. So a large state is refused only if it leaves an input
in doubt.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base.checks import Array
from .._certificates.envelope import Envelope
from .._certificates.questions.rate import RateCertificate
from .._method.momentum import Method
from .._method.tunings import triple_momentum
from .._simulation.iteration import Iteration, projection
from .program import CONDITIONING, ROUNDOFF, BoxProgram, norm
from .steps import envelope_for, fastest, longer_runs

#: Of the tolerance, for the rounding of the state's term and for the rest. That costs few steps.
_LARGEST_SHARE = 1 / 4
#: States get room for this many times the other rounding, so they can be about as many times as
#: large as those that just saturate the inputs.
_ROOM_FOR_STATES = 1e4
#: The proof is tuned for errors that take at least this share, lest its gain be left to chance.
_LEAST_SHARE = 1e-3
#: No state is above this, so that ``F x`` cannot overflow.
LARGEST_STATE = 1e100


@dataclass(frozen=True, eq=False)
class FloatSolver:
    """`steps` steps of `method`, which end within `tolerance` of the optimum."""

    problem: BoxProgram
    tolerance: float
    method: Method
    certificate: RateCertificate
    envelope: Envelope
    steps: int
    step_error: float

    @cached_property
    def hessian(self) -> Array:
        """H times the stepsize."""
        return self.method.alpha * self.problem.hessian

    @cached_property
    def linear(self) -> Array:
        """F times the stepsize."""
        return self.method.alpha * self.problem.linear

    @cached_property
    def linear_error(self) -> Array:
        """The error of each entry of ``linear @ x``, over the largest ``abs(x)``."""
        rounding = (self.linear.shape[1] + 2) * ROUNDOFF * abs(self.linear)
        return (self.method.alpha * self.problem.linear_error + rounding).sum(axis=1)

    @cached_property
    def allowed_error(self) -> float:
        """What the tolerance leaves for the error of each entry of ``linear @ x``."""
        left = self.tolerance * (1 - 8 * ROUNDOFF) - self._distance(self.steps)
        return left * self.method.alpha * self.problem.mu / norm(np.ones(self.problem.variables))

    @cached_property
    def saturation(self) -> float:
        """An entry of ``linear @ x`` of this modulus or more holds its input at a bound."""
        return self.method.alpha * _saturation(self.problem)

    @property
    def max_state(self) -> float:
        """No state is refused whose entries are all within this."""
        error = max(self.linear_error.max(), self.allowed_error / LARGEST_STATE)
        return float(self.allowed_error / error)

    def proved_error(self, step: int) -> float:
        """A bound on the distance to the optimum after so many steps."""
        bound = self.tolerance + float(self._distance(step) - self._distance(self.steps))
        return min(bound, self.problem.diagonal)

    def iterates(self, x: Array) -> Iterator[Array]:
        """U at the start and after each step, without end."""
        linear = self._linear_term(x)
        box = projection(self.problem.lower, self.problem.upper)
        iteration = Iteration(replace(self.method, alpha=1.0), box)
        iteration.start(self.problem.centre)
        while True:
            yield iteration.x
            iteration.step(self.hessian.dot(iteration.y) + linear)

    def _linear_term(self, x: Array) -> Array:
        size = abs(x).max()
        if size <= LARGEST_STATE:
            term = self.linear @ x
            error = self.linear_error * size
            if ((error <= self.allowed_error) | (abs(term) - error >= self.saturation)).all():
                return term.clip(-self.saturation, self.saturation)
        raise ValueError(
            f"x is out of range: with an entry of {size:.3g}, rounding could pass the tolerance; "
            f"keep its entries within {0.99 * self.max_state:.3g}, or raise tolerance"
        )

    def _distance(self, step: int) -> float:
        """The bound, but for the rounding of the state's term."""
        distance = self.envelope.distance(step, self.problem.radius, self.step_error)
        return distance + self.problem.optimum_error


def float_solver(problem: BoxProgram, methods: list[Method], tolerance: float) -> FloatSolver:
    """The solver that needs the fewest steps, with one of `methods`."""
    if 0 < problem.radius <= tolerance:
        raise ValueError(
            f"tolerance {tolerance:g} is in the units of the inputs, and bounds this narrow meet "
            f"it whatever the state; set tolerance well below {problem.radius:.1e}"
        )
    usual_error = _step_error(problem, triple_momentum(problem.mu, problem.L))
    rounding = problem.optimum_error + usual_error / problem.mu
    if rounding > _LARGEST_SHARE * tolerance:
        fastest(methods, problem, tolerance)  # too many steps would be the deeper cause
        raise _too_fine(tolerance, rounding)
    for_states = min(_ROOM_FOR_STATES * rounding, _LARGEST_SHARE * tolerance)
    target = tolerance - for_states - problem.optimum_error
    method, certificate, fewest = fastest(methods, problem, target)

    error = _step_error(problem, method)
    tuned_for = max(error, _LEAST_SHARE * tolerance * problem.mu)
    for allowed in longer_runs(fewest):
        envelope = envelope_for(method, problem, allowed, tuned_for, tolerance)
        for steps in range(fewest, 2 * allowed + 1):
            if envelope.distance(steps, problem.radius, error) <= target:
                return FloatSolver(problem, tolerance, method, certificate, envelope, steps, error)
    raise _too_fine(tolerance, envelope.gain * error)


def _too_fine(tolerance: float, rounding: float) -> ValueError:
    advice = 4 * rounding / _LARGEST_SHARE  # the least gain of a fast method is 2 to 4 over mu
    return ValueError(
        f"floats cannot hold the tolerance {tolerance:g} in this problem, where rounding alone can "
        f"reach {rounding:.1e}; raise tolerance to {advice:.0e}, or narrow bounds, or "
        f"{CONDITIONING}"
    )


def _saturation(problem: BoxProgram) -> float:
    """Well above each entry of ``H U`` on the box, for H as it is and as it was rounded."""
    return 2 * float(((abs(problem.hessian) + problem.hessian_error) @ problem.magnitude).max())


def _step_error(problem: BoxProgram, method: Method) -> float:
    """A bound on the gradient error that does as much as the rounding of one step.

    ``H y`` adds d products, and a few more roundings go into y, the scaling, and the last sum.
    """
    magnitude = problem.magnitude
    product = abs(problem.hessian) @ magnitude * (1 + 2 * method.nu)
    coasting = magnitude * (1 + 2 * method.beta) / method.alpha
    others = coasting + _saturation(problem)
    return ROUNDOFF * norm((problem.variables + 8) * product + 5 * others)

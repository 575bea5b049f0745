"""The method for which the certificates prove the fewest steps, and its bound under rounding."""

import math
from typing import NamedTuple

from .._analysis.norms import convergence_rate
from .._base import checks
from .._certificates.envelope import Envelope
from .._certificates.questions.peak_to_peak import envelope_under_errors
from .._certificates.questions.rate import RateCertificate, certify_rate
from .._curvature.interval import Interval
from .._method.linear import label
from .._method.momentum import Method, tuned
from .._method.tunings import standard_methods
from .program import QuadraticProgram
from .routine import Routine

#: For each sample. It is met at a condition number of about 2e7, where floats begin to fail too.
_MOST_STEPS = 100_000
_SMALL_SHARE = 0.01  # of the tolerance; the start then dominates, and the program is at its easiest


class Choice(NamedTuple):
    """A method, its certificate, and the steps that it needs in exact arithmetic."""

    method: Method
    certificate: RateCertificate
    steps: int


def candidates(method: object, program: QuadraticProgram) -> list[Method]:
    """What the argument `method` allows. Triple momentum is first, as it mostly wins."""
    curvatures = program.mu, program.L
    if method is None:
        standard = standard_methods(*curvatures)
        return [standard.pop("triple_momentum"), *standard.values()]
    method = tuned(method, *curvatures)
    if not isinstance(method, Method):
        raise TypeError(
            "method must be a Method, or a tuning such as nesterov that returns one, since no "
            f"other method has a place for the bounds; got {checks.describe(method)}"
        )
    return [method]


def fastest(methods: list[Method], program: QuadraticProgram, reduction: float) -> Choice:
    """The one of `methods` with the fewest proved steps to shrink the distance by `reduction`."""
    best = None
    fewest = _MOST_STEPS + 1
    for method in methods:
        to_beat = reduction ** (1 / (fewest - 1))  # no constant is below 1
        if convergence_rate(method, Interval(program.mu, program.L)) >= to_beat:
            continue
        certificate = certify_rate(method, program.mu, program.L, constrained=True, memory=1)
        steps = certificate.iterations(reduction) if certificate.upper < to_beat else fewest
        if steps < fewest:
            fewest = max(int(steps), 1)
            best = Choice(method, certificate, fewest)
        if fewest == 1:
            break
    if best is None:
        raise _no_proof(methods, program)
    return best


def longer_runs(steps: int) -> list[int]:
    """The counts to try against rounding. A slower rate has a lower gain, least at about half."""
    return sorted({math.ceil(factor * steps) for factor in (1, 1.125, 1.25, 1.5, 2)})


def envelope_for(routine: Routine, steps: int, radius: float, error: float) -> Envelope:
    """One proof for the start and for all gradient errors, best after `steps` and for `error`.

    Each such proof holds for errors of any size. Where `error` dwarfs the start, the solver can
    fail, so then the proof is tuned for errors that cost the tolerance, or a share of it.
    """
    method, program = routine.method, routine.program
    tolerance = 1 / program.sensitivity
    at_tolerance = program.mu * tolerance
    for tuned_for in (error, at_tolerance, _SMALL_SHARE * at_tolerance):
        ratio = tuned_for / max(radius, tolerance)
        found = envelope_under_errors(method, program.mu, program.L, steps, ratio, constrained=True)
        if found is not None:
            return found
    raise _no_proof([method], program)


def _no_proof(methods: list[Method], program: QuadraticProgram) -> ValueError:
    cause = (
        f"proved to reach the tolerance within the limit of {_MOST_STEPS:,} steps, at the "
        f"condition number {program.L / program.mu:.3g}"
    )
    if len(methods) > 1:
        return ValueError(f"no method is {cause}; {program.advice}")
    return ValueError(f"{label(methods[0])} is not {cause}; leave method out, or {program.advice}")

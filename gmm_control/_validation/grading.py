"""One answer against the exact norm."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from .._base import checks
from .._base.checks import EPS
from .._base.display import Result
from .battery import ReferenceSystem
from .snippets import WRITERS

_LEAST_TOLERANCE = 1e-12  # the norms themselves are promised no closer

#: The outcomes that are failures, and what each suggests.
FAILURES = {
    "too low": "a peak was missed, or the search stopped early",
    "too high": "no frequency reaches the value, so a level was wrongly taken to be crossed",
    "false infinity": "a stable pole was taken to lie on the boundary of stability, or beyond",
    "missed instability": "this may be the L-infinity norm; test the poles first",
    "NaN": "an overflow or a singular matrix went unnoticed",
    "exception": "the solver does not foresee such a system, or did not converge",
    "no answer": "the solver skipped the system, or stopped before it",
}


class Answer(NamedTuple):
    """What a solver made of one system. Without a `value`, it raised the `message`, if any."""

    value: float | None = None
    omega: float | None = None
    seconds: float | None = None
    message: str = ""
    ignored: str = ""  #: an optional cell of a file that could not be read


@dataclass(frozen=True, repr=False, eq=False)
class ValidationRow(Result):
    """A solver's answer for one system.

    Attributes
    ----------
    name, kind : str
        The name and the kind of the system.
    norm, difficulty : float
        Its exact H-infinity norm, and the condition number of that norm.
    outcome : str
        This is ``"passed"`` if the error is within the tolerance. It is ``"rounding"`` if the error
        is larger, but a change of one unit in the last place of the matrices explains it. The other
        outcomes are failures: ``"too low"``, ``"too high"``, ``"false infinity"``,
        ``"missed instability"``, ``"NaN"``, ``"exception"`` and ``"no answer"``.
    value, omega : float or None
        The norm and the frequency that the solver returned, or None where it gave no number.
    error : float
        The relative error ``abs(value - norm) / norm``. It is 0 if both are infinite. It is ``inf``
        if only one is, or if there is no value.
    seconds : float or None
        The time that the solver took, if it is known.
    message : str
        The text of the solver's exception, if it raised one.
    reference : ReferenceSystem
        The system that the solver was given.
    """

    name: str
    kind: str = field(repr=False)
    outcome: str
    norm: float
    value: float | None
    error: float
    difficulty: float = field(repr=False)
    omega: float | None = field(repr=False)
    seconds: float | None = field(repr=False)
    message: str = field(repr=False)
    reference: ReferenceSystem = field(repr=False)

    @property
    def failed(self) -> bool:
        """Whether the outcome is a failure."""
        return self.outcome in FAILURES

    def code(self, *, language: str = "python") -> str:
        """Source code that rebuilds the system exactly, to paste into a bug report.

        Comments in the code give the exact norm and the solver's answer.

        Parameters
        ----------
        language : {"python", "matlab"}
            The language of the code. Octave can run the MATLAB code too.

        Returns
        -------
        str
            The code.

        Examples
        --------
        >>> report = gmm.validate_solver(ct.linfnorm, gmm.reference_systems(count=1))
        >>> report.worst.code(language="matlab").splitlines()[-1]
        'sys = ss(A, B, C, D, 1);'
        """
        write = WRITERS[checks.choice("language", language, WRITERS)]
        omega = self.reference.omega
        if omega is not None:
            truth = f"it peaks at the frequency {omega!r}"
        else:
            truth = "it is unstable" if self.norm == math.inf else "its norm was given"
        given = self.message or (self.outcome if self.value is None else repr(self.value))
        facts = [f"{self.name}: {truth}", f"H-infinity norm: {self.norm!r}", f"solver: {given}"]
        return write(self.reference, facts)


def check_tolerance(tolerance: object) -> float:
    """A relative error that the battery can tell from none."""
    number = checks.proper_fraction("tolerance", tolerance)
    if number < _LEAST_TOLERANCE:
        raise ValueError(
            f"tolerance must be at least {_LEAST_TOLERANCE}, the accuracy of the reference norms; "
            f"got {number}"
        )
    return number


def graded(reference: ReferenceSystem, answer: Answer, tolerance: float) -> ValidationRow:
    """The row for one answer."""
    outcome, error = _judge(reference, answer, tolerance)
    return ValidationRow(
        name=reference.name,
        kind=reference.kind,
        outcome=outcome,
        norm=reference.norm,
        value=None if outcome == "NaN" else answer.value,
        error=error,
        difficulty=reference.difficulty,
        omega=answer.omega,
        seconds=answer.seconds,
        message=answer.message,
        reference=reference,
    )


def _judge(reference: ReferenceSystem, answer: Answer, tolerance: float) -> tuple[str, float]:
    norm, value = reference.norm, answer.value
    if value is None:
        return "exception" if answer.message else "no answer", math.inf
    if math.isnan(value) or value == -math.inf:
        return "NaN", math.inf
    if value == norm:
        return "passed", 0.0
    if math.inf in (value, norm):
        return "false infinity" if value > norm else "missed instability", math.inf
    error = abs(value - norm) / norm
    if error <= tolerance:
        return "passed", error
    if error <= tolerance + reference.difficulty * EPS:
        return "rounding", error
    return "too low" if value < norm else "too high", error

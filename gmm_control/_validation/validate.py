"""Run a solver on a battery."""

import time
from collections.abc import Iterable
from typing import Any, TypeAlias

import control as ct

from .._base import checks
from .._base.progress import progress_bar
from .._systems.solver import DEFAULT_TOLERANCE, Solver, call_solver, check_solver, solver_name
from .battery import ReferenceSystem, own_system, reference_systems
from .grading import Answer, check_tolerance, graded
from .report import Validation

_System: TypeAlias = ct.StateSpace | ct.TransferFunction
_Case: TypeAlias = ReferenceSystem | tuple[_System, float]


def validate_solver(
    solver: Solver,
    systems: Iterable[_Case] | _Case | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: bool | None = None,
) -> Validation:
    """Grade an H-infinity solver on systems whose norms are known exactly.

    A wrong value, a NaN or an exception is recorded, and the run goes on.

    Parameters
    ----------
    solver : callable
        The solver. It is called with its own copy of each system, a `control.StateSpace`, and
        returns the norm or ``(norm, frequency)``. For an unstable system it should return ``inf``.
    systems : iterable, optional
        The systems to test, from `reference_systems`. The default is all 288. To add a system of
        your own, pass a pair ``(system, norm)`` with the norm that you know it to have.
    tolerance : float
        The largest relative error that passes. A larger error does not count as a failure if a
        change of one unit in the last place of the matrices explains the excess. It is reported as
        rounding.
    progress : bool, optional
        Whether to show a progress bar. By default one is shown in a terminal or a notebook.

    Returns
    -------
    Validation
        The report. ``.passed`` says whether nothing failed, and ``.failures`` lists what did.

    See Also
    --------
    reference_systems, cross_check

    Examples
    --------
    >>> report = gmm.validate_solver(ct.linfnorm, gmm.reference_systems(count=18))
    >>> report.passed, report.worst.name, report.worst.outcome
    (False, 'unstable-1', 'missed instability')
    >>> gmm.validate_solver(ct.linfnorm, [(ct.tf(3, [1, 2]), 1.5)]).passed
    True
    """
    check_solver(solver)
    tolerance = check_tolerance(tolerance)
    chosen = reference_systems() if systems is None else _check_systems(systems)
    rows = []
    with progress_bar(progress, "validating", "systems", len(chosen)) as bar:
        for reference in chosen:
            bar.set_postfix_str(reference.name)  # so that a solver that hangs shows where
            rows.append(graded(reference, _answer(solver, reference), tolerance))
            bar.update()
    return Validation(tuple(rows), solver_name(solver), tolerance)


def _check_systems(systems: Any) -> list[ReferenceSystem]:
    several = isinstance(systems, Iterable) and not isinstance(systems, _System)
    items = list(systems) if several and not _is_pair(systems) else [systems]
    if not items:
        raise ValueError("systems is empty; leave it out to use all of reference_systems()")
    for item in items:
        if not (isinstance(item, ReferenceSystem) or _is_pair(item)):
            raise TypeError(
                "systems must come from reference_systems(), or be pairs (system, norm) of a "
                f"system of python-control and its known norm; got {checks.describe(item)}"
            )
    return [own_system(*item) if _is_pair(item) else item for item in items]


def _is_pair(item: object) -> bool:
    return isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[0], _System)


def _answer(solver: Solver, reference: ReferenceSystem) -> Answer:
    system = reference.system
    start = time.perf_counter()
    try:
        answer = Answer(*call_solver(solver, system))
    except (Exception, SystemExit) as error:  # a solver that began as a script may exit
        answer = Answer(message=" ".join([f"{type(error).__name__}:", *str(error).split()]))
    return answer._replace(seconds=time.perf_counter() - start)

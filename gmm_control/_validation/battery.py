"""The battery of systems whose H-infinity norms are known exactly."""

import math
from dataclasses import dataclass, field

import control as ct
import numpy as np

from .._base import checks
from .._base.checks import EPS, Array, frozen
from .._base.display import Result
from .._systems.response import response
from .._systems.solver import fresh_system
from .exact import Draws
from .kinds import KINDS, LEVELS

_MOST_SYSTEMS = 10_000  # they take about 250 MB
_LARGEST_SEED = 2**32 - 1  # an exported file holds it as a double
#: The levels with their bits reversed, so that a short battery has easy and hard systems too.
_LEVEL_ORDER = sorted(range(LEVELS), key=lambda level: f"{level:04b}"[::-1])
#: The kind of a system that the user brings.
OWN = "own"


@dataclass(frozen=True, repr=False, eq=False)
class ReferenceSystem(Result):
    """A test system, with the exact H-infinity norm of its matrices as they are stored.

    Attributes
    ----------
    name : str
        The name of the system, which is unique in its battery.
    kind : str
        The difficulty for a solver that the system tests, such as ``"narrow peak"``.
    norm : float
        The H-infinity norm, with a relative error of at most 1e-12. It is ``inf`` for an unstable
        system.
    omega : float or None
        A frequency at which the norm is reached. In continuous time it may be ``inf``. It is None
        for an unstable system.
    difficulty : float
        The condition number of the peak. If each nonzero entry of the matrices changes by one unit
        in its last place, the peak can move by ``difficulty * eps`` of its height, to first order.
        Here eps is the machine precision.
    number, seed : int
        The place of the system in the battery, counted from 1, and the seed of the battery.

    Notes
    -----
    A system of your own has the kind ``"own"``, and the norm and the ``dt`` that you gave it. The
    frequency of its peak is not known, so `omega` is None and `difficulty` is 1. Its `number` and
    `seed` are 0.
    """

    name: str
    kind: str
    norm: float
    omega: float | None
    difficulty: float
    number: int = field(repr=False)
    seed: int = field(repr=False)
    matrices: tuple[Array, ...] = field(repr=False)
    dt: float = field(repr=False)

    @property
    def system(self) -> ct.StateSpace:
        """A new copy of the system. Its ``dt`` is 1, or 0 in continuous time."""
        return fresh_system(self.matrices, self.dt, self.name)


def reference_systems(*, count: int | None = None, seed: int = 0) -> tuple[ReferenceSystem, ...]:
    """A battery of systems that are hard for H-infinity solvers, with their exact norms.

    They are built from second-order modes by operations that involve no rounding, so a seed gives
    the same matrices on every platform.

    Parameters
    ----------
    count : int, optional
        The number of systems, up to 10,000. The default is 288, which covers 18 kinds at 16 levels
        of difficulty, with up to 500 states. The kinds take turns, and a shorter battery is the
        beginning of a longer one.
    seed : int
        The seed of the random parameters. Another seed gives other systems of the same kinds.

    Returns
    -------
    tuple of ReferenceSystem
        Each holds a ``.system`` and its exact ``.norm``.

    See Also
    --------
    validate_solver

    Examples
    --------
    >>> narrow = gmm.reference_systems(count=5)[-1]
    >>> narrow.kind, bool(np.isclose(ct.linfnorm(narrow.system)[0], narrow.norm))
    ('narrow peak', True)
    """
    count = len(KINDS) * LEVELS if count is None else count
    count = checks.count("count", count, most=_MOST_SYSTEMS)
    seed = checks.count("seed", seed, least=0, most=_LARGEST_SEED)
    return tuple(_reference(index, seed) for index in range(count))


def own_system(system: ct.StateSpace | ct.TransferFunction, norm: float) -> ReferenceSystem:
    """A user's system, whose norm is taken on trust."""
    if system.dt is None:
        raise ValueError(f"system {system.name} has no time base; give it dt=0 or a sampling time")
    if not (isinstance(norm, float) and norm == math.inf):
        norm = checks.positive(f"the norm of {system.name}", norm)
    matrices = tuple(frozen(np.array(matrix, dtype=float)) for matrix in ct.ssdata(system))
    if not all(np.isfinite(matrix).all() for matrix in matrices):
        raise ValueError(f"the matrices of system {system.name} must be finite")
    return ReferenceSystem(
        name=system.name,
        kind=OWN,
        norm=float(norm),
        omega=None,
        difficulty=1.0,
        number=0,
        seed=0,
        matrices=matrices,
        dt=system.dt,
    )


def _reference(index: int, seed: int) -> ReferenceSystem:
    turn, place = divmod(index, len(KINDS))
    kind = list(KINDS)[place]
    name = f"{kind.replace(' ', '-')}-{turn + 1}"
    model = KINDS[kind].make(Draws(f"{seed} {name}"), _LEVEL_ORDER[turn % LEVELS])
    return ReferenceSystem(
        name=name,
        kind=kind,
        norm=model.peak if model.stable else math.inf,
        omega=model.omega if model.stable else None,
        difficulty=response(model[:4], model.dt, model.omega).play / (EPS * model.peak),
        number=index + 1,
        seed=seed,
        # The sign of a zero is all that could depend on the order of a sum.
        matrices=tuple(frozen(matrix + 0.0) for matrix in (model.A, model.B, model.C, model.D)),
        dt=model.dt,
    )

"""Limits on sizes and magnitudes. Each is tested before the work that it guards."""

import math

#: Numbers in one array that the package builds or reads from a file (800 MB).
ENTRIES = 100_000_000
#: Dimension of a sparse matrix or an operator whose whole spectrum is wanted.
SPECTRUM = 5_000
#: Dimension of a dense state-space system, which has twice as many states.
SYSTEM = 2_000
#: Dimension of a transfer matrix, which has its square of entries.
TRANSFER = 100
#: The least alpha * mu. The formulas square it.
STEP = 1e-120
#: States of a linear method, for each coordinate. Finding its poles takes the cube of this.
ORDER = 100
#: The weights of a linear method's momentum, added up. The formulas take their fourth power.
WEIGHT = 1e30

#: The advice for a plant with too many states. `control.balred` returns a continuous system.
REDUCE_BEFORE_SAMPLING = (
    "reduce the plant's continuous-time model with control.balred before it is sampled (balred "
    "gives a wrong model for a discrete system)"
)


def require_room(what: str, shape: tuple[int, ...], way_out: str) -> None:
    """Refuse an array of more than `ENTRIES` numbers."""
    if math.prod(shape) > ENTRIES:
        raise ValueError(
            f"{what} of shape {shape} is too large for memory: "
            f"the limit is {ENTRIES:,} numbers; {way_out}"
        )


def largest_pole(order: int) -> float:
    """The modulus up to which the square of a mode's denominator does not overflow."""
    return 1e150 ** (1 / max(order, 2))


def require_order(order: int) -> None:
    """Refuse a linear method of an order above `ORDER`."""
    if order > ORDER:
        raise ValueError(
            f"a linear method is limited to order {ORDER}, and this one has order {order:,}; "
            f"shorten its delay or its filters, or {REDUCE_BEFORE_SAMPLING}"
        )


def require_dimension(what: str, dimension: int, limit: int, way_out: str) -> None:
    """Refuse a dimension above `limit`."""
    if dimension > limit:
        raise ValueError(
            f"{what} is limited to dimension {limit:,}, and this quadratic has "
            f"dimension {dimension:,}; {way_out}"
        )

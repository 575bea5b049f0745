"""Numbers and names in messages and in comments of C."""

import re
from decimal import ROUND_CEILING, Context

import numpy as np

from .._base.checks import Array

#: Longer names are cut, so that a line of a comment stays a line.
_LONGEST_NAME = 48


def amount(value: Array | float, form: str = "g") -> str:
    """A number, or a list of them."""
    numbers = ", ".join(format(entry, form) for entry in np.ravel(value).tolist())
    return f"[{numbers}]" if np.ndim(value) else numbers


def digits(value: Array | float, rounding: str = ROUND_CEILING) -> str:
    """The same with three digits, rounded to the safe side."""
    context = Context(3, rounding)
    rounded = [float(context.create_decimal(repr(entry))) for entry in np.ravel(value).tolist()]
    return amount(np.reshape(rounded, np.shape(value)))


def harmless(name: str) -> str:
    """A user's name as ASCII that cannot end a comment, splice a line or form a trigraph."""
    plain = re.sub(r"[^ -~]|[*?\\]", lambda found: f"<U+{ord(found[0]):04X}>", name)
    return plain if len(plain) <= _LONGEST_NAME else plain[: _LONGEST_NAME - 3] + "..."

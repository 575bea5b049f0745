"""Numbers as people write them: decimal marks, thousands, and rounding."""

import itertools
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import scipy.sparse

_EXPONENT = r"(?:[eEdD][+-]?\d{1,4})?"
PLAIN_NUMBER = rf"[+-]?(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}"

_SPACERS = "'\u2019\u00a0\u202f\u2009"  # group thousands in some countries, and never mean more
#: For each decimal mark, the numbers that it can read. The other mark may group thousands.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_SPACERS}]\d{{3}})+|\d+)(?:{tail})?|[{mark}]\d+)"
        + _EXPONENT,
        re.ASCII,
    )
    for mark, other, tail in ((".", ",", r"\.\d*"), (",", ".", r",\d+"))
}
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", "," + _SPACERS),
    ",": str.maketrans("dD,", "ee.", "." + _SPACERS),
}


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def plain(cell: str, mark: str) -> str:
    """A number with the decimal mark `mark`, as `float` reads it."""
    return cell.translate(_TO_PLAIN[mark])


def symmetrized(matrix: Any, written: Iterable[str]) -> Any:
    """The symmetric part of a matrix whose two triangles differ only in the last written digit.

    Any other matrix comes back as it is, to be refused by the caller. Whole numbers, and fewer than
    three digits, are taken as exact: between those, a difference is more likely a slip.
    """
    if matrix.shape[0] != matrix.shape[1] or not np.isfinite(abs(matrix).max()):
        return matrix
    held = scipy.sparse.csr_array(matrix) if scipy.sparse.issparse(matrix) else matrix
    rows, columns = (held != held.T).nonzero()
    if not rows.size:
        return matrix
    numbers = [Decimal(word).as_tuple() for word in itertools.islice(written, 100_000)]
    digits = max(len(number.digits) for number in numbers)
    exponents = [int(number.exponent) for number in numbers if any(number.digits)]
    if digits < 3 or not any(exponents):
        return matrix
    upper, lower = held[rows, columns], held[columns, rows]
    # One unit in the last place, whether the file has a fixed count of digits or of decimals.
    leading = np.floor(np.log10(np.maximum(abs(upper), abs(lower))))
    unit = 10.0 ** np.maximum(leading + 1 - digits, min(exponents))
    root = np.sqrt(abs(held.diagonal()))
    allowed = np.minimum(1.001 * unit, 0.01 * root[rows] * root[columns])
    return held / 2 + held.T / 2 if (abs(upper / 2 - lower / 2) <= allowed / 2).all() else matrix

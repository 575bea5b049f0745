"""The flags that say which methods are meant."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any, NamedTuple

import control as ct

from .._curvature.interval import Curvatures
from .._method.linear import AnyMethod, as_method, parameters
from .._method.modifiers import averaged, with_delay
from .._method.momentum import Method
from .._method.tunings import standard_methods


class Row(NamedTuple):
    """A method with its delay and average, and for JSON the method before them."""

    name: str
    method: AnyMethod
    data: dict[str, Any]


def add_methods(parser: ArgumentParser) -> None:
    """Add the flags that `given_methods` reads."""
    add = parser.add_argument_group("your own method, beside the standard ones").add_argument
    add("--alpha", type=float, help="the stepsize")
    add("--beta", type=float, help="the momentum (default 0)")
    add("--nu", type=float, help="the look-ahead (default 0)")
    each: dict[str, Any] = {"type": coefficients, "nargs": "+", "metavar": "C"}
    add(
        "--num",
        **each,
        help="in place of those three, the numerator of the method's open loop, from the highest "
        "power of z down",
    )
    add("--den", **each, help="the denominator of that loop, which must have a root at 1")
    add = parser.add_argument_group("changes to all methods").add_argument
    add("--delay", type=int, default=0, metavar="N", help="the gradient arrives N steps late")
    add("--average", action="store_true", help="report the midpoint of the last two iterates")


def given_methods(arguments: Namespace, curvatures: Curvatures) -> list[Row]:
    """The standard methods, and then the user's own."""
    if arguments.delay < 0:
        raise ValueError(f"--delay must be zero or positive, got {arguments.delay}")
    changes = {"delay": arguments.delay, "average": arguments.average}
    rows = []
    for name, plain in (standard_methods(curvatures) | _own_method(arguments)).items():
        method = with_delay(plain, arguments.delay)
        method = averaged(method) if arguments.average else method
        rows.append(Row(name, method, method_data(name, plain) | changes))
    return rows


def changes_text(arguments: Namespace) -> str:
    """A line that says what was done to all methods, with its line break; or nothing."""
    delay = f"The gradient arrives {arguments.delay} step{'s' * (arguments.delay > 1)} late."
    average = "The reported point is the midpoint of two iterates."
    said = [delay] * bool(arguments.delay) + [average] * arguments.average
    return " ".join(said) + "\n" * bool(said)


def method_data(name: str | None, method: AnyMethod) -> dict[str, Any]:
    """A method, for JSON."""
    return {"name": name} | parameters(method)


def _own_method(arguments: Namespace) -> dict[str, AnyMethod]:
    three = (arguments.alpha, arguments.beta, arguments.nu)
    if arguments.num or arguments.den:
        if not (arguments.num and arguments.den) or three != (None, None, None):
            raise ValueError("a loop needs both --num and --den, and no --alpha, --beta or --nu")
        num, den = ([c for word in words for c in word] for words in (arguments.num, arguments.den))
        if not any(den):
            raise ValueError("--den is zero; give the coefficients of the loop's denominator")
        return {"yours": as_method(ct.tf(num, den, True), "the loop of --num and --den")}
    if arguments.alpha is not None:
        return {"yours": Method(arguments.alpha, arguments.beta or 0.0, arguments.nu or 0.0)}
    if three != (None, None, None):
        raise ValueError("--beta and --nu need the stepsize too; give --alpha")
    return {}


def coefficients(word: str) -> list[float]:
    """One number, or several as in ``"[1, -1.5, 0.5]"``."""
    try:
        return [float(number) for number in re.split(r"\s*,\s*|\s+", word.strip("[] ").rstrip(","))]
    except ValueError:
        raise ArgumentTypeError(f"{word!r} is not a number or a list of numbers") from None

"""The flags that say which methods are meant."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .._method import Method


def add_method(parser: ArgumentParser) -> None:
    """Add the flags that `own_method` reads."""
    add = parser.add_argument_group("your own method, beside the standard ones").add_argument
    add("--alpha", type=float, help="stepsize")
    add("--beta", type=float, help="momentum (default 0)")
    add("--nu", type=float, help="look-ahead (default 0)")


def own_method(arguments: Namespace) -> dict[str, Method]:
    """The user's method under its name, if there is one."""
    if arguments.alpha is not None:
        return {"yours": Method(arguments.alpha, arguments.beta or 0.0, arguments.nu or 0.0)}
    if arguments.beta is not None or arguments.nu is not None:
        raise ValueError("--beta and --nu need the stepsize too; give --alpha")
    return {}


def method_data(name: str | None, method: Method) -> dict[str, Any]:
    """A method, for JSON."""
    return {"name": name, "alpha": method.alpha, "beta": method.beta, "nu": method.nu}

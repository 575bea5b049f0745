"""Which public names belong on which page of the reference.

A page asks for its entries in a comment, which the repository does not show::

    <!-- entries: Method _method.modifiers -->

Each word is a public name, or a package or module of the source. The latter stands for all the
public names that it defines, so a new function appears without a change to any page.
"""

import inspect
import re
from functools import cached_property
from typing import Any

import gmm_control

REQUEST = re.compile(r"<!-- entries: (.*?) -->")
#: The section of a docstring, up to the next one; and the names that head an item in it.
ATTRIBUTES = re.compile(r"^Attributes\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^\w+(?:, \w+)*", re.MULTILINE)


def public_names() -> dict[str, Any]:
    """Every public function and class, by its full name."""
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (gmm_control, gmm_control.problems, gmm_control.results)
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    }


def requested(page: str) -> list[str]:
    """The full names that the text of a page asks for, with the types of results last."""
    public = public_names()
    names = [
        name
        for word in " ".join(REQUEST.findall(page)).split()
        for name in sorted(public, key=lambda name: _place_in_source(public[name]))
        if name == f"gmm_control.{word}"
        or f"{public[name].__module__}.".startswith(f"gmm_control.{word}.")
    ]
    return sorted(dict.fromkeys(names), key=lambda name: ".results." in name)


def members(kind: type) -> list[str]:
    """The methods and properties of a class that get an entry of their own.

    Those that it has from another library get none. Nor does a property that the class lists among
    its attributes, unless its own docstring has more than one line to add.
    """
    section = "".join(ATTRIBUTES.findall(inspect.getdoc(kind) or ""))
    listed = ", ".join(HEADING.findall(section)).split(", ")
    found = {
        name: member
        for base in reversed(kind.__mro__)
        if base.__module__.startswith("gmm_control")
        for name, member in vars(base).items()
    }
    return [
        name
        for name, member in found.items()
        if not name.startswith("_")
        and (inspect.isroutine(member) or isinstance(member, property | cached_property))
        and (name not in listed or "\n" in (inspect.getdoc(member) or ""))
    ]


def _place_in_source(item: Any) -> tuple[str, int]:
    code = getattr(inspect.unwrap(item), "__code__", None)
    return item.__module__, code.co_firstlineno if code else 0

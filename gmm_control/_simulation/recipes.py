"""Pickle a closure as the public call that made it.

`multiprocessing` pickles whatever it sends to a worker, and a closure cannot be pickled. A recipe
names only what the package exports, so a pickle that is stored also opens in later releases.
"""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any


@dataclass(frozen=True)
class PublicFunction:
    """A function of the package, which pickle finds by its public name, not by its module."""

    name: str

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return pkgutil.resolve_name(f"gmm_control:{self.name}")(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (f"gmm_control:{self.name}",)


class Recipe:
    """A call of a public function. It is unpickled as the result of that call."""

    def __init__(self, name: str, /, *arguments: Any, **keywords: Any) -> None:
        self._call = partial(PublicFunction(name), **keywords), arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class Part:
    """The `function` that is the attribute `name` of the result of `recipe`."""

    def __init__(self, function: Callable[..., Any], recipe: Recipe, name: str) -> None:
        self._function = function
        self._source = recipe, name

    def __call__(self, x: Any) -> Any:
        return self._function(x)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, self._source

    def __copy__(self) -> "Part":
        return self

    def __deepcopy__(self, memo: object) -> "Part":
        return self

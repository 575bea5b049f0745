"""Calls into the libraries that read binary formats."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


def optional(module: str, purpose: str) -> Any:
    """A module of the extra ``files``."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"reading {purpose} needs {module}; install it with: pip install 'gmm-control[files]'"
        ) from None


@contextmanager
def reading(
    kind: str, passing: tuple[type[Exception], ...] = (), way_out: str = ""
) -> Iterator[None]:
    """Report as one ValueError the many ways in which the libraries fail on a damaged file."""
    try:
        with np.errstate(all="ignore"):  # unlike a filter of warnings, it holds for one thread
            yield
    except BaseException as error:  # a panic in Rust is no Exception
        if isinstance(error, (KeyboardInterrupt, SystemExit, *passing)):
            raise
        raise ValueError(f"this is not a readable {kind} file: {error}{way_out}") from None

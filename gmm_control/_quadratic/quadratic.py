"""Pickles of release 0.1 call ``Quadratic`` of this module. The class is in `value`."""

from .value import _unpickle as Quadratic

__all__ = ["Quadratic"]

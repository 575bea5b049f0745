"""Stored pickles call ``Quadratic`` of this module. The class is in `value`."""

from .value import Quadratic as Quadratic

"""A test for limit cycles under saturation, for loops that are too long for a certificate."""

import math

import numpy as np

from .._synthesis.factored import Factored
from .._synthesis.specification import Specification

_LARGEST_PHASE = math.radians(150)  # a limit cycle is predicted from 180 degrees on
_FREQUENCIES = np.geomspace(1e-7, math.pi, 3000)


def suits_saturation(spec: Specification, law: Factored) -> bool:
    """Whether the describing function of a saturation predicts no limit cycle, with room to spare.

    That is no proof. With the conditioning, the loop around the saturation at the curvature c is
    ``n0 * (1 / K + c * P) - 1``, where n0 is the first term of the law K that is not zero. The
    describing function lies between 0 and 1, so that bracket must not become negative.
    """
    points = np.expm1(1j * _FREQUENCIES)
    above, below = law.at(points)
    plants = np.divide(*spec.plants_at(points))
    lag = np.exp(-1j * _FREQUENCIES * (law.order - len(law.zeros)))
    brackets = [lag * (below / above + curvature * plants) for curvature in (spec.mu, spec.L)]
    return bool(abs(np.unwrap(np.angle(brackets))).max() < _LARGEST_PHASE)

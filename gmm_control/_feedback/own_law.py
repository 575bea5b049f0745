"""The argument `method`: a scalar controller or a momentum method, in place of a design."""

from typing import Any

import numpy as np

from .._algebra.factors import without_common_delay
from .._algebra.polynomial import exact, offsets
from .._algebra.rational import SYSTEMS, Rational, read_system
from .._algebra.timebase import common_timebase
from .._base import checks
from .._method.linear import LinearMethod, loop_of
from .._method.loops import require_proper
from .._method.momentum import Method, tuned
from .._method.plant import in_series
from .cost import Cost
from .plant import Plant

_ONE_SAMPLE = Rational(exact([1]), exact([1, 0]), True)


def read_law(method: Any, plant: Plant, cost: Cost, is_static: bool, has_bounds: bool) -> Rational:
    """The law K in ``u = -K g``. A tuning is called with the curvatures of all models.

    A method stands for its `loop_tf`, as in `with_plant`. That waits a sample for each gradient. If
    the plant `is_static`, so that ``y[k+1] = H u[k]``, it is the plant that takes this sample.
    """
    method = tuned(method, cost.mu * min(plant.gains), cost.L * max(plant.gains))
    if isinstance(method, (Method, LinearMethod)):
        law = loop_of(method)
        if is_static:
            law = law._replace(numerator=np.append(law.numerator, exact([0])))
    elif isinstance(method, SYSTEMS):
        law = read_system("method", method, integrates=True)
    else:
        raise TypeError(
            "method must be a Method, a LinearMethod, a tuning such as nesterov, or a discrete "
            f"SISO controller K for u = -K * gradient; got {checks.describe(method)}"
        )
    require_proper("method", law)
    dt = common_timebase(method=law.dt, plant=plant.dt)
    above, below = without_common_delay([law.numerator, law.denominator])
    law = Rational(above / below[0], below / below[0], dt)
    if law.denominator.sum():
        raise ValueError(
            "method has no pole at 1, so the loop would come to rest away from the optimum; give "
            "it integral action, as in k * (z - a) / (z - 1)"
        )
    in_series(law, _ONE_SAMPLE)  # which refuses the wrong sign and unstable cancellations
    if plant.is_algebraic and len(law.numerator) == len(law.denominator):
        raise ValueError(
            "method and plant both have a direct feedthrough, which makes an algebraic loop; "
            "divide method by z, or pass the delay of the real loop"
        )
    radius = abs(1 + offsets(law.numerator)).max(initial=0)
    if has_bounds and radius >= 1:
        raise ValueError(
            f"method has a zero of modulus {radius:.6g}, and while an input is at its bound the "
            "zeros are the poles of the anti-windup, which would diverge; move the zeros inside "
            "the unit circle, or leave bounds out"
        )
    return law

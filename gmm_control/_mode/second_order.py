"""The algebra of one mode, written once for scalars and arrays.

Along an eigenvector of the Hessian, with eigenvalue lambda, a method is the scalar system

    x = -alpha * z / p(z) * w,    p(z) = z**2 + b*z + c.

The poles of a good method crowd towards z = 1 or z = -1, where sums of b and c cancel. So the
formulas below work from p(1), p(-1) and 1 - c, which come straight from the parameters.
"""

import math
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from .._checks import EPS
from .._method import Method

#: A float, or an array of them.
Values: TypeAlias = Any

OUTPUTS = ("suboptimality", "distance", "gradient")

# NumPy's names for plain floats, on which NumPy itself is twenty times slower.
_FLOATS = SimpleNamespace(
    arctan2=math.atan2,
    maximum=max,
    minimum=min,
    sqrt=math.sqrt,
    where=lambda condition, yes, no: yes if condition else no,
)


class SecondOrderMode:
    """One mode, or an array of modes if any argument is an array.

    Arrays may overflow in a divergent mode, so their callers silence NumPy's warnings. The
    attributes and `stable` are exact when the arguments are fractions.
    """

    __slots__ = ("_np", "alpha", "at_minus_one", "at_one", "b", "c", "damping", "eigenvalue", "nu")

    def __init__(self, alpha: Values, beta: Values, nu: Values, eigenvalue: Values) -> None:
        step = alpha * eigenvalue
        lead = step * nu
        self.alpha, self.nu, self.eigenvalue = alpha, nu, eigenvalue
        self.c = beta - lead
        self.b = (step - 1) - self.c
        self.at_one = step  # p(1)
        self.at_minus_one = 2 * (1 + self.c) - step  # p(-1)
        self.damping = (1 - beta) + lead  # 1 - c
        self._np: Any = np if isinstance(self.b, np.ndarray) else _FLOATS

    @classmethod
    def of(cls, method: Method, eigenvalue: Values) -> "SecondOrderMode":
        """The mode of `method` at `eigenvalue`."""
        return cls(method.alpha, method.beta, method.nu, eigenvalue)

    # Poles

    def stable(self) -> Values:
        """Jury's test for both poles inside the unit circle."""
        return (self.at_one > 0) & (self.at_minus_one > 0) & (self.damping > 0)

    def discriminant(self) -> Values:
        """``b**2 - 4*c``."""
        return self._np.where(
            self.c > 0.5,
            self.damping * self.damping - self.at_one * self.at_minus_one,
            self.b * self.b - 4 * self.c,
        )

    def rate(self) -> Values:
        """The larger modulus of the two poles; below 1 exactly when `stable`."""
        xp = self._np
        real_pole = (abs(self.b) + xp.sqrt(xp.maximum(self.discriminant(), 0.0))) / 2
        rate = xp.maximum(real_pole, xp.sqrt(xp.maximum(self.c, 0.0)))
        divergent = xp.where(rate == rate, xp.maximum(rate, 1.0), math.inf)  # NaN from overflow
        return xp.where(self.stable(), xp.minimum(rate, 1 - EPS / 2), divergent)

    def poles(self) -> Values:
        """Both poles, along a new first axis."""
        root = np.sqrt(self.discriminant() + 0j)
        return np.array([-self.b + root, -self.b - root]) / 2

    def perturbed_rate(self, shift: Values) -> Values:
        """The largest `rate` when b moves by a complex number of modulus at most `shift`.

        As z runs round a circle, z + c/z runs round an ellipse. The answer is the radius whose
        ellipse passes at the distance `shift` from -b: nearest at a vertex, or on a flank.
        """
        xp, size, discriminant = self._np, abs(self.b), self.discriminant()
        square = discriminant + shift * (2 * size + shift)
        at_vertex = (size + shift + xp.sqrt(xp.maximum(square, 0.0))) / 2
        oscillates = discriminant < 0
        four_c = xp.where(oscillates, 4 * self.c, 1.0)
        minor = shift * xp.sqrt(four_c / xp.where(oscillates, -discriminant, 1.0))
        major = xp.sqrt(minor * minor + four_c)
        return xp.where(oscillates & (size * major < four_c), (minor + major) / 2, at_vertex)

    # Frequency response

    def weight(self, output: str = "suboptimality") -> Values:
        """The constant factor of the transfer function to `output`, without its sign."""
        if output == "suboptimality":
            return self.at_one / self._np.sqrt(2 * self.eigenvalue)
        return self.alpha if output == "distance" else self.at_one

    def numerator(self, output: str) -> list[Values]:
        """The coefficients of z and 1 above p(z) in the transfer function to `output`."""
        nu = self.nu if output == "gradient" else 0.0
        return [-self.weight(output) * (1 + nu), self.weight(output) * nu]

    def on_circle(self, omega: Values) -> Values:
        """``p(z) / z`` at ``z = exp(1j * omega)``, for omega in [0, pi]."""
        sin, cos = half_angle(omega)
        real = self.at_one * cos * cos - self.at_minus_one * sin * sin
        return real + 2j * self.damping * sin * cos

    def magnitude(self, omega: Values, output: str) -> Values:
        """The modulus of the frequency response to `output`."""
        sin, cos = half_angle(omega)
        zero = np.hypot(cos, (1 + 2 * self.nu) * sin) if output == "gradient" else 1.0
        return self.weight(output) * zero / abs(self.on_circle(omega))

    def squared_modulus(self) -> list[Values]:
        """``(1 + t)**2 * |p|**2`` on the circle, as a polynomial in ``t = tan(omega/2)**2``."""
        low, high = self.at_one, self.at_minus_one
        return [high * high, 4 * self.damping * self.damping - 2 * low * high, low * low]

    def slopes(self) -> tuple[Values, Values]:
        """How steeply ``|p|**2`` falls on leaving omega = 0, and on leaving omega = pi.

        If both are positive there is a resonance, and ``tan(omega/2)**2`` is their ratio.
        """
        where, near_one, total = self._np.where, self.c > 0.5, 1 + self.c
        square, four_c, tilt = self.damping * self.damping, 4 * self.c, self.b * total
        return (
            where(near_one, self.at_one * total - square, four_c + tilt),
            where(near_one, self.at_minus_one * total - square, four_c - tilt),
        )

    def clearance(self) -> Values:
        """The smallest ``|p|`` on the unit circle, for a stable mode. The paper calls it r."""
        xp = self._np
        resonant = xp.minimum(*self.slopes()) > 0
        sine_squared = abs(self.discriminant()) / xp.where(resonant, 4 * self.c, 1.0)
        at_an_end = xp.minimum(self.at_one, self.at_minus_one)
        return xp.where(resonant, self.damping * xp.sqrt(sine_squared), at_an_end)

    def gain(self, output: str = "suboptimality") -> Values:
        """The H-infinity norm from the error to `output`; infinite unless `stable`."""
        xp, stable = self._np, self.stable()
        if output == "gradient":
            return xp.where(stable, self._gradient_peak()[0], math.inf)
        clearance = xp.where(stable, self.clearance(), 1.0)
        if output == "distance":
            return xp.where(stable, self.alpha / clearance, math.inf)
        # In this order a peak at omega = 0 gives 1 / sqrt(2 * lambda) to the last bit.
        return xp.where(stable, self.at_one / clearance / xp.sqrt(2 * self.eigenvalue), math.inf)

    def peak_omega(self, output: str = "suboptimality") -> Values:
        """The frequency at which a stable mode attains `gain`; 0 if both ends do."""
        if output == "gradient":
            return self._gradient_peak()[1]
        xp, (from_zero, from_pi) = self._np, self.slopes()
        at_an_end = xp.where(self.at_one <= self.at_minus_one * (1 + 8 * EPS), 0.0, math.pi)
        inside = 2 * xp.arctan2(xp.sqrt(abs(from_zero)), xp.sqrt(abs(from_pi)))
        return xp.where(xp.minimum(from_zero, from_pi) > 0, inside, at_an_end)

    def _gradient_peak(self) -> tuple[Values, Values]:
        # The squared gain is p(1)**2 * (1 + t) * (1 + k*t) / squared_modulus(t). Its derivative
        # vanishes at the roots of a quadratic, which compete with t = 0 and t = infinity.
        k = (1 + 2 * self.nu) * (1 + 2 * self.nu)
        d2, d1, d0 = self.squared_modulus()
        q2, q1, q0 = k * d1 - (1 + k) * d2, k * d0 - d2, (1 + k) * d0 - d1
        pivot = abs(q1) + np.sqrt(abs(q1 * q1 - q2 * q0))
        omega = 2 * np.array(
            [
                np.zeros_like(pivot),
                np.full_like(pivot, math.pi / 2),
                np.arctan2(np.sqrt(pivot), np.sqrt(abs(q2))),
                np.arctan2(np.sqrt(abs(q0)), np.sqrt(pivot)),
            ]
        )
        gain = self.magnitude(omega, "gradient")
        best = np.argmax(gain >= gain.max(axis=0) * (1 - 8 * EPS), axis=0)
        return np.choose(best, gain), np.choose(best, omega)

    def sensitivity(self) -> Values:
        """By how many times eps, at most, last-bit changes of the inputs move a stable `gain`."""
        terms = 2 * (1 + abs(self.c)) + self.at_one * (1 + 4 * self.nu)
        return terms / self._np.minimum(self.at_minus_one, self.damping)

    # Energy

    def variance(self, output: str = "suboptimality") -> Values:
        """The squared H2 norm of a stable mode: the variance of `output` under white errors."""
        total = 1 + self.c
        if output == "gradient":
            total = total + 2 * self.nu * (1 + self.nu) * self.at_one
        weight = self.weight(output)
        return weight / self.at_one * weight * total / (self.damping * self.at_minus_one)

    def energy_gain(self, h: float, omega: float) -> float:
        """The l2 gain to the suboptimality for the input ``(1 - h)**k * cos(omega * k)``.

        The input is the real part of ``zeta**k``. The output's energy is a double sum over the
        mode's autocorrelation, whose one-sided transform at zeta is rational.
        """
        plus, minus = _one_plus_and_minus(h, omega)
        total, damping = 1 + self.c, self.damping
        ends = self.at_minus_one * plus * plus + self.at_one * minus * minus
        transform = (damping / total * ends + 2 * total * plus * minus) / (
            self.at_one * plus * plus
            + 2 * damping * plus * minus
            + self.at_minus_one * minus * minus
        )
        ratio = damped_cosine_energy(h, omega, transform) / damped_cosine_energy(h, omega)
        return math.sqrt(self.variance() * ratio)


def half_angle(omega: Values) -> tuple[Values, Values]:
    """Sine and cosine of ``omega / 2``, exact at 0 and at pi."""
    return np.sin(omega / 2), np.sin((math.pi - omega) / 2)


def damped_cosine_energy(h: float, omega: float, transform: complex = 1) -> float:
    """The energy of ``(1 - h)**k * cos(omega * k)``, or its weighting by `SecondOrderMode.energy_gain`."""
    plus, minus = _one_plus_and_minus(h, omega)
    return (transform / (h * (2 - h)) + transform / (plus * minus)).real / 2


def _one_plus_and_minus(h: float, omega: float) -> tuple[complex, complex]:
    """``1 + zeta`` and ``1 - zeta`` for ``zeta = (1 - h) * exp(1j * omega)``."""
    sin, cos = map(float, half_angle(omega))
    return h + 2 * (1 - h) * cos * complex(cos, sin), h + 2 * (1 - h) * sin * complex(sin, -cos)

"""What a search over methods may ask: the solver's view with one step of memory, unproved."""

import math

from .._method.linear import AnyMethod
from .question import GAIN_FACTOR, MAX_ORDER, Question
from .questions.gain import GainQuestion
from .questions.noise import NoiseQuestion
from .questions.rate import RateQuestion, rate_tolerance

__all__ = ["GAIN_FACTOR", "MAX_ORDER", "rate_tolerance"]  # handed on with the three functions


def estimated_gain(method: AnyMethod, mu: float, L: float) -> float:
    """The certified gain over `GAIN_FACTOR`, as a rule; ``inf`` if the solver finds none."""
    return _estimated(GainQuestion(method, mu, L))


def estimated_noise_gain(method: AnyMethod, mu: float, L: float) -> float:
    """The same for the noise gain."""
    return _estimated(NoiseQuestion(method, mu, L))


def rate_margin(
    method: AnyMethod,
    mu: float,
    L: float,
    rate: float,
    relative_error: float = 0.0,
    constrained: bool = False,
) -> float:
    """Positive if `rate` seems provable. A certificate needs up to `rate_tolerance` more."""
    return RateQuestion(method, mu, L, relative_error, constrained).argument(1).margin(rate)


def _estimated(question: Question) -> float:
    bound = question.estimate(1).bound if question.is_tractable() else math.inf
    return question.upper(bound) if bound < math.inf else math.inf

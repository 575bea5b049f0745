"""What is asked of a law, and what is known of the one that is chosen."""

from typing import NamedTuple

import control as ct

from .._algebra.rational import Rational
from .._certificates.questions.rate import RateCertificate
from .._synthesis.factored import Factored


class Request(NamedTuple):
    """The arguments of `feedback_optimizer` that concern the law.

    Attributes
    ----------
    margin : float
    effort : float or None
    order : int or None
    law : Rational or None
        The user's own, which is then only judged.
    has_bounds : bool
    """

    margin: float
    effort: float | None
    order: int | None
    law: Rational | None
    has_bounds: bool


class Design(NamedTuple):
    """A law, with its figures on the worst model.

    Attributes
    ----------
    law : Factored
    rate, margin, effort : float
        On quadratics, while no bound is met.
    pi_rate : float or None
        The rate of the best PI controller that meets the demands, if one does.
    model : control.StateSpace
        The SISO system through which the input passes before R weighs it.
    certificate : RateCertificate or None
    mismatch_rate : float or None
        The proved rate of the loops in which `model` differs from the plant, if there are any.
    unproved : str
        Why there is no certificate, or what it leaves out; empty if nothing.
    is_in_doubt : bool
        Whether a certificate is needed and was sought, but none was found.
    """

    law: Factored
    rate: float
    margin: float
    effort: float
    pi_rate: float | None
    model: ct.StateSpace
    certificate: RateCertificate | None
    mismatch_rate: float | None
    unproved: str
    is_in_doubt: bool = False

"""The proof behind a solver's steps and its error bound, as a result."""

from dataclasses import dataclass, field

from .._base.display import Result
from .._certificates.envelope import Envelope


@dataclass(frozen=True, repr=False, eq=False)
class Guarantee(Result):
    """The proof on which a controller's number of steps and its error bound rest.

    The controller runs a momentum method on a convex program in its own variables v, whose optimum
    is v*. What a step rounds off acts as an error w of the gradient. For every program with the
    same least and largest curvature, every box and every step k::

        |v[k] - v*|**2 <= (constant * rate**k * |v[0] - v*|)**2 + (gain * max |w|)**2

    The rate is a little slower than that of the controller's ``certificate``, which buys a far
    smaller constant and covers the errors.

    Attributes
    ----------
    rate : float
        The factor by which the effect of the start shrinks in each step.
    constant : float
        The factor on the distance at the start.
    gain : float
        The peak-to-peak gain from the error of the gradient to the distance from the optimum.

    Examples
    --------
    >>> controller = gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 4, 1, 1, (-1, 1))
    >>> controller.certificate.upper < controller.guarantee.rate < 1
    True
    >>> controller.guarantee.verify()
    True
    """

    rate: float
    constant: float
    gain: float
    _envelope: Envelope = field(repr=False)

    def verify(self) -> bool:
        """Check the proof in exact arithmetic, and that it implies the three numbers.

        Returns
        -------
        bool
            Whether both hold.

        Examples
        --------
        >>> gmm.mpc(ct.ss(1, 1, 1, 0, dt=1), 1, 1, 1, (-1, 1)).guarantee.verify()
        True
        """
        proved = self._envelope
        is_implied = (
            self.rate >= proved.rate
            and self.constant >= proved.constant
            and self.gain >= proved.gain
        )
        return is_implied and proved.verify()


def guarantee_of(envelope: Envelope) -> Guarantee:
    """What `envelope` shows."""
    return Guarantee(envelope.rate, envelope.constant, envelope.gain, envelope)

"""The gain under white noise: the dissipation of `gain`, in the mean."""

from collections.abc import Sequence
from functools import cached_property

from ..._analysis.norms import noise_gain
from ..._curvature.interval import takes_curvatures
from ..._method.linear import MethodLike
from ..._sdp.program import Condition
from ..certificate import Certificate, certify
from ..units import Sizes, gain_sizes
from ..window import Step, known
from .gain import Dissipation


class NoiseQuestion(Dissipation):
    """Under errors that are uncorrelated with the past."""

    name = "noise gain"

    @cached_property
    def lower(self) -> float:
        return noise_gain(self.method, self.curvatures)

    def equations(self, steps: Sequence[Step]) -> Condition:
        return {("white", i): steps[-1].error @ vector for i, vector in enumerate(known(steps))}

    def sizes(self, bound: float) -> tuple[Sizes, Sizes]:
        """One error raises V by the bound, in a step of length alpha."""
        weight = bound / self.floats.recursion.alpha
        if self.floats.system.is_whitened:
            weight = 1 / (1 - self.quadratic_rate)
        return gain_sizes(self.floats, self.quadratic_rate, bound, weight)


class NoiseCertificate(Certificate):
    """A `Certificate` for the noise gain, as `certify_noise` returns it.

    It covers all random gradient errors w whose mean, given the past, is zero. With E for the
    expected value and f* for the minimum of the cost, it proves that on average over a long run::

        E f(x[k]) - f* <= upper**2 * E |w[k]|**2

    Its Lyapunov function satisfies the inequalities of a `GainCertificate` in expectation, once the
    run has lasted as many steps as the memory of the proof.

    It has all the attributes of a `Certificate`, and its ``lower`` is the `noise_gain` on the worst
    quadratic.
    """

    _QUESTION = NoiseQuestion


@takes_curvatures
def certify_noise(
    method: MethodLike, mu: float, L: float, *, memory: int | None = None
) -> NoiseCertificate:
    """Prove a bound on the noise gain for every L-smooth, mu-strongly convex cost.

    Suppose that the gradient error is white noise with the variance ``sigma**2`` in each of d
    coordinates. In the long run, the expected cost then exceeds its minimum f* by at most::

        E f(x[k]) - f* <= d * sigma**2 * upper**2

    The bound also holds for any other error whose mean, given the past, is zero. For such an error,
    replace ``d * sigma**2`` by the mean of ``|w[k]|**2``.

    Parameters
    ----------
    method : Method, LinearMethod or loop
        The method to certify. Its order must be 12 or less.
    mu, L : float
        The smallest and the largest curvature. One `Interval` or `Quadratic` may stand for both.
    memory : int, optional
        The number of steps that the Lyapunov function depends on, from 1 to 12. More memory can
        prove a tighter bound, and takes longer. By default it is 1, and is raised to 3 or 5 if that
        improves the bound by at least 0.02%.

    Returns
    -------
    NoiseCertificate
        Its ``upper`` is the proved bound, and its ``lower`` is the noise gain on the worst
        quadratic.

    See Also
    --------
    noise_gain : The same quantity on quadratic costs.

    References
    ----------
    Van Scoy and Lessard, "The speed-robustness trade-off for first-order methods with additive
    gradient noise", arXiv:2109.05059.

    Examples
    --------
    >>> certificate = gmm.certify_noise(gmm.nesterov(1, 10), 1, 10)
    >>> round(certificate.lower, 3), round(certificate.upper, 3)
    (0.224, 0.307)
    """
    return certify(NoiseCertificate, NoiseQuestion(method, mu, L), memory)

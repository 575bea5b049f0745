"""The paper's matrix inequalities as certificates."""

from .._certificates import matrix_inequality
from .._certificates.certify import certificate
from .._certificates.proofs import prove_rate
from .._certificates.results import GainCertificate, RateCertificate
from .._certificates.setting import Setting
from .._interval import takes_curvatures
from .._method import Method
from .search import prove_paper_gain


@takes_curvatures
def matrix_inequality_bound(method: Method, mu: float, L: float) -> GainCertificate:
    """Gürbüzbalaban's bound on the gain from a 4x4 matrix inequality, as corrected.

    All its free variables are searched: two by a local search, and the others by a semidefinite
    program. The paper's hand-made certificates compete too, so the result is never worse than
    `explicit_gain_bound`. `certify_gain` is faster and tighter, and has the same kind of result.

    Examples
    --------
    >>> round(gmm.matrix_inequality_bound(gmm.nesterov(0.5, 30), 0.5, 30).upper, 2)
    1.18
    """
    return certificate(GainCertificate, Setting(method, mu, L), prove_paper_gain)


@takes_curvatures
def matrix_inequality_rate(method: Method, mu: float, L: float) -> RateCertificate:
    """The best rate from the 3x3 matrix inequality of Hu and Lessard, in Gürbüzbalaban's form.

    `certify_rate` is tighter, and has the same kind of result.

    Examples
    --------
    >>> gmm.matrix_inequality_rate(gmm.nesterov(1, 100), 1, 100).upper ** 2 < 1 - 1 / 10
    True
    """
    setting = Setting(method, mu, L)
    build = matrix_inequality.rate_program
    return certificate(RateCertificate, setting, lambda s: prove_rate(s, build))

"""The paper's matrix inequalities as certificates."""

from .._certificates.certificate import answer
from .._certificates.questions.gain import GainCertificate, GainQuestion
from .._certificates.questions.rate import RateCertificate, RateQuestion
from .._curvature.interval import takes_curvatures
from .._method.linear import MethodLike, require_three_parameters
from .matrix_inequality import RateInequality
from .optimum import prove_paper_gain


@takes_curvatures
def matrix_inequality_bound(method: MethodLike, mu: float, L: float) -> GainCertificate:
    """Gürbüzbalaban's bound on the l2 gain, from a matrix inequality of size 4 by 4.

    The bound holds for all smooth strongly convex costs. The inequality is used with the correction
    that the manual's page on the paper describes.

    All of its free variables are optimized: two by a local search, and the others by a semidefinite
    program. The paper's hand-made certificates are tried too, so the result is never worse than
    `explicit_gain_bound`.

    Parameters
    ----------
    method : Method
        A method with three parameters.
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    GainCertificate
        Its ``.upper`` is the bound.

    See Also
    --------
    certify_gain : A tighter bound, which is found faster and covers any linear method.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> round(gmm.matrix_inequality_bound(gmm.nesterov(0.5, 30), 0.5, 30).upper, 2)
    1.18
    """
    question = GainQuestion(require_three_parameters(method, "matrix_inequality_bound"), mu, L)
    return answer(GainCertificate, question, lambda: prove_paper_gain(question))


@takes_curvatures
def matrix_inequality_rate(method: MethodLike, mu: float, L: float) -> RateCertificate:
    """The best rate that the 3 by 3 matrix inequality of Hu and Lessard proves.

    The rate holds for all smooth strongly convex costs. The inequality is used in Gürbüzbalaban's
    form.

    Parameters
    ----------
    method : Method
        A method with three parameters.
    mu, L : float
        The smallest and the largest curvature. An `Interval` or a `Quadratic` stands for both.

    Returns
    -------
    RateCertificate
        Its ``.upper`` is the rate.

    See Also
    --------
    certify_rate : A tighter bound, which covers any linear method.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> gmm.matrix_inequality_rate(gmm.nesterov(1, 100), 1, 100).upper ** 2 < 1 - 1 / 10
    True
    """
    question = RateQuestion(require_three_parameters(method, "matrix_inequality_rate"), mu, L)
    argument = RateInequality(question)
    return answer(
        RateCertificate,
        question,
        lambda: question.prove_near(argument, question.least_bound(argument)),
    )

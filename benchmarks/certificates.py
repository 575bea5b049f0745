"""The speed of the certificates against AutoLyap, and their reach. See also `soundness.py`."""

import math
import warnings
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

import numpy as np

import gmm_control as gmm

from .measure import report, seconds

CASES = [
    (tuning(1, kappa), 1.0, kappa)
    for kappa in (10.0, 100.0)
    for tuning in (gmm.gradient_descent, gmm.nesterov, gmm.triple_momentum, gmm.heavy_ball)
][:-1]  # heavy ball has no rate at kappa = 100
#: Each with a history at which its rate is better than with none.
HARDER = [
    ("HB at kappa = 10", (gmm.heavy_ball(1, 10), 1.0, 10.0), 2),
    ("`Method(2.589444, 0.316667)` on [0.04, 1]", (gmm.Method(2.589444, 0.316667), 0.04, 1.0), 3),
    ("RS-HB at kappa = 60", (gmm.rs_heavy_ball(1, 60), 1.0, 60.0), 4),
]


def autolyap_rate(
    method: gmm.Method, mu: float, L: float, history: int = 0, constrained: bool = False
) -> float:
    """AutoLyap's bisection with Clarabel, to the tolerance of `certify_rate`."""
    from autolyap import IterationIndependent, SolverOptions, algorithms, problemclass

    parts = [problemclass.SmoothStronglyConvex(mu, L)]
    if constrained:
        algorithm = with_prox(method)
        parts.append(problemclass.Convex())
    elif method.name == "GD":
        algorithm = algorithms.GradientMethod(method.alpha)
    elif not method.nu:
        algorithm = algorithms.HeavyBallMethod(method.alpha, method.beta)
    else:
        named = {"NAG": algorithms.NesterovConstant, "TMM": algorithms.TripleMomentum}
        algorithm = named[method.name](mu, L)
    problem = problemclass.InclusionProblem(parts)
    linear = IterationIndependent.LinearConvergence
    P, p, T, t = linear.get_parameters_distance_to_solution(algorithm, h=history)
    options = {"h": history, "tol": 1e-6, "verbosity": 0}
    solver = SolverOptions(backend="cvxpy", cvxpy_solver="CLARABEL")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = linear.bisection_search_rho(
            problem, algorithm, P, T, p=p, t=t, solver_options=solver, **options
        )
    return math.sqrt(found["rho"])  # it reports the squared rate


def with_prox(method: gmm.Method):
    """As AutoLyap's algorithm: the gradient of f at y, and a subgradient of g at the next x."""
    from autolyap.algorithms import Algorithm

    following = [1 + method.beta, -method.beta]
    step = [-method.alpha] * 2
    matrices = [following, [1, 0]], [step, [0, 0]], [[1 + method.nu, -method.nu], following]

    class Proximal(Algorithm):
        def get_ABCD(self, k):
            return tuple(np.array(each, float) for each in (*matrices, [[0, 0], step]))

    return Proximal(2, 2, [1, 1], [1, 2], [])


def constrained_speed() -> None:
    def ours(case: tuple, memory: int | None) -> float:
        certificate = gmm.certify_rate(*case, constrained=True, memory=memory)
        assert certificate.verify()
        return certificate.upper

    peer, own, shallow = seconds(
        lambda: [autolyap_rate(*case, constrained=True) for case in CASES],
        lambda: [ours(case, None) for case in CASES],
        lambda: [ours(case, 1) for case in CASES],
        rounds=3,
    )
    above = max(ours(case, 1) - autolyap_rate(*case, constrained=True) for case in CASES)
    what = "`certify_rate(constrained=True)` and `verify` / AutoLyap's bisection, 7 cases"
    report(what, own / peer, at_most=0.25)
    report("the same with `memory=1`, which is AutoLyap's", shallow / peer, at_most=0.25)
    report("most by which that rate is above AutoLyap's", above, at_most=1e-5)


def standard_speed() -> None:
    peer, rate, gain = seconds(
        lambda: [autolyap_rate(*case) for case in CASES],
        lambda: [gmm.certify_rate(*case).verify() for case in CASES],
        lambda: [gmm.certify_gain(*case).verify() for case in CASES],
        rounds=3,
    )
    above = max(gmm.certify_rate(*case).upper - autolyap_rate(*case) for case in CASES)
    report("`certify_rate` and `verify` / AutoLyap's bisection, 7 cases", rate / peer, at_most=0.25)
    report("`certify_gain` and `verify` / the same", gain / peer, at_most=0.5)
    report("most by which our rate is above AutoLyap's", above, at_most=1e-5)
    for memory, words, most in ((None, "", None), (1, ", with `memory=1`", 0.25)):
        slowest = max(time_against_autolyap(case, 0, memory) for case in CASES)
        report(f"the first row for its slowest case alone{words}", slowest, at_most=most)


def time_against_autolyap(case: tuple, history: int, memory: int | None) -> float:
    peer, own = seconds(
        lambda: autolyap_rate(*case, history),
        lambda: gmm.certify_rate(*case, memory=memory).verify(),
        rounds=3,
    )
    return own / peer


def harder_speed() -> None:
    """AutoLyap's history h has as many points as the memory h + 1."""
    for name, case, history in HARDER:
        ratio = time_against_autolyap(case, history, history + 1)
        above = gmm.certify_rate(*case, memory=history + 1).upper - autolyap_rate(*case, history)
        report(f"{name}, history {history}: our time / AutoLyap's", ratio, at_most=1)
        report("our rate less AutoLyap's", above, at_most=1e-5)


def witness_speed() -> None:
    def ratio(method: gmm.Method, L: float) -> float:
        certificate = gmm.certify_gain(method, 1, L)
        proof, witness = seconds(
            lambda: gmm.certify_gain(method, 1, L), lambda: replace(certificate).witness, rounds=3
        )
        return witness / proof

    cases = [(gmm.heavy_ball(1, 10), 10), *((gmm.rs_heavy_ball(1, L), L) for L in (40, 60, 80))]
    slowest = max(ratio(*case) for case in cases)
    report("a witness / its certificate, the slowest of 4 cases", slowest, at_most=20)


def higher_order() -> None:
    plain = gmm.Method(0.008, 0.5, 0.5)
    late = gmm.delayed(plain, 6)
    for certify in (gmm.certify_rate, gmm.certify_gain, gmm.certify_noise):
        assert certify(late, 1, 10).verify()
        times = seconds(*(partial(certify, method, 1, 10) for method in (late, plain)), rounds=3)
        report(f"`{certify.__name__}` at order 8 / at order 2", times[0] / times[1])


def reach() -> None:
    """The largest power of ten up to which all six tight tunings are certified within 0.2%."""

    rng = np.random.default_rng(0)

    def tight(top: float) -> bool:
        """At `top`, and at random in the decade below: near its reach the solver fails in spots."""
        inside = zip(10 ** rng.uniform(-6, 6, 30), top / 10 ** rng.random(30), strict=True)
        for mu, kappa in [(1e-6, top), (1.0, top), (1e6, top), *inside]:
            for method in list(gmm.standard_methods(mu, mu * kappa).values())[:6]:
                certificate = gmm.certify_gain(method, mu, mu * kappa)
                if certificate.upper > 1.002 * certificate.lower:
                    return False
        return True

    last = next(power for power in range(20) if not tight(10.0 ** (power + 1)))
    report("kappa up to which GD, NAG and TMM have gains within 0.2%", 10.0**last, at_least=1e7)


def run() -> None:
    if find_spec("autolyap"):
        standard_speed()
        constrained_speed()
        harder_speed()
    else:
        print("| AutoLyap is not installed, so its rows are skipped | | |")
    witness_speed()
    higher_order()
    reach()

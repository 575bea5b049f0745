"""The speed of the certificates against AutoLyap, and their soundness on random methods."""

import math
import warnings
from collections import Counter

import numpy as np
from measure import report, seconds

import gmm_control as gmm

CASES = [
    (tuning(1, kappa), 1.0, kappa)
    for kappa in (10.0, 100.0)
    for tuning in (gmm.gradient_descent, gmm.nesterov, gmm.triple_momentum, gmm.heavy_ball)
][:-1]  # heavy ball has no rate at kappa = 100


def autolyap_rate(method: gmm.Method, mu: float, L: float) -> float:
    """AutoLyap's bisection with Clarabel, to the tolerance of `certify_rate`."""
    from autolyap import IterationIndependent, SolverOptions, algorithms, problemclass

    if method.name == "GD":
        algorithm = algorithms.GradientMethod(method.alpha)
    elif method.name == "HB":
        algorithm = algorithms.HeavyBallMethod(method.alpha, method.beta)
    else:
        named = {"NAG": algorithms.NesterovConstant, "TMM": algorithms.TripleMomentum}
        algorithm = named[method.name](mu, L)
    problem = problemclass.InclusionProblem([problemclass.SmoothStronglyConvex(mu, L)])
    linear = IterationIndependent.LinearConvergence
    P, p, T, t = linear.get_parameters_distance_to_solution(algorithm)
    options = SolverOptions(backend="cvxpy", cvxpy_solver="CLARABEL")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = linear.bisection_search_rho(
            problem, algorithm, P, T, p=p, t=t, tol=1e-6, solver_options=options, verbosity=0
        )
    return math.sqrt(found["rho"])  # it reports the squared rate


def speed() -> None:
    try:
        theirs = [autolyap_rate(*case) for case in CASES]
    except ImportError:
        print("| AutoLyap is not installed, so its rows are skipped | | |")
        return
    peer, rate, gain = seconds(
        lambda: [autolyap_rate(*case) for case in CASES],
        lambda: [gmm.certify_rate(*case).verify() for case in CASES],
        lambda: [gmm.certify_gain(*case).verify() for case in CASES],
        rounds=3,
    )
    apart = max(abs(gmm.certify_rate(*c).upper - r) for c, r in zip(CASES, theirs, strict=True))
    report("`certify_rate` and `verify` / AutoLyap's bisection, 7 cases", rate / peer, at_most=1)
    report("`certify_gain` and `verify` / the same", gain / peer, at_most=0.5)
    report("largest difference between their rates", apart)


def soundness(count: int = 2000) -> None:
    rng, outcomes, wrong = np.random.default_rng(0), Counter(), 0
    for _ in range(count):
        mu = 10 ** rng.uniform(-6, 6)
        L = mu * 10 ** rng.uniform(0, 4)
        beta = rng.choice([0, rng.uniform(0, 1.1), 1 - 10 ** rng.uniform(-3, 0)])
        nu = rng.choice([0, beta, rng.uniform(0, 1.5)])
        share = rng.choice([rng.uniform(0.01, 1.1), 10 ** rng.uniform(-3, 0)])
        method = gmm.Method(share * 2 * (1 + beta) / (1 + 2 * nu) / L, beta, nu)
        rate, gain = gmm.certify_rate(method, mu, L), gmm.certify_gain(method, mu, L)
        # The referees are NumPy's eigenvalues and slycot, on the quadratic.
        radius = max(abs(gmm.ss(method, [mu, L]).poles()))
        norm = gmm.cross_check(method, [mu, L]).slycot
        wrong += rate.upper < radius * (1 - 1e-9) or gain.upper < norm * (1 - 1e-9)
        wrong += any(c.verify() != (c.status != "undecided") for c in (rate, gain))
        outcomes.update([("rate", rate.status), ("gain", gain.status)])
    report(f"unsound certificates among {count:,} random methods, kappa to 1e4", wrong, at_most=0)
    report("of those methods, shown to diverge, %", 100 * outcomes["gain", "diverges"] / count)
    for kind in ("rate", "gain"):
        report(f"{kind} left undecided, %", 100 * outcomes[kind, "undecided"] / count)


def reach() -> None:
    """The largest power of ten up to which all six tight tunings are certified within 0.2%."""

    def tight(kappa: float) -> bool:
        for mu in (1e-6, 1.0, 1e6):
            for method in list(gmm.standard_methods(mu, mu * kappa).values())[:6]:
                certificate = gmm.certify_gain(method, mu, mu * kappa)
                if certificate.upper > 1.002 * certificate.lower:
                    return False
        return True

    last = next(power for power in range(20) if not tight(10.0 ** (power + 1)))
    report("kappa up to which GD, NAG and TMM have gains within 0.2%", 10.0**last, at_least=1e4)


def run() -> None:
    speed()
    soundness()
    reach()

"""Design against a grid search, and against the cost of the certificates that it rests on."""

import numpy as np
from measure import report, seconds

import gmm_control as gmm


def on_quadratics() -> None:
    mu, L = 0.5, 30
    axes = np.ix_(np.linspace(0.02, 4, 200) / L, np.linspace(0, 1, 200), np.linspace(0, 1, 200))

    def grid() -> float:
        found = gmm.parameter_map(*axes, [mu, L])
        return found.rate[found.optimally_robust].min()

    theirs, ours = seconds(grid, lambda: gmm.fastest_method(mu, L), rounds=3)
    lead = grid() - gmm.convergence_rate(gmm.fastest_method(mu, L), [mu, L])
    report("200^3 grid search / `fastest_method`, kappa = 60", theirs / ours, at_least=10)
    report("the grid's best rate less the design's", lead, at_least=0)


def certified() -> None:
    for kappa in (3, 100):
        methods = list(gmm.standard_methods(1, kappa).values())[:6]
        unit, *designs = seconds(
            lambda k=kappa, methods=methods: [gmm.certify_rate(m, 1, k) for m in methods],
            *(
                lambda k=kappa, f=family: gmm.fastest_method(
                    1, k, None, f, "convex", progress=False
                )
                for family in ("gmm", "nag", "hb")
            ),
            rounds=2,
        )
        for family, time in zip(("gmm", "nag", "hb"), designs, strict=True):
            what = f"certified `{family}` design at kappa = {kappa} / one `certify_rate`"
            report(what, time / (unit / len(methods)), at_most=300)


def run() -> None:
    on_quadratics()
    certified()

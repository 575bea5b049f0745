"""Design against global searches, and against the cost of the certificates that it rests on."""

from functools import partial

import numpy as np

import gmm_control as gmm
from referees.demands import Demand

from .measure import report, seconds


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


def against_evolution() -> None:
    """Both get the same figures, and evolution stops as soon as it agrees with itself to 1e-5."""
    Q = gmm.Quadratic([0.5, 2, 5, 12, 30])
    for what, demand in {
        "`noise=0.15`": Demand(Q, "rate", {"gain": 1, "noise": 0.15}),
        "`margin=0.5`": Demand(Q, "rate", {"gain": 1, "margin": 0.5}),
        "`batch=16`": Demand(Q, "rate", {"gain": 1}, batch=16),
        "`delay=1`": Demand(Q, "rate", {"gain": 1}, delay=1),
        "the least minibatch level": Demand(Q, "minibatch", {"rate": 0.95}, batch=16),
        "`margin=0.3` at kappa = 1e8": Demand(gmm.Quadratic([1, 1e8]), "rate", {"margin": 0.3}),
    }.items():
        design = partial(demand.design, progress=False)
        theirs, ours = seconds(demand.evolve, design, rounds=1 if demand.delay else 3)
        report(f"`differential_evolution` / design, for {what}", theirs / ours, at_least=10)


def in_the_dimension() -> None:
    small, large = (gmm.Quadratic(np.geomspace(1, 1000, d)) for d in (10_000, 100_000))
    times = seconds(
        *(partial(gmm.fastest_method, Q, batch=1000, progress=False) for Q in (small, large)),
        rounds=3,
    )
    report("`batch=` at d = 100,000 / at d = 10,000", times[1] / times[0], at_most=10)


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
    against_evolution()
    in_the_dimension()
    certified()

"""Demands on a design, and differential evolution as a search that knows nothing of ours.

``python -m referees.demands COUNT [DELAY]`` compares the two on a larger sample than the tests do.
"""

import math
import sys
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

import gmm_control as gmm

FAMILIES = ("gd", "hb", "nag", "gmm")


class Demand(NamedTuple):
    """The best `objective` under `caps`, both named as in `figure`."""

    quadratic: gmm.Quadratic
    objective: str
    caps: dict
    family: str = "gmm"
    delay: int = 0
    batch: int | None = None

    def design(self, **options):
        options |= {"family": self.family, "delay": self.delay, "batch": self.batch}
        if self.objective == "rate":
            return gmm.fastest_method(self.quadratic, **{"gain": math.inf} | self.caps, **options)
        return gmm.most_robust_method(
            self.quadratic, **self.caps, measure=self.objective, **options
        )

    def figure(self, name, method):
        method = gmm.delayed(method, self.delay) if self.delay else method
        if name == "batch":
            return gmm.critical_batch_size(method, self.quadratic)
        if name == "minibatch":
            return gmm.minibatch_level(method, self.quadratic, self.batch)
        function = {"rate": gmm.convergence_rate, "gain": gmm.hinf_norm, "noise": gmm.noise_gain}
        return function.get(name, gmm.relative_noise_margin)(method, gmm.Interval(self.quadratic))

    def cost(self, method):
        return cost(self.objective, self.figure(self.objective, method))

    def excess(self, method):
        """By what share a convergent method misses its caps; the floor counts to 1e-12."""
        caps = self.caps | ({"batch": self.batch / 4} if self.batch else {})
        over = (cost(name, self.figure(name, method)) - cost(name, caps[name]) for name in caps)
        return sum(max(share - 2e-12, 0) for share in over)

    def evolve(self, **options):
        """The least cost that differential evolution finds within the caps."""
        kappa, L, least = self.quadratic.kappa, self.quadratic.L, [math.inf]

        def penalized(x):
            beta = -math.expm1(x[1]) if len(x) > 1 else 0.0
            nu = math.expm1(x[2]) if len(x) > 2 else beta * (self.family == "nag")
            method = gmm.Method(math.exp(x[0]) / L, beta, nu)
            if (rate := self.figure("rate", method)) >= 1:
                return 1e4 + rate
            value, excess = min(self.cost(method), 1e2), self.excess(method)
            least[0] = least[0] if excess else min(least[0], value)
            return value + min(30 * excess, 1e3)

        reach = math.log(kappa) + 6
        bounds = [(-reach - 2, math.log(4)), (-reach, 0), (0, reach)]
        bounds = bounds[: {"gd": 1, "gmm": 3}.get(self.family, 2)]
        options = {"seed": 0, "polish": False, "tol": 0, "atol": 1e-5} | options
        differential_evolution(penalized, bounds, **options)
        return least[0]


def cost(name, value):
    """A logarithm that is to be small, so that differences are shares."""
    if name == "rate":
        return -math.log1p(-value)
    return -math.log(value) if name == "margin" else math.log(value)


def random_demand(rng, objective=None, decades=3, delay=0):
    mu, kappa = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(0.1, decades)
    quadratic = gmm.Quadratic(mu * kappa ** np.r_[0, 1, rng.uniform(size=rng.integers(8))])
    objective = objective or str(
        rng.choice(["rate"] * 3 + ["gain", "noise", "margin", "minibatch"])
    )
    batch = int(2 ** rng.integers(1, 9)) if objective == "minibatch" or rng.random() < 0.3 else None
    family = str(rng.choice(FAMILIES, p=[0.1, 0.2, 0.2, 0.5]))
    demand = Demand(quadratic, "rate", {}, family, delay, batch)
    if objective == "rate":
        caps = {name: random_cap(rng, name, quadratic) for name in ("gain", "noise", "margin")}
        return demand._replace(caps={name: cap for name, cap in caps.items() if rng.random() < 0.6})
    gap = (1 - demand.figure("rate", demand.design())) * rng.uniform(0.2, 1) ** rng.choice([0.1, 2])
    return demand._replace(objective=objective, caps={"rate": 1 - gap})


def random_cap(rng, name, quadratic):
    if name == "margin":
        return rng.uniform(0.1, 1) ** 2
    floor, kappa = (2 * quadratic.mu) ** -0.5, quadratic.kappa
    if name == "gain":
        return floor * kappa ** rng.choice([0, rng.uniform(0, 0.3)])
    return floor * kappa**-0.25 * 10 ** rng.uniform(-0.7, 0.5)


if __name__ == "__main__":
    count, delay = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    leads = []
    for seed in range(count):
        demand = random_demand(
            np.random.default_rng(seed), decades=(2, 4, 8)[seed % 3], delay=delay
        )
        method = demand.design()
        assert not demand.excess(method)
        leads.append(demand.cost(method) - demand.evolve(maxiter=60 if delay else 300))
        print(
            seed, demand.family, demand.objective, f"evolution leads by {leads[-1]:.1e}", flush=True
        )
    print(f"largest lead {max(leads):.1e}; within 1e-3 on {np.mean(np.abs(leads) < 1e-3):.0%}")

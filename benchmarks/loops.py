"""A loop of order 4 against python-control's solver."""

import itertools

import control as ct
import numpy as np

import gmm_control as gmm

from .measure import report, seconds

MU, L = 1.0, 10.0
z = ct.tf("z")
#: Its gain peaks inside the interval, so the ends do not settle the answer.
LOOP = (0.16 * z**2 - 0.14 * z + 0.09) / ((z - 1) * (z**2 - 1.2 * z + 0.7)) * (z - 0.05) / (z - 0.1)


def fresh_methods() -> "itertools.cycle[gmm.LinearMethod]":
    """More methods than the package remembers, so that each call does all its work."""
    return itertools.cycle([gmm.LinearMethod((1 + 1e-6 * k) * LOOP) for k in range(600)])


def run() -> None:
    methods = fresh_methods()
    spectra = [np.linspace(MU, L, d) for d in (100, 10_000, 100_000)]
    sys = gmm.ss(LOOP, spectra[0])
    assert sys.nstates == 400
    assert MU < sys.peak().eigenvalue < L
    ours = [lambda q=q: gmm.hinf_norm(next(methods), q) for q in spectra]
    solver, small, medium, large = seconds(lambda: ct.linfnorm(sys), *ours, rounds=3)
    report("`linfnorm` / `hinf_norm`, 100 eigenvalues", solver / small, at_least=200)
    report("`hinf_norm` at d = 100,000 / at d = 100", large / small, at_most=1000)
    report("`hinf_norm` at d = 100,000 / at d = 10,000", large / medium, at_most=10)

    curvatures, grid = gmm.Interval(MU, L), np.linspace(MU, L, 200)
    modes = [gmm.ss(LOOP, [curvature]) for curvature in grid]
    plant = ct.ss(LOOP)

    def sweep() -> float:
        return max(ct.linfnorm(ct.feedback(plant, x))[0] * (x / 2) ** 0.5 for x in grid)

    swept, solved, exact = seconds(
        sweep,
        lambda: [ct.linfnorm(mode) for mode in modes],
        lambda: gmm.hinf_norm(next(methods), curvatures),
    )
    report("a sweep over 200 curvatures / `hinf_norm` on an `Interval`", swept / exact, at_least=10)
    report("the sweep's calls of `linfnorm` alone / the same", solved / exact)
    report("what the sweep misses, relative", 1 - sweep() / gmm.hinf_norm(LOOP, curvatures))

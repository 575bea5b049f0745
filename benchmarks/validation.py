"""Building the reference systems against solving them."""

import control as ct

import gmm_control as gmm

from .measure import report, seconds


def run() -> None:
    *others, largest = sorted((s.system for s in gmm.reference_systems()), key=lambda s: s.nstates)
    building, on_others = seconds(
        gmm.reference_systems, lambda: [ct.linfnorm(sys) for sys in others], rounds=3
    )
    (on_largest,) = seconds(lambda: ct.linfnorm(largest), rounds=1)
    what = "`linfnorm` on the 288 reference systems / building them"
    report(what, (on_others + on_largest) / building, at_least=1)
    report("the same, if `linfnorm` skips the one of 500 states", on_others / building)

"""Robustly stable heavy ball (RS-HB) is fast and robust on quadratics. Is it safe on other costs?

No. Its worst l2 gain over the smooth strongly convex costs grows without bound as the condition
number kappa nears 86. From there on, it cycles for ever on one of those costs. A certified design
converges on that cost, as it does on every other one.
"""

import matplotlib.pyplot as plt
import numpy as np
from _output import color_of, finish, options

import gmm_control as gmm

arguments = options(__doc__)
mu, L, steps = 1, 100, 120
risky = gmm.rs_heavy_ball(mu, L)
safe = gmm.fastest_method(mu, L, objective="convex")
for method in (risky, safe):
    print(gmm.certify_rate(method, mu, L))

cycle = gmm.find_cycle(risky, mu, L)
stuck = cycle.simulate(steps)
run = gmm.simulate(safe, cycle.objective, cycle.points[:, 0], steps, previous=cycle.points[:, -1])
print(
    f"\nAfter {steps} steps the suboptimality is {stuck.suboptimality[-1]:.3g} for RS-HB "
    f"and {run.suboptimality[-1]:.3g} for the certified design."
)

cycling, (plane, time) = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
cycling.suptitle(f"On one function with κ = {L}, RS-HB cycles and a certified design converges")
cycle.plot(plane, show_legend=False)
plane.plot(*run.iterates, ".--", color=color_of(safe), linewidth=0.8)
stuck.plot(time)
run.plot(time, legend_loc="lower left")

kappas = [10, 40, 60, 80] if arguments.quick else [*range(4, 80, 4), 80, 82, 83, 84]
found = [gmm.certify_gain(gmm.rs_heavy_ball(mu, kappa), mu, kappa) for kappa in kappas]
gains = np.array([[each.lower, each.attained, each.upper] for each in found]) * np.sqrt(2 * mu)
onset = next(k for k in range(1, L) if gmm.find_cycle(gmm.rs_heavy_ball(mu, k), mu, k))

growth, axes = plt.subplots(figsize=(8, 5), layout="constrained")
growth.suptitle("Beyond quadratics, the $\\ell_2$ gain of RS-HB grows until it cycles")
axes.plot(kappas, gains[:, 2], color=color_of(risky), label="proved for every function")
axes.plot(kappas, gains[:, 1], "ko", fillstyle="none", label="reached on one function")
axes.plot(kappas, gains[:, 0], "--", color=color_of(risky), label="on quadratics")
axes.axvspan(onset, L, color="0.9", label=f"it cycles, from κ = {onset}")
axes.set(xlabel="condition number κ", yscale="log", xlim=(0, L))
axes.set_ylabel(r"$\ell_2$ gain, divided by the lowest possible H∞ norm")
axes.legend(loc="upper left")
finish(arguments.output, cycling=cycling, gain_on_the_class=growth)

"""RS-HB is fast and optimally robust on quadratics. Is it safe on other functions?

No. From kappa = 86 there is a smooth strongly convex function on which it cycles for ever. A
certified design converges on that function, as it does on every other one of the class.
"""

import matplotlib.pyplot as plt
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
mu, L = 1, 100
risky = gmm.rs_heavy_ball(mu, L)
safe = gmm.fastest_method(mu, L, objective="convex")
for method in (risky, safe):
    print(f"{method.name:13}", gmm.certify_rate(method, mu, L))

cycle = gmm.find_cycle(risky, mu, L)
start, previous = cycle.points[:, 0], cycle.points[:, -1]
stuck = cycle.simulate(120)
run = gmm.simulate(safe, cycle.objective, start, 120, previous=previous)

figure, (plane, time) = plt.subplots(1, 2, figsize=(10.5, 4.6), layout="constrained")
figure.suptitle("The same function and the same start, kappa = 100")
plane.plot(*run.iterates, ".--", color="#D55E00", linewidth=0.8, label=safe.name)
cycle.plot(plane, legend_loc="upper left")
stuck.plot(time)
run.plot(time)

print(
    f"\nAfter 120 steps the suboptimality is {stuck.suboptimality[-1]:.3g} for RS-HB "
    f"and {run.suboptimality[-1]:.3g} for the certified design."
)
finish(folder, cycling=figure)

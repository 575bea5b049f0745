"""My loop works. Does it still work when the gradient arrives one step late?

It does not. Two repairs come from python-control's root locus. The first lowers the loop gain. The
second adds a compensator, which wins back phase and with it speed. gmm_control judges each repair
on every curvature from mu to L.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _locus import draw_locus
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
z, curvatures = ct.tf("z"), gmm.Interval(0.5, 30)
mine = 0.03 * z / ((z - 1) * (z - 0.5)) * (z - 0.2) / (z - 0.1)  # heavy ball with a lead


def with_gain_margin(loop: ct.TransferFunction, margin: float = 1.5) -> ct.TransferFunction:
    """Scale `loop` so that, with the delay, its locus leaves the circle at `margin` times L."""
    locus = ct.root_locus_map(loop / z, np.geomspace(0.1, 1000, 4000))
    critical = locus.gains[np.argmax(abs(locus.loci).max(axis=1) >= 1)]
    return loop * float(critical / (margin * curvatures.L))


# Cancel the pole at 0.5, which costs phase near the crossover, and raise the loop gain below it.
compensator = (z - 0.5) / z * (z - 0.7) / (z - 0.9)
loops = {
    "mine": mine,
    "scaled down": with_gain_margin(mine),
    "compensated": with_gain_margin(ct.minreal(mine * compensator, verbose=False)),
}

print(f"on time, mine has the rate {gmm.convergence_rate(mine, curvatures):.4f}", end=" and ")
print(gmm.margins(mine, curvatures), "\n\nOne step late:")
figure, (before, after, time) = plt.subplots(1, 3, figsize=(12, 5), layout="constrained")
for name, loop in loops.items():
    late = gmm.delayed(loop, 1)
    rate, margins = gmm.convergence_rate(late, curvatures), gmm.margins(late, curvatures)
    norm = gmm.hinf_norm(late, curvatures)
    print(f"{name:12} rate {rate:.4f}, H-infinity norm {norm:.4f}, {margins}")
    run = gmm.simulate(late, np.linspace(0.5, 30, 20), np.ones(20), 200)
    plot = run.plot(time, label=f"{name}: {rate:.3f}", legend_loc="lower left")
    if ax := {"mine": before, "compensated": after}.get(name):
        draw_locus(ax, loop / z, curvatures.mu, curvatures.L, plot.lines[0, 0][0].get_color())
        ax.set_title(f"{name}, one step late")
before.set_ylabel("imaginary part")
time.set(ylim=(1e-12, 1e8), title="runs and rates, one step late")
figure.legend(*before.get_legend_handles_labels(), loc="outside lower left", ncols=4)
figure.suptitle("One step of delay takes the locus out of the circle; a redesign brings it back")
finish(folder, own_loop=figure)

"""What does the worst gradient error do to a method?

Polyak's heavy ball (HB) and robustly stable heavy ball (RS-HB) have a similar speed. Each starts at
the minimizer and meets its own worst errors, of unit energy.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
spectrum = mu, L = 0.5, 30

figure, axes = plt.subplots(2, 2, figsize=(10, 6), sharex=True, sharey="row", layout="constrained")
totals = []
for column, method in zip(axes.T, (gmm.heavy_ball(mu, L), gmm.rs_heavy_ball(mu, L)), strict=True):
    sys = gmm.ss(method, spectrum)
    worst = sys.worst_case_input(h=0.02)
    response = ct.forced_response(sys, U=worst.signal(worst.duration))
    totals.append(np.sum(response.outputs**2))
    print(
        f"{method.name:5}  rate {sys.convergence_rate():.3f}, worst at omega = {worst.omega:.2f} "
        f"along lambda = {worst.eigenvalue:g}; cumulative suboptimality {totals[-1]:.2f} "
        f"(at most {worst.norm**2:.0f})"
    )
    worst.plot(column, steps=120, show_legend=False)
    column[0].set_title(f"{method.name}: area below is {totals[-1]:.3g}")

ratio = totals[0] / totals[1]
print(f"\nErrors that alternate in sign do heavy ball {ratio:.0f} times the damage.")
figure.suptitle(f"Errors of equal energy do heavy ball {ratio:.0f} times the damage (κ = 60)")
axes[0, 0].set_ylabel("error $w_k$")
for ax in axes[:, 1]:
    ax.set_ylabel("")
finish(folder, worst_inputs=figure)

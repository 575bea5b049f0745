"""Two tunings of heavy ball have a similar speed. Are they equally robust?

No. Polyak's tuning amplifies gradient errors 7.7 times as much as the robustly stable one. These
are the figures of the manual's tutorial, which explains them.
"""

import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
Q = gmm.Quadratic([0.5, 4, 30])
methods = {"Polyak's tuning": gmm.heavy_ball(Q), "robust tuning": gmm.rs_heavy_ball(Q)}

tunings, (runs, responses) = plt.subplots(1, 2, figsize=(9.2, 3.5), layout="constrained")
tunings.suptitle("Two tunings of heavy ball: similar speed, but very different robustness")
for (name, method), color in zip(methods.items(), ("#D55E00", "#0072B2"), strict=True):
    sys = gmm.ss(method, Q)
    rate, check = sys.convergence_rate(), sys.cross_check()
    print(f"{name:16} rate {rate:.3f}, H-infinity norm {check.closed_form:.3f}; {check.verdict}")
    run = gmm.simulate(method, Q, np.ones(3), 60)
    run.plot(runs, log=True, label=f"{name}, rate {rate:.2f}", color=color, legend_loc="lower left")
    check.plot(responses, label=name, color=color, legend_loc="upper left")
runs.set_title("Convergence without errors")
responses.set_title("Amplification of gradient errors: the peak is the H∞ norm")
responses.set_ylim(0.05, 100)

sets, planes = plt.subplots(1, 2, figsize=(9.2, 4.6), sharey=True, layout="constrained")
epsilon = gmm.stability_radius(methods["Polyak's tuning"], Q).radius
sets.suptitle(f"Where a feedback of norm ε = {epsilon:.3f} can move the poles")
for plane, (name, method) in zip(planes, methods.items(), strict=True):
    gmm.spectral_value_set(method, Q, epsilon).plot(plane, legend_loc="center")
    plane.set_title(name)

front, axes = plt.subplots(figsize=(9.2, 4.2), layout="constrained")
front.suptitle("The last bit of speed costs most of the robustness (μ = 0.5, L = 30)")
gmm.pareto_front(Q).plot(axes)
finish(folder, two_tunings=tunings, spectral_value_sets=sets, pareto_front=front)

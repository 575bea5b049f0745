"""Momentum is a feedback loop. How far may the curvature be off before the loop goes unstable?

The method is a controller with an integrator, and the curvature is the gain that closes the loop.
So the root locus shows the poles for every eigenvalue at once, and the margins at L say how much
room is left.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
mu, L = 0.5, 30
methods = [gmm.heavy_ball(mu, L), gmm.nesterov(mu, L), gmm.gradient_descent(mu, L)]

figure, axes = plt.subplots(1, 3, figsize=(11, 3.9), sharey=True, layout="constrained")
figure.suptitle("Root locus: thick for curvatures from mu to L, thin up to 2 L")
circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
for ax, method in zip(axes, methods, strict=True):
    loop = gmm.loop_tf(method)
    phase_margin = ct.stability_margins(L * loop, returnall=False, method="frd")[1]
    critical = 1 / abs(L * loop(-1))  # every locus leaves the circle at z = -1

    for low, high, width in ((1e-6, mu, 0.7), (mu, L, 3), (L, 2 * L, 0.7)):
        poles = ct.root_locus_map(loop, np.geomspace(low, high, 2000)).loci
        ax.plot(poles.real, poles.imag, color="#0072B2", linewidth=width)
    ax.plot(loop.poles().real, loop.poles().imag, "kx")
    ax.plot(circle.real, circle.imag, "k:", linewidth=0.8)
    ax.set(xlim=(-1.3, 1.2), aspect="equal", xlabel="real part")
    ax.set_title(f"{method.name}: gain margin {critical:.3f}")
    print(
        f"{method.name:3}  at L: gain margin {critical:.3f}, phase margin {phase_margin:4.1f} deg"
    )
axes[0].set_ylabel("imaginary part")

print("\nHeavy ball has no margin to spare: underestimate L by 2% and it diverges.")
finish(folder, feedback_loop=figure)

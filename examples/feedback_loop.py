"""Momentum is a feedback loop. How far may the curvature be off before the loop goes unstable?

The method is a controller with an integrator, and the curvature is the loop gain. So the root locus
shows the poles for every curvature at once, and the gain margin and the phase margin say how much
room is left. They come from `gmm.margins`, since `control.margin` overlooks the crossing at z = -1.
"""

import matplotlib.pyplot as plt
from _locus import draw_locus
from _output import color_of, finish, options

import gmm_control as gmm

folder = options(__doc__).output
curvatures = gmm.Interval(0.5, 30)
methods = [tuning(curvatures) for tuning in (gmm.heavy_ball, gmm.nesterov, gmm.gradient_descent)]

figure, axes = plt.subplots(1, 3, figsize=(11, 5.1), sharey=True, layout="constrained")
for ax, method in zip(axes, methods, strict=True):
    margins = gmm.margins(method, curvatures)
    draw_locus(ax, gmm.loop_tf(method), curvatures.mu, curvatures.L, color_of(method))
    ax.set_title(f"{method.name}: gain margin {margins.gain:.3f}")
    print(f"{method.name:3}  gain margin {margins.gain:.3f}, phase margin {margins.phase:4.1f} deg")
axes[0].set_ylabel("imaginary part")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
figure.suptitle("Heavy ball's root locus leaves the circle 2% past L (thick from μ to L, κ = 60)")

print("\nHeavy ball has almost no gain margin: underestimate L by 2% and it diverges.")
finish(folder, feedback_loop=figure)

"""Must a fast method amplify errors? On quadratics, only if it reports its last iterate.

Each curve shows the lowest H-infinity norm that a family of methods reaches at each rate. Heavy
ball, reported at the midpoint of two iterates, beats them all. Like the other fast methods, it can
cycle on a cost that is not quadratic.
"""

import matplotlib.pyplot as plt
from _output import color_of, finish, options

import gmm_control as gmm

arguments = options(__doc__)
curvatures = gmm.Interval(0.5, 30)  # so that the lowest possible H-infinity norm is 1
figure, ax = plt.subplots(figsize=(10, 5.2), layout="constrained")


def write(text: str, rate: float, gain: float, offset: tuple[int, int], color: str) -> None:
    """A label that stands `offset` points from its place, and grows away from it."""
    across = "center" if not offset[0] else "left" if offset[0] > 0 else "right"
    along = "center" if not offset[1] else "bottom" if offset[1] > 0 else "top"
    place = {"textcoords": "offset points", "ha": across, "va": along}
    ax.annotate(text, (rate, gain), offset, color=color, size="small", **place)


# Each front is labelled at about this height. That of Nesterov's method is a single point.
for family, height, side in (("gmm", 1.4, -1), ("hb", 2.6, 1), ("gd", 3, -1)):
    front = gmm.pareto_front(curvatures, family=family, points=20 if arguments.quick else 200)
    line = front.plot(ax, named=False, show_legend=False).lines[0, 0][0]
    i = abs(front.gain - height).argmin()
    write(line.get_label(), front.rate[i], front.gain[i], (8 * side, 0), line.get_color())

designed = gmm.fastest_method(curvatures)
designed = gmm.Method(designed.alpha, designed.beta, designed.nu, "GMM")
methods = [
    *gmm.standard_methods(curvatures).values(),
    gmm.midpoint_heavy_ball(curvatures),
    designed,
]
below, above, right = (0, -9), (0, 9), (9, 0)
places = {"HB": right, "TMM": right, "fastest GD": (-9, 0), "fastest NAG": above}
keys = {
    "certified": ("o", "converges on every smooth strongly convex function"),
    "diverges": ("X", "cycles on one of them"),
    "undecided": ("s", "neither is proved"),
}
legend = {}
for method in methods:
    rate, gain = gmm.convergence_rate(method, curvatures), gmm.hinf_norm(method, curvatures)
    status = gmm.certify_rate(method, curvatures).status
    figures = f"rate {rate:.4f}, H-infinity norm {gain:.4f}"
    print(f"{method.name:13} {figures}; beyond quadratics: {status}")
    marker, meaning = keys[status]
    ax.plot(rate, gain, marker, color=color_of(method), markersize=10, markeredgecolor="w")
    legend[meaning] = plt.Line2D([], [], marker=marker, color="0.3", markersize=8, linestyle="")
    text = method.name.replace(", ", ",\n").replace("fastest NAG", "fastest\nNAG")
    write(text, rate, gain, places.get(method.name, below), color_of(method))

write("lowest possible H∞ norm", 0.92, 1, (0, 3), "0.4")
ax.legend(legend.values(), legend, loc="upper center")
ax.set(xlim=(0.752, 0.995), ylim=(0.68, 14))
figure.suptitle("On quadratics, heavy ball's midpoint is the fastest and the most robust (κ = 60)")
finish(arguments.output, fronts=figure)

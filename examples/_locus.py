"""The root locus of a method's loop, as two examples draw it."""

import control as ct
import matplotlib.pyplot as plt
import numpy as np


def draw_locus(ax: plt.Axes, loop: ct.TransferFunction, mu: float, L: float, color: str) -> None:
    """Thick from mu to L, and thin up to 2 L. Matplotlib's `legend` finds a key for each mark."""
    loop = ct.minreal(loop, verbose=False)
    for low, high, width in ((1e-6 * mu, 2 * L, 0.7), (mu, L, 3.5)):
        poles = ct.root_locus_map(loop, np.geomspace(low, high, 4000)).loci
        ax.plot(poles.real, poles.imag, color=color, linewidth=width)
    marks = {
        "pole of the loop": (loop.poles(), {"marker": "x", "ms": 9}),
        "zero": (loop.zeros(), {"marker": "o", "ms": 9, "fillstyle": "none"}),
        "closed with μ": (ct.feedback(mu * loop).poles(), {"marker": "^", "mfc": "w"}),
        "closed with L": (ct.feedback(L * loop).poles(), {"marker": "s"}),
    }
    for label, (points, look) in marks.items():
        ax.plot(points.real, points.imag, color="k", linestyle="none", label=label, **look)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    ax.plot(circle.real, circle.imag, "k:", linewidth=0.8)
    ax.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal", xlabel="real part")
    ax.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])

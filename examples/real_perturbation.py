"""How small a real matrix Delta, fed back as w = Delta z, can stop heavy ball converging?

The complex stability radius, one over the H-infinity norm, is a lower bound. A real Delta has to
couple two modes to do the same, so it must be larger.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options
from numpy.lib.stride_tricks import sliding_window_view

import gmm_control as gmm

folder = options(__doc__).output
sys = gmm.ss(gmm.Method(0.1, 0.9), [1, 2, 9, 10])
real = sys.stability_radius("real")
print(f"complex radius {sys.stability_radius().radius:.6f}, real radius {real.radius:.6f}")
print("Delta =", np.array2string(real.perturbation + 0, precision=4, prefix="Delta = "), "\n")

figure, (plane, time) = plt.subplots(1, 2, figsize=(10, 4.4), layout="constrained")
figure.suptitle("The worst real Δ puts a pole on the circle; 10% more, and heavy ball diverges")
looks = {0.9: ("#0072B2", "o", ":"), 1.0: ("k", "x", "-"), 1.1: ("#D55E00", "s", "--")}
for share, (color, marker, dashes) in looks.items():
    closed = ct.feedback(sys, share * real.perturbation, sign=1)
    poles = closed.poles()
    print(f"{share:.1f} Delta: largest pole modulus {max(abs(poles)):.6f}")
    label = f"{share} Δ"
    plane.plot(poles.real, poles.imag, marker, color=color, fillstyle="none", ms=9, label=label)
    response = ct.initial_response(closed, np.arange(400), np.ones(8))
    suboptimality = np.sum(response.outputs**2, axis=0)
    # It rings every third step. Its envelope, the largest of 12 steps, shows the trend.
    envelope = sliding_window_view(suboptimality, 12).max(axis=1)
    time.semilogy(envelope, dashes, color=color, label=label)

arc = np.exp(1j * np.linspace(0, np.pi / 2, 500))
plane.plot(arc.real, arc.imag, color="0.5", linewidth=0.8, label="unit circle")
plane.set(
    xlim=(0.47, 0.53),
    ylim=(0.84, 0.89),
    aspect="equal",
    xlabel="real part",
    ylabel="imaginary part",
)
time.set(xlabel="step $k$", ylabel=r"$f(x_k) - f_*$, largest of 12 steps")
plane.set_title("the pole that crosses")
plane.legend(loc="lower left")
time.legend()

print("\nAt the real radius a pair of poles sits on the circle, and the iterates ring for ever.")
finish(folder, real_perturbation=figure)

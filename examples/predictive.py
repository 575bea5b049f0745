"""A change of setpoint saturates two coupled inputs. What does a predictive controller gain?

The two inputs nearly cancel in their effect. Clipping the regulator's inputs changes their ratio,
and throws both outputs far off. The predictive controller holds one input at its bound, and keeps
the ratio with the other. It runs here in 32-bit integers, exactly as the C file does.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
gain = np.array([[40, -50], [-30, 40]])
sys = ct.ss(-np.eye(2) / 100, gain / 100, np.eye(2), 0).sample(4)
Q, R = np.eye(2), 0.1 * np.eye(2)
xd = np.array([0.63, 0.79])
ud = np.linalg.solve(gain, xd)

controller = gmm.mpc(sys, 10, Q, R, (-1, 1), tolerance=1e-3, reference=True)
integers = controller.fixed_point(max_state=2)
print(integers)

K = ct.dlqr(sys, Q, R)[0]
clipped = ct.nlsys(
    None,
    lambda t, _, z, params: np.clip(z[2:4] - K @ (z[4:] - z[:2]), -1, 1),
    inputs=controller.input_labels,
    outputs=controller.output_labels,
    dt=sys.dt,
)

figure, axes = plt.subplot_mosaic(
    [["y", "steps"], ["u", "steps"]], figsize=(11, 5.1), layout="constrained"
)
time = sys.dt * np.arange(45)
print()
regulated = ct.interconnect([sys, clipped], inputs=["xd", "ud"], outputs=["y", "u"])
for name, loop, dashes in ("MPC", integers.closed_loop(), "-"), ("clipped LQR", regulated, "--"):
    y, u = np.split(ct.input_output_response(loop, time, [*xd, *ud]).outputs, 2)
    for i, color in enumerate(["#0072B2", "#D55E00"]):
        axes["y"].plot(time, y[i], dashes, color=color, label=f"{name}, channel {i}")
        axes["u"].step(time, u[i], dashes, color=color, where="post")
    print(f"{name:11}  sum of squared errors {((y.T - xd) ** 2).sum():.1f}")
axes["y"].set(ylabel="outputs", title="Clipping throws the outputs off; MPC does not")
axes["y"].legend(loc="lower right")
axes["u"].set(xlabel="time", ylabel="inputs, bounded by 1")
integers.plot(axes["steps"])
axes["steps"].set_title(f"The error of the inputs with {integers.fraction_bits} fraction bits")

source = integers.to_c("mixer")
print(f"\nThe C file has {len(source.splitlines())} lines, and begins:\n")
print(source[: source.index("#include")])
finish(folder, predictive=figure)
if folder:
    (folder / "mixer.c").write_text(source)

"""The closed form and control.linfnorm disagree. Which one is right?

An H-infinity norm is the largest value of the frequency response. So evaluate the response at the
frequency that each side reports: a value that is attained cannot be too large.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
sys = gmm.ss(gmm.Method(0.001079, 0.9333, name="HB"), [1, 3581])
peak, check = sys.peak(), sys.cross_check()
solver_gain, solver_omega = ct.linfnorm(sys)

claims = {
    "closed form": (peak.gain, peak.omega),
    "control.linfnorm": (solver_gain, solver_omega),
    "slycot, with B and C scaled": (check.slycot, check.slycot_omega),
}
for name, (gain, omega) in claims.items():
    attained = np.linalg.norm(sys(np.exp(1j * omega)), 2)
    print(f"{name:28} {gain:.5f} at omega = {omega:.5f}, where the response is {attained:.5f}")

if solver_gain < peak.gain * (1 - 1e-6):
    print("\nThe closed form is attained, and linfnorm missed the peak.")
else:
    print("\nOn this machine linfnorm finds the peak; whether it does turns on rounding.")

unstable = gmm.ss(gmm.Method(0.3), [1, 10])
print(
    f"It also ignores stability: for a divergent method it gives {ct.linfnorm(unstable)[0]:.4f}, "
    f"and the closed form {unstable.hinf_norm()}."
)

figure, (whole, near) = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
check.plot(whole, show_legend=False)
near.plot(solver_omega, solver_gain, "ks", fillstyle="none", label=f"linfnorm {solver_gain:.7g}")
check.plot(near)
near.set(xlim=(3.09, 3.147), yscale="linear", ylim=(15, 17.4))
near.set_xticks([3.10, 3.12, np.pi], ["3.10", "3.12", r"$\pi$"])
near.set_title("close up")
missed = "which linfnorm misses" if solver_gain < peak.gain * (1 - 1e-6) else "which linfnorm finds"
figure.suptitle(f"The closed form finds a peak just short of π, {missed}")
finish(folder, validate_closed_form=figure)

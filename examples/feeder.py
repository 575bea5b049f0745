"""Three inverters hold the voltages of a feeder. How do I keep them in their band, at least cost?

The load triples, which is more than the inverters can make up for, and then falls to half the
usual. Neither controller winds up. At the start the best PI controller is the calmer one. After the
fall the voltages are inside the band, where only the small cost of reactive power is left to
descend, and there the design with momentum is far faster.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

arguments = options(__doc__)
# Twelve buses in a row. Power that is drawn at one lowers all voltages by the line that they share.
buses = np.arange(1, 13)
shared_line = np.minimum.outer(buses, buses)
H = 0.005 * shared_line[:, [3, 7, 11]]  # per unit of voltage, for each MVAr of an inverter
sag = -0.0008 * shared_line.sum(axis=1)  # the voltages' deviation under the usual load
BAND, LIMIT = 0.02, 0.6


def excess(y: np.ndarray) -> np.ndarray:
    """How far each voltage is outside the band. It is the gradient of half its squared norm."""
    return y - np.clip(y, -BAND, BAND)


band = gmm.Objective(lambda y: excess(y) @ excess(y) / 2, excess, mu=0, L=1)
inverter = ct.tf(1, [2, 1])
problem = {"H": H, "R": 1e-3, "bounds": (-LIMIT, LIMIT), "dt": 1, "delay": 1}
controllers = {
    "design": gmm.feedback_optimizer(inverter, band, **problem, order=2 if arguments.quick else 4),
    "best PI": gmm.feedback_optimizer(inverter, band, **problem, order=1),
}
print(controllers["design"])

load = np.repeat([1, 3, 0.5], [80, 80, 160])
time = np.arange(len(load))
real = ct.tf(1.1, [1.6, 1])  # stronger and faster than the model
figure, (above, below) = plt.subplots(2, figsize=(9, 5.6), sharex=True, layout="constrained")
looks = {"design": {"color": "#0072B2"}, "best PI": {"color": "#D55E00", "linestyle": "--"}}
for name, controller in controllers.items():
    run = ct.input_output_response(controller.closed_loop(real), time, np.outer(sag, load))
    y, u = np.split(run.outputs, [len(buses)])
    is_far = abs(u - u[:, -1:]).max(axis=0) > 0.02 * LIMIT
    settled = time[is_far].max() + 1 - 160
    print(f"{name}: at most {abs(u).max():g} MVAr, and settled {settled} s after the overload")
    above.plot(time, 100 * y[-1], label=f"{name}: rate {controller.rate:.3f}", **looks[name])
    below.plot(time, u.T, linewidth=1.2, **looks[name])
above.axhspan(-100 * BAND, 100 * BAND, color="#009E73", alpha=0.15, linewidth=0, label="band")
below.axhline(LIMIT, color="0.3", linewidth=0.8, linestyle=":", label="bound")
for axes in (above, below):
    axes.axvspan(80, 160, color="0.92", zorder=0, label="three times the load" * (axes is above))
    axes.legend(loc="lower right" if axes is above else "center right")
above.set(ylabel="voltage at the far end,\n% from nominal")
below.set(
    xlabel="time in seconds",
    ylabel="reactive power of the\nthree inverters, MVAr",
    xlim=(0, time[-1]),
)
figure.suptitle("A feeder through an overload and back")
finish(arguments.output, feeder=figure)

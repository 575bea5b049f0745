"""A motor turns a load through an elastic shaft. How do I keep the shaft's torque within its limit?

The predictive controller raises the voltage only as fast as the shaft can bear. Without a bound on
the torque, the same controller overloads the shaft by almost half. The model is that of Bemporad
and Mosca (1998), Automatica 34(4).
"""

import control as ct
import numpy as np
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
A = [[0, 1, 0, 0], [-51.21, -1, 2.56, 0], [0, 0, 0, 1], [128, 0, -6.401, -10.2]]
B, C = [[0], [0], [0], [1]], [[1, 0, 0, 0], [1280, 0, -64.01, 0]]
motor = ct.ss(A, B, C, 0, inputs="voltage", outputs=["angle", "torque"]).sample(0.1)
ranges = [4, 1, 4, 2, 80, 30]  # of the two references and the four states
problem = {
    "horizon": 10,
    "control_horizon": 2,
    "reference": "outputs",
    "Q": [1, 0],
    "R": 0,
    "rate_weight": 2e-4,
    "bounds": (-220, 220),
    "rate_bounds": (-50, 50),
    "tolerance": 0.1,
    "max_state": ranges,
}
controller = gmm.mpc(motor, **problem, output_bounds=([None, -78.5], [None, 78.5]))
print(controller, end="\n\n")

time = motor.dt * np.arange(70)
for name, law in ("torque bounded", controller), ("torque free", gmm.mpc(motor, **problem)):
    run = ct.input_output_response(law.closed_loop(), time, [np.pi, 0])
    print(f"{name}: the largest torque is {abs(run.outputs[1]).max():.0f} Nm")
    plot = controller.plot(response=run, label=name, title="A motor turns its load by half a turn")

finish(folder, servo=plot.figure)
if folder:
    controller.fixed_point(ranges).write_c(folder, "servo")

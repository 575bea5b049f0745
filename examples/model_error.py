"""My model of a heater is good to 20%. How do I get a controller that works on the real one?

The fastest controller for a single model inverts that model. It asks for thousands of times the
steady input, and it diverges when the real lags are a fifth shorter. The second design is made for
three models, with a bound on the effort and a stable controller. It is slower, and works on both.
"""

import control as ct
import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

arguments = options(__doc__)
s, z = ct.tf("s"), ct.tf("z")
dt, mu, L = 2, 0.08, 0.38
models = [1 / ((140 * c * s + 1) * (20 * c * s + 1)) for c in (1, 0.8, 1.2)]

demands = {"effort": 20, "stable": True, "order": 2 if arguments.quick else None}
designs = {
    "one model": gmm.synthesize(mu, L, plant=models[0], dt=dt, delay=1),
    "three models": gmm.synthesize(mu, L, plant=models, dt=dt, delay=1, **demands),
}
plants = {"the model": models[0], "lags that are a fifth shorter": models[1]}

time = dt * np.arange(30 if arguments.quick else 150)
figure, axes = plt.subplots(2, 2, figsize=(9, 5.6), sharex=True, sharey="row", layout="constrained")
looks = {"one model": {"color": "#D55E00", "lw": 0.9}, "three models": {"color": "#0072B2"}}
for name, design in designs.items():
    print(f"\nFor {name}:\n{design}")
    label = f"for {name}: effort {design.effort:,.0f}"
    for (case, plant), (above, below) in zip(plants.items(), axes.T, strict=True):
        method = gmm.delayed(gmm.with_plant(design.controller, plant, dt=dt), 1)
        rate = gmm.convergence_rate(method, gmm.Interval(mu, L))
        print(f"{name}, on {case}: {'converges' if rate < 1 else 'diverges'}, rate {rate:.3f}")

        # On the cost L (y - r)**2 / 2, the gradient is L (y - r). Its minimizer r steps to 1.
        sampled, drive = ct.c2d(ct.ss(plant), dt), L * design.controller * ct.ss(1 / z)
        y = ct.step_response(ct.feedback(sampled * drive), time).outputs
        u = ct.step_response(ct.feedback(drive, sampled), time).outputs
        shown = np.cumsum(abs(y) > 10) == 0  # a run that diverges is cut off
        above.plot(time[shown], y[shown], label=label, **looks[name])
        below.step(time[shown], u[shown], where="post", **looks[name])
        above.set_title(f"on {case}")
        below.set_xlabel("time in seconds")
axes[0, 0].set(ylabel="output of the plant", ylim=(-1, 3))
axes[1, 0].set(ylabel="input (logarithmic beyond \u00b110)")
axes[1, 0].set_yscale("symlog", linthresh=10, linscale=2)
axes[0, 0].legend(title="design")
figure.suptitle("A design for one model needs vast inputs, and diverges if the model is wrong")
finish(arguments.output, model_error=figure, synthesis=designs["three models"].plot().figure)

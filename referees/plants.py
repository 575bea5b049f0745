"""Plants for synthesis, and a referee that closes their loops in python-control."""

import itertools
import math
from typing import NamedTuple

import control as ct
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import matrix_balance
from scipy.optimize import minimize_scalar

s = ct.tf("s")
z = ct.tf("z")
LAG = {"plant": 2 / (s + 2), "dt": 0.1}
RESONANT = {"plant": 4 / (s**2 + 0.4 * s + 4), "dt": 0.1}
INVERSE = {"plant": (1 - s) / (s + 1) ** 2, "dt": 0.25}
UNSTABLE = {"plant": 1 / (s - 1), "dt": 0.1}
DISCRETE = {"plant": (z - 0.5) / ((z + 0.5) * (z + 1.05))}

#: L / mu, the plant, and the limits on quadratics and on the class for the delays 0, 1 and 2.
LIMITS = [
    (10, {}, [0.519494, 0.720759, 0.803884], [0.683772, 0.826905, 0.880989]),
    (200, {}, [0.867918, 0.931621, 0.953878], [0.929289, 0.963997, 0.975851]),
    (10, DISCRETE, [0.738558, 0.757639, 0.873067], [0.843486, 0.859533, 0.931590]),
    (200, DISCRETE, [0.954628, 0.978221, 1.0], [0.985462, 0.998308, 1.0]),
    (20, LAG, [0.720760, 0.807504, 0.859304], [0.797281, 0.881132, 0.919095]),
    (20, RESONANT, [0.856332, 0.915303, 0.937583], [0.917866, 0.953969, 0.965648]),
    (20, INVERSE, [0.940803, 0.948511, 0.954296], [0.963919, 0.969469, 0.973219]),
    (20, UNSTABLE, [0.837403, 0.937989, 0.974356], [0.924229, 0.981797, 0.998182]),
]


class Reference(NamedTuple):
    """Rates with the margin 0.5. The last two come from one convex program over FIR filters."""

    kappa: float
    arguments: dict
    integrator: float
    taps_12: float
    taps_40: float


WITH_MARGIN = {
    "no plant": Reference(60, {}, 0.97788, 0.9029, 0.868),
    "lag": Reference(20, LAG, 0.95396, 0.8189, 0.796),
    "lag, delay 2": Reference(20, LAG | {"delay": 2}, 0.98814, 0.9411, 0.912),
    "resonance": Reference(20, RESONANT, 0.99867, 0.9802, 0.929),
    "inverse response": Reference(20, INVERSE, 0.99526, 0.9890, 0.979),
}


class Robust(NamedTuple):
    """The worst rates over several models, with the margin 0.5 and a stable controller.

    They were found by differential evolution on real poles and zeros.
    """

    mu: float
    L: float
    arguments: dict
    pi: float
    order_3: float


def _robust(mu, L, plant, dt, delay, effort, pi, order_3):
    arguments = {"plant": plant, "dt": dt, "delay": delay, "effort": effort, "stable": True}
    return Robust(mu, L, arguments, pi, order_3)


def lags(*time_constants):
    """Of the first order, with the DC gain 1."""
    return [1 / (tau * s + 1) for tau in time_constants]


HEATERS = [1 / ((140 * c * s + 1) * (20 * c * s + 1)) for c in (1, 0.8, 1.2)]
ROBUST = {
    "lag": _robust(1, 20, lags(0.4, 0.5, 0.6), 0.1, 0, 10, 0.9046, 0.8704),
    "lag and delay": _robust(1, 100, lags(1.6, 2, 2.4), 1, 1, 20, 0.9936, 0.9598),
    "two lags": _robust(0.08, 0.38, HEATERS, 2, 1, 20, 0.9796, 0.9767),
    "dead time": _robust(0.8, 1.2, lags(10.9), 1, [6, 7, 8], 20, 0.9217, 0.9073),
    "fast lag": _robust(1, 100, lags(1 / (1400 * math.pi)), 1e-4, [8, 9], 20, 0.9990, 0.9911),
}


def chain(corners):
    """Lags in series, with these poles in rad/s and the DC gain 1."""
    count = len(corners)
    A = np.diag(corners) @ (np.eye(count, k=-1) - np.eye(count))
    return ct.ss(A, corners[0] * np.eye(count, 1), np.eye(1, count, count - 1), 0)


KINDS = ("stable", "unstable", "resonant", "inverse response", "delay")


def random_case(seed):
    """mu, L, and the arguments for a plant of order 1 to 5 of the kind ``KINDS[seed % 5]``."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    kind = KINDS[seed % len(KINDS)]
    plant = rng.choice([-1, 1]) * between(0.1, 10) * s**0
    for _ in range(rng.integers(1, 4)):
        plant /= s / between(0.3, 5) + 1
    if kind == "unstable":
        plant /= s / between(0.05, 0.5) - 1
    if kind == "resonant":
        omega = between(0.6, 4)
        plant /= (s / omega) ** 2 + 2 * between(0.02, 0.2) * s / omega + 1
    if kind == "inverse response":
        plant *= (1 - s / between(0.5, 5)) / (s / between(0.3, 5) + 1)
    delay = int(rng.integers(1, 6)) if kind == "delay" else 0
    mu = between(0.01, 100)
    return mu, mu * between(2, 100), {"plant": plant, "dt": between(0.05, 0.3), "delay": delay}


def robust_case(seed):
    """A `random_case` with all time constants off by 20%, and the demands for a real plant."""
    mu, L, arguments = random_case(seed)
    plant = arguments["plant"]
    parts = plant.num[0][0], plant.den[0][0]
    plants = [ct.tf(*(p * c ** np.arange(len(p))[::-1] for p in parts)) for c in (1, 0.8, 1.2)]
    return mu, L, arguments | {"plant": plants, "effort": 20 / abs(plant.dcgain()), "stable": True}


def each_model(plant=None, dt=None, delay=0, **_):
    """The arguments of `open_loop` for each plant with each delay."""
    plants, delays = (each if isinstance(each, list) else [each] for each in (plant, delay))
    return [{"plant": p, "dt": dt, "delay": d} for p, d in itertools.product(plants, delays)]


def open_loop(controller, plant=None, dt=None, delay=0, **_):
    """In state space, so that nothing cancels."""
    loop = ct.ss(controller)
    if plant is not None:
        loop = (ct.c2d(ct.ss(plant), dt) if plant.isctime(strict=True) else ct.ss(plant)) * loop
    for _ in range(delay):
        loop = loop * ct.ss(0, 1, 1, 0, True)
    return loop


def pole_radius(loop, curvature):
    return max(abs(ct.feedback(loop, curvature).poles()))


def sensitivity_peak(loop, curvature):
    """Of the complementary sensitivity."""
    return _peak(ct.feedback(curvature * loop))


def input_peak(parts, curvature):
    """From noise on the output to the input, for a controller and a plant."""
    controller, plant = parts
    return _peak(ct.feedback(curvature * controller, plant))


def _peak(closed):
    """slycot can miss a peak, so a grid has a say too.

    python-control's response keeps four digits at a gain of 1e7 unless the states are balanced.
    """
    A, scaling = matrix_balance(closed.A, permute=False)
    balanced = ct.ss(A, np.linalg.solve(scaling, closed.B), closed.C @ scaling, closed.D, True)
    omega = np.append(np.geomspace(1e-3, np.pi, 200), abs(np.angle(balanced.poles())))
    return max(ct.linfnorm(balanced)[0], abs(balanced(np.exp(1j * omega))).max())


def worst(figure, loop, mu, L, count=40):
    """The largest figure over the curvatures: on a grid, refined around its three best points."""
    grid = np.geomspace(mu, L, count)
    values = [figure(loop, curvature) for curvature in grid]
    for place in np.argsort(values)[-3:]:
        ends = grid[max(place - 1, 0)], grid[min(place + 1, count - 1)]
        options = {"xatol": 1e-4 * ends[0]}
        values.append(
            -minimize_scalar(lambda c: -figure(loop, c), bounds=ends, options=options).fun
        )
    return max(values)


def integrator_rate(mu, L, margin=0.5, **arguments):
    """The best rate of k z / (z - 1) and k / (z - 1) with the margin, over a grid of gains."""
    width = math.ceil(math.log(L / mu) / 0.05)
    gains = np.exp(np.arange(math.log(1e-6), math.log(10), math.log(L / mu) / width))
    rates = [math.inf]
    for integrator in (z / (z - 1), 1 / (z - 1)):
        loop = open_loop(integrator, **arguments)
        if not loop.D.any():
            loop = loop / open_loop(z**0, **arguments).dcgain()
            radii = abs(np.linalg.eigvals(loop.A - gains[:, None, None] * (loop.B @ loop.C))).max(1)
            for i in np.flatnonzero(radii < 1):
                if sensitivity_peak(loop, gains[i]) > 1 / margin:
                    radii[i] = math.inf
            rates.append(sliding_window_view(radii, width + 1).max(axis=1).min())
    return min(rates)


def rate_and_margin(controller, mu, L, **arguments):
    """On quadratics, at the worst model and curvature for each."""
    loops = [open_loop(controller, **model) for model in each_model(**arguments)]
    rate = max(worst(pole_radius, loop, mu, L) for loop in loops)
    return rate, 1 / max(worst(sensitivity_peak, loop, mu, L, 12) for loop in loops)


def effort_of(controller, mu, L, **arguments):
    """At the worst model and curvature."""
    plants = [open_loop(z**0, **model) for model in each_model(**arguments)]
    return max(worst(input_peak, (ct.ss(controller), plant), mu, L, 12) for plant in plants)


def own_radius(controller):
    """The largest modulus of a controller's zeros, and of its poles but the integrators."""
    poles = controller.poles()
    return max(abs(np.append(controller.zeros(), poles[abs(poles - 1) > 1e-7])), default=0)


def faults(design, mu, L, margin=0.5, effort=None, stable=False, **arguments):
    """The claims of a design on quadratics that python-control does not bear out."""
    rate, found = rate_and_margin(design.controller, mu, L, **arguments)
    stated = design.margins.relative_noise
    peak = effort_of(design.controller, mu, L, **arguments)
    claims = {
        f"rate {rate} is not {design.rate}": -1e-3 * (1 - rate) < rate - design.rate < 1e-6,
        f"margin {found} is not {stated}": -1e-6 < found / stated - 1 < 1e-2,
        f"margin {stated} is below {margin}": stated >= margin * (1 - 1e-8),
        f"effort {peak} is not {design.effort}": -1e-2 < peak / design.effort - 1 < 1e-6,
        f"effort is above {effort}": not effort or design.effort <= effort * (1 + 1e-8),
        "the controller is not stable": not stable or own_radius(design.controller) < 1,
        f"rate {design.rate} beats the limit {design.limit}": design.rate >= design.limit - 1e-7,
    }
    return [text for text, holds in claims.items() if not holds]

"""Each refusal names its cause and the way on."""

import re

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.feedback import dead_band, s, tanks, z

LAG = 1 / (2 * s + 1)
BAND = dead_band(0.1)
INNER_LOOP = "Close an inner loop.*or use synthesize"
TWO = ct.ss(np.diag([0.5, 1.0]), np.eye(2), np.eye(2), 0, dt=1)

REFUSED = {
    "integrator": ({"plant": 1 / s}, f"plant integrates.*{INNER_LOOP}"),
    "double integrator": ({"plant": 1 / s**2}, "plant integrates"),
    "unstable": ({"plant": 1 / (s - 1)}, f"plant is not stable.*modulus 2.71828.*{INNER_LOOP}"),
    "undamped": ({"plant": 1 / (s**2 + 1)}, "plant is not stable"),
    "unstable in a list": ({"plant": [LAG, 1 / (s - 1)]}, r"plant\[1\] is not stable"),
    "multivariable integrator": ({"plant": TWO}, "plant integrates"),
    "no sampling time": ({"dt": None}, "continuous time, so pass the sampling time"),
    "no sampling time, multivariable": ({"plant": tanks(), "dt": None}, "pass the sampling time"),
    "two time bases": ({"plant": ct.c2d(LAG, 0.5)}, "time bases differ"),
    "no DC gain": ({"plant": s / (s + 1)}, "zero at 1"),
    "opposite signs": ({"plant": [LAG, -LAG]}, r"plant\[1\] and of the nominal plant have opp"),
    "empty list": ({"plant": []}, "from 1 to 7"),
    "None without H": ({"plant": None}, "so pass H"),
    "H with a multivariable plant": ({"plant": tanks(), "H": np.eye(2)}, "leave H out"),
    "shapes in a list": ({"plant": [tanks(), LAG]}, r"plant\[1\] has 1 inputs and 1 outputs"),
    "H as a vector": ({"H": [1, 2]}, "numpy.diag"),
    "H not finite": ({"H": [[np.nan]]}, "H must be finite"),
    "H too large": ({"H": np.ones((2001, 1))}, "limited to 2,000 rows"),
    "loop too large": ({"plant": ct.append(*[ct.ss(LAG)] * 101)}, "limited to 200 states.*as H"),
    "flat mixture": ({"H": [[1, 1, 0], [1, 1, 1]]}, r"combination of u\[0\], u\[1\],.*R, such"),
    "flat input": ({"H": [[1, 0], [1, 0]]}, r"flat along the input u\[1\].*positive R"),
    "flat weight": ({"H": np.eye(2), "cost": [1, 0]}, r"flat along the input u\[1\]"),
    "dead band without R": ({"cost": BAND}, "mu = 0.*positive R"),
    "objective, multivariable": ({"plant": tanks(), "cost": BAND, "R": 1}, "pass a weight Q"),
    "objective without L": ({"cost": gmm.Objective(sum, np.sign, mu=1)}, "largest curvature"),
    "size of the minimizer": ({"cost": gmm.Objective.from_quadratic([1, 2])}, "plant's 1 outputs"),
    "gradient of another size": (
        {"cost": gmm.Objective(sum, lambda y: y - np.ones(3), mu=1, L=1), "H": np.eye(2)},
        "plant's 2 outputs",
    ),
    "Q of another size": ({"H": np.eye(2), "cost": np.eye(3)}, "cost must"),
    "R of another size": ({"H": np.ones((3, 2)), "R": np.eye(3)}, "R must"),
    "negative R": ({"R": -1}, "R must be positive semidefinite"),
    "bounds of another size": ({"H": np.eye(3), "bounds": ([0, 0], [1, 1])}, "3 inputs"),
    "crossed bounds": ({"bounds": (1, -1)}, "bounds are crossed"),
    "percent": ({"uncertainty": 20}, "For 20%, pass 0.2"),
    "long delay": ({"delay": 41}, "delay must be at most 40"),
    "margin": ({"margin": 1.5}, "margin must be at most 1"),
    "order": ({"order": 0}, "order must be at least 1"),
    "metric": ({"metric": "none"}, "metric must be one of"),
    "effort below the steady input": ({"effort": 1.1}, "effort must be at least 1.25"),
    "order with method": ({"order": 2, "method": gmm.Method(0.1)}, "leave one out"),
    "method without an integrator": ({"method": 0.1 / (z - 0.5)}, "integral action"),
    "method of the wrong sign": ({"method": -0.1 / (z - 1)}, "wrong sign"),
    "method that needs the future": ({"method": z**2 / (z - 1)}, "needs the future"),
    "method with an unstable zero": (
        {"method": 0.01 * (z + 2) / (z - 1), "bounds": (0, 1)}, "zero of modulus 2.*anti-windup",
    ),
    "algebraic loop": ({"plant": 2.0, "method": 0.1 * z / (z - 1)}, "algebraic loop"),
    "names": ({"inputs": ["y"]}, "inputs gives 1, but this system has 2"),
}  # fmt: skip

MISTYPED = {
    "matrix as the plant": ({"plant": np.eye(2)}, "pass None as the plant and the matrix as H"),
    "coefficients": ({"plant": [1, 2]}, r"plant\[0\] must be a StateSpace"),
    "nonlinear plant": ({"plant": ct.nlsys(None, np.tanh, inputs=1, outputs=1)}, "linearize"),
    "bare function": ({"cost": np.square}, "bare function"),
    "method": ({"method": "nesterov"}, "method must be a Method"),
    "keyword": ({"horizon": 3}, "unknown keywords"),
}


@pytest.mark.parametrize("name", [*REFUSED, *MISTYPED])
def test_bad_arguments(name):
    arguments, message = (REFUSED | MISTYPED)[name]
    with pytest.raises(ValueError if name in REFUSED else TypeError, match=message):
        gmm.feedback_optimizer(**{"plant": LAG, "dt": 1} | arguments)


def test_a_model_on_which_the_gradient_points_uphill_is_named():
    with pytest.raises(ValueError, match=r"plant\[1\] differs so much.*uphill"):
        gmm.feedback_optimizer([tanks(), tanks(False)], dt=3, uncertainty=0)


@pytest.mark.slow
def test_the_demand_that_a_refusal_offers_is_met():
    with pytest.raises(ValueError, match=r"the best has the .*margin .* effort 1\.25") as refusal:
        gmm.feedback_optimizer(tanks(), dt=3, effort=1.1)
    effort = float(re.search(r"effort=([\d.]+)", str(refusal.value))[1])
    assert gmm.feedback_optimizer(tanks(), dt=3, effort=effort).effort <= effort * (1 + 1e-8)

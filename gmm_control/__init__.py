"""Momentum methods as python-control systems.

How fast does a method converge, how much does it amplify gradient errors, what is the worst error,
what destabilizes it, and which parameters should you use? `minimize` runs a method.
`feedback_optimizer` and `synthesize` put one around a plant, and `mpc` inside a predictive
controller.

>>> sys = gmm.ss(gmm.rs_heavy_ball(mu=0.5, L=30), [0.5, 4, 30])
>>> sys.hinf_norm(), sys.cross_check().agrees
(1.0, True)

The examples in the docstrings assume ``import control as ct``, ``import gmm_control as gmm`` and
``import numpy as np``.
"""

from . import _stored, problems, results
from ._analysis.margins import margins
from ._analysis.minibatch import critical_batch_size, minibatch_level
from ._analysis.norms import (
    convergence_rate,
    h2_norm,
    hinf_norm,
    is_optimally_robust,
    noise_gain,
    peak,
)
from ._analysis.parameter_map import parameter_map
from ._analysis.radii import (
    multiplicative_noise_level,
    real_radius_bounds,
    relative_noise_margin,
    stability_radius,
)
from ._analysis.spectral_sets import spectral_value_set
from ._analysis.worst_case import worst_case_input
from ._certificates.questions.gain import certify_gain
from ._certificates.questions.noise import certify_noise
from ._certificates.questions.peak_to_peak import certify_peak_to_peak
from ._certificates.questions.rate import certify_rate
from ._certificates.witnesses.cycles import find_cycle
from ._classroom.dashboard import explore
from ._compare import compare
from ._curvature.interval import Interval
from ._curvature.quadratic import Quadratic
from ._design.choose import fastest_method, most_robust_method, pareto_front
from ._design.tradeoff import nesterov_tradeoff
from ._feedback.optimizer import feedback_optimizer
from ._method.linear import LinearMethod
from ._method.modifiers import averaged, delayed, filtered
from ._method.momentum import Method
from ._method.plant import with_plant
from ._method.tunings import (
    fastest_gradient_descent,
    fastest_nesterov,
    gradient_descent,
    heavy_ball,
    midpoint_heavy_ball,
    nesterov,
    robust_accelerated,
    robust_momentum,
    rs_gradient_descent,
    rs_heavy_ball,
    standard_methods,
    triple_momentum,
)
from ._mpc.controller import mpc
from ._paper.bounds import matrix_inequality_bound, matrix_inequality_rate
from ._paper.explicit import explicit_gain_bound
from ._simulation.adversary import adversarial_response
from ._simulation.minimize import minimize
from ._simulation.nonlinear import nlsys
from ._simulation.objective import Objective
from ._simulation.scipy_method import scipy_method
from ._simulation.simulate import simulate
from ._synthesis.limit import rate_limit
from ._synthesis.synthesize import synthesize
from ._systems.cross_check import cross_check
from ._systems.state_space import GMMStateSpace, ss
from ._systems.transfer import loop_tf, tf
from ._validation.battery import reference_systems
from ._validation.validate import validate_solver
from ._version import __version__ as __version__

__all__ = [
    "GMMStateSpace",
    "Interval",
    "LinearMethod",
    "Method",
    "Objective",
    "Quadratic",
    "adversarial_response",
    "averaged",
    "certify_gain",
    "certify_noise",
    "certify_peak_to_peak",
    "certify_rate",
    "compare",
    "convergence_rate",
    "critical_batch_size",
    "cross_check",
    "delayed",
    "explicit_gain_bound",
    "explore",
    "fastest_gradient_descent",
    "fastest_method",
    "fastest_nesterov",
    "feedback_optimizer",
    "filtered",
    "find_cycle",
    "gradient_descent",
    "h2_norm",
    "heavy_ball",
    "hinf_norm",
    "is_optimally_robust",
    "loop_tf",
    "margins",
    "matrix_inequality_bound",
    "matrix_inequality_rate",
    "midpoint_heavy_ball",
    "minibatch_level",
    "minimize",
    "most_robust_method",
    "mpc",
    "multiplicative_noise_level",
    "nesterov",
    "nesterov_tradeoff",
    "nlsys",
    "noise_gain",
    "parameter_map",
    "pareto_front",
    "peak",
    "problems",
    "rate_limit",
    "real_radius_bounds",
    "reference_systems",
    "relative_noise_margin",
    "results",
    "robust_accelerated",
    "robust_momentum",
    "rs_gradient_descent",
    "rs_heavy_ball",
    "scipy_method",
    "simulate",
    "spectral_value_set",
    "ss",
    "stability_radius",
    "standard_methods",
    "synthesize",
    "tf",
    "triple_momentum",
    "validate_solver",
    "with_plant",
    "worst_case_input",
]

# Pickles name a class by its module, and must outlive any move of the source.
for _class in (GMMStateSpace, Interval, LinearMethod, Method, Objective, Quadratic):
    _class.__module__ = __name__
_stored.keep_old_names()

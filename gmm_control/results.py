"""The types of the results, for annotations and `isinstance`.

Get a result from the function that computes it. The constructors are private, and may change.

>>> isinstance(gmm.peak(gmm.Method(0.1), [1, 10]), gmm.results.Peak)
True
"""

from ._analysis.margins import Margins
from ._analysis.norms import Peak
from ._analysis.parameter_map import ParameterMap
from ._analysis.radii import StabilityRadius
from ._analysis.spectral_sets import SpectralValueSet
from ._analysis.worst_case import WorstCaseInput
from ._certificates.certificate import Certificate
from ._certificates.lyapunov import Lyapunov
from ._certificates.questions.gain import GainCertificate
from ._certificates.questions.noise import NoiseCertificate
from ._certificates.questions.peak_to_peak import PeakToPeakCertificate
from ._certificates.questions.rate import RateCertificate
from ._certificates.witnesses.cycles import Cycle
from ._certificates.witnesses.witness import Witness
from ._classroom.dashboard import Dashboard
from ._compare import Comparison, ComparisonRow
from ._design.front import ParetoFront
from ._design.tradeoff import Tradeoff
from ._embedded.guarantee import Guarantee
from ._feedback.controller import FeedbackOptimizer
from ._mpc.arithmetics import FixedPointController, PredictiveController, SinglePrecisionController
from ._simulation.simulate import State, Trajectory
from ._synthesis.result import Synthesis
from ._systems.cross_check import CrossCheck
from ._validation.battery import ReferenceSystem
from ._validation.grading import ValidationRow
from ._validation.report import Validation

__all__ = [
    "Certificate",
    "Comparison",
    "ComparisonRow",
    "CrossCheck",
    "Cycle",
    "Dashboard",
    "FeedbackOptimizer",
    "FixedPointController",
    "GainCertificate",
    "Guarantee",
    "Lyapunov",
    "Margins",
    "NoiseCertificate",
    "ParameterMap",
    "ParetoFront",
    "Peak",
    "PeakToPeakCertificate",
    "PredictiveController",
    "RateCertificate",
    "ReferenceSystem",
    "SinglePrecisionController",
    "SpectralValueSet",
    "StabilityRadius",
    "State",
    "Synthesis",
    "Tradeoff",
    "Trajectory",
    "Validation",
    "ValidationRow",
    "Witness",
    "WorstCaseInput",
]

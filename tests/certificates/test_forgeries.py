"""For each condition of the exact checks, a false claim that only that condition refuses."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gmm_control as gmm
from gmm_control._certificates.claim import root_above
from gmm_control._certificates.envelope import FromRest
from gmm_control._certificates.interpolation import Interpolation
from gmm_control._certificates.model import Model
from gmm_control._certificates.proofs import Proof
from gmm_control._certificates.quadratics import Feedback, diverges, is_stable
from gmm_control._certificates.questions.gain import GainQuestion
from gmm_control._certificates.questions.peak_to_peak import PeakQuestion
from gmm_control._certificates.questions.rate import RateQuestion, fewest_steps
from gmm_control._certificates.witnesses.forced import Circle
from gmm_control._certificates.witnesses.hull import Hull
from gmm_control._certificates.witnesses.orbits import forced_gain, is_cycle
from gmm_control._paper.matrix_inequality import GainInequality, RateInequality
from gmm_control._sdp.exact import holds
from gmm_control._sdp.program import ONE, Program, symbols

NAG, GD = gmm.nesterov(1, 10), gmm.Method(0.1)
a, b, c = symbols("a b c")


def passes(*forms, **options):
    return holds(Program([{ONE: form} for form in forms], frozenset(), **options), {})


def test_a_program_outside_its_range_proves_nothing():
    assert passes(a @ a)
    assert not passes(a @ a, admissible=False)


def test_every_condition_counts():
    assert not passes(a @ a, -(a @ a))
    assert not passes(-(a @ a), a @ a)


def test_a_point_cannot_switch_the_constant_term_off():
    assert not holds(Program([{ONE: -(a @ a)}], frozenset()), {ONE: 0.0})


def test_only_the_named_condition_must_be_definite():
    singular, regular = (a + b) @ (a + b), a @ a + b @ b
    assert passes(singular, regular, definite=1)
    assert not passes(regular, singular, definite=1)


def test_a_zero_pivot_needs_a_zero_row_and_leaves_the_rest_to_check():
    assert not passes(a @ b + b @ b)
    assert not passes(a @ a - a @ a - b @ b)
    assert passes(a @ a - a @ a + b @ b)


def test_shortening_cannot_round_a_matrix_into_the_cone():
    rng = np.random.default_rng(0)
    for p, q in rng.integers(2**61, 2**62, (50, 2)).tolist():
        row = (p**2 + 1) * a + (q**2 + 1) * b
        assert not passes(row @ row - b @ b)


def test_a_root_is_rounded_up():
    for square in [*map(Fraction, range(2, 40)), Fraction(2, 10**400), Fraction(3 * 10**400)]:
        assert square <= Fraction(root_above(square)) ** 2 < square * (1 + Fraction(1, 10**15))


def test_the_multipliers_of_inequalities_are_signed_and_v_is_definite():
    certificate = gmm.certify_rate(NAG, 1, 10, relative_error=0.1, constrained=True, memory=1)
    proof = certificate._proof
    program = proof.argument.program(proof.argument.question.exact, Fraction(proof.bound))
    assert program.signed == {unknown for unknown in proof.point if unknown[0] not in ("P", "q")}
    assert not replace(proof, bound=0.1, point={}).holds()  # V = 0 falls at any rate


@pytest.mark.parametrize("certify", [gmm.certify_rate, gmm.certify_gain, gmm.certify_peak_to_peak])
def test_a_proof_carries_only_its_own_figure_and_status(certify):
    certificate = certify(NAG, 1, 10, memory=1)
    forgeries = [
        {"upper": certificate.upper * (1 - 1e-12)},
        {"upper": -certificate.upper},
        {"upper": math.inf},
        {"status": "undecided"},
        {"status": "diverges", "upper": math.inf},
        {"mu": 0.5},
        {"_proof": None},
        {"_proof": replace(certificate._proof, point={})},
    ]
    assert certificate.verify()
    assert not any(replace(certificate, **forgery).verify() for forgery in forgeries)


def test_a_gain_does_not_pass_for_another_with_the_same_model():
    noise, gain = gmm.certify_noise(NAG, 1, 10, memory=1), gmm.certify_gain(NAG, 1, 10)
    assert not replace(gain, upper=noise.upper, _proof=noise._proof).verify()


def test_a_rate_is_from_zero_to_one():
    certificate = gmm.certify_rate(NAG, 1, 10, memory=1)
    mirrored = replace(certificate._proof, bound=-certificate.upper)  # with the same square
    assert mirrored.holds()
    assert not replace(certificate, upper=0.1, _proof=mirrored).verify()
    assert not replace(certificate, upper=1.0).verify()


def test_the_bound_on_a_start_does_not_pass_for_a_gain():
    certificate = gmm.certify_gain(gmm.Method(0.5), 0.5, 1)
    start = certificate._storage.proof
    assert start.holds()
    assert not replace(certificate, upper=1e3, _proof=start).verify()


def test_the_proofs_of_a_constant_and_of_a_count_are_checked_too():
    certificate = gmm.certify_rate(gmm.triple_momentum(1, 10), 1, 10)
    envelope, storage = fewest_steps(certificate, 1e-2), certificate._storage
    assert isinstance(envelope.proof.argument, FromRest)
    certificate._envelopes[1e-2] = envelope._replace(proof=replace(envelope.proof, bound=1.0))
    assert not certificate.verify()
    certificate._envelopes.clear()
    assert certificate.verify()
    vars(certificate)["_storage"] = storage._replace(proof=replace(storage.proof, bound=1.0))
    assert not certificate.verify()


def meets_all_but_its_range(argument, bound, point):
    program = argument.program(argument.question.exact, Fraction(bound))
    in_range = program._replace(admissible=True)
    return holds(in_range, point) and not Proof(argument, bound, point).holds()


def test_a_v_that_may_grow_bounds_no_peak():
    for rate, admissible in ((0.95, True), (1.05, False)):
        question = PeakQuestion(GD, 1, 10).with_rate(rate)
        program = Interpolation(question, 1).program(question.exact, Fraction(1))
        assert program.admissible == admissible


@pytest.mark.parametrize(("gap", "share"), [(0, 1), (-0.1, 1), (1.1, 1), (0.1, 0), (0.1, 1.1)])
def test_the_papers_gain_needs_its_two_numbers_in_range(gap, share):
    question = GainQuestion(GD, 1, 10)
    assert not GainInequality(question, gap, share).program(question.exact, 1).admissible


def test_a_share_above_one_would_prove_a_gain_below_the_floor():
    proof = gmm.matrix_inequality_bound(GD, 1, 10)._proof
    argument = replace(proof.argument, share=4 * Fraction(proof.argument.share))
    assert meets_all_but_its_range(argument, Fraction(proof.bound) / 4, proof.point)


def test_the_papers_inequalities_cover_only_what_the_paper_does():
    def admissible(argument, bound=1):
        return argument.program(argument.question.exact, Fraction(bound)).admissible

    rate, gain = RateQuestion(NAG, 1, 10), GainQuestion(NAG, 1, 10)
    assert admissible(RateInequality(rate))
    assert admissible(GainInequality(gain, 0.1, 1))
    assert not admissible(RateInequality(rate), 1.1)
    assert not admissible(RateInequality(gain))
    assert not admissible(GainInequality(GainQuestion(gmm.loop_tf(NAG), 1, 10), 0.1, 1))
    assert not admissible(GainInequality(rate, 0.1, 1))
    for question in [
        RateQuestion(NAG, 1, 10, relative_error=0.1),
        RateQuestion(NAG, 1, 10, constrained=True),
        RateQuestion(gmm.loop_tf(NAG), 1, 10),  # it reports y
        RateQuestion(gmm.delayed(GD, 2), 1, 10),
    ]:
        assert not admissible(RateInequality(question))
    backwards = replace(rate.exact, recursion=rate.exact.recursion._replace(nu=(Fraction(-1),)))
    assert not RateInequality(rate).program(backwards, Fraction(1)).admissible


def test_divergence_claims_no_bound_and_needs_a_cycle_of_its_own_method():
    certificate = gmm.certify_rate(gmm.heavy_ball(1, 25), 1, 25)
    assert not replace(certificate, upper=0.9).verify()
    assert not replace(certificate, method=gmm.nesterov(1, 25)).verify()


def test_a_quadratic_must_be_in_the_class_and_its_error_within_the_limit():
    curvatures = gmm.Interval(1, 10)
    assert diverges(GD, gmm.Interval(1, 30), 0.0, Feedback(30.0))
    assert not diverges(GD, curvatures, 0.0, Feedback(30.0))
    assert not diverges(GD, curvatures, 0.0, Feedback(-1.0))
    assert not diverges(GD, curvatures, 0.5, Feedback(10.0, 2 + 0j))
    assert not diverges(GD, curvatures, 0.5, Feedback(10.0, 2j))
    assert not is_stable(np.array([1, Fraction(-1)]))  # a root on the circle


def test_a_point_at_rest_is_no_cycle_and_neither_is_any_polygon():
    model = Model.of(NAG, 1, 10)
    assert not is_cycle(model, np.zeros((2, 3)))
    assert not is_cycle(model, np.array([[1, -0.5, -0.5], [0, 0.9, -0.9]]))
    assert not is_cycle(Model.of(NAG, 10, 10), np.eye(2))


def test_a_witness_needs_a_function_of_the_class_with_its_slopes():
    model, points = Model.of(GD, 1, 10), np.array([[1.0, -1.0]])
    # At 1, phi is 1/4 and its slope 1/2, and a step to -1 needs the error 2 - 0.55.
    by_hand = pytest.approx((0.05 + 0.9 / 4) / 1.45**2)
    assert forced_gain(model, points, Hull(points / 2, 0.125)) == by_hand
    assert forced_gain(model, points, Hull(points / 2, -0.125)) is None  # not least at 0
    assert forced_gain(model, points, Hull(-points / 2, 0.125)) is None
    assert forced_gain(model, 0 * points, Hull(0 * points, 0.0)) is None  # 0 / 0
    witness = gmm.certify_gain(gmm.heavy_ball(1, 10), 1, 10, memory=1).witness
    assert not replace(witness, gain=witness.gain * (1 + 1e-13)).verify()
    assert not replace(witness, gain=math.inf).verify()


def test_a_circle_needs_a_curvature_of_the_class_and_its_gain():
    assert Circle(1.0, 1 + 0j).reaches(GD, 1, 10, 0.7)
    assert not Circle(1.0, 1 + 0j).reaches(GD, 1, 10, 0.71)
    assert not Circle(1.0, 1 + 0j).reaches(GD, 1, 10, math.inf)
    assert not Circle(0.5, 1 + 0j).reaches(GD, 1, 10, 0.7)
    assert not Circle(30.0, -2 + 0j).reaches(GD, 1, 10, math.inf)


def test_the_papers_multipliers_are_signed_and_its_v_is_definite():
    rate = RateInequality(RateQuestion(NAG, 1, 10))
    assert not Proof(rate, 0.1, {}).holds()  # V = 0 falls at any rate
    assert rate.program(rate.question.exact, Fraction(1)).signed == {"c0"}
    gain = GainInequality(GainQuestion(NAG, 1, 10), 0.1, 0.5)
    conditions, signed, *_ = gain.program(gain.question.exact, Fraction(1))
    assert signed == {key for each in conditions for key in each if key[0] != "P"} - {ONE}


@pytest.mark.parametrize("method", [GD, gmm.Method(0.3)])
def test_a_certificate_fails_with_a_false_witness_or_with_that_of_another(method):
    certificate = gmm.certify_gain(method, 1, 10)
    false = replace(gmm.certify_gain(GD, 1, 10).witness, method=method, gain=1e6)
    for witness in (false, gmm.certify_gain(NAG, 1, 10).witness):
        vars(certificate)["witness"] = witness
        assert not certificate.verify()

"""Single precision and integers for both problems, in Python and in compiled C."""

import re

import numpy as np
import pytest

import gmm_control as gmm
from benchmarks.mpc_soundness import KINDS, examine
from referees.firmware import audit, sanitized, scales
from referees.plans import law_of, random_samples
from referees.predictive import COMPILER, call, compiled, fiordos

needs_compiler = pytest.mark.skipif(not COMPILER, reason="there is no C compiler called cc")
#: Of the servo's references and states.
RANGES = np.array([4, 1, 4, 2, 80, 30])


@pytest.fixture(scope="module")
def narrow(servo):
    """The servo in single precision and in integers, with a range for each signal."""
    return servo[1].single(RANGES), servo[1].fixed_point(RANGES)


def test_single_precision_holds_the_tolerance_of_the_exact_problem(controller):
    single = controller.single(10)
    states = fiordos().states(15, np.random.default_rng(0)).clip(-10, 10)
    plans = np.array([single.solve(x) for x in states])
    np.testing.assert_array_equal(plans, plans.astype(np.float32))
    errors = np.linalg.norm(plans - fiordos().optima(states), axis=(1, 2))
    assert errors.max() <= single.error_bound < 0.05


def test_each_signal_has_the_finest_format_that_holds_it(narrow):
    integers = narrow[1]
    assert (integers.fraction_bits, integers.integer_bits) == (None, None)
    assert list(integers.formats) == integers.input_labels + integers.output_labels
    words = [*RANGES, 440] * scales(integers)  # the previous input may be twice its bound
    assert ((words >= 2**30) & (words < 2**31)).all()


def test_a_proof_that_is_too_weak_is_stated_and_shrinks_with_the_range(servo, narrow):
    wide = servo[1].fixed_point(1000)
    assert "the tolerance 0.22 is not proved in this arithmetic" in str(wide)
    assert narrow[1].error_bound < wide.error_bound / 5


@needs_compiler
def test_along_a_run_all_arithmetics_are_within_the_tolerance(servo, narrow, tmp_path):
    setup, double = servo
    x, previous, _, u = setup.run(law_of(double), 12)
    for status, inputs in sanitized([double, *narrow], x, previous, tmp_path):
        assert not status.any()
        np.testing.assert_allclose(inputs, u, atol=setup.keywords["tolerance"])


@needs_compiler
def test_up_to_the_corners_of_the_range_all_keep_their_bounds(servo, narrow, tmp_path):
    setup = servo[0].changed(max_state=RANGES)
    samples = random_samples(setup, 12, np.random.default_rng(0))
    errors, faults = zip(*audit(setup, [servo[1], *narrow], *samples, tmp_path), strict=True)
    assert max(errors) <= 1
    assert faults == (0, 0, 0)


@needs_compiler
def test_skipping_rows_changes_no_bit(servo, narrow, tmp_path):
    setup = servo[0].changed(max_state=RANGES)
    states = random_samples(setup, 200, np.random.default_rng(1))[0]
    for i, (controller, word) in enumerate(zip(narrow, (np.float32, np.int32), strict=True)):
        source, count = re.subn(r"room\[r\] < least_room", "least_room", controller.to_c("every"))
        assert count == 1
        both = compiled(source + controller.to_c("some"), tmp_path / f"{i}", "-ffp-contract=off")
        for x in (states * scales(controller)[:-1]).astype(word):
            assert call(both.some_solve, x, 1) == call(both.every_solve, x, 1) != (1, 77)


def test_what_a_format_for_each_signal_cannot_do(servo):
    with pytest.raises(ValueError, match="fraction_bits sets one format.*one number"):
        servo[1].fixed_point(RANGES, fraction_bits=10)
    with pytest.raises(ValueError, match="an entry for each of the controller's 6 inputs"):
        servo[1].single([1, 2])
    twins = fiordos().controller(tolerance=1e-2, method=gmm.triple_momentum, outputs="y[0]")
    with pytest.raises(ValueError, match=r"both named 'y\[0\]'"):
        twins.fixed_point([1, 2])


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_random_plant_in_random_units(seed, tmp_path):
    found = examine(seed, 20, tmp_path)
    assert max(found[kind] for kind in KINDS) <= 1
    assert found["faults"] == 0
    assert found["units"] <= 1.25

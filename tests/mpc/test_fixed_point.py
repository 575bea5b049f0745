"""The controller in integers, and the C code of both."""

import re

import control as ct
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._embedded import steps
from referees.firmware import sanitized
from referees.predictive import COMPILER, call, case, compiled, fiordos, random_case, words

FIORDOS = fiordos()
TMM = gmm.triple_momentum
needs_compiler = pytest.mark.skipif(not COMPILER, reason="there is no C compiler called cc")


def worst_error(integers, problem, states):
    answers = np.array([integers.solve(x) for x in states])
    lower, upper = problem.bounds
    assert ((lower <= answers.mT) & (answers.mT <= upper)).all()
    assert not (np.ldexp(answers, integers.fraction_bits) % 1).any()
    return np.linalg.norm(answers - problem.optima(states), axis=(1, 2)).max()


def test_the_example_of_fiordos(controller, integers):
    assert integers.steps == controller.steps
    assert integers.fraction_bits <= 24
    assert integers.integer_bits == 4
    fewer = controller.fixed_point(10, fraction_bits=integers.fraction_bits - 1)
    assert integers.error_bound <= 2e-3 < fewer.error_bound
    assert integers([1, -0.2]) == pytest.approx(0.010301, abs=1e-4)
    assert integers([-3, 1]) == pytest.approx(-0.283433, abs=1e-4)


def test_a_proof_that_fails_for_large_errors_is_tuned_for_smaller_ones(controller, monkeypatch):
    prove = steps.envelope_under_errors

    def failing(method, mu, L, count, ratio, **options):
        return None if ratio > 1 else prove(method, mu, L, count, ratio, **options)

    monkeypatch.setattr(steps, "envelope_under_errors", failing)
    integers = controller.fixed_point(10, fraction_bits=8)
    states = FIORDOS.states(15, np.random.default_rng(0)).clip(-10, 10)
    assert worst_error(integers, FIORDOS, states) <= integers.error_bound < np.inf


@pytest.mark.slow
@pytest.mark.parametrize("bits", [1, 12, 16, 27])
def test_the_bound_holds_for_any_number_of_bits(controller, bits):
    integers = controller.fixed_point(10, fraction_bits=bits)
    states = FIORDOS.states(15, np.random.default_rng(bits)).clip(-10, 10)
    assert worst_error(integers, FIORDOS, states) <= integers.error_bound


@given(x=st.tuples(st.floats(-10, 10), st.floats(-10, 10)))
def test_both_bounds_hold_at_any_state_in_range(controller, integers, x):
    assert worst_error(integers, FIORDOS, [x]) <= integers.error_bound
    assert np.linalg.norm(controller.solve(x) - FIORDOS.optima([x])[0]) <= 1e-3


@pytest.mark.slow
def test_the_rounding_of_the_state_is_counted():
    """A gain of 500 makes it the largest term, and half a unit of the state nearly attains it."""
    problem = case([[1]], [[1e-3]], 1, 1, 1e-6, (-1, 1), terminal=np.eye(1))
    integers = problem.controller(method=TMM).fixed_point(1, fraction_bits=14)
    error = worst_error(integers, problem, [[3.499 / 2**14]])
    assert 0.9 * integers.error_bound < error <= integers.error_bound


def test_the_rounding_of_the_bounds_is_inwards_and_counted():
    problem = case([[1]], [[1]], 1, 1, 1, (-0.2499, 0.2499), terminal=np.eye(1))
    integers = problem.controller(method=TMM).fixed_point(1, fraction_bits=3)
    assert (integers(1), integers(-1)) == (-0.125, 0.125)
    assert worst_error(integers, problem, [[1]]) <= integers.error_bound


def test_more_steps_are_taken_only_where_the_bits_run_out(controller):
    wide = controller.fixed_point(1000)
    assert 1 + wide.integer_bits + wide.fraction_bits <= 32
    assert controller.steps < wide.steps <= 2 * controller.steps
    assert wide.error_bound <= 2e-3
    assert f"steps = {wide.steps};" in wide.to_c()


def test_a_state_past_max_state_is_refused(integers):
    assert integers([10, 10]) == pytest.approx(-0.7, abs=1e-5)
    with pytest.raises(ValueError, match="out of range.*raise max_state"):
        integers.solve([0, -10.000001])


@pytest.mark.slow
@needs_compiler
@pytest.mark.parametrize(("seed", "reference"), [(0, False), (5, True)])
def test_the_c_code_equals_solve(seed, reference, tmp_path):
    problem = random_case(seed)
    controller = problem.controller(tolerance=1e-3, method=TMM, reference=reference)
    integers, m = controller.fixed_point(4), problem.sys.ninputs
    library = compiled(controller.to_c("a") + integers.to_c("b"), tmp_path / "both")
    rng = np.random.default_rng(seed)
    for x in rng.uniform(-4, 4, (12, controller.ninputs)) * np.geomspace(1e-3, 1, 12)[:, None]:
        status, u = call(library.a_solve, x, m)
        assert status == 0
        np.testing.assert_allclose(u, controller.solve(x)[:, 0], atol=1e-9)
        status, u = call(library.b_solve, words(x, integers), m)
        assert status == 0
        np.testing.assert_array_equal(np.ldexp(u, -integers.fraction_bits), integers.solve(x)[:, 0])
        assert (
            np.linalg.norm(integers.solve(x) - controller.solve(x)) <= integers.error_bound + 1e-3
        )


@needs_compiler
def test_the_c_code_refuses_what_solve_refuses(controller, integers, tmp_path):
    library = compiled(controller.to_c("a") + integers.to_c("b"), tmp_path / "both")
    F, edge = FIORDOS.condensed()[1], 10 << integers.fraction_bits
    for x in [np.nan, 0], [0, np.inf], [-np.inf, 1], [1e308, 1], [1e10 * F[0, 1], -1e10 * F[0, 0]]:
        assert call(library.a_solve, np.array(x, float), 1) == (1, 77)
    assert call(library.a_solve, np.array([1e15, 1e15]), 1) == (0, -0.7)
    for x in [edge + 1, 0], [0, -edge - 1], [-(2**31), 2**31 - 1]:
        assert call(library.b_solve, np.array(x, np.int32), 1) == (1, 77)
    assert call(library.b_solve, np.array([edge, -edge], np.int32), 1)[0] == 0


@pytest.mark.slow
@needs_compiler
@pytest.mark.parametrize(
    ("problem", "max_state"),
    [
        (FIORDOS, 0.999),
        (FIORDOS._replace(bounds=(np.array([-3.0]), np.array([900.0]))), 2000),
        (case(np.eye(6), np.ones((6, 1)) * 1e-4, 3, 1, 1e-7, (-1, 1), np.eye(6)), 3.999),
    ],
)
def test_nothing_overflows_when_the_words_are_full(problem, max_state, tmp_path):
    controller = problem.controller(tolerance=1e-3, method=TMM)
    with pytest.raises(ValueError, match="fraction_bits must be at most") as refusal:
        controller.fixed_point(max_state, fraction_bits=32)
    most = int(re.search(r"at most (\d+)", str(refusal.value))[1])
    integers = controller.fixed_point(max_state, fraction_bits=most)
    assert 1 + integers.integer_bits + integers.fraction_bits == 32
    signs = np.sign(problem.condensed()[1])
    states = max_state * np.vstack([signs, -signs, 1e-3 * signs])
    [(status, found)] = sanitized([integers], states, 0 * states[:, :1], tmp_path)
    assert not status.any()
    np.testing.assert_array_equal(found, [integers.solve(x)[:, 0] for x in states])
    assert worst_error(integers, problem, states) <= integers.error_bound


@needs_compiler
def test_the_double_code_under_the_sanitizer(controller, tmp_path):
    [(_, found)] = sanitized([controller], [[1, -0.2], [-3, 1]], [[0], [0]], tmp_path)
    np.testing.assert_allclose(found.ravel(), [0.010301, -0.283433], atol=1e-5)


@needs_compiler
def test_the_code_calls_no_library(controller, integers, tmp_path):
    """A shared object without the standard libraries must have nothing left to resolve."""
    flags = "-nostdlib", "-ffreestanding", "-fno-stack-protector", "-Wl,--no-undefined"
    library = compiled(controller.to_c("a") + integers.to_c("b"), tmp_path / "bare", *flags)
    assert call(library.a_solve, np.array([9.0, 9.0]), 1) == (0, -0.7)


def test_only_the_name_enters_the_code():
    sys = ct.ss(0.5, 1, 1, 0, dt=1, name="quux */", inputs="quux", outputs="quux2", states="quux3")
    method = gmm.Method(0.4, name="quux")
    controller = gmm.mpc(sys, 2, 1, 1, (-1, 1), method=method, name="quux4", tolerance=1e-3)
    for source in controller.to_c(), controller.fixed_point(1).to_c():
        assert "quux" not in source
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 100
        assert f"{controller.steps} steps" in source


def test_the_comment_claims_no_more_than_is_proved(integers):
    comment = " ".join(integers.to_c().replace(" * ", " ").split())
    claimed = float(re.search(r"within (\S+) of the optimum", comment)[1])
    assert integers.error_bound <= claimed < 1.01 * integers.error_bound


@pytest.mark.parametrize("name", ["", "2x", "a b", "a\n", "x;", "_a", "int", "\u00e9"])
def test_a_name_must_be_an_identifier(controller, name):
    with pytest.raises(ValueError, match="name must be a C identifier"):
        controller.to_c(name)

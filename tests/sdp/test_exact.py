from fractions import Fraction

import numpy as np
from hypothesis import given, settings

from gmm_control._sdp.exact import holds
from gmm_control._sdp.program import ONE, Linear, Program, symbols
from referees.support import generators


def program_of(matrix, **options):
    names = symbols("a b c d")
    form = Linear()
    for i, j in np.ndindex(matrix.shape):
        form += Fraction(matrix[i, j]) * (names[i] @ names[j])
    return Program([{ONE: form}], frozenset(), **options)


@settings(max_examples=300)
@given(generators)
def test_exact_check_agrees_with_the_eigenvalues(rng):
    factor = rng.integers(-2, 3, (4, rng.integers(1, 6)))
    matrix = (factor @ factor.T - np.diag(rng.random(4) < 0.1)).astype(float)
    smallest = np.linalg.eigvalsh(matrix)[0]
    assert holds(program_of(matrix), {}) == (smallest > -1e-9)
    if matrix.diagonal().all():
        assert holds(program_of(matrix, definite=0), {}) == (smallest > 1e-9)


def test_the_last_bit_counts():
    assert holds(program_of(np.ones((2, 2))), {})
    assert not holds(program_of(np.array([[1, 1], [1, np.nextafter(1, 0)]])), {})


@given(generators)
def test_long_fractions_are_decided_to_their_last_digit(rng):
    whole, fine = rng.integers(-99, 99, (2, 4, 3)).astype(object)
    factor = whole + fine * Fraction(3**150, 7**90)
    singular = factor @ factor.T
    for nudge in (Fraction(1, 10**400), singular[0, 0] / 10**22):
        for sign in (-1, 0, 1):
            matrix = singular + sign * nudge * np.eye(4, dtype=int).astype(object)
            assert holds(program_of(matrix), {}) == (sign >= 0)
            assert holds(program_of(matrix, definite=0), {}) == (sign > 0)


def test_signs_of_multipliers_and_values_count():
    (value,) = symbols("f")
    assert holds(Program([{"t": value}], frozenset()), {"t": 1.0})
    assert not holds(Program([{"t": value}], frozenset()), {"t": -1e-300})
    assert not holds(Program([{"t": -value}], frozenset({"t"})), {"t": -1.0})

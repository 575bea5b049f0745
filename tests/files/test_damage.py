"""A matrix in any style is read rightly; damaged in one line, it is read rightly or refused."""

import re

import numpy as np
import pytest
from files.styles import MATRIX, STYLES
from hypothesis import given, settings

from referees.support import generators, rotated

NUMBER = re.compile(r"-?\d+[.,]\d+(?:[eED][+-]\d\d)?")


def at_a_number(replacement):
    def damage(line, rng):
        if not (found := list(NUMBER.finditer(line))):
            return [line]
        hit = found[rng.integers(len(found))]
        return [line[: hit.start()] + replacement.format(hit[0]) + line[hit.end() :]]

    return damage


#: A slip that leaves another number, as on the diagonal, is beyond any reader.
DAMAGES = {
    "lost line": lambda line, rng: [],
    "doubled line": lambda line, rng: [line, line],
    "stray line": lambda line, rng: [line, "0.125"],
    "lost number": at_a_number(""),
    "doubled number": at_a_number("{0} {0}"),
    "word": at_a_number("oops"),
    "nan": at_a_number("NaN"),
    "letter": at_a_number("{}x"),
    "dots": at_a_number("..."),
}


def leaves_a_sound_file(style, damage, lines, place):
    """Where no count and no label stands guard, the rest is a flawless file of another matrix."""
    if damage != "lost line":
        return False
    last = len(lines) - 1
    unguarded = {
        "lower, ragged": last,
        "upper, ragged": 0,
        "upper, labelled": 1,
        "no banner, array": 0,
    }
    return place == unguarded.get(style) or style == "triplets, upper" or lines[place].endswith("*")


def random_matrix(rng):
    matrix = rotated(10 ** rng.uniform(-0.5, 1, rng.integers(3, 7)), rng).round(6)
    return np.tril(matrix) + np.tril(matrix, -1).T


def check(read, style, matrix, rng, places):
    """Damage the file in each way, at each of the lines that `places` picks."""
    text = STYLES[style](matrix)
    np.testing.assert_allclose(read(text), matrix, rtol=1e-9)
    lines = text.splitlines()
    for name, damage in DAMAGES.items():
        for place in places([k for k, line in enumerate(lines) if line.strip()]):
            if leaves_a_sound_file(style, name, lines, place):
                continue
            damaged = "\n".join([*lines[:place], *damage(lines[place], rng), *lines[place + 1 :]])
            try:
                found = read(damaged)
            except ValueError:
                continue
            np.testing.assert_allclose(found, matrix, rtol=1e-9, err_msg=damaged)


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=6)
@given(generators)
def test_a_random_matrix_at_a_random_line(read, style, rng):
    check(read, style, random_matrix(rng), rng, lambda lines: rng.choice(lines, 1))


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_a_positive_matrix_at_every_line(read, style):
    """Any part of it can pass for a list of eigenvalues."""
    check(read, style, MATRIX + 0.0625, np.random.default_rng(0), list)

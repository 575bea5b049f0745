"""`Quadratic.source` says in one line what was read, and stays with the quadratic."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from files.styles import MATRIX, mat, saved

import gmm_control as gmm


def test_the_shape_the_format_and_the_ridge(load):
    assert gmm.Quadratic(MATRIX).source is None
    assert load(saved(np.save, MATRIX)).source == "a 3 x 3 matrix from NumPy .npy"
    quadratic = load(saved(np.save, [0.0, 2.0]), ridge=0.5)
    assert (quadratic.mu, quadratic.L) == (0.5, 2.5)
    assert quadratic.source == "2 eigenvalues from NumPy .npy; added a ridge of 0.5"


def test_a_name_cannot_break_the_line(load):
    assert load(saved(np.savez, **{"a\nb\x1b": MATRIX})).source.isprintable()


def test_it_survives_copies_and_cannot_be_set(load):
    quadratic = load(mat(H=MATRIX), ridge=1)
    for duplicate in (copy.copy, gmm.Quadratic, lambda q: pickle.loads(pickle.dumps(q))):
        twin = duplicate(quadratic)
        assert (twin.source, twin.mu) == (quadratic.source, quadratic.mu)
    with pytest.raises(AttributeError, match="immutable"):
        quadratic.source = "another"


def test_stored_pickles_open():
    """One was made before there was a source, and one with it. Never write them anew."""
    stored = Path(__file__).parents[1] / "stored"
    assert pickle.loads((stored / "system-0.1.pickle").read_bytes()).quadratic.source is None
    quadratic = pickle.loads((stored / "quadratic-0.2.pickle").read_bytes())
    assert quadratic.source == "a 2 x 2 matrix from NumPy .npy; added a ridge of 0.5"
    assert (quadratic.mu, quadratic.L) == pytest.approx((1.5, 3.5))

"""What the battery holds, and that it stays the same."""

import hashlib
import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._validation.exact import Draws, product
from gmm_control._validation.kinds import KINDS, LEVELS


@pytest.fixture(scope="module")
def battery():
    return gmm.reference_systems()


def digest(systems):
    parts = [np.append(m.shape, m).astype("<f8").tobytes() for s in systems for m in s.matrices]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def test_a_seed_gives_the_same_bits_on_every_platform(battery):
    assert digest(battery) == "110f85ad1b296d3e"
    assert digest(gmm.reference_systems(count=40)) == digest(battery[:40])
    others = gmm.reference_systems(count=40, seed=1)
    assert sum(digest([a]) != digest([b]) for a, b in zip(battery, others, strict=False)) >= 38


def test_the_kinds_are_what_they_say(battery):
    assert Counter(s.kind for s in battery) == dict.fromkeys(KINDS, 16)
    assert len({s.name for s in battery}) == 288

    def of(kind):
        return [(s, s.system) for s in battery if s.kind == kind]

    assert {s.omega for s, _ in of("peak at 0")} == {0}
    assert {s.omega for s, _ in of("peak at pi")} == {math.pi}
    for kind, end in (("peak near 0", 1), ("peak near pi", -1)):
        assert all(abs(np.exp(1j * s.omega) - end) < 0.2 for s, _ in of(kind))
        assert all(abs(sys(end)) < s.norm * (1 - 2e-6) for s, sys in of(kind))
    assert min(1 - abs(sys.poles()).max() for _, sys in of("narrow peak")) < 1e-10
    assert min(1 - abs(sys.poles()).max() for _, sys in of("poles near the circle")) < 1e-9
    assert all(abs(sys(1j)) > 0.7 * s.norm for s, sys in of("flat"))
    assert all(np.linalg.matrix_rank(sys.A) < sys.nstates for _, sys in of("poles at 0"))
    assert max(np.linalg.norm(sys.A, 2) for _, sys in of("non-normal")) > 1e3
    assert max(abs(sys.A).max() for _, sys in of("badly scaled")) > 1e6
    assert {np.sign(sys.ninputs - sys.noutputs) for _, sys in of("dense")} == {-1, 0, 1}
    largest = of("dense")[-1][1]
    assert largest.nstates == 500
    assert min(np.mean(matrix != 0) for matrix in (largest.A, largest.B, largest.C)) > 0.9
    assert all(
        s.system.isctime() == s.kind.startswith("cont") for s in battery if s.norm < math.inf
    )
    assert math.inf in {s.omega for s, _ in of("continuous high-pass")}
    assert {sys.dt for _, sys in of("unstable")} == {0, 1}


@given(st.integers(0, 2**32 - 1), st.integers(0, LEVELS - 1))
def test_no_recipe_runs_out_of_bits(seed, level):
    for name, kind in KINDS.items():
        model = kind.make(Draws(str(seed)), min(level, 12) if name == "dense" else level)
        assert model.stable == (name != "unstable")
        assert 0 < model.peak < math.inf


@given(st.lists(st.integers(-(2**28), 2**28), min_size=6, max_size=6), st.integers(0, 30))
def test_a_product_is_exact_or_refused(entries, shift):
    row, column = np.ldexp(entries, [0, -shift, 0, 3, 3, 3]).reshape(2, 3)
    exact = sum(Fraction(a) * Fraction(b) for a, b in zip(row, column, strict=True))
    try:
        assert product(row[None], column[:, None]).item() == exact
    except ArithmeticError:
        assert abs(row) @ abs(column) >= 2.0 ** (56 - shift)


def test_a_product_that_would_round_is_refused():
    with pytest.raises(ArithmeticError, match="exact"):
        product(np.array([[1.0, 2.0**-60]]), np.ones((2, 1)))


def test_a_system_cannot_be_spoilt_and_can_be_pickled(battery):
    reference = battery[0]
    reference.system.A[:] = 7
    assert 7 not in reference.system.A
    assert digest(pickle.loads(pickle.dumps(battery[:3]))) == digest(battery[:3])


@pytest.mark.parametrize("bad", [{"count": 0}, {"count": 10**9}, {"seed": 2**32}])
def test_limits(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be at"):
        gmm.reference_systems(**bad)

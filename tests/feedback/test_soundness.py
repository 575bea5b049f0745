"""A few seeds of the study in benchmarks/feedback_soundness.py."""

import pytest

from benchmarks.feedback_soundness import ALLOWED, misses


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_random_problem_keeps_every_promise(seed):
    found = misses(seed)
    assert {key: found[key] for key, most in ALLOWED.items() if found[key] > most} == {}

"""Marks for parametrized tests."""

import pytest


def some_slow(cases, quick):
    """The cases, of which only the first `quick` are in the quick suite."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.slow] * (place >= quick),
        )
        for place, case in enumerate(cases)
    ]

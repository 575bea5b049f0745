"""A user's type checker sees the public signatures."""

from pathlib import Path

import pytest
from mypy import api

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_mypy_takes_the_right_calls_and_rejects_each_wrong_one(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    options = ["--warn-unused-ignores", "--follow-imports=silent", f"--cache-dir={tmp_path}"]
    report, _, status = api.run([*options, "tests/typed_calls.py"])
    assert status == 0, report

"""The libraries behind the readers are called without a change to what other threads see."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io

from gmm_control._files.libraries import reading

H = np.array([[4.0, 1], [1, 3]])


def test_two_readings_that_overlap_leave_warnings_on():
    before = list(warnings.filters)
    first, second = reading("first"), reading("second")
    # In this order, which two threads can take, `catch_warnings` would leave its filter behind.
    first.__enter__()
    second.__enter__()
    assert warnings.filters == before
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert warnings.filters == before


@pytest.mark.parametrize(
    "write",
    [
        lambda file: np.savez(file, H=H),
        lambda file: scipy.io.savemat(file, {"H": H}),
        lambda file: scipy.io.mmwrite(file, H),
        lambda file: pd.DataFrame(H).to_excel(file),
    ],
)
def test_a_sound_file_is_read_without_a_warning(load, write, recwarn):
    file = io.BytesIO()
    write(file)
    recwarn.clear()
    assert load(file.getvalue()).mu == pytest.approx(3.5 - 1.25**0.5)
    assert not recwarn.list

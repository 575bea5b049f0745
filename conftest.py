"""Settings shared by the tests and the docstring examples."""

import os

# The matrices are small, and the tests already run in parallel.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

import control
import hypothesis
import matplotlib.pyplot as plt
import numpy as np
import pytest

import gmm_control

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    # gzip, zip and MATLAB write the time into their bytes, and parallel workers need equal names.
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _namespace_and_figures(doctest_namespace):
    doctest_namespace.update(ct=control, gmm=gmm_control, np=np)
    yield
    plt.close("all")

import os
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
#: For each script: a piece of its answer, and the number of figures.
EXPECTED = {
    "cycling": ("but a cycle of period 5", 2),
    "dashboard": ("starts from HB", 1),
    "feedback_loop": ("gain margin 1.017", 1),
    "feeder": ("design: at most 0.6 MVAr, and settled", 1),
    "fronts": (
        "HB, midpoint  rate 0.7713, H-infinity norm 1.0000; beyond quadratics: diverges",
        1,
    ),
    "model_error": ("one model, on lags that are a fifth shorter: diverges", 2),
    "own_loop": ("compensated  rate 0.9459, H-infinity norm 1.0000", 1),
    "paper_figures": ("7.7459667", 8),
    "predictive": ("MPC          sum of squared errors 7.3", 1),
    "real_perturbation": ("1.0 Delta: largest pole modulus 1.000000", 1),
    "regression": ("critical batch size 117", 1),
    "servo": ("torque bounded: the largest torque is 79 Nm", 1),
    "tutorial": ("rate 0.771, H-infinity norm 7.746; the two agree", 3),
    "validate_closed_form": ("17.09230 at omega = 3.12124", 1),
    "validate_solvers": ("norm_by_scipy failed on", 1),
    "worst_inputs": ("63 times the damage", 1),
}


def run(name, folder, *arguments):
    command = [sys.executable, "-W", "error::RuntimeWarning", EXAMPLES / f"{name}.py", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("[a-z]*.py")))
def test_script(name, tmp_path):
    answer, figures = EXPECTED[name]
    assert answer in run(name, tmp_path, "--quick", "--output", "named")
    assert os.listdir(tmp_path) == ["named"]
    pictures = [matplotlib.image.imread(path) for path in tmp_path.glob("named/*.png")]
    assert [picture[..., :3].std() > 0.05 for picture in pictures] == [True] * figures


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_formats(suffix, start, tmp_path):
    run("worst_inputs", tmp_path, "--output", ".", "--format", suffix, "--slides")
    assert os.listdir(tmp_path) == [f"worst_inputs.{suffix}"]
    assert (tmp_path / f"worst_inputs.{suffix}").read_bytes().startswith(start)


@pytest.mark.slow
def test_nothing_is_written_unless_a_folder_is_named(tmp_path):
    run("worst_inputs", tmp_path)
    assert os.listdir(tmp_path) == []

"""The generated C, compiled and run in a loop beside the Python controller."""

import math
import re
import subprocess

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.feedback import Compiled, dead_band, feeder, s, z
from referees.predictive import COMPILER, STRICT

needs_compiler = pytest.mark.skipif(COMPILER is None, reason="no C compiler")
H = np.array([[1.0, 0.4], [0.3, 0.8], [0.2, 0.1]])
LAG = ct.c2d(1 / (2 * s + 1), 1)
PI = 0.5 * (z - 0.6) / (z - 1)
#: Between them, these take each branch of the template.
VARIANTS = {
    "projected": {"bounds": (-0.5, [1, 0.6]), "R": 0.1},
    "open sides": {"bounds": ([0, None], [None, 0.6])},
    "clipped, with a law that waits": {
        "bounds": (-0.5, 0.6), "metric": "diagonal", "R": 0.1, "method": 0.2 * PI / z**2,
    },
    "free": {},
}  # fmt: skip


def controller_for(**arguments):
    return gmm.feedback_optimizer(LAG, H=H, delay=1, **{"uncertainty": 0, "method": PI} | arguments)


@pytest.fixture(scope="module")
def projected():
    return controller_for(**VARIANTS["projected"])


@pytest.mark.slow
@needs_compiler
@pytest.mark.parametrize(("single", "tolerance"), [(False, 1e-9), (True, 1e-4)])
def test_the_feeder_runs_in_c_as_in_python(inverters, tmp_path, single, tolerance):
    sensitivity, load = feeder()
    d = np.outer(load, np.repeat([1, 3, 0.5], 40))
    expected = ct.input_output_response(inverters.closed_loop(), np.arange(120), d).outputs[32:]
    code = Compiled(inverters, tmp_path, single=single)
    found = code.run(LAG, sensitivity, 1, lambda y: [dead_band(0.02).gradient(y)], d)
    assert found == pytest.approx(expected, abs=tolerance)
    assert abs(found).max() <= 0.6


@needs_compiler
@pytest.mark.parametrize("single", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_runs_in_c_as_in_python(variant, single, tmp_path):
    controller = controller_for(**VARIANTS[variant])
    r, d = np.array([0.2, 1, 0]), np.outer([1, -1, 0.5], np.repeat([0, 2, -1], 20))
    signals = np.vstack([np.outer(r, np.ones(60)), d])
    run = ct.input_output_response(controller.closed_loop(), np.arange(60), signals)
    found = Compiled(controller, tmp_path, single=single).run(LAG, H, 1, lambda y: [r, y], d)
    assert found == pytest.approx(run.outputs[3:], abs=1e-4 if single else 1e-9)


@needs_compiler
@pytest.mark.parametrize("value", [np.nan, np.inf, 1.7e308])
def test_a_bad_measurement_changes_nothing(projected, tmp_path, value):
    code = Compiled(projected, tmp_path, u0=[0.3, -0.2])
    assert code.state.reshape(2, -1)[:, 0].tolist() == [0.3, -0.2]
    assert code.step([1, 0, 0], [0, 0, 0]) == 0
    state, u = code.state.copy(), code.u.copy()
    assert code.step([-1e308, 0, 0], [value, 0, 0]) == 1
    assert np.array_equal(code.state, state)
    assert np.array_equal(code.u, u)


@needs_compiler
def test_a_vast_overload_is_no_error(projected, tmp_path):
    code = Compiled(projected, tmp_path)
    assert code.step([1e12, 1e12, 0], [0, 0, 0]) == 0
    assert code.u == pytest.approx([1, 0.6])


@needs_compiler
def test_two_controllers_live_in_one_program_and_names_stay_text(projected, tmp_path):
    hostile = controller_for(outputs=["*/ evil(); /*", "line\\"], bounds=(0, 1))
    header, source = hostile.write_c(tmp_path, "first")
    assert "*/ evil" not in header.read_text() + source.read_text()
    (tmp_path / "main.c").write_text(
        f'#include "first.h"\n{projected.to_c("second", single=True)}\n'
        "int main(void) {\n"
        "    first_state a; second_state b;\n"
        "    double r[FIRST_OUTPUTS] = {9, 9, 9}, y[3] = {0}, u[FIRST_INPUTS];\n"
        "    float zeros[3] = {0}, v[2];\n"
        "    first_reset(&a, 0); second_reset(&b, 0);\n"
        "    return first_step(&a, r, y, u) || second_step(&b, zeros, zeros, v) || u[0] < 1;\n"
        "}\n"
    )
    command = [COMPILER, *STRICT, "-Wdouble-promotion", "main.c", source, "-o", "main"]
    subprocess.run(command, cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "main"], check=True)


def test_the_comment_gives_the_steps_of_the_printout(projected):
    steps = str(projected).split("projection")[1].split()[0]
    assert f"a projection takes {steps} steps" in " ".join(
        projected.to_c().replace("*", "").split()
    )


def test_bad_arguments(projected):
    with pytest.raises(ValueError, match="C identifier"):
        projected.to_c("2fast")
    with pytest.raises(TypeError, match="single must be True or False"):
        projected.to_c(single="yes")
    pinned = controller_for(bounds=np.array([[0.1, -1], [0.1, 1]]), metric="diagonal")
    with pytest.raises(ValueError, match="no float of single precision lies within the bounds"):
        pinned.to_c(single=True)


@needs_compiler
def test_the_comment_gives_the_bytes_of_the_tables_and_of_the_stack(tmp_path):
    """With 40 channels one array has 320 bytes, which is more than a compiler adds to a frame."""
    wide = np.eye(40) + 0.01
    arguments = {"R": 0.1, "bounds": (-1, 1), "uncertainty": 0, "method": PI}
    source = gmm.feedback_optimizer(LAG, H=wide, **arguments).to_c()
    comment = " ".join(source.replace("*", "").split())
    tables, stack = map(int, re.findall(r"take (\d+) bytes", comment))
    shapes = re.findall(r"static const double \w+((?:\[\d+\])+) =", source)
    assert tables == 8 * sum(math.prod(map(int, re.findall(r"\d+", shape))) for shape in shapes)

    (tmp_path / "a.c").write_text(source)
    subprocess.run([COMPILER, "-O0", "-fstack-usage", "-c", "a.c"], cwd=tmp_path, check=True)
    frames = re.findall(r"_(?:step|project|solve)\t(\d+)", (tmp_path / "a.su").read_text())
    assert stack <= sum(map(int, frames)) < stack + 3 * 320

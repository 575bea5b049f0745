"""The header and the source as firmware uses them, and the truth of their comment."""

import re
import shutil
import subprocess

import control as ct
import numpy as np
import pytest

import gmm_control as gmm
from referees.predictive import COMPILER, STRICT, call, compiled

pytestmark = pytest.mark.skipif(not COMPILER, reason="there is no C compiler called cc")
MAIN = """
#include <stdio.h>
#include "servo.h"
int main(void) {
    static const int bits[SERVO_X_LENGTH] = SERVO_X_FRACTION_BITS;
    int32_t x[SERVO_X_LENGTH] = {0}, u[SERVO_U_LENGTH] = {0};
    x[0] = 3 << bits[0];
    if (servo_solve(x, u)) return 1;
    printf("%ld %d %g %s", (long)u[0], SERVO_STEPS, SERVO_SAMPLE_TIME, SERVO_VERSION);
    return 0;
}
"""


@pytest.fixture(scope="module")
def firmware(servo):
    return servo[1].fixed_point([4, 1, 4, 2, 80, 30])


def comment_of(source):
    return " ".join(source.partition("*/")[0].replace("\n *", " ").split())


@pytest.mark.parametrize("language", ["c", "c++"])
def test_a_program_that_includes_the_header(firmware, language, tmp_path):
    compiler = COMPILER if language == "c" else shutil.which("c++") or pytest.skip("no C++")
    header, source = firmware.write_c(tmp_path / "new" / "folder", "servo")
    assert (header.name, source.name) == ("servo.h", "servo.c")
    (header.parent / f"main.{language}").write_text(MAIN)
    subprocess.run([COMPILER, *STRICT, "-c", source], cwd=header.parent, check=True)
    command = [compiler, f"main.{language}", "servo.o", "-o", "main"]
    subprocess.run(command, cwd=header.parent, check=True)
    u = firmware.solve([3, 0, 0, 0, 0, 0])[0, 0] * 2 ** firmware.formats["u[0]"]
    output = subprocess.check_output(header.parent / "main", text=True)
    assert output == f"{u:.0f} {firmware.steps} 0.1 {gmm.__version__}"


def test_only_its_own_files_are_overwritten(controller, tmp_path):
    header, source = controller.write_c(tmp_path)
    assert controller.write_c(tmp_path) == (header, source)
    header.unlink()
    source.write_text("int mine;")
    with pytest.raises(FileExistsError, match="mpc.c exists.*another name or folder"):
        controller.write_c(tmp_path)
    assert (source.read_text(), header.exists()) == ("int mine;", False)


def test_names_stay_text(tmp_path):
    names = {"inputs": "*/ broken /*", "outputs": ["trigraph??/", "splice\\", "\u00b5\n#error"]}
    sys = ct.ss(np.eye(3) / 2, np.ones((3, 1)), np.eye(3), 0, dt=1, **names)
    controller = gmm.mpc(sys, 1, 1, 1, (-1, 1), method=gmm.triple_momentum)
    header, source = controller.write_c(tmp_path)
    subprocess.run([COMPILER, *STRICT, "-c", source], cwd=tmp_path, check=True)
    assert all(word in comment_of(header.read_text()) for word in ("broken", "trigraph", "#error"))


@pytest.mark.parametrize("flag", ["-Ofast", "-ffinite-math-only", "-fsingle-precision-constant"])
def test_a_build_that_would_break_the_promise_fails_or_keeps_it(controller, flag, tmp_path):
    """Some compilers ignore the last flag, and a float has no use for double constants."""
    for system, word in (controller, np.float64), (controller.single(10), np.float32):
        (tmp_path / "a.c").write_text(system.to_c())
        command = [COMPILER, flag, "-c", "a.c"]
        build = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        if build.returncode:
            assert flag in build.stderr or "needs_fno_single_precision_constant" in build.stderr
            continue
        assert flag == "-fsingle-precision-constant"
        solve = compiled(system.to_c(), tmp_path / word.__name__, flag, "-w").mpc_solve
        assert call(solve, np.array([np.nan, 0], word), 1) == (1, 77)
        assert call(solve, np.array([9, 9], word), 1)[1] == system([9, 9])


def test_the_comment_gives_the_bytes_that_the_compiler_finds(firmware, controller, tmp_path):
    for source in firmware.to_c(), controller.to_c():
        tables = re.findall(r"static const \w+ (\w+)\[", source)
        locals_ = re.findall(r"^    (?:double|int32_t|int64_t) (.*\]).*;$", source, re.MULTILINE)
        arrays = re.findall(r"(\w+)\[[A-Z]", " ".join(locals_))
        sizes = [" + ".join(f"sizeof {name}" for name in names) for names in (tables, arrays)]
        stated = re.search(r"tables take (\d+) bytes.* stack take (\d+) bytes", comment_of(source))
        check = f"return {sizes[0]} == {stated[1]} && {sizes[1]} == {stated[2]} ? 5 : 6;"
        body, last, _ = source.rpartition("return 0;")
        library = compiled(f"{body}{check}}}", tmp_path / stated[1])
        x = np.zeros(6, np.int32 if "int32_t" in source else float)
        assert last
        assert call(library.mpc_solve, x, 1)[0] == 5


def test_every_body_has_braces_and_no_sum_of_products_subtracts(firmware, controller):
    for source in firmware.to_c(), controller.to_c():
        lines = [line.strip() for line in source.splitlines()]
        heads = [line for line in lines if re.match(r"(} else )?(if|for|while) \(", line)]
        assert len(heads) > 5
        assert [line for line in heads if not line.endswith("{")] == []
        assert not re.search(r"-= .* \* ", source)

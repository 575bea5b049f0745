"""``gmm-control export`` and ``grade``."""

import contextlib
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import gmm_control as gmm
from gmm_control._cli import main
from gmm_control._validation.answers import read_answers
from gmm_control._validation.exchange import read_battery

STORED = Path(__file__).parents[1] / "stored" / "battery-1.mat"
SYSTEMS = gmm.reference_systems(count=18)
NORMS = [f"{s.norm:.17g}".replace("inf", "Inf") for s in SYSTEMS]


def lines(pattern, end="\n"):
    rows = zip(SYSTEMS, NORMS, strict=True)
    return "".join(pattern.format(k=s.number, i=s.number - 1, s=s.name, v=v) + end for s, v in rows)


@pytest.fixture
def grade(tmp_path, capsys):
    def grade(content, *flags, battery=STORED):
        answers = tmp_path / "answers.csv"
        answers.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main(["grade", str(battery), str(answers), *flags])
        text = "".join(capsys.readouterr())
        return status, json.loads(text, parse_constant=pytest.fail) if "--json" in flags else text

    return grade


def assert_same(read, built):
    for a, b in zip(read, built, strict=True):
        assert (a.name, a.kind, a.number, a.seed, a.dt) == (b.name, b.kind, b.number, b.seed, b.dt)
        assert all(map(np.array_equal, a.matrices, b.matrices))
        assert (a.norm, a.omega, a.difficulty) == pytest.approx((b.norm, b.omega, b.difficulty))


def test_a_file_of_format_1_opens():
    """Never write it anew."""
    assert_same(read_battery(STORED), SYSTEMS)


@pytest.mark.parametrize("name", ["b.mat", "b.npz", "B.MAT"])
@pytest.mark.parametrize("count", [1, 40])
def test_export_keeps_every_bit(name, count, tmp_path):
    assert main(["export", str(tmp_path / name), "--count", str(count), "--seed", "7"]) == 0
    read, built = read_battery(tmp_path / name), gmm.reference_systems(count=count, seed=7)
    assert_same(read, built)
    assert [s.norm for s in read] == [s.norm for s in built]


def test_the_layout_that_the_manual_promises(tmp_path):
    for name in ("b.mat", "b.npz"):
        main(["export", str(tmp_path / name), "--count", "18"])
    mat = scipy.io.loadmat(tmp_path / "b.mat")
    assert (mat["format_version"], mat["systems"].shape) == (1, (1, 18))  # a row, for `for`
    assert mat["systems"][0, 6]["dt"].dtype == float
    with np.load(tmp_path / "b.npz") as npz:
        assert (npz["format_version"], npz["count"], npz["norm_18"]) == (1, 18, math.inf)
        assert np.array_equal(npz["A_7"], mat["systems"][0, 6]["A"])


def test_export_overwrites_only_when_asked(tmp_path, capsys):
    path = tmp_path / "b.mat"
    path.write_text("mine")
    assert main(["export", str(path), "--count", "2"]) == 2
    assert "--force" in capsys.readouterr().err
    assert main(["export", str(path), "--count", "0", "--force"]) == 2
    assert path.read_text() == "mine"
    assert main(["export", str(path), "--count", "2", "--force"]) == 0
    assert len(read_battery(path)) == 2
    assert main(["export", str(tmp_path / "b.csv"), "--count", "2"]) == 2
    assert ".mat or .npz" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]


WRITTEN = {
    "dlmwrite": lines("{k},{v}"),
    "one column": lines("{v}"),
    "one column with a header": "hinf\n" + lines("{v}"),
    "one row": ",".join(NORMS),
    "writetable": "Var1,Var2\r\n" + lines("{s},{v}", "\r\n"),
    "save -ascii": lines("   {k:.7e}   {v}"),
    "Octave's save": "# Created by Octave 7.3.0\n# name: x\n" + lines(" {k} {v}") + "\n\n",
    "writedlm": lines("{k}.0\t{v}"),
    "R": '"","name","norm"\n' + lines('"{k}","{s}",{v}'),
    "pandas": ",norm,name\n" + lines("{i},{v},{s}").replace("Inf", "inf"),
    "any name for the first column": "id,norm\n" + lines("{k},{v}"),
    "shuffled": "".join(sorted(lines("{k},{v}").splitlines(keepends=True))),
    "German Excel": "\ufeffsep=;\nNr.;H-Norm\n" + lines("{k};{v};;").replace(".", ",") + ";;;\n",
    "Unicode text": ("System\tNorm\r\n" + lines("{s}\t{v}")).replace("Inf", "∞").encode("utf-16"),
    "a title": "Run 3, with my solver\nlab 2;;\n,,\nsystem;norm\n" + lines("{k};{v}"),
    "more columns": "system,n,seconds,norm,message\n" + lines('{k},4,0.5,{v},""'),
}


@pytest.mark.parametrize("writer", WRITTEN)
def test_right_answers_pass_however_they_are_written(writer, grade):
    status, text = grade(WRITTEN[writer], "--tolerance", "1e-12")
    assert (status, text[:38]) == (0, "answers.csv failed on 0 of 18 systems,")


def test_failures_and_missing_rows(grade):
    content = (
        "system,norm,seconds,message\n1,NaN\n2,#NUM!\n3,\n4,NA\n5,Inf,2.5\n6,-Inf\n7,0.5\n"
        '8,NaN,1,"singular, ""sorry""\nreally"\n18,3\n'
    )
    status, data = grade(content + f"9,{NORMS[8]}\n", "--json")
    assert (status, data["passed"], len(data["failures"])) == (1, False, 17)
    assert [row["outcome"] for row in data["rows"]] == [
        *("NaN", "NaN", "no answer", "no answer", "false infinity", "NaN", "too low", "exception"),
        *("passed", *["no answer"] * 8, "missed instability"),
    ]
    assert data["rows"][7]["message"] == 'singular, "sorry" really'
    assert data["rows"][4]["seconds"] == 2.5


@pytest.mark.parametrize("column", ["seconds", "omega"])
def test_a_bad_optional_cell_is_named_and_changes_no_grade(grade, column):
    content = f"system,norm,{column}\n" + lines("{k},{v},0.5").replace(",0.5\n", ",<1 ms\n", 2)
    status, data = grade(content, "--json")
    assert (status, [row[column] for row in data["rows"][:3]]) == (0, [None, None, 0.5])
    assert f"2 lines (line 2: the {column} '<1 ms')" in data["notes"][0]


def test_a_missing_first_norm_is_no_header():
    answers = read_answers("\n".join(["NA", *NORMS[1:]]), SYSTEMS)
    assert [answer.value for answer in answers] == [None, *(s.norm for s in SYSTEMS[1:])]


def test_kinds_outside_a_solvers_scope_can_be_skipped(grade):
    finite = lines("{k},{v}").replace("Inf", "1")
    assert grade(finite)[0] == 1
    status, text = grade(finite, "--skip", "unstable", "--skip", "peak at 0")
    assert (status, text[:38]) == (0, "answers.csv failed on 0 of 16 systems,")
    status, text = grade(finite, "--skip", "instable")
    assert (status, "'instable' is no kind" in text, "'unstable'" in text) == (2, True, True)
    status, text = grade(finite, *(f"--skip={s.kind}" for s in SYSTEMS))
    assert (status, "leaves no system" in text) == (2, True)


def test_the_failing_systems_as_code(grade):
    status, text = grade(lines("{k},{v}").replace(NORMS[0], "0.5", 1), "--code", "matlab")
    assert (status, text.count("sys = ss(A, B, C, D, 1);")) == (1, 1)
    written = text.partition("A = [")[2].partition("];")[0]
    A = [[float(entry) for entry in row.split(",")] for row in written.split(";")]
    assert SYSTEMS[0].system.A.tolist() == A


def test_too_few_digits_are_pointed_out(grade):
    status, text = grade("".join(f"{s.norm:.5g}\n" for s in SYSTEMS))
    assert (status, "more than 5 digits" in text) == (1, True)
    assert "digits," not in grade("".join(f"{s.norm * 0.999!r}\n" for s in SYSTEMS))[1]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("", "no answers"),
        ("system,norm\n", "no answers"),
        ("1.5\n2.5\n", "2 norms for 18 systems"),
        (lines("{i},{v}"), "line 1: '0' is no system.*start at 1"),
        ("1,2\n19,2\n", "line 2: '19' is no system"),
        ("flat-9,2\n", "'flat-9' is no system"),
        ("1,2\npeak-at-0-1,2\n", "line 2.*answered twice"),
        ("1,2\n2,1.5+2i\n", r"line 2: the norm '1.5\+2i' is not a real number"),
        ("flat-1,oops\n", "line 1: the norm 'oops'"),
        (lines("{k}|{v}"), r"line 2: the norm '2\|.*not a real number"),
        ("system,norm,norm\n1,2,3\n", "more than one column 'norm'"),
        ("system,seconds\n1,2\n", "no column 'norm'"),
        ("flat-1,2\nsystem,norm\n2,3\n", "line 2: the norm 'norm'"),
        ("1,2\nsystem,norm\n2,3\n", "line 2: the norm 'norm'"),
        ("Title\n\nsystem,norm\n1,oops\n", "line 4: the norm 'oops'"),
        ("1;1.234,5\n", "not a real number"),
        ('1,"1,234"\n', "not a real number"),
        (lines("{k},{v},0.3"), "line 1 has 3 cells.*header"),
        (lines("{v}").replace(".", ","), "is no system"),
        ('1,"2\n2,3\n', "not valid CSV"),
        (STORED.read_bytes(), "answers.csv: "),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_what_is_not_understood_is_refused(content, problem, grade):
    status, text = grade(content)
    assert (status, text.count("\n")) == (2, 1)
    assert re.search(problem, text)


@given(st.lists(st.sampled_from([*'120,;\t ."#\n', "Inf", "norm", "name", "flat-1"])).map("".join))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(ValueError):
        assert len(read_answers(text, SYSTEMS)) == 18


def test_a_foreign_damaged_or_newer_battery_is_refused(grade, tmp_path):
    np.savez(tmp_path / "newer.npz", format_version=2)
    np.savez(tmp_path / "foreign.npz", Q=np.eye(2))
    (tmp_path / "cut.mat").write_bytes(STORED.read_bytes()[:900])
    for name in ("newer.npz", "foreign.npz", "cut.mat", "answers.csv"):
        status, text = grade("1,2", battery=tmp_path / name)
        assert status == 2
        assert ("upgrade" if name == "newer.npz" else "is not a battery") in text

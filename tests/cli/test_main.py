import json
import subprocess
import sys

import pytest
import scipy.io

import gmm_control as gmm
from gmm_control._cli import main
from referees.support import laplacian


@pytest.fixture
def run(capsys):
    def run(line, *more):
        assert main([*line.split(), *map(str, more)]) == 0
        text, errors = capsys.readouterr()
        assert errors == ""
        return (
            json.loads(text, parse_constant=pytest.fail)
            if "--json" in line
            else " ".join(text.split())
        )

    return run


def test_compare_prints_the_table(run):
    text = run("compare --mu 0.5 --L 30")
    assert "heavy_ball 0.104586 0.594939 0 0.771323 7.7459667 7.7459667" in text
    assert text.count(" yes ") == 8


def test_json_is_valid_even_for_a_divergent_method(run):
    data = run("compare --mu 0.5 --L 30 --alpha 0.3 --beta 0.1 --json")
    assert [row["name"] for row in data["methods"]] == [*gmm.standard_methods(1, 2), "yours"]
    assert data["methods"][6]["closed_form"] == pytest.approx(60**0.5)
    expected = {"beta": 0.1, "diverges": True, "closed_form": None, "slycot": None, "omega": None}
    assert expected.items() <= data["methods"][-1].items()


def test_a_hessian_from_a_file(run, tmp_path):
    matrix, mu, L = laplacian(4)
    scipy.io.mmwrite(tmp_path / "grid.mtx", matrix)
    data = run("compare --json --hessian", tmp_path / "grid.mtx")
    assert (data["mu"], data["L"], data["dimension"]) == pytest.approx((mu, L, 16))
    assert all(row["agrees"] for row in data["methods"])
    (tmp_path / "list.csv").write_text("0\n0,5\n30\n")
    assert run("design --json --decimal , --header --hessian", tmp_path / "list.csv")["kappa"] == 60


def rows(data):
    return {row["name"]: row for row in data["methods"]}


def test_margins(run):
    assert "nesterov 1.3933 28.569" in run("margins --mu 0.5 --L 30")
    plain = rows(run("margins --mu 0.5 --L 30 --json"))["gradient_descent"]
    keys = ("gain_margin", "phase_margin", "delay_margin", "relative_noise_margin", "noise_gain")
    assert [plain[key] for key in keys] == pytest.approx([2, 60, 0, 1, 60**-0.5])
    text = run("margins --mu 1 --L 10 --alpha 0.05 --delay 1")
    assert "The gradient arrives 1 step late." in text
    assert text.count("diverges") == 8
    assert text.endswith("0.17321")


def test_a_delay_and_the_average_apply_to_every_row(run):
    late = rows(run("compare --mu 1 --L 10 --alpha 0.05 --delay 2 --json"))
    assert [name for name, row in late.items() if not row["diverges"]] == ["yours"]
    assert (late["yours"]["alpha"], late["yours"]["delay"]) == (0.05, 2)
    assert late["yours"]["closed_form"] == pytest.approx(1.161895, abs=1e-6)
    midpoint = rows(run("compare --mu 1 --L 10 --average --json"))
    assert midpoint["heavy_ball"]["closed_form"] == pytest.approx(0.5**0.5)
    assert all(row["agrees"] for row in midpoint.values())


@pytest.mark.parametrize(
    "loop",
    [
        ["--num", 0.16, -0.14, 0.09, "--den", 1, -2.2, 1.9, -0.7],
        ["--num", "[0.16, -0.14, 0.09]", "--den", "1 -2.2 1.9 -0.7"],
        ["--num", "1.6e-1", "-1.4e-1", "9e-2", "--den", "1,-2.2,1.9,-0.7"],
    ],
)
def test_a_loop_is_judged_on_the_whole_interval(run, loop):
    mine = rows(run("compare --mu 1 --L 10 --json", *loop))["yours"]
    assert (mine["rate"], mine["closed_form"]) == pytest.approx((0.943474, 1.157011), abs=1e-6)
    assert (mine["alpha"], mine["agrees"]) == (None, True)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["compare", "certify", "design", "margins"])
def test_the_first_line_says_what_was_read(run, tmp_path, command):
    (tmp_path / "list.txt").write_text("0.5\n1.5\n")
    text = run(f"{command} --ridge 0.5 --hessian", tmp_path / "list.txt")
    assert text.startswith("read 2 eigenvalues from delimited text; added a ridge of 0.5 ")
    assert "mu = 1, L = 2" in text


def test_certify(run):
    assert "diverges: cycle of period 5" in run("certify --mu 1 --L 100")
    rows = {row["name"]: row for row in run("certify --mu 1 --L 100 --alpha 1 --json")["methods"]}
    assert rows["nesterov"]["rate"]["upper"] == pytest.approx(0.927933, abs=1e-5)
    assert rows["yours"]["gain"] == {"lower": None, "upper": None, "status": "diverges"}


@pytest.mark.slow
def test_design_says_when_a_method_is_not_safe(run):
    assert "NOT SAFE beyond quadratics" in run("design --mu 1 --L 100")
    assert "only the certified figures hold" in run("design --mu 1 --L 10")
    data = run("design --mu 1 --L 100 --objective convex --rate 0.901 --quiet --json")
    assert data["rate"]["upper"] <= 0.901
    assert data["advice"].startswith("It converges")
    assert run("design --mu 1 --L 9 --family hb --gain inf --json")["beta"] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("compare", "--mu and --L"),
        ("compare --mu one --L 2", "invalid float"),
        ("compare --mu 3 --L 2", "L must be at least mu"),
        ("certify --mu nan --L 2", "mu must be finite"),
        ("compare --mu 1 --L 2 --beta 0.5", "--alpha"),
        ("compare --mu 1 --L 2 --alpha 0", "alpha must be positive"),
        ("margins --mu 1 --L 2 --delay -1", "--delay"),
        ("margins --mu 1 --L 2 --delay 1000000000", "at most 100"),
        ("margins --mu 1 --L 2 --num 0.1", "both --num and --den"),
        ("margins --mu 1 --L 2 --num 0.1 --den 0", "--den is zero"),
        ("margins --mu 1 --L 2 --num x --den 1 -1", "not a number"),
        ("margins --mu 1 --L 2 --num nan --den 1 -1", "finite"),
        ("compare --mu 1 --L 2 --num 0.1 --den 1 -0.5", "pole at 1"),
        ("compare --mu 1 --L 2 --num -0.1 --den 1 -1", "sign"),
        ("compare --mu 1 --L 2 --num 0.1 --den 1 -1 --alpha 0.1", "no --alpha"),
        ("compare --mu 1 --L 2 --variable Q", "--hessian"),
        ("compare --hessian missing.mtx", "missing.mtx: No such file"),
        ("compare --hessian .", ".: "),
        ("design --mu 1 --L 9 --gain 0.1", "lowest possible H-infinity norm"),
        ("design --mu 1 --L 9 --gain 1 --rate 0.9", "not allowed"),
    ],
)
def test_an_error_is_one_line_and_a_nonzero_exit(capsys, line, message):
    assert main(line.split()) == 2
    text, errors = capsys.readouterr()
    assert (text, errors.count("\n")) == ("", 1)
    assert message in errors


@pytest.mark.slow
def test_as_a_module():
    command = [sys.executable, "-m", "gmm_control", "compare", "--mu", "1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr[:18]) == (2, "gmm-control: error")

"""gmm-control synthesize."""

import json
import shlex

import control as ct
import pytest

from gmm_control._cli import main
from referees.plants import LAG, open_loop, pole_radius, worst

PROBLEM = "synthesize --mu 1 --L 20 --order 2"


def run(flags, capsys):
    return main(shlex.split(f"{PROBLEM} {flags}")), *capsys.readouterr()


def test_the_matrices_in_json_have_the_stated_rate(capsys):
    flags = "--plant-num 2 --plant-den '[1, 2]' --continuous --dt 0.1 --delay 1 --json"
    status, out, _ = run(flags, capsys)
    data = json.loads(out)
    controller = ct.ss(*(data["controller"][name] for name in "ABCD"), data["dt"])
    loop = open_loop(controller, delay=1, **LAG)
    assert worst(pole_radius, loop, 1, 20) == pytest.approx(data["rate"], abs=1e-4)
    assert data["limit"] == pytest.approx(0.807504, abs=1e-6)
    assert data["relative_noise_margin"] >= 0.5
    assert (status, data["certified"]) == (0, False)


def test_text(capsys):
    status, out, _ = run(
        "--plant-num -0.5 --plant-den 1 -0.5 --objective convex --margin 0.3", capsys
    )
    assert status == 0
    assert "certified for all functions" in out
    assert "relative noise 0.3" in out
    assert "\nD = [[-" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plant-num 1", "needs both"),
        ("--continuous --dt 1", "needs both"),
        ("--plant-num 1 --plant-den 1 1 --continuous", "give --dt"),
        ("--plant-num 1 --plant-den 0", "--plant-den is zero"),
        ("--plant-num 1 --plant-den 1 2 --dt 0.1 --delay 9", "no linear controller"),
        ("--tracking 2", "order must be at least 3"),
    ],
)
def test_refusals(flags, message, capsys):
    status, out, err = run(flags, capsys)
    assert (status, out) == (2, "")
    assert message in err

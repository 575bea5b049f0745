"""gmm-control synthesize."""

import json
import shlex

import control as ct
import pytest

from gmm_control._cli import main
from referees.plants import (
    LAG,
    effort_of,
    open_loop,
    own_radius,
    pole_radius,
    rate_and_margin,
    worst,
)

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
    assert (data["delay"], data["max_effort"], data["stable"]) == (1, None, False)


@pytest.mark.slow
def test_effort_stable_and_several_delays(capsys):
    plant = "--plant-num 2 --plant-den 1 2 --continuous --dt 0.1"
    data = json.loads(run(f"{plant} --delay 0 2 --effort 2 --stable --json", capsys)[1])
    controller = ct.ss(*(data["controller"][name] for name in "ABCD"), data["dt"])
    found = rate_and_margin(controller, 1, 20, delay=[0, 2], **LAG)
    assert (data["rate"], data["relative_noise_margin"]) == pytest.approx(found, abs=1e-4)
    effort = effort_of(controller, 1, 20, delay=[0, 2], **LAG)
    assert data["effort"] == pytest.approx(effort, rel=1e-4)
    assert data["effort"] <= data["max_effort"] == 2
    assert own_radius(controller) < 1
    assert (data["delay"], data["stable"]) == ([0, 2], True)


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
        ("--effort 0.5", "effort must be at least 1"),
        ("--delay 1 -1", "delay[1] must be at least 0"),
        ("--tracking 2", "order must be at least 3"),
    ],
)
def test_refusals(flags, message, capsys):
    status, out, err = run(flags, capsys)
    assert (status, out) == (2, "")
    assert message in err

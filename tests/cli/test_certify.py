import json

import pytest

import gmm_control as gmm
from gmm_control._cli import main


@pytest.mark.slow
def test_it_shows_the_attained_gain_and_the_noise_gain(capsys):
    assert main(["certify", "--mu", "1", "--L", "10"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "heavy_ball 2.236068 2.635037 2.636355 certified" in text
    assert "nesterov 0.2236068 0.30702" in text
    assert "certified peak-to-peak gain" in text


def test_it_takes_a_relative_error_and_any_linear_method(capsys):
    line = "certify --mu 1 --L 10 --json --relative-error 0.2 --delay 2 --average"
    assert main([*line.split(), "--num", "0.02", "0", "--den", "1", "-1.3", "0.3"]) == 0
    data = json.loads(capsys.readouterr().out)
    *standard, yours = data["methods"]
    method = gmm.averaged(gmm.delayed(gmm.Method(0.02, 0.3), 2))
    assert data["relative_error"] == 0.2
    assert yours["rate"]["upper"] == pytest.approx(
        gmm.certify_rate(method, 1, 10, relative_error=0.2).upper, abs=2e-6
    )
    assert yours["noise"]["lower"] == pytest.approx(gmm.noise_gain(method, gmm.Interval(1, 10)))
    assert yours["gain"]["lower"] <= yours["attained_gain"] < yours["gain"]["upper"]
    assert {(row["noise"]["status"], row["attained_gain"]) for row in standard} == {
        ("diverges", None)
    }


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--relative-error=-0.1", "--relative-error must be zero or positive"),
        ("--relative-error=nan", "--relative-error must be finite"),
        ("--delay=30", "certificates are limited to order 12"),
    ],
)
def test_bad_flags(flag, message, capsys):
    assert main(["certify", "--mu", "1", "--L", "10", flag]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
def test_it_takes_a_constraint_and_shows_the_peak_gain(capsys):
    assert main(["certify", "--mu", "1", "--L", "100", "--constrained", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    nesterov = data["methods"][3]
    assert data["constrained"] is True
    assert nesterov["rate"]["upper"] == pytest.approx(0.928009, abs=2e-6)
    assert pytest.approx(nesterov["peak_to_peak"]["lower"]) == 1
    assert 1.03 < nesterov["peak_to_peak"]["upper"] < 1.0656
    assert main(["certify", "--mu", "1", "--L", "10", "--constrained", "--average"]) == 2
    assert "--constrained needs a Method" in capsys.readouterr().err

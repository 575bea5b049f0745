"""The subcommand ``design``."""

import json

import pytest
import scipy.sparse

import gmm_control as gmm
from gmm_control._base import limits
from gmm_control._cli import main

EIGENVALUES = [0.5, 2, 5, 12, 30]


@pytest.fixture
def design(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "q.csv").write_text("\n".join(map(str, EIGENVALUES)))

    def design(line, status=0):
        assert main(["design", *line.split()]) == status
        text, errors = capsys.readouterr()
        return json.loads(text) if "--json" in line else " ".join((text + errors).split())

    return design


def test_the_demands_reach_the_design(design):
    data = design("--mu 0.5 --L 30 --noise 0.15 --margin 0.8 --json")
    method = gmm.fastest_method(0.5, 30, noise=0.15, margin=0.8)
    assert gmm.Method(data["alpha"], data["beta"], data["nu"]) == method
    assert data["noise_gain"] == data["noise"]["lower"] <= 0.15
    assert data["phase_margin"] == gmm.margins(method, gmm.Interval(0.5, 30)).phase
    assert (data["critical_batch_size"], data["sgd"]) == (None, None)

    data = design("--hessian q.csv --rate 0.95 --measure minibatch --batch 16 --json")
    assert data["minibatch_level"] == pytest.approx(0.00848189, rel=1e-6)
    assert data["critical_batch_size"] <= 4


def test_it_says_when_not_to_use_the_design(design):
    text = design("--hessian q.csv")
    assert "critical batch size 40.752" in text
    assert "assume Gaussian features" in text
    assert text.endswith(
        "Do not use it if curvatures can be 17.2% above L, if errors can reach 12% of the "
        "gradient, if gradients can be 1 step late, or on batches of fewer than 164."
    )


@pytest.mark.slow
def test_the_figures_are_those_under_the_delay(design):
    text = design("--mu 0.5 --L 30 --delay 1 --family nag")
    for part in ("rate 0.963255", "tolerated delay, steps 1", "2 steps late", "nesterov=True"):
        assert part in text
    assert "for torch.optim.SGD: lr=" in text
    past_certificates = design("--mu 1 --L 2 --delay 12 --family gd --json")
    assert past_certificates["rate"]["status"] == "undecided"
    assert past_certificates["tolerated_delay"] >= 12


def test_a_hessian_too_large_for_its_spectrum_still_gets_a_design(design, monkeypatch):
    monkeypatch.setattr(limits, "SPECTRUM", 100)
    scipy.sparse.save_npz("big.npz", scipy.sparse.diags([-1.0, 3, -1], [-1, 0, 1], (600, 600)))
    assert "limited to dimension 100" in design("--hessian big.npz --json")["caution"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--batch 8", "give --hessian"),
        ("--measure noise", "give --rate"),
        ("--rate 0.9 --noise 1", "use --measure noise"),
        ("--rate 0.9 --measure minibatch", "give batch"),
        ("--margin 50", "share of the gradient"),
        ("--delay -1", "delay must be at least 0"),
    ],
)
def test_flags_that_do_not_fit_are_refused(design, flags, message):
    assert message in design(f"--mu 1 --L 9 {flags}", status=2)

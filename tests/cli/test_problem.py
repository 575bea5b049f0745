"""The flags that say which curvatures are meant."""

import json

import control as ct
import numpy as np
import pytest

from gmm_control._cli import main


def test_mu_and_L_stand_for_every_curvature_between_them(capsys):
    line = "compare --json --mu 0.1 --L 1 --num 1 -1 0.3 --den 1 -2.5 2.4 -0.9"
    assert main(line.split()) == 0
    found = json.loads(capsys.readouterr().out)["methods"][-1]["gain"]
    loop = ct.tf([1, -1, 0.3], [1, -2.5, 2.4, -0.9], True)
    gains = [(c / 2) ** 0.5 * ct.linfnorm(ct.feedback(loop, c))[0] for c in np.linspace(0.1, 1, 91)]
    assert found == pytest.approx(max(gains), rel=1e-3)
    assert found > 2 * max(gains[0], gains[-1])

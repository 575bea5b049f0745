"""Fronts of other measures, and how a front shows itself."""

import numpy as np
import pytest

import gmm_control as gmm
from referees.demands import Demand

Q = gmm.Quadratic([0.5, 2, 5, 12, 30])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "options"),
    [("noise", {}), ("margin", {}), ("minibatch", {"batch": 16}), ("gain", {"delay": 1})],
)
def test_front_of_each_measure(measure, options):
    family = "hb" if "delay" in options else "gmm"
    front = gmm.pareto_front(Q, family, measure=measure, points=3, **options)
    demand = Demand(Q, measure, {"rate": front.rate[1]}, family, **options)
    for name, values in (("rate", front.rate), ("gain", front.gain), (measure, front.values)):
        assert values.tolist() == [demand.figure(name, method) for method in front.methods]
    assert (np.diff(front.rate) < 0).all()
    assert front.values[1] == pytest.approx(np.sqrt(front.values[0] * front.values[2]), rel=1e-6)
    assert demand.figure(measure, demand.design()) == pytest.approx(front.values[1], rel=1e-4)
    if measure in ("noise", "minibatch"):
        assert 1 - front.rate[2] == pytest.approx(100 * (1 - front.rate[0]), rel=1e-4)
    else:
        assert front.values[0] == pytest.approx(1)

    plot = front.plot()
    np.testing.assert_array_equal(plot.lines[0, 0][0].get_ydata(), front.values)
    assert measure.replace("gain", "H∞ norm") in plot.axes[0, 0].get_ylabel()
    assert "on quadratics" in plot.figure.get_suptitle()


def test_a_front_is_a_table():
    front = gmm.pareto_front(0.5, 32, "hb")
    caption, header, _, *rows = repr(front).splitlines()
    assert caption.endswith("12 of its 50 methods")
    assert header.split() == ["rate", "H∞", "norm", "alpha", "beta", "nu"]
    assert (len(rows), rows[-1].split()[:3]) == (12, ["49", "0.777778", "8"])
    assert front._repr_html_().count("<tr>") == 13

    table = gmm.pareto_front(Q, "nag", measure="noise", points=2).to_pandas()
    assert list(table) == ["rate", "noise", "gain", "alpha", "beta", "nu"]
    method = gmm.Method(*table.loc[0, ["alpha", "beta", "nu"]])
    assert table.noise[0] == gmm.noise_gain(method, Q)

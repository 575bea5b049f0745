"""The result of `pareto_front`."""

from dataclasses import dataclass, field
from typing import Any

import control as ct

from .. import _checks
from .._analysis.norms import gain_floor
from .._checks import Array
from .._display import Result, curvature_text
from .._method import Method
from .._plots.tradeoffs import plot_tradeoffs
from .._tunings import standard_methods
from .designer import open_designer


@dataclass(frozen=True, repr=False, eq=False)
class ParetoFront(Result):
    """The best trade-offs of a family, from its most robust method to its fastest.

    Attributes
    ----------
    rate, gain : ndarray
        The rate falls and the gain rises along them.
    methods : tuple of Method
    family, objective : str
    mu, L : float
    """

    rate: Array
    gain: Array
    methods: tuple[Method, ...] = field(repr=False)
    family: str
    objective: str
    mu: float
    L: float

    def plot(self, ax: Any = None, *, named: bool = True, **kwargs: Any) -> ct.ControlPlot:
        """The front, with the standard methods marked unless `named` is False.

        The methods are judged as the front is, so a certified front shows their certified values.
        """
        methods = standard_methods(self.mu, self.L).values() if _checks.flag("named", named) else ()
        with open_designer(self.mu, self.L, self.family, self.objective, False) as judge:
            marks = [(str(m.name), judge.rate(m), judge.gain(m)) for m in methods]
        name = f"{self.family.upper()} front{', certified' if self.objective == 'convex' else ''}"
        front, problem = (name, self.rate, self.gain), curvature_text(self.mu, self.L)
        return plot_tradeoffs(front, marks, gain_floor(self.mu), problem, ax, kwargs)

"""The H-infinity norm and the rate over arrays of parameters.

For a `Method` both are worst at mu or at L, and have closed forms there: Gürbüzbalaban (2023),
arXiv:2309.11481. So a whole grid takes two array evaluations.
"""

from dataclasses import dataclass, field
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Array
from .._base.display import Result, curvature_text, data_frame
from .._curvature.quadratic import CurvaturesLike, as_curvatures
from .._mode.second_order import SecondOrderMode, require_no_underflow
from .._plots.maps import Map, plot_parameter_map
from .norms import gain_floor

_NAMES = ("alpha", "beta", "nu")
_BLOCK = 16000  # parameter triples at a time, so that the intermediate arrays stay in cache


@dataclass(frozen=True, repr=False, eq=False)
class ParameterMap(Result):
    """The H-infinity norm and the rate for each triple of parameters.

    All arrays have the shape to which the parameters broadcast.

    Attributes
    ----------
    gain : ndarray
        The H-infinity norm, which is ``inf`` where the method diverges.
    rate : ndarray
        The `convergence_rate`.
    alpha, beta, nu : ndarray
        The stepsize, the momentum and the look-ahead.
    mu, L : float
        The smallest and the largest curvature.
    """

    gain: Array
    rate: Array
    mu: float
    L: float
    alpha: Array = field(repr=False)
    beta: Array = field(repr=False)
    nu: Array = field(repr=False)

    @property
    def optimally_robust(self) -> Any:
        """True where the H-infinity norm is the lowest possible, to nine digits."""
        return self.gain <= gain_floor(self.mu) * (1 + 1e-9)

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """Draw the H-infinity norm and the rate in two panels.

        If one parameter varies, the panels show curves. If two vary, they show images. The regions
        in which the method diverges, or has the lowest possible norm, are marked.

        Parameters
        ----------
        ax : two matplotlib.axes.Axes, optional
            The axes to draw on.
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> plot = gmm.parameter_map(np.linspace(0.01, 0.25, 50), 0, 0, [1, 10]).plot()
        """
        data = Map(self._varying(), *map(np.squeeze, (self.gain, self.rate, self.optimally_robust)))
        return plot_parameter_map(data, curvature_text(self.mu, self.L), ax, kwargs)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each triple of parameters, in C order."""
        names = (*_NAMES, "rate", "gain", "optimally_robust")
        return data_frame({name: np.ravel(getattr(self, name)) for name in names})

    def _varying(self) -> dict[str, Array]:
        """The first parameter that varies along each axis of the map."""
        parameters = {name: np.squeeze(getattr(self, name)) for name in _NAMES}
        ndim = parameters["alpha"].ndim
        found: dict[int, str] = {}
        for name, values in parameters.items():
            varying = [axis for axis in range(ndim) if np.diff(values, axis=axis).any()]
            if len(varying) == 1:
                found.setdefault(varying[0], name)
        if ndim not in (1, 2) or len(found) != ndim:
            raise ValueError(
                f"a map can be plotted if it has one or two axes, each with a parameter of its "
                f"own; this one has shape {self.gain.shape}; pass, say, "
                "alpha[None, :] and beta[:, None]"
            )
        return {name: parameters[name] for name in found.values()}


def parameter_map(
    alpha: ArrayLike, beta: ArrayLike, nu: ArrayLike, quadratic: CurvaturesLike
) -> ParameterMap:
    """The H-infinity norm and the rate for whole arrays of parameters at once.

    Parameters
    ----------
    alpha, beta, nu : array_like
        The stepsize, the momentum and the look-ahead, as for `Method`. They are broadcast against
        each other.
    quadratic : Interval, Quadratic or array_like
        The curvatures of the cost. Only the smallest and the largest matter.

    Returns
    -------
    ParameterMap
        It holds the norms as ``.gain`` and the rates as ``.rate``, and can plot them.

    See Also
    --------
    pareto_front : The best parameters, found without a grid.

    References
    ----------
    Gürbüzbalaban (2023), arXiv:2309.11481.

    Examples
    --------
    >>> gmm.parameter_map([0.1, 0.19, 0.3], 0, 0, [0.5, 10]).gain.round(4).tolist()
    [1.0, 4.2485, inf]
    """
    quadratic = as_curvatures(quadratic)
    arrays = [checks.real_array(*pair) for pair in zip(_NAMES, (alpha, beta, nu), strict=True)]
    checks.require_entries("alpha", arrays[0], arrays[0] > 0, "positive")
    for name, array in zip(_NAMES[1:], arrays[1:], strict=True):
        checks.require_entries(name, array, array >= 0, "zero or positive")
    shapes = [array.shape for array in arrays]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"alpha, beta and nu must broadcast together, got shapes {shapes}; "
            "for a grid, pass alpha[None, :] and beta[:, None]"
        ) from None
    limits.require_room("a parameter map", shape, "use a coarser grid")

    mu, L = quadratic.mu, quadratic.L
    gain, rate = np.empty(shape), np.empty(shape)
    access: Any = [["readonly"]] * 3 + [["writeonly"]] * 2
    flags: Any = ["external_loop", "buffered"]
    blocks = np.nditer([*arrays, gain, rate], flags, access, buffersize=_BLOCK)
    with blocks, np.errstate(all="ignore"):
        for alphas, betas, nus, gains, rates in blocks:
            require_no_underflow(alphas, betas, nus, mu)
            low, high = (SecondOrderMode(alphas, betas, nus, end) for end in (mu, L))
            np.maximum(low.gain(), high.gain(), out=gains)
            np.maximum(low.rate(), high.rate(), out=rates)
    parameters = (np.broadcast_to(array, shape) for array in arrays)
    return ParameterMap(checks.frozen(gain), checks.frozen(rate), mu, L, *parameters)

"""The storage function of a proof, in the user's units, and its values along a run."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.display import Result, data_frame
from .._method.linear import AnyMethod, label, recursion_of
from .._mode.realization import realization_of
from .._sdp.program import Linear
from .._simulation.iteration import Iteration
from .._simulation.objective import with_minimizer
from .._simulation.simulate import Trajectory, origin
from .question import MAX_ORDER, Question


class _Signal(NamedTuple):
    """A signal, `offset` steps after step k."""

    name: str
    offset: int


# In the order of `Lyapunov.signals`. A proof is for f / L, so all but the state are over L in it.
_TEXTS = {
    "s": "{s}[{k}] - x*",
    "v": "{s}[{k}] - {s}[{before}]",
    **{f"z{i}": f"z{i}[{{k}}]" for i in range(1, MAX_ORDER)},
    "g_y": "grad f(y[{k}])",
    "g_x": "grad f(x[{k}])",
    "u_g": "subgradient of g(x[{after}])",
    "w": "w[{k}]",
    "t": "grad f(y[{k}]) + w[{k}]",
    "f_y": "f(y[{k}]) - f*",
    "f_x": "f(x[{k}]) - f*",
    "phi_g": "g(x[{after}]) - g*",
}


@dataclass(frozen=True, repr=False, eq=False)
class Lyapunov(Result):
    """The Lyapunov function V on which a certificate rests, with its coefficients as floats.

    V is a quadratic form in n vectors, such as the state and recent gradients, plus a weighted sum
    of p recent values of the cost::

        V[k] = sum(matrix[i, j] * dot(vectors[i], vectors[j])) + dot(weights, values)

    Each kind of certificate states the inequalities that its V satisfies.

    Attributes
    ----------
    matrix : ndarray of shape (n, n)
        The symmetric matrix of the quadratic form. It need not be positive semidefinite, because
        the vectors and the values cannot vary independently on a cost of the class.
    weights : ndarray of shape (p,)
        The weights of the values of the cost.
    signals : tuple of str
        The names of the n vectors, followed by the names of the p values.
    method : Method or LinearMethod
        The method that V belongs to.

    Notes
    -----
    The state is named x in `signals` if the method reports its state. Otherwise it is named s, and
    the other points are linear combinations of the past values of s. If the poles of the method are
    clustered, the names z1, z2, ... stand for combinations of its last steps that are insensitive
    to rounding.

    With a constraint or a penalty g, the tangent of f at the minimizer x* is subtracted from f and
    added to g. This leaves their sum as it is, and gives each of them its minimum at x*.
    """

    matrix: Array
    weights: Array
    signals: tuple[str, ...]
    method: AnyMethod = field(repr=False)
    _signals: tuple[_Signal, ...] = field(repr=False)
    _to_state: Array = field(repr=False)  #: from the proof's coordinates to those of a run

    def along(self, run: Trajectory) -> Array:
        """Evaluate V at each step of a simulation.

        This calls the cost and its gradient again at the points of the run. If V needs steps beyond
        the end of the run, the run is continued without gradient errors. Once ``f - f*`` is as
        small as the rounding error of f, the values of V are dominated by rounding too.

        Parameters
        ----------
        run : Trajectory
            A result of `simulate` for the same method.

        Returns
        -------
        ndarray of shape (steps,)
            The values ``V[k]``.

        Examples
        --------
        >>> method = gmm.nesterov(1, 10)
        >>> V = gmm.certify_rate(method, 1, 10).lyapunov
        >>> values = V.along(gmm.simulate(method, [1, 10], [1, 1], 20))
        >>> bool(all(values[1:] <= 0.76**2 * values[:-1]))
        True
        """
        checks.instance("run", run, Trajectory)
        if recursion_of(run.method) != recursion_of(self.method):
            raise ValueError(
                f"run is of {label(run.method)}, and this function is for {label(self.method)}; "
                "simulate the method of the certificate"
            )
        series = _replayed(run, self._signals, self._to_state)
        vectors = np.array(series[: len(self.matrix)])
        products = vectors * np.tensordot(self.matrix, vectors, 1)
        return products.sum(axis=(0, 2)) + self.weights @ series[len(self.matrix) :]

    def to_pandas(self) -> Any:
        """List the terms of V as a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            One row for each term, with the columns ``signal``, ``times`` and ``coefficient``. The
            term is ``coefficient * dot(signal, times)``. For a value of the cost, ``times`` is
            empty, and the term is ``coefficient * signal``.

        Examples
        --------
        >>> V = gmm.certify_rate(gmm.nesterov(1, 10), 1, 10, memory=1).lyapunov
        >>> V.to_pandas().signal.iloc[-1]
        'f(y[k]) - f*'
        """
        names = np.array(self.signals, dtype=object)
        i, j = np.triu_indices(n := len(self.matrix))
        return data_frame(
            {
                "signal": [*names[i], *names[n:]],
                "times": [*names[j], *[None] * len(self.weights)],
                "coefficient": [*self.matrix[i, j] * np.where(i == j, 1, 2), *self.weights],
            }
        )


def lyapunov_of(question: Question, form: Linear) -> Lyapunov:
    """The function that the exact form of a `Storage` stands for."""
    L = Fraction(question.L)
    present = {_Signal(*name) for key in form for name in key}
    signals = sorted(present, key=lambda signal: (list(_TEXTS).index(signal.name), signal.offset))
    n = sum(not signal.name.startswith(("f", "phi")) for signal in signals)
    matrix = np.zeros((n, n))
    weights = np.zeros(len(signals) - n)
    for key, coefficient in form.items():
        over_L = sum(name[0] not in "svz" for name, _ in key)
        places = [signals.index(name) for name in key]
        value = _float(coefficient / L**over_L)
        if len(key) == 1:
            weights[places[0] - n] = value
        else:
            np.add.at(matrix, (places, places[::-1]), value / 2)
    system = question.exact.system
    state = "s" if system.C[1, 1:].any() else "x"
    texts = tuple(
        _TEXTS[name].format(
            s=state, k=_step(offset), before=_step(offset - 1), after=_step(offset + 1)
        )
        for name, offset in signals
    )
    order = len(system.basis)
    history = -np.tri(order, dtype=object)
    history[:, 0] = 1
    to_state = realization_of(question.method).basis[:order, :order] @ history @ system.basis
    matrix, weights = checks.frozen(matrix), checks.frozen(weights)
    return Lyapunov(matrix, weights, texts, question.method, tuple(signals), to_state.astype(float))


def _float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        raise ValueError(
            "the coefficients of this Lyapunov function overflow; scale f so that L is nearer 1"
        ) from None


def _step(offset: int) -> str:
    return f"k{offset:+d}" if offset else "k"


def _replayed(run: Trajectory, signals: tuple[_Signal, ...], to_state: Array) -> list[Array]:
    """Each signal, with a row for each step."""
    if not np.isfinite(run.iterates).all():
        raise ValueError("run overflowed, so its objective or its errors are not those certified")
    objective, initial = origin(run)
    if objective.minimizer is None:
        objective = with_minimizer(objective, run.iterates[:, -1])
    offsets = [signal.offset for signal in signals]
    back = 1 - min(*offsets, 0)
    errors = np.pad(run.errors.T, ((back, max(offsets) + back), (0, 0)))
    states = _past(run.method, initial, back)
    iteration = Iteration(run.method)
    iteration.start(initial)
    for error in errors[back:]:
        iteration.step(objective.gradient(iteration.y) + error)
        states.append(iteration.state)

    A, B, C = realization_of(run.method).matrices()
    centered = np.stack(states, axis=1) - objective.minimizer
    y, x = np.tensordot(C, centered, 1) + objective.minimizer
    s, *others = np.tensordot(np.linalg.inv(to_state), centered[: len(to_state)], 1)
    pushes = centered[:, 1:] - np.tensordot(A, centered[:, :-1], 1)
    series = {f"z{i}": other for i, other in enumerate(others, 1)} | {
        "s": s,
        "v": np.diff(s, axis=0, prepend=s[:1]),
        "t": np.tensordot(B / (B @ B), pushes, 1),
        "w": errors,
        "u_g": np.zeros_like(y),  # a run of `simulate` has no constraint
        "phi_g": np.zeros(len(y)),
    }
    for name in {signal.name for signal in signals} - set(series):
        points = y if name.endswith("y") else x
        if name.startswith("g"):
            series[name] = np.reshape([objective.gradient(at) for at in points], points.shape)
        else:
            series[name] = np.ravel([objective.value(at) for at in points]) - objective.minimum
    return [series[name][back + offset :][: run.errors.shape[1]] for name, offset in signals]


def _past(method: AnyMethod, initial: Array, count: int) -> list[Array]:
    """`count` states before `initial`, and that. Before its history the method was at rest."""
    if len(realization_of(method).step) > 1 and count > 1 and (initial != initial[0]).any():
        raise ValueError("V looks back, and this run has no past; simulate it from rest")
    rows = np.pad(initial, ((0, count), (0, 0)), "edge")
    return [rows[back : back + len(initial)] for back in range(count, -1, -1)]

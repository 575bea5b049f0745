"""The three numbers that make a momentum method."""

from dataclasses import dataclass, field
from typing import Any

from .._algebra.factors import ROUNDING
from .._algebra.rational import System, read_system
from .._base import checks
from .._base.display import html_table
from .loops import loop_recursion


@dataclass(frozen=True)
class Method:
    """A generalized momentum method with constant parameters.

    It minimizes a cost f by this iteration, in which ``w[k]`` is the error of the gradient. A run
    starts with ``x[-1] = x[0]``. ::

        y[k]   = x[k] + nu * (x[k] - x[k-1])
        x[k+1] = x[k] + beta * (x[k] - x[k-1]) - alpha * (grad f(y[k]) + w[k])

    Gradient descent has ``beta = nu = 0``, heavy ball ``nu = 0`` and Nesterov's method
    ``nu = beta``. A `Method` is immutable and hashable.

    Parameters
    ----------
    alpha : float
        The stepsize, which is positive.
    beta : float
        The momentum, which is zero or positive.
    nu : float
        The look-ahead, which is zero or positive.
    name : str, optional
        The name in tables and legends. Equality and the hash ignore it.

    See Also
    --------
    LinearMethod : Any other linear method.
    standard_methods : Tunings from mu and L.

    References
    ----------
    Lessard, Recht and Packard (2016), "Analysis and design of optimization algorithms via integral
    quadratic constraints".

    Examples
    --------
    >>> gmm.Method(0.1, 0.9)
    Method(alpha=0.1, beta=0.9, nu=0.0, name=None)
    """

    alpha: float
    beta: float = 0.0
    nu: float = 0.0
    name: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", checks.positive("alpha", self.alpha))
        for name in ("beta", "nu"):
            if (value := checks.real(name, getattr(self, name))) < 0:
                raise ValueError(
                    f"{name} must be zero or positive, got {value}; for a negative one, pass the "
                    "loop alpha * ((1 + nu)*z - nu) / ((z - 1) * (z - beta)) to LinearMethod"
                )
            object.__setattr__(self, name, value + 0.0)  # no negative zero
        if self.name is not None:
            checks.instance("name", self.name, str)

    @property
    def order(self) -> int:
        """The number of states for each coordinate: 2, for ``x[k]`` and ``x[k-1]``."""
        return 2

    @classmethod
    def from_sgd(
        cls, lr: float, momentum: float | None = 0.0, dampening: float = 0.0, nesterov: bool = False
    ) -> "Method":
        """The method that SGD in PyTorch, optax or Keras runs at a constant learning rate.

        With `nesterov`, the parameters that those libraries store are ``y[k]``, not ``x[k]``.

        PyTorch's weight decay is a ridge penalty, so add it to mu and L. Keras's weight decay is
        not: it shrinks the weights outside the momentum, which gives a different method.

        Parameters
        ----------
        lr, momentum : float
            The learning rate and the momentum of the optimizer. optax and Keras call the first
            `learning_rate`. A momentum of None counts as 0.
        dampening : float
            PyTorch's dampening, which scales the stepsize by ``1 - dampening`` from the second step
            on. As in PyTorch, it is ignored without momentum and refused with `nesterov`.
        nesterov : bool
            Whether the gradient is taken at the look-ahead point.

        Returns
        -------
        Method

        See Also
        --------
        to_sgd : The conversion in the other direction.

        Examples
        --------
        >>> gmm.Method.from_sgd(0.1, momentum=0.9, nesterov=True)
        Method(alpha=0.1, beta=0.9, nu=0.9, name='SGD')
        """
        lr = checks.positive("lr", lr)
        momentum = 0.0 if momentum is None else checks.nonnegative("momentum", momentum)
        dampening = checks.nonnegative("dampening", dampening)
        if checks.flag("nesterov", nesterov) and dampening:
            raise ValueError(f"dampening must be 0 when nesterov is True, got {dampening}")
        if momentum and dampening >= 1:
            raise ValueError(f"dampening must be below 1, or no step is taken; got {dampening}")
        alpha = lr * (1 - dampening) if momentum else lr
        return cls(alpha, momentum, momentum if nesterov else 0.0, "SGD")

    def to_sgd(self) -> dict[str, Any]:
        """The keywords with which `torch.optim.SGD` runs this method.

        Pass all three to the optimizer. For Keras and optax, pass `lr` as `learning_rate`. With
        `nesterov`, the optimizer stores ``y[k]``, not ``x[k]``. To get the norms at that point,
        analyze ``loop_tf(method)``. `from_sgd` explains weight decay.

        Returns
        -------
        dict
            With the keys ``"lr"``, ``"momentum"`` and ``"nesterov"``.

        Raises
        ------
        ValueError
            If `nu` is neither 0 nor `beta`, because SGD cannot run such a method.

        Examples
        --------
        >>> gmm.nesterov(1, 16).to_sgd()
        {'lr': 0.0625, 'momentum': 0.6, 'nesterov': True}
        """
        if self.nu not in (0, self.beta):
            raise ValueError(
                f"SGD runs only nu = 0 or nu = beta, and this method has beta = {self.beta} and "
                f"nu = {self.nu}; design it with family='hb' or 'nag', or write its two lines"
            )
        return {"lr": self.alpha, "momentum": self.beta, "nesterov": self.nu > 0}

    @classmethod
    def from_loop(cls, loop: System) -> "Method":
        """Find the three parameters in a loop that has the form of `loop_tf`.

        The loop may be in any realization. Note that a `Method` reports x, while a loop that is
        used as a method reports y. The two points differ unless `nu` is zero.

        Parameters
        ----------
        loop : control.TransferFunction, control.StateSpace or scipy.signal.dlti
            The open loop.

        Returns
        -------
        Method
            It does not keep the sampling time of the loop.

        Raises
        ------
        ValueError
            If the loop is not of that form. The message says why.

        Examples
        --------
        >>> z = ct.tf("z")
        >>> gmm.Method.from_loop(ct.ss(0.25 * z / ((z - 1) * (z - 0.5))))
        Method(alpha=0.25, beta=0.5, nu=0.0, name=None)
        """
        found = loop_recursion("loop", read_system("loop", loop, integrates=True)).rounded()
        way_out = "pass the loop itself as the method"
        if found.order > 2:
            raise ValueError(f"loop has order {found.order}, and a Method has 2 at most; {way_out}")
        # Rounding must not cost gradient descent, heavy ball or Nesterov's method its form.
        beta, nu = (w[0] if w and abs(w[0]) > ROUNDING else 0.0 for w in (found.beta, found.nu))
        if beta < 0 or nu < 0:
            raise ValueError(
                f"loop has beta = {beta:.6g} and nu = {nu:.6g}, and a Method has neither below "
                f"zero; {way_out}"
            )
        return cls(found.alpha, beta, beta if abs(nu - beta) <= ROUNDING else nu)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.alpha, self.beta, self.nu, self.name)

    def _repr_html_(self) -> str:
        row = [self.name or "", *(f"{value:.7g}" for value in (self.alpha, self.beta, self.nu))]
        return html_table(["Method", "alpha", "beta", "nu"], [row])


def tuned(method: object, mu: float, L: float) -> object:
    """What a tuning returns for these curvatures. Anything else is passed on, unchecked."""
    if callable(method) and not hasattr(method, "dt"):  # a system can be called too
        return method(mu, L)
    return method

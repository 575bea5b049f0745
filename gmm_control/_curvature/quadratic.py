"""A quadratic objective, known by its Hessian."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._base import checks
from .._base.checks import Array
from .._base.display import html_table, printable
from .forms import new_spectrum
from .interval import Curvatures, Interval
from .iterative import SMALL, IterativeSpectrum
from .operator import CheckedOperator
from .spectrum import DiagonalSpectrum, Spectrum


class _Matrix(Protocol):
    """An array, a table, a sparse matrix or an operator. They have no common base class."""

    @property
    def shape(self) -> Any: ...


_Hessian: TypeAlias = _Matrix | Sequence[float] | Sequence[Sequence[float] | _Matrix]

# A supplied mu or L may be off by this share, so that it can be copied from a printed table.
_SUPPLIED_TOLERANCE = 1e-4


class Quadratic(Curvatures):
    """The quadratic cost ``f(x) = (x - x*)' Q (x - x*) / 2``, given by its Hessian Q.

    A `Quadratic` is immutable. It computes eigenvalues only when they are needed, and keeps them.
    Every function with an argument `quadratic` also takes the Hessian itself, but then repeats that
    work on each call.

    A `Quadratic` can be passed in place of the two arguments `mu` and `L` of any function.

    Parameters
    ----------
    hessian : array_like, sparse matrix or LinearOperator
        A real, symmetric, positive definite matrix, which is copied, or an operator that multiplies
        by such a matrix. A flat list holds eigenvalues in any order, and stands for
        ``numpy.diag(list)``.
    mu, L : float, optional
        The smallest and the largest eigenvalue, if you know them and want to save the time of an
        eigensolver. They are trusted until something else needs the eigensolver, and are then
        checked to four digits.
    tol : float
        The relative residual at which an iterative eigensolver stops.
    ridge : float
        Adds ``ridge * I`` to the Hessian, as the penalty ``ridge * |x|**2 / 2`` does. `mu` and `L`
        are those of the sum.
    symmetrize : bool
        Whether to replace the Hessian H by ``(H + H.T) / 2``, as one from finite differences may
        need. Without this, any asymmetry beyond rounding is refused. An operator needs an
        ``rmatvec`` to be symmetrized.

    Attributes
    ----------
    source : str or None
        One line that says what `from_file` read, or None if the Hessian came from no file.

    Raises
    ------
    ValueError
        If the Hessian is not square, real, finite, symmetric up to rounding and positive definite.
        For a large sparse matrix or an operator the last of these shows when `mu` is first needed.
        Data in single precision is judged at that precision, even if it is held as float64.
    numpy.linalg.LinAlgError
        If an iterative eigensolver does not converge.

    See Also
    --------
    Interval : Every curvature from mu to L, without a dimension.

    Examples
    --------
    >>> quadratic = gmm.Quadratic([[2, 1], [1, 2]])
    >>> round(quadratic.mu, 12), round(quadratic.L, 12), quadratic.dimension
    (1.0, 3.0, 2)
    >>> gmm.Quadratic([30, 0.5]).kappa
    60.0
    """

    source: str | None = None

    _spectrum: Spectrum
    _supplied: dict[str, float]
    _tol: float

    def __init__(
        self,
        hessian: "QuadraticLike | Spectrum",
        *,
        mu: float | None = None,
        L: float | None = None,
        tol: float = 1e-8,
        ridge: float = 0.0,
        symmetrize: bool = False,
    ) -> None:
        tol = checks.proper_fraction("tol", tol)
        ridge = checks.nonnegative("ridge", ridge)
        symmetrize = checks.flag("symmetrize", symmetrize)
        ends = {"mu": mu, "L": L}
        supplied = {key: checks.positive(key, end) for key, end in ends.items() if end is not None}
        if len(supplied) == 2:
            checks.curvatures(mu, L)
        if isinstance(hessian, Quadratic):
            spectrum = hessian._spectrum
            if ridge:
                spectrum = new_spectrum(spectrum.hessian, tol, ridge)
            supplied = {name: end + ridge for name, end in hessian._supplied.items()} | supplied
            if hessian.source:
                self._name_source(hessian.source, ridge)
        elif isinstance(hessian, Spectrum):
            spectrum = hessian
        else:
            spectrum = new_spectrum(hessian, tol, ridge, symmetrize=symmetrize)
        vars(self).update(_spectrum=spectrum, _supplied=supplied, _tol=tol)
        if supplied:
            self._check_supplied_cheaply()

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        variable: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        index: bool | None = None,
        mu: float | None = None,
        L: float | None = None,
        ridge: float = 0.0,
        symmetrize: bool = False,
    ) -> "Quadratic":
        """Read a Hessian, or one row or column of eigenvalues.

        The format is detected from the content: delimited or printed text, JSON, Matrix Market,
        Harwell-Boeing, or a file of NumPy, MATLAB, Octave, HDF5 or a spreadsheet, each also
        gzipped. What is not understood is refused, and `source` says what was read.
        Nothing is unpickled.

        Parameters
        ----------
        path : str or path-like
            The file.
        variable : str, optional
            Which array or sheet, if the file holds several; ``"S.field"`` reaches into a struct.
            In a table, the header of the column of eigenvalues, or ``"sheet.header"``.
        decimal : {".", ","}, optional
            The decimal mark of a text file.
        header, index : bool, optional
            Whether the first row, or the first column, of a table holds labels. These three
            are detected, and an error asks for one when the file leaves it open.
        mu, L, ridge, symmetrize : optional
            As for `Quadratic`.

        Returns
        -------
        Quadratic

        Raises
        ------
        OSError
            If the file cannot be opened.
        ValueError
            If its content is not a Hessian, or is ambiguous. The message names file and cause.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "modes.csv")
        ...     _ = path.write_text("eigenvalue,share\\n30,0.9\\n0.5,0.1\\n")
        ...     gmm.Quadratic.from_file(path, variable="eigenvalue").source
        "2 eigenvalues from delimited text; column 'eigenvalue'"
        """
        from .._files.notes import Notes
        from .._files.read import read_hessian  # scipy.io is slow to import

        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be a string or a Path, got {checks.describe(path)}")
        notes = Notes()
        try:
            hessian = read_hessian(path, variable, decimal, header, index, notes)
            quadratic = cls(hessian, mu=mu, L=L, ridge=ridge, symmetrize=symmetrize)
        except ValueError as error:
            message = f"{error}; {notes.way_out}" if notes.way_out else error
            raise ValueError(f"{os.fspath(path)}: {message}") from None
        if symmetrize and hessian.ndim == 2:
            notes.append("symmetrized")
        quadratic._name_source(printable("; ".join(notes)), ridge)
        return quadratic

    @cached_property
    def mu(self) -> float:
        """The smallest eigenvalue."""
        return self._supplied.get("mu") or self._spectrum.end_value(0)

    @cached_property
    def L(self) -> float:
        """The largest eigenvalue."""
        # Two solver runs on a multiple of the identity can end a last bit out of order.
        return max(self.mu, self._supplied.get("L") or self._spectrum.end_value(-1))

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self._spectrum.dimension

    @property
    def eigenvalues(self) -> Array:
        """All eigenvalues in ascending order, read-only."""
        return self._eigenvalues.view()

    @cached_property
    def _eigenvalues(self) -> Array:
        values = self._spectrum.values
        self._check_supplied("mu", values[0])
        self._check_supplied("L", values[-1])
        values = np.clip(values, self.mu, self.L)
        values[0], values[-1] = self.mu, self.L
        return checks.frozen(values)

    def _name_source(self, source: str, ridge: float) -> None:
        vars(self)["source"] = f"{source}; added a ridge of {float(ridge):g}" if ridge else source

    def _check_supplied(self, name: str, computed: float) -> None:
        given = self._supplied.get(name, computed)
        if abs(given - computed) > max(_SUPPLIED_TOLERANCE, self._tol) * computed:
            raise ValueError(
                f"{name} = {given} was supplied, but that eigenvalue of hessian is {computed}; "
                f"correct {name} or leave it out"
            )

    def _check_supplied_cheaply(self) -> None:
        held = self._spectrum.hessian
        if isinstance(self._spectrum, DiagonalSpectrum):
            self._check_supplied("mu", held.min())
            self._check_supplied("L", held.max())
        elif not isinstance(held, LinearOperator):
            low, high = held.diagonal().min(), held.diagonal().max()
            slack = 1 + _SUPPLIED_TOLERANCE
            mu, L = self._supplied.get("mu", low), self._supplied.get("L", high)
            if mu > low * slack or L * slack < high:
                raise ValueError(
                    f"mu and L must enclose the diagonal of hessian, which runs from {low} to "
                    f"{high}, got {self._supplied}; correct them or leave them out"
                )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Quadratic is immutable; make a new one instead of setting {name}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a Quadratic is immutable; {name} cannot be deleted")

    def __deepcopy__(self, memo: object) -> "Quadratic":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        held = self._spectrum.hessian
        options: dict[str, Any] = {"tol": self._tol, **self._supplied}
        if isinstance(held, CheckedOperator):  # an array has its ridge in it already
            options["ridge"] = held.ridge
            held = held.source
        state = {"source": self.source} if self.source else None
        return partial(self._restore, **options), (held, self._spectrum.eps), state

    @classmethod
    def _restore(cls, hessian: Any, eps: float, **options: Any) -> "Quadratic":
        """Pickles call this by its name."""
        return restore_quadratic(cls, hessian, eps, **options)

    def _known(self) -> list[tuple[str, str]]:
        """What can be shown without running an eigensolver on a large matrix."""
        cheap = self.dimension <= SMALL and not isinstance(self._spectrum, IterativeSpectrum)
        names = [name for name in ("mu", "L") if cheap or name in vars(self) | self._supplied]
        values = {name: self._supplied.get(name) or getattr(self, name) for name in names}
        return [("dimension", str(self.dimension)), *((n, f"{v:.7g}") for n, v in values.items())]

    def __repr__(self) -> str:
        return f"Quadratic({', '.join('='.join(item) for item in self._known())})"

    def _repr_html_(self) -> str:
        return html_table(["Quadratic", ""], self._known())


#: A `Quadratic`, or what makes one.
QuadraticLike: TypeAlias = Quadratic | _Hessian
#: The same, for a question that needs no dimension.
CurvaturesLike: TypeAlias = Curvatures | QuadraticLike


def restore_quadratic(
    kind: type[Quadratic],
    hessian: Any,
    eps: float,
    *,
    tol: float,
    ridge: float = 0.0,
    **supplied: Any,
) -> Quadratic:
    """A pickled quadratic. A matrix keeps the precision `eps` at which it was accepted."""
    return kind(new_spectrum(hessian, tol, ridge, eps), tol=tol, **supplied)


def as_quadratic(quadratic: Any, name: str = "quadratic") -> Quadratic:
    """`quadratic` itself, or the `Quadratic` that it makes. Errors name the argument `name`."""
    try:
        return quadratic if isinstance(quadratic, Quadratic) else Quadratic(quadratic)
    except (TypeError, ValueError) as error:
        error.args = (f"{name}: {error}",)
        raise


def as_curvatures(quadratic: CurvaturesLike) -> Quadratic | Interval:
    """`as_quadratic`, for a question that an `Interval` can answer too."""
    return quadratic if isinstance(quadratic, (Quadratic, Interval)) else as_quadratic(quadratic)


def spectrum_of(quadratic: Quadratic) -> Spectrum:
    """The Hessian and its eigenvectors, which a `Quadratic` does not show to users."""
    return quadratic._spectrum


def eigenvector(quadratic: Quadratic, rank: int) -> Array:
    """A unit eigenvector. Those for mu (``rank = 0``) and L (``rank = -1``) need no others."""
    spectrum = quadratic._spectrum
    if rank not in (0, -1):
        return spectrum.column(rank)
    quadratic._check_supplied("L" if rank else "mu", spectrum.end_value(rank))
    return spectrum.end_vector(rank)

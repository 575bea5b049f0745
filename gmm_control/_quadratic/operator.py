"""A Hessian that is known only by its products."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .. import _checks
from .._checks import Array
from .hessian import asymmetry_allowed, precision, require_square


class CheckedOperator(LinearOperator):
    """A float64 view of an operator that two random products show to be symmetric."""

    def __init__(self, source: LinearOperator) -> None:
        require_square(source.shape)
        super().__init__(np.float64, source.shape)
        self.source = source
        u, v = np.random.default_rng(0).standard_normal((2, source.shape[0]))
        of_u, of_v = self @ u, self @ v
        scale = (abs(of_u).max() + abs(of_v).max()) * len(u) ** 0.5
        if abs(v @ of_u - u @ of_v) > asymmetry_allowed(precision(source)) * scale:
            raise ValueError(
                f"hessian must be symmetric, but for two random vectors v'Qu = {v @ of_u} "
                f"and u'Qv = {u @ of_v}"
            )

    def _matvec(self, vector: Array) -> Array:
        # The copy keeps an operator that works in place away from the solver's vectors.
        return _checks.real_array("each product with hessian", self.source @ vector.flatten())

"""Whether an objective is smooth and strongly convex, from its values and gradients alone."""

import itertools

import numpy as np

import gmm_control as gmm

#: A method, mu and L with a proof at memory 3. None exists at memory 1, so there the exact check
#: refuses whatever the solver proposes, and the status is "undecided" on any processor.
NEEDS_MEMORY = gmm.Method(2.589444, 0.316667), 0.04, 1


def check_in_class(f, mu, L, points):
    """The inequality that defines the class, between neighbours in `points`; and the Hessian."""
    for x, y in itertools.pairwise(points):
        step, change = x - y, f.gradient(x) - f.gradient(y)
        curved = change @ change / L + mu * step @ step - 2 * mu / L * change @ step
        above = f.value(x) - f.value(y) - f.gradient(y) @ step
        assert above >= curved / (2 - 2 * mu / L) - 1e-11 * L * max(x @ x, y @ y)
    for x in points[:10]:
        nudge = 1e-7 * np.eye(len(x))[0] * min(np.linalg.norm(x), 1)
        change = f.gradient(x + nudge) - f.gradient(x)
        np.testing.assert_allclose(f.hessian(x) @ nudge, change, atol=1e-5 * L * nudge[0])

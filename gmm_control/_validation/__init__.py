"""Systems with exact H-infinity norms, and the grading of solvers on them."""

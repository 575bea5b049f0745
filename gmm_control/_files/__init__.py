"""Read a Hessian from a file. The readers return arrays and know nothing of `Quadratic`."""

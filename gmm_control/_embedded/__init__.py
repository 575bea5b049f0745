"""A convex program, its solver with a proved number of steps, and that solver as C code."""

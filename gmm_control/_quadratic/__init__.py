"""Quadratic objectives: checking a Hessian and finding as much of its spectrum as is needed."""

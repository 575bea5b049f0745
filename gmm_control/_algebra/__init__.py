"""Polynomials, their roots and rational functions. Nothing here knows of methods."""

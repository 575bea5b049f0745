"""Bounds that hold for every smooth strongly convex function, and their proofs."""

"""Bounds that hold for every smooth strongly convex function, and their proofs.

A proof is a point of a small semidefinite program. The program is written once, for any kind of
number: in floats for the solver, which only proposes, and in fractions for the exact check.
"""

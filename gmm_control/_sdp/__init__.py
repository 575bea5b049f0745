"""Small semidefinite programs in inner products and function values, solved and then proved.

A program is written once, for any kind of number: in floats for the solver, which only proposes,
and in fractions for the exact check.
"""

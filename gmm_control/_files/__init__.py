"""Read a Hessian from a file. The readers return arrays and know nothing of `Quadratic`.

Every number in a file is data, or is recognised as something else; otherwise the file is refused,
with the line. Each reader takes a list `notes`, and adds to it what it skipped, mirrored or scaled.
"""

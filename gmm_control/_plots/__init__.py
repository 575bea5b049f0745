"""Drawing, apart from computing.

A result's ``plot`` method imports its function from here when it is called. These modules import
the result classes for annotations only.
"""

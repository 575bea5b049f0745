"""Methods as python-control systems, and the check of the closed forms against slycot."""

"""Figures. Each function takes arrays and labels, and computes nothing.

A result's ``plot`` method gathers the data, and passes on the user's `ax` and keywords.
"""

"""Measurements of speed and memory, and seeded studies. Run them with ``python -m``."""

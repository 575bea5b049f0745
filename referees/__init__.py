"""Seeded cases and independent reference values, shared by the tests and the benchmarks."""

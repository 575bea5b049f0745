"""Run a method on any differentiable function, with gradient errors."""

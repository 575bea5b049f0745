"""For teaching: the live dashboard, and the lesson that is built on it."""

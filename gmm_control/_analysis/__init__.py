"""What a method does on a quadratic, in closed form and without a state-space matrix."""

"""The scalar system that a method is along one eigenvector."""

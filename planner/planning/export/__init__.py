"""The model for other solvers."""

"""Iterative methods for A·x = b. The modules here load SciPy, so import them only when they are needed."""

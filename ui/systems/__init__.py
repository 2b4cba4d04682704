"""Linear systems: iterative methods on a matrix of any size."""

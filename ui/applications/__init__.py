"""Applications: the thing being fitted, beside the path that fits it."""

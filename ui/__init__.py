"""Everything between a result and the browser."""

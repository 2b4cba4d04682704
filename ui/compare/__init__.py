"""Compare: sweeps, heat maps, basin maps and a benchmark, in which every point opens in Explore."""

"""Experiments of many runs: sweeps, heat maps, basin maps and benchmarks."""

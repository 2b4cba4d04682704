"""Explore: any objective, any methods, side by side."""

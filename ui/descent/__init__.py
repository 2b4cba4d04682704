"""Figures and controls for runs of descent methods, shared by the pages that show them."""

"""Explore, under its own name as well as at the root."""

from ui.stage.shell import show

show("explore")
